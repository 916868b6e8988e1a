"""Finds the files that a graph needs beside it, so that a copy of it works."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from .catalogue import open_document
from .check import check
from .document import Text
from .model import Graph


def neighbours(graph: Graph) -> set[Path]:
    """The subgraphs, imports and data files that a graph names by relative paths."""
    documents = [graph.document, *graph.names.subgraphs.values()]
    found = set()
    for text in {(text, text.place.folder) for d in documents for text in _texts(d.tree)}:
        name, folder = text
        for suffix in ("", ".yaml", ".yml") if not Path(name).is_absolute() else ():
            path = (folder / f"{name}{suffix}").resolve() if name.isprintable() else folder
            if os.path.isfile(path) and (path in graph.files or (not suffix and path.suffix)):  # noqa: PTH113 (never raises)
                found.add(path)
    return found | {path for path in graph.files if path.suffix == ".py"}


def _texts(tree: Any) -> Iterator[Text]:
    if isinstance(tree, Text):
        yield tree
    elif isinstance(tree, dict | list):
        for item in tree.values() if isinstance(tree, dict) else tree:
            yield from _texts(item)


def files_for_copy(source: str, target: Path) -> dict[Path, bytes]:
    """The content of a copy of a graph and its neighbours, by where each file must go."""
    graph = check(document := open_document(source))
    folder, files = document.place.folder, {target: document.text.encode()}
    by_name = {d.path.parent for d in graph.names.subgraphs.values() if d.path} - {folder}
    for path in sorted(neighbours(graph) - {document.path}):
        if path.is_relative_to(folder):
            place = target.parent / path.relative_to(folder)
            if place in files:
                raise InputError(f"{source} needs a file named {place.name}; choose another name")
            files[place] = path.read_bytes()
        elif path.parent not in by_name and target.parent.resolve() != folder:
            raise InputError(f"{source} uses {path}, outside its folder; put the copy beside it")
    return files
