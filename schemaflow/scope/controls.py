"""The bar with Run, Step, Reset, the speed and the clock."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLabel, QPushButton, QSizePolicy, QSlider, QToolBar

from .panel import plain_label
from .replay import Replay
from .source import FLAT_OUT, SPEEDS, Source
from .support import Attempt

_MOST_NOTCHES = 10**6


def _speed_name(speed: float) -> str:
    return {1: "real time", FLAT_OUT: "flat out"}.get(speed, f"{speed:g}\u00d7")


def _span_name(span: float) -> str:
    return f"last {span:g} s" if span < math.inf else "whole run"


class Controls(QToolBar):
    def __init__(self, source: Source, attempt: Attempt) -> None:
        super().__init__("Controls", movable=False)
        self._source, self._attempt = source, attempt
        self._measured = (time.perf_counter(), source.time)
        self._achieved = ""
        self.run = self.add_button("Run", "Space", self._toggle)
        self.run.setObjectName("run")
        self.run.setFixedWidth(70)
        self.step = self.add_button("Step", ".", source.step)
        self.reset = self.add_button("Reset", "Ctrl+R", source.reset)
        self.speed = self._add_choice("speed", {*SPEEDS}, _speed_name)
        self.scrubber = QSlider(Qt.Orientation.Horizontal)
        if isinstance(source, Replay):
            self._steps_a_notch = source.last_step // _MOST_NOTCHES + 1
            self.scrubber.setRange(0, -(-source.last_step // self._steps_a_notch))
            self.scrubber.setPageStep(self.scrubber.maximum() // 20 + 1)
            self.scrubber.valueChanged.connect(lambda n: source.seek(n * self._steps_a_notch))
            self.addWidget(self.scrubber)
        else:
            decade = math.ceil(math.log10(source.dt))
            spans = {10.0 ** (decade + n) for n in range(1, 7)} | {math.inf}
            self.span = self._add_choice("span", spans, _span_name)
        self.clock, self.note = plain_label("clock"), plain_label("note")
        self.clock.setContentsMargins(12, 0, 12, 0)
        self.clock.setMinimumWidth(230)
        self.addWidget(self.clock)
        self.note.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.note.setMinimumWidth(1)
        if not isinstance(source, Replay):
            self.addWidget(self.note)

    def add_button(self, text: str, key: str, action: Callable[[], object]) -> QPushButton:
        button = QPushButton(text)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setToolTip(f"Key: {key}")
        button.clicked.connect(lambda: self._attempt(action))
        self.addWidget(button)
        shortcut = button.addAction(text, key)
        shortcut.triggered.connect(button.click)
        return button

    def _add_choice(
        self, setting: str, values: set[float], name_of: Callable[[float], str]
    ) -> QComboBox:
        present = getattr(self._source, setting)
        ordered, box = sorted(values | {present}), QComboBox()
        box.addItems([name_of(value) for value in ordered])
        box.setMaxVisibleItems(len(ordered))
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        box.setCurrentIndex(ordered.index(present))
        box.currentIndexChanged.connect(lambda n: setattr(self._source, setting, ordered[n]))
        self.addWidget(QLabel(f"  {setting}"))
        self.addWidget(box)
        return box

    def _toggle(self) -> None:
        if self._source.playing:
            self._source.pause()
        else:
            self._source.play()

    def refresh(self) -> None:
        source, now, (then, time_then) = self._source, time.perf_counter(), self._measured
        if not source.playing or source.time < time_then:
            self._measured, self._achieved = (now, source.time), ""
        elif now - then > 1 and source.time > time_then:
            achieved = (source.time - time_then) / (now - then)
            self._measured = (now, source.time)
            self._achieved = f"   {float(f'{achieved:.2g}'):g}\u00d7"
        decimals = min(max(math.ceil(-math.log10(source.dt) - 1e-9), 0), 9)
        self.clock.setText(f"{source.time:.{decimals}f} s   step {source.steps:,}{self._achieved}")
        self.run.setText("Pause" if source.playing else "Run")
        self.note.setText(source.note)
        self.note.setToolTip(source.note)
        if isinstance(source, Replay) and not self.scrubber.isSliderDown():
            self.scrubber.blockSignals(True)
            self.scrubber.setValue(source.steps // self._steps_a_notch)
            self.scrubber.blockSignals(False)
