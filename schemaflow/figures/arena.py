"""Draws any world from its scene, and the traces that the scene names."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

_HIDDEN = 1e9
_MOST_TRAIL_POINTS = 20_000
_TURN = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_OUTLINES = {
    "box": np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]),
    "disc": np.stack([np.cos(_TURN), np.sin(_TURN)], axis=1) / 2,
}


def row_at(trace: Any, time: float) -> int:
    """The last row recorded by a time."""
    return max(int(np.searchsorted(trace.time, time * (1 + 1e-12), "right")) - 1, 0)


def outlines(mark: Mapping[str, Any], traces: Mapping[str, Any], time: float) -> np.ndarray:
    """A mark at a time, as an array of (shapes, corners, 2)."""

    def value(key: str) -> np.ndarray:
        if not isinstance(mark[key], str):
            return np.array(mark[key], float)
        trace = traces[mark[key]]
        row = row_at(trace, time)
        if mark["shape"] == "trail":
            return np.asarray(trace[: row + 1 : 1 + row // _MOST_TRAIL_POINTS])[:, :2]
        return np.asarray(trace[row], float)

    at = value("at")
    at = at[..., :2].reshape(-1, 2) if at.size else np.zeros((0, 2))
    if mark["shape"] not in _OUTLINES:
        return np.where(np.abs(at) < _HIDDEN, at, np.nan)[None] * mark["scale"]
    size = value("size")
    size = size.reshape(-1, 1, 2 if mark["shape"] == "box" and size.ndim else 1)
    shapes = at[:, None] + size * _OUTLINES[mark["shape"]]
    return np.where(np.abs(at[:, None]) < _HIDDEN, shapes, np.nan) * mark["scale"]


class Arena:
    """`show` moves it to a time, and returns the artists that changed."""

    def __init__(
        self, axes: Axes, scene: Mapping[str, Any], traces: Mapping[str, Any], end: float
    ) -> None:
        self.marks, self.traces = scene["marks"], traces
        self.artists: list[Any] = []
        for mark in self.marks:
            if mark["shape"] in ("line", "trail"):
                width = 1.3 if mark["shape"] == "trail" else 2
                self.artists += axes.plot([], [], color=mark["colour"], lw=width)
            else:
                self.artists.append(
                    axes.add_collection(PolyCollection([], facecolors=mark["colour"]))
                )
        left, right, bottom, top = scene["bounds"] or self.extent(end)
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        axes.set(xlabel=f"x ({scene['unit']})", ylabel=f"y ({scene['unit']})")
        self.show(end)

    def extent(self, end: float) -> tuple[float, float, float, float]:
        shapes = [
            outlines(mark, self.traces, t) for mark in self.marks for t in np.linspace(0, end, 9)
        ]
        points = np.concatenate([np.zeros((0, 2)), *(shape.reshape(-1, 2) for shape in shapes)])
        points = points[np.isfinite(points).all(axis=1)]
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
        longest = (high - low).max() or 1.0
        (x, y), (dx, dy) = (
            (low + high) / 2,
            np.maximum(high - low, 0.7 * longest) / 2 + 0.06 * longest,
        )
        return x - dx, x + dx, y - dy, y + dy

    def show(self, time: float) -> list[Artist]:
        for mark, artist in zip(self.marks, self.artists, strict=True):
            shapes = outlines(mark, self.traces, time)
            if isinstance(artist, PolyCollection):
                artist.set_verts(list(shapes))
            else:
                artist.set_data(*shapes[0].T)
        return self.artists
