"""Finds graphs: by path, or by a shipped name such as `frog/detour`."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from ..errors import InputError, brief, suggest
from ..text import read_text
from .document import Document, from_mapping, from_text

GraphSource = str | os.PathLike[str] | Mapping[str, Any]


def shipped() -> dict[str, Path]:
    root = Path(str(resources.files("schemaflow.graphs")))
    return {f"{path.parent.name}/{path.stem}": path for path in sorted(root.glob("*/*.yaml"))}


def find(name: str, folder: Path = Path()) -> Path:
    """The file that `name` means. A user's own file comes before a shipped graph."""
    for suffix in ("", ".yaml", ".yml"):
        path = folder / os.path.expanduser(name + suffix)  # noqa: PTH111 (never raises)
        if os.path.isfile(path):  # noqa: PTH113 (never raises)
            return path
    graphs = shipped()
    if name in graphs:
        return graphs[name]
    nearby = [path.name for path in folder.glob("*.y*ml")]
    raise InputError(
        f"no graph file or shipped graph {brief(name)}; {suggest(name, [*graphs, *nearby])}"
    )


def read(path: Path) -> Document:
    absolute = path.resolve()
    here = Path.cwd()
    name = absolute.relative_to(here) if absolute.is_relative_to(here) else absolute
    return from_text(read_text(path), str(name), absolute)


def open_document(source: GraphSource) -> Document:
    if isinstance(source, Mapping):
        return from_mapping(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a graph's name, its path or a dict, got {brief(source)}")
    return read(find(os.fspath(source)))
