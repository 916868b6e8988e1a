"""The scope's window."""

import gc
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow

from ..errors import InputError, RunError, SchemaflowError
from ..graph.model import View
from ..graph.views import PANELS, refuse_bad_style
from . import theme
from .controls import Controls
from .live import Live
from .panel import Panel, plain_label
from .source import Source
from .tree import Tree
from .wiring import Wiring

MOST_PANELS = 40
_FRAME_MILLISECONDS, _FRAMES_A_TREE = 30, 6
_SIZE, _SIDE_SHARE = (1500, 900), 0.28
_COLUMN_TALLNESS, _MOST_COLUMNS = 5.5, 4
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical

# An open window stays open, even if its caller keeps no reference to it.
_OPEN: set["Window"] = set()


class Window(QMainWindow):
    """Made by `open_scope`. Callers use `add`, `process_events`, `close` and `is_open`."""

    def __init__(self, source: Source, views: list[View], on_screen: bool = True) -> None:
        super().__init__()
        self.source, self.is_open, self.frames = source, True, 0
        self.panels: list[Panel] = []
        self._revision, self._views = source.revision, source.views()
        self._complaint, self._loop = "", QEventLoop(self)
        self.setWindowTitle(f"{source.name} \u2013 schemaflow scope")
        self.setStyleSheet(theme.STYLE)
        self.setDockOptions(self.DockOption.AllowNestedDocks | self.DockOption.AllowTabbedDocks)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._add_bars()
        self.tree = Tree(source, self.attempt)
        self.wiring = Wiring(source) if isinstance(source, Live) else None
        self._add_side()
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen, not on_screen)
        self.resize(*_SIZE)
        if on_screen and QApplication.platformName() != "offscreen":
            self.resize(self.size().boundedTo(self.screen().availableSize()))
        self._open_with(views[:MOST_PANELS])
        self._timer = QTimer(
            self, interval=_FRAME_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer
        )
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        _OPEN.add(self)
        self.refresh()

    def add(
        self, port: str, style: str | None = None, title: str | None = None, at: str | None = None
    ) -> Panel:
        """Plot a port or state, "scene" or "support". If it is on show already, raise that."""
        if not self.is_open:
            raise InputError("the scope has been closed; open another")
        self._notice_caller()
        given = {"as": style, "title": title, "at": at}
        options = self.source.options_for(port) | {k: v for k, v in given.items() if v}
        if port not in PANELS:
            kind = self.source.describe(port).label.kind
            refuse_bad_style(port, kind, options.get("as"), options.get("at"))
        for panel in self.panels:
            is_titled = title in (None, panel.windowTitle())
            if panel.name == port and style in (None, panel.chosen) and is_titled:
                panel.raise_()
                return panel
        if len(self.panels) >= MOST_PANELS:
            raise InputError(f"the scope takes {MOST_PANELS} panels; close one")
        host = max(filter(self._can_split, self.panels), key=_area, default=None)
        panel = self._new_panel(View(port, options))
        if host is None:
            self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
            self._share(_ACROSS, [self.tree, panel], [_SIDE_SHARE, 1 - _SIDE_SHARE], self.width())
        else:
            way = (
                _ACROSS if host.width() > 2.5 * host.height() > 0 and host.width() > 700 else _DOWN
            )
            room = host.width() if way == _ACROSS else host.height()
            self.splitDockWidget(host, panel, way)
            self._share(way, [host, panel], [1, 1], room)
        panel.show()
        return panel

    def process_events(self) -> None:
        """Let the window live for a moment. It may be called during a run, from `between=`."""
        if not self.is_open:
            return
        live = self.source if isinstance(self.source, Live) else None
        if live:
            live.caller_is_running = live.notice_caller()
        try:
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        finally:
            if live:
                live.caller_is_running = False

    def wait(self) -> None:
        """Return when the window is closed. Ctrl-C in the terminal closes it."""
        interrupts: list[int] = []

        def on_interrupt(number: int, frame: object) -> None:
            interrupts.append(number)
            self._loop.quit()

        is_main = threading.current_thread() is threading.main_thread()
        usual = signal.signal(signal.SIGINT, on_interrupt) if is_main else None
        try:
            with _collecting_garbage_here():
                self._loop.exec()
        finally:
            if usual is not None:
                signal.signal(signal.SIGINT, usual)
            self.close()
        if interrupts:
            raise KeyboardInterrupt

    def photograph_the_end(self, path: Path) -> None:
        """If the run fails, the picture shows how far it came."""
        try:
            try:
                self.source.finish()
            except RunError as error:
                self.source.problem = str(error)
                self.save_picture(path)
                raise
            self.save_picture(path)
        finally:
            self.close()

    def save_picture(self, path: Path) -> None:
        # Drawing changes the axes, and their new size changes what is drawn.
        for _ in range(3):
            self.frames = 0
            self.refresh()
            self.process_events()
        if not self.grab().save(str(path)):
            raise InputError(f"cannot write {path}; its name must end in .png or .jpg")

    def attempt(self, action: Callable[[], object]) -> None:
        """Do what the user asked. If it fails, say why until they next do something."""
        self._complaint = ""
        try:
            action()
        except SchemaflowError as error:
            self._complaint = str(error)

    def refresh(self) -> None:
        """Draw one frame."""
        source = self.source
        source.poll()
        edited, self._revision = self._revision != source.revision, source.revision
        if edited:
            self._follow_views()
        for panel in self.panels:
            panel.refresh()
        if self.wiring:
            self.wiring.refresh()
        if edited or self.frames % _FRAMES_A_TREE == 0:
            self.tree.refresh()
        self.controls.refresh()
        self.problem.setText("\n".join(filter(None, (source.problem, self._complaint))))
        self._problem_bar.setVisible(bool(self.problem.text()))
        self.frames += 1

    def closeEvent(self, event: Any) -> None:
        if self.is_open:
            self.is_open = False
            _OPEN.discard(self)
            self._timer.stop()
            self.source.close()
            for panel in list(self.panels):
                panel.close()
            self._loop.quit()
        super().closeEvent(event)

    def _notice_caller(self) -> None:
        if isinstance(self.source, Live):
            self.source.notice_caller()

    def _plot(self, name: str) -> None:
        self.attempt(partial(self.add, name))

    def _add_bars(self) -> None:
        self.controls = Controls(self.source, self.attempt)
        self.controls.add_button("World", "Ctrl+1", partial(self.add, "scene"))
        if isinstance(self.source, Live):
            self.controls.add_button("Support matrix", "Ctrl+2", partial(self.add, "support"))
        self.addToolBar(self.controls)
        self.problem = plain_label("problem")
        self.problem.setWordWrap(True)
        self.problem.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.statusBar().addWidget(self.problem, 1)
        self.statusBar().setSizeGripEnabled(False)
        self._problem_bar = self.statusBar()

    def _add_side(self) -> None:
        self.tree.plot_wanted.connect(self._plot)
        if self.wiring:
            self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.wiring)
            self.wiring.plot_wanted.connect(self._plot)
            self.wiring.block_chosen.connect(self.tree.reveal)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.tree)

    def _new_panel(self, view: View) -> Panel:
        panel = Panel(self.source, view.name, view.options, self.attempt)
        panel.closed.connect(self._forget)
        self.panels.append(panel)
        return panel

    def _forget(self, panel: Panel) -> None:
        self.panels.remove(panel)
        self.removeDockWidget(panel)
        panel.deleteLater()

    def _can_split(self, panel: Panel) -> bool:
        return not panel.isFloating() and not self.tabifiedDockWidgets(panel)

    def _open_with(self, views: list[View]) -> None:
        """Panels fill columns in order, except that the world and the matrix come first."""
        panels = [self._new_panel(view) for view in views]
        columns = _in_columns(sorted(panels, key=lambda panel: panel.name not in PANELS))
        for column in columns:
            self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, column[0], _ACROSS)
        for column in columns:
            for above, below in pairwise(column):
                self.splitDockWidget(above, below, _DOWN)
        self.show()
        side = _SIDE_SHARE if self.wiring else _SIDE_SHARE / 2
        shares = [side] + [(1 - side) / max(len(columns), 1)] * len(columns)
        self._share(_ACROSS, [self.tree, *(c[0] for c in columns)], shares, self.width())
        for column in columns:
            self._share(_DOWN, column, [panel.tallness for panel in column], self.height())
        if self.wiring:
            self._share(_DOWN, [self.wiring, self.tree], [3, 1], self.height())
        if layout := self.layout():
            layout.activate()

    def _share(self, way: Qt.Orientation, docks: list[Any], shares: list[float], room: int) -> None:
        self.resizeDocks(docks, [max(round(room * s / sum(shares)), 1) for s in shares], way)

    def _follow_views(self) -> None:
        """An edit of `views:` opens and closes the panels that it touches."""
        before, self._views = self._views, self.source.views()
        dropped = {view.name for view in before if view not in self._views}
        for panel in [panel for panel in self.panels if panel.name in dropped]:
            panel.close()
        for view in self._views:
            if view not in before:
                self.attempt(partial(self.add, view.name, view.options.get("as")))


@contextmanager
def _collecting_garbage_here() -> Iterator[None]:
    """Qt crashes if its objects are freed in another thread, as Python's collector might do."""

    def collect() -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), (700, 10, 100), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else int(due[1]))

    was_enabled, timer = gc.isenabled(), QTimer(interval=100)
    timer.timeout.connect(collect)
    timer.start()
    gc.disable()
    try:
        yield
    finally:
        timer.stop()
        if was_enabled:
            gc.enable()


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


def _area(dock: QDockWidget) -> int:
    return dock.width() * dock.height()
