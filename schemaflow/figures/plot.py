"""A recording on one sheet, and as a film of that sheet."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..errors import InputError, RunError
from ..recording.reader import Run, StoredTrace
from .arena import Arena
from .canvas import new_figure
from .panels import Show, draw_panel

MOST_PANELS = 16
CODECS = {".mp4": "mp4v", ".webm": "VP80", ".avi": "MJPG"}
_FPS, _SHORTEST_FILM, _LONGEST_FILM = 25, 4.0, 20.0


def _sheet(run: Run, ports: Sequence[str] | None) -> tuple[Figure, list[Show]]:
    names = list(run.shown if ports is None else ports)
    if len(names) > MOST_PANELS:
        raise InputError(f"a plot takes up to {MOST_PANELS} ports, not {len(names)}; choose some")
    end, has_arena = run.steps * run.dt, bool(run.scene and run.steps)
    columns = min(math.ceil(len(names) / 4), 3)
    rows = math.ceil(len(names) / columns) if names else 1
    widths = [5.0] * has_arena + [4.4 if has_arena or columns > 1 else 8.0] * columns
    figure = new_figure(sum(widths) or 5, max(1.7 * rows + 0.4, 5 if has_arena else 3.2))
    grid = figure.add_gridspec(rows, len(widths) or 1, width_ratios=widths or None)
    figure.suptitle(run.name, weight="bold", parse_math=False)
    shows = [
        draw_panel(figure.add_subplot(grid[n % rows, has_arena + n // rows]), run[name], end)
        for n, name in enumerate(names)
    ]
    if run.scene and has_arena:
        shows.append(Arena(figure.add_subplot(grid[:, 0]), run.scene, run, end).show)
    return figure, shows


def plot(run: Run, ports: Sequence[str] | None = None) -> Figure:
    """The world, if there is one, and a panel for each port."""
    return _sheet(run, ports)[0]


def _open_film(path: Path, fps: float, width: int, height: int) -> Any:
    import cv2

    codec = cv2.VideoWriter.fourcc(*CODECS[path.suffix.lower()])
    writer = cv2.VideoWriter(str(path.absolute()), codec, fps, (width, height))
    if not writer.isOpened():
        raise RunError(f"OpenCV cannot write {path}; try another of {', '.join(CODECS)}")
    return writer


def _footage(trace: StoredTrace, path: Path, progress: Callable[[int, int], object]) -> None:
    """An image port as it is, in real time, at up to 100 frames a second."""
    interval = trace.time[1] - trace.time[0]
    stride = math.ceil(round(0.01 / interval, 6))
    height, width = trace.shape[1:3]
    writer = _open_film(path, 1 / (stride * interval), width, height)
    try:
        for row in range(0, trace.shape[0], stride):
            pixels = np.broadcast_to(np.atleast_3d(trace[row]), (height, width, 3))
            writer.write(np.rint(255 * pixels[..., ::-1].clip(0, 1)).astype(np.uint8, order="C"))
            progress(row + 1, trace.shape[0])
    finally:
        writer.release()


def film(run: Run, path: Path, progress: Callable[[int, int], object] = lambda *_: None) -> None:
    """Play the run at its own pace, stretched or squeezed to last from 4 to 20 seconds.

    A run that shows one image and nothing else gives a film of that image itself.
    """
    import cv2

    if len(run.shown) == 1 and (only := run[run.shown[0]]).label.kind == "image":
        rows, *picture = only.shape
        if rows > 1 and len(picture) > 1 and picture[2:] in ([], [3]):
            _footage(only, path, progress)
            return
    figure, shows = _sheet(run, None)
    canvas: Any = figure.canvas
    end = run.steps * run.dt
    clock = figure.text(0.99, 0.99, "", ha="right", va="top", family="monospace")
    for artist in [clock, *(artist for show in shows for artist in show(end))]:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    width, height = (size // 2 * 2 for size in canvas.get_width_height())
    writer = _open_film(path, _FPS, width, height)
    frames = round(_FPS * min(max(end, _SHORTEST_FILM), _LONGEST_FILM))
    try:
        for n, time in enumerate(np.linspace(0, end, frames)):
            canvas.restore_region(background)
            clock.set_text(f"{time:8.3f} s")
            for artist in [clock, *(artist for show in shows for artist in show(time))]:
                figure.draw_artist(artist)
            pixels = np.asarray(canvas.buffer_rgba())[:height, :width]
            writer.write(cv2.cvtColor(pixels, cv2.COLOR_RGBA2BGR))
            progress(n + 1, frames)
    finally:
        writer.release()
