"""What a worker draws: diagrams, one panel of a run, and films."""

import hashlib
from pathlib import Path

from ..errors import InputError
from ..figures import canvas
from ..figures.arena import Arena
from ..figures.diagram import diagram
from ..figures.drawing import draw
from ..figures.panels import draw_panel
from ..figures.plot import film
from ..recording import open_run
from ..recording.storage import replacing
from .folder import Folder
from .running import Order, checked_graph
from .tasks import Line

MOST_BOXES = 150


def draw_diagram(line: Line, folder: Folder, order: Order, cache: Path) -> Path:
    """Most params leave the diagram as it is, so it is kept under a digest of its content."""
    picture = diagram(checked_graph(folder, order))
    if len(picture.boxes) > MOST_BOXES:
        raise InputError(f"the diagram has over {MOST_BOXES} boxes; use `schemaflow draw`")
    path = cache / f"{hashlib.sha256(repr(picture).encode()).hexdigest()}.svg"
    if not path.exists():
        with replacing(path) as draft:
            canvas.save(draw(picture), draft)
    return path


def draw_plot(line: Line, folder: Folder, recording: Path, port: str, path: Path) -> None:
    """One port, or without a name the world."""
    figure = canvas.new_figure(4.4, 2.5 if port else 4.4)
    with open_run(recording) as run, replacing(path) as draft:
        if port:
            draw_panel(figure.add_subplot(), run[port], run.steps * run.dt)
        elif run.scene:
            Arena(figure.add_subplot(), run.scene, run, run.steps * run.dt)
        canvas.save(figure, draft, dpi=180)


def draw_film(line: Line, folder: Folder, recording: Path, path: Path) -> None:
    with open_run(recording) as run, replacing(path) as draft:
        film(run, draft, lambda done, total: line.report(done / total))
