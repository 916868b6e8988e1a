"""Opens a recording. That reads data only, and runs no code."""

import json
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from .trace import Label

FORMAT, VERSION = "schemaflow recording", 1


class UnknownPort(InputError, KeyError):
    __str__ = InputError.__str__


class StoredTrace:
    """A port's history on disk. `values` reads it all; index the trace itself to read a part."""

    def __init__(self, group: Any) -> None:
        self._group = group
        self.label = Label(**{key: group.attrs[key] for key in Label._fields if key in group.attrs})
        self.shape: tuple[int, ...] = (len(group["time"]), *group["values"].shape[1:])

    @cached_property
    def time(self) -> np.ndarray:
        return np.asarray(self._group["time"])

    @property
    def values(self) -> np.ndarray:
        return self[: self.shape[0]]

    def __getitem__(self, rows: Any) -> np.ndarray:
        return np.asarray(self._group["values"][rows])

    def __repr__(self) -> str:
        return f"<Trace of {self.label.name}: {self.shape}>"


class Run(Mapping[str, StoredTrace]):
    """Traces by port name, with the graph, settings and results of the run that made them."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.name, self.outcome = str(file.attrs["name"]), str(file.attrs["outcome"])
        self.dt, self.seed = float(file.attrs["dt"]), int(file.attrs["seed"])
        self.steps = int(file.attrs["steps"])
        self.graph: str = file["graph"].asstr()[()]
        self.overrides: dict[str, Any] = json.loads(file["overrides"][()])
        self.results: dict[str, Any] = json.loads(file["results"][()]) if "results" in file else {}
        self.scene: dict[str, Any] | None = json.loads(file["scene"][()])
        self._traces = {name: StoredTrace(group) for name, group in file["ports"].items()}
        # The others are kept only for the scene.
        self.shown = [name for name, group in file["ports"].items() if group.attrs["shown"]]

    def __getitem__(self, name: str) -> StoredTrace:
        if name not in self._traces:
            raise UnknownPort(f"'{name}' was not recorded; {suggest(name, self)}")
        return self._traces[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._traces)

    def __len__(self) -> int:
        return len(self._traces)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Run of {self.name}: {self.steps} steps; {', '.join(self)}>"


def open_run(path: str | os.PathLike[str]) -> Run:
    """Open a file that `schemaflow run --out` or `Simulation.recording` wrote."""
    import h5py

    if not Path(path).is_file():
        raise InputError(f"no file {path}")
    try:
        file = h5py.File(path, "r")
        if str(file.attrs.get("format")) != FORMAT:
            raise InputError(f"{path} is an HDF5 file, but not a schemaflow recording")
        if file.attrs["version"] > VERSION:
            raise InputError(
                f"{path} has format version {file.attrs['version']}, and this schemaflow reads "
                f"up to {VERSION}; upgrade schemaflow"
            )
        return Run(file)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{path} is damaged, in use, or not a recording: {error}") from None
