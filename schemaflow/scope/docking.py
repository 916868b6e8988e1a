"""Where panels go, until the user moves them."""

import math
from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow

from ..graph.views import PANELS
from .panel import Panel

_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_SIDE_SHARE, _COLUMN_TALLNESS, _MOST_COLUMNS = 0.14, 6.5, 4


def open_with(window: QMainWindow, side: Sequence[QDockWidget], panels: list[Panel]) -> None:
    """Show the window. Panels fill columns in order, but the world and the matrix come first."""
    for dock in side:
        window.addDockWidget(_LEFT, dock)
    columns = _in_columns(sorted(panels, key=lambda panel: panel.name not in PANELS))
    for column in columns:
        window.addDockWidget(_RIGHT, column[0], _ACROSS)
    for column in columns:
        for above, below in pairwise(column):
            window.splitDockWidget(above, below, _DOWN)
    window.show()
    _share_width(window, side, [column[0] for column in columns])
    for column in columns:
        _share(window, _DOWN, column, [panel.tallness for panel in column], window.height())
    _share(window, _DOWN, side, (3, 1)[: len(side)], window.height())


def add(
    window: QMainWindow, side: Sequence[QDockWidget], others: list[Panel], panel: Panel
) -> None:
    """A new panel takes half of the largest one."""
    docked = [p for p in others if not p.isFloating() and not window.tabifiedDockWidgets(p)]
    if (host := max(docked, key=lambda p: p.width() * p.height(), default=None)) is None:
        window.addDockWidget(_RIGHT, panel)
        panel.show()
        _share_width(window, side, [panel])
        return
    is_wide = host.width() > max(2.5 * host.height(), 700)
    way, room = (_ACROSS, host.width()) if is_wide else (_DOWN, host.height())
    window.splitDockWidget(host, panel, way)
    panel.show()
    _share(window, way, [host, panel], [1, 1], room)


def _share_width(window: QMainWindow, side: Sequence[QDockWidget], heads: list[Panel]) -> None:
    share = _SIDE_SHARE * len(side)
    shares = [share, *((1 - share) / len(heads) for _ in heads)]
    _share(window, _ACROSS, [side[-1], *heads], shares, window.width())


def _share(
    window: QMainWindow,
    way: Qt.Orientation,
    docks: Sequence[QDockWidget],
    shares: Sequence[float],
    room: int,
) -> None:
    window.resizeDocks(docks, [max(round(room * s / sum(shares)), 1) for s in shares], way)
    if layout := window.layout():
        layout.activate()


def _in_columns(panels: list[Panel]) -> list[list[Panel]]:
    """As few columns as leave each panel room, about equally full."""
    total = sum(panel.tallness for panel in panels)
    count = min(math.ceil(total / _COLUMN_TALLNESS), _MOST_COLUMNS)
    columns: dict[int, list[Panel]] = {}
    above = 0.0
    for panel in panels:
        columns.setdefault(int((above + panel.tallness / 2) * count / total), []).append(panel)
        above += panel.tallness
    return list(columns.values())
