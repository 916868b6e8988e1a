"""What the user sees while waiting. It all goes to standard error."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_PATIENCE = 0.5


class _CompileNotice(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.told = False

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "compiling"):
            print(f"warning: {record.getMessage()}", file=sys.stderr)
        elif not self.told:
            self.told = True
            print("Compiling block types, once; later runs start at once...", file=sys.stderr)


@contextmanager
def compile_notice() -> Iterator[None]:
    log, handler = logging.getLogger("schemaflow"), _CompileNotice()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress(title: str) -> Iterator[Callable[[float, float | None], None]]:
    """A function of (done, total). The bar appears only on a terminal, and only for long work."""
    start, is_terminal = time.monotonic(), sys.stderr.isatty()
    bar: Any = None

    def update(done: float, total: float | None) -> None:
        nonlocal bar
        if bar is None and is_terminal and time.monotonic() - start > _PATIENCE:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(title)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()
