"""Streams a run to an HDF5 file. docs/recordings.md describes the format."""

import json
import os
import time
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, RunError
from ..graph.document import to_plain
from ..graph.model import Graph
from .reader import FORMAT, VERSION
from .trace import Label

_CHUNK_BYTES = 1 << 16
_SECONDS_BETWEEN_FLUSHES = 1.0


def refuse_unwritable(path: Path) -> None:
    """Find out before a run, and without touching the file, whether it could be written."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


class Writer:
    """The file is made when the first rows arrive, so a run that never starts destroys nothing."""

    def __init__(self, path: Path, graph: Graph, seed: int, scene: dict[str, Any] | None) -> None:
        refuse_unwritable(path)
        self.path, self.graph, self.seed, self.scene = path, graph, seed, scene
        self.ports: dict[str, tuple[Label, np.ndarray, bool]] = {}
        self.file: Any = None
        self.flushed = time.monotonic()

    def declare(self, label: Label, empty: np.ndarray, shown: bool) -> None:
        self.ports[label.name] = (label, empty, shown)

    def append(self, name: str, times: np.ndarray, rows: np.ndarray) -> None:
        try:
            group = self._open()["ports"][name]
            for dataset, data in ((group["values"], rows), (group["time"], times)):
                dataset.resize(len(dataset) + len(data), axis=0)
                dataset[len(dataset) - len(data) :] = data
            if time.monotonic() - self.flushed > _SECONDS_BETWEEN_FLUSHES:
                self.file.flush()
                self.flushed = time.monotonic()
        except OSError as error:
            raise RunError(f"cannot write {self.path}: {error}") from error

    def close(self, steps: int, results: dict[str, Any], outcome: str) -> None:
        try:
            with self._open() as file:
                file.attrs.update(steps=steps, outcome=outcome)
                file["results"] = json.dumps(to_plain(results))
        except OSError as error:
            raise RunError(f"cannot write {self.path}: {error}") from error

    def _open(self) -> Any:
        if self.file is None:
            import h5py

            # A reader may still have an earlier recording of this name open, and keeps it.
            if self.path.is_file():
                self.path.resolve().unlink()
            self.file = h5py.File(self.path, "w", rdcc_nbytes=4 * _CHUNK_BYTES)
            self._describe(self.file)
        return self.file

    def _describe(self, file: Any) -> None:
        graph = self.graph
        file.attrs.update(format=FORMAT, version=VERSION, name=graph.name, dt=graph.dt)
        file.attrs.update(seed=self.seed, steps=0, outcome="unfinished")
        file["graph"] = graph.document.text
        folder = graph.document.place.folder
        file["files"] = json.dumps(
            {os.path.relpath(p, folder): text for p, text in graph.files.items()}
        )
        file["overrides"] = json.dumps(to_plain(graph.overrides))
        file["scene"] = json.dumps(to_plain(self.scene))
        ports = file.create_group("ports", track_order=True)
        for name, (label, empty, shown) in self.ports.items():
            group = ports.create_group(name)
            group.attrs["shown"] = shown
            group.attrs.update({k: v for k, v in label._asdict().items() if v is not None})
            for key, rows in (("time", np.zeros(0)), ("values", empty)):
                row_bytes = rows.itemsize * int(np.prod(rows.shape[1:]))
                chunks = (max(_CHUNK_BYTES // max(row_bytes, 1), 1), *rows.shape[1:])
                group.create_dataset(
                    key, data=rows, maxshape=(None, *rows.shape[1:]), chunks=chunks
                )
