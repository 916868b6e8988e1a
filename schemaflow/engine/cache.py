"""Keeps compiled steps on disk, by a digest of everything that went into them."""

import hashlib
import json
import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from ..core.block import Block, cached_by_type
from ..core.errors import SchemaflowError
from ..core.inspection import fingerprint, names_used
from ..formats.writing import write_file
from .linker import Compiled, link, processor
from .slots import Slot

log = logging.getLogger("schemaflow")

_lock = threading.RLock()
_linked: dict[str, int] = {}

Job = tuple[type[Block], tuple[Slot, ...]]
_postponed: ContextVar[dict[Job, None] | None] = ContextVar("postponed", default=None)


class _Postponed(Exception):
    pass


def folder() -> Path:
    if chosen := os.environ.get("SCHEMAFLOW_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "schemaflow"  # noqa: PTH111 (never raises)


def entry_point(block: type[Block], slots: tuple[Slot, ...]) -> int:
    """The address of a block type's compiled step, compiling it if need be."""
    if (block, slots) in (_postponed.get() or ()):
        return 0
    try:
        return _entry_point(block, fingerprint(block), slots)
    except _Postponed:
        return 0


@contextmanager
def postponing() -> Iterator[dict[Job, None]]:
    """Meanwhile a step that is not yet compiled is only listed, and its address is 0."""
    jobs: dict[Job, None] = {}
    token = _postponed.set(jobs)
    try:
        yield jobs
    finally:
        _postponed.reset(token)


@cached_by_type
def _entry_point(block: type[Block], code: str, slots: tuple[Slot, ...]) -> int:
    kinds = [(name, field.role, field.kind) for name, field in block.fields.items()]
    key = hashlib.sha256(repr((_toolchain(), code, slots, kinds)).encode()).hexdigest()[:32]
    symbol, path = f"schemaflow_{key}", folder() / f"{key}.step"
    with _lock:
        if symbol not in _linked:
            compiled = _read(path)
            if compiled is None and (jobs := _postponed.get()) is not None:
                jobs[block, slots] = None
                raise _Postponed
            if compiled is None:
                log.info("compiling %s", block.__name__, extra={"compiling": block.__name__})
                from .compiler.build import build

                compiled = build(block, slots, symbol)
                if compiled.storable:
                    _write(path, compiled)
            _linked[symbol] = link(compiled, symbol)
    names = names_used(block, "step")
    if "random" in names and "rng" not in names and "random" not in block.fields:
        log.warning("%s draws random numbers that no seed governs; use self.rng", block.__name__)
    return _linked[symbol]


@cache
def _toolchain() -> str:
    here = Path(__file__).parent
    sources = [*sorted((here / "compiler").glob("*.py")), here / "slots.py"]
    own = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    return repr((own, sys.version, version("numba"), np.__version__, processor(), settings))


def _read(path: Path) -> Compiled | None:
    """A stored step, unless it is missing or damaged."""
    try:
        digest, _, body = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if digest.decode(errors="replace") != hashlib.sha256(body).hexdigest():
        return None
    symbols, _, code = body.partition(b"\n")
    return Compiled(code, *json.loads(symbols))


def _write(path: Path, compiled: Compiled) -> None:
    """Write and then rename, so that processes that start together never see half a file."""
    body = json.dumps([compiled.needs, compiled.environments]).encode() + b"\n" + compiled.code
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, hashlib.sha256(body).hexdigest().encode() + b"\n" + body)
    except (OSError, SchemaflowError) as error:
        reason = getattr(error, "strerror", None) or getattr(error, "reason", "permission denied")
        _warn_once(f"cannot keep compiled blocks in {path.parent} ({reason})")


@cache
def _warn_once(problem: str) -> None:
    log.warning("%s; set SCHEMAFLOW_CACHE to a folder that you can write to", problem)
