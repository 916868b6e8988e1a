"""The history of one port."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Label(NamedTuple):
    """What a view needs to know of a port. `threshold` is set for a schema's activity."""

    name: str
    unit: str | None = None
    kind: str | None = None
    threshold: float | None = None


class Trace:
    """A port's history in memory. `values` has a row for each `time`; each event is a row."""

    def __init__(self, label: Label, empty: np.ndarray, catch_up: Callable[[], None]) -> None:
        self.label, self._catch_up = label, catch_up
        self._times, self._rows = [np.zeros(0)], [empty]

    @property
    def time(self) -> np.ndarray:
        return self._joined(self._times)

    @property
    def values(self) -> np.ndarray:
        return self._joined(self._rows)

    def __getitem__(self, rows: Any) -> np.ndarray:
        return np.asarray(self.values[rows])

    def _joined(self, parts: list[np.ndarray]) -> np.ndarray:
        self._catch_up()
        if len(parts) > 1:
            parts[:] = [np.concatenate(parts)]
        return parts[0]

    def _append(self, times: np.ndarray, rows: np.ndarray) -> None:
        self._times.append(times)
        self._rows.append(rows)

    def _clear(self) -> None:
        self._times, self._rows = [np.zeros(0)], [self._rows[0][:0].copy()]

    def __repr__(self) -> str:
        return f"<Trace of {self.label.name}: {self.values.shape}>"
