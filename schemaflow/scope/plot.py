"""What all plots share: axes that follow the data calmly, and let go when the user zooms."""

from typing import Any, TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGraphicsItem

from . import theme
from .feeds import Feed
from .source import Signal, Source

Range = tuple[float, float]
AnyFeed = TypeVar("AnyFeed", bound=Feed)

_PATIENT_FRAMES, _LARGEST = 60, 1e300


def finite_range(values: np.ndarray) -> Range | None:
    if not values.size:
        return None
    low, high = float(values.min()), float(values.max())
    if -_LARGEST < low and high < _LARGEST:
        return low, high
    return finite_range(values[np.abs(values.astype(float)) < _LARGEST])


def with_gaps(values: np.ndarray) -> np.ndarray:
    """Floats, in which what cannot be drawn is NaN."""
    values = values.astype(float)
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


class Limits:
    """A range that grows at once, and shrinks only after the data have long been much smaller."""

    def __init__(self, margin: float) -> None:
        self._margin, self._idle = margin, 0
        self._range: Range | None = None

    def fit(self, values: np.ndarray) -> Range:
        if (found := finite_range(values)) is None:
            return self._range or (0.0, 1.0)
        low, high = found
        if self._range:
            old_low, old_high = self._range
            self._idle = self._idle + 1 if 0 < high - low < (old_high - old_low) / 4 else 0
            if self._idle < _PATIENT_FRAMES:
                if old_low <= low and high <= old_high:
                    return self._range
                reach = self._margin * (max(high, old_high) - min(low, old_low))
                low = low - reach if low < old_low else old_low
                high = high + reach if high > old_high else old_high
                low = max(low, 0) if min(found[0], old_low) >= 0 else low
        if high - low <= 1e-9 * abs(high):
            # A constant says nothing about the scale, so this range is not kept.
            return (min(low, 0), max(high, 0)) if high else (0.0, 1.0)
        self._range, self._idle = (low, high), 0
        return self._range


class Plot(pg.PlotWidget):
    """`draw` shows the feeds, and may set `caption`. `stale` asks for that without new data."""

    def __init__(self, source: Source, x_label: str, y_label: str) -> None:
        super().__init__(background="white", enableMenu=False)
        self.source, self.caption, self.stale = source, "", True
        self.box: Any = self.plotItem.vb
        self._feeds: list[Feed] = []
        self._following = True
        self._shown: tuple[Range, Range] | None = None
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, 6, 12, 2)
        self.box.disableAutoRange()
        for side, text in (("bottom", x_label), ("left", y_label)):
            style_axis(self.getAxis(side), text)
        self.getAxis("left").setWidth(54)
        self.box.sigRangeChangedManually.connect(self._let_go)
        self.box.sigResized.connect(self._resized)
        self.setMinimumSize(140, 70)
        self.setToolTip("Drag to pan, scroll to zoom, double-click to follow the data again")

    def watch(self, name: str, feed: AnyFeed) -> AnyFeed:
        self.source.watch(name, feed)
        self._feeds.append(feed)
        return feed

    def release(self) -> None:
        while self._feeds:
            self.source.release(self._feeds.pop())

    def draw(self) -> None:
        raise NotImplementedError

    def follow(self, x: Range, y: Range, padding: float = 0.0) -> None:
        if self._following and (x, y) != self._shown:
            self._shown, margin = (x, y), padding * (y[1] - y[0])
            self.box.setRange(xRange=x, yRange=(y[0] - margin, y[1] + margin), padding=0)

    def _let_go(self) -> None:
        self._following, self.stale = False, True

    def _resized(self) -> None:
        self._shown, self.stale = None, True

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self._following = True
        self._resized()


def style_axis(axis: Any, label: str = "") -> None:
    axis.setPen(theme.RULE)
    axis.setTextPen(theme.FAINT)
    axis.setStyle(tickFont=theme.font(10), tickLength=3, maxTickLevel=1, maxTextLevel=1)
    axis.setTickDensity(0.8)
    axis.enableAutoSIPrefix(False)
    if label:
        axis.setLabel(label, color=theme.FAINT, **{"font-size": "11px"})
    for item in (axis, axis.label):
        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)


def value_label(signal: Signal) -> str:
    return with_unit(signal.label.name.rpartition(".")[2], signal.label.unit)


class Curve(pg.PlotCurveItem):
    """Smooth and bold, unless it is so jagged that this would take long to paint."""

    def __init__(self, colour: str, **options: Any) -> None:
        super().__init__(**options)
        self._pens = {True: pg.mkPen(colour, width=1.8), False: pg.mkPen(colour)}
        self.setPen(self._pens[True])

    def trace(self, x: np.ndarray, y: np.ndarray, box: Any) -> None:
        low, high = box.viewRange()[1]
        pixels = np.nansum(np.abs(np.diff(y))) / (high - low) * box.height() + len(y)
        smooth = bool(pixels < 2500)
        self.setData(x, y, connect="finite", antialias=smooth, pen=self._pens[smooth])


class Shading:
    """An image in a plot, with a colour bar. Signed values diverge from white at zero."""

    def __init__(self, plot: Plot, unit: str | None = None, bar: bool = True) -> None:
        self.image = pg.ImageItem(axisOrder="row-major")
        plot.addItem(self.image)
        self._limits = Limits(margin=0.1)
        self._scale: tuple[str, Range] | None = None
        self._bar = None
        if bar:
            self._bar = pg.ColorBarItem(width=8, interactive=False, colorMapMenu=False, pen=None)
            self._bar.setImageItem([], insert_in=plot.plotItem)
            style_axis(self._bar.axis, unit or "")
            self._bar.axis.setWidth(48 if unit else 34)
            self._bar.getAxis("left").setWidth(0)
            plot.plotItem.layout.setContentsMargins(2, 6, 0, 2)

    def show(
        self, values: np.ndarray, area: tuple[float, ...], scale: tuple[str, Range] | None = None
    ) -> None:
        """`area` is (x, y, width, height), and `scale` a colour map's name with its levels."""
        if values.dtype.kind != "f":
            values = values.astype(np.float32)
        scale = scale or self._scale_for(values)
        if scale != self._scale:
            self._scale, colours = scale, theme.colour_map(scale[0])
            self.image.setLookupTable(colours.getLookupTable(nPts=255))
            if self._bar:
                self._bar.setColorMap(colours)
                self._bar.setLevels(scale[1])
        self.image.setImage(np.clip(values, *scale[1]), levels=scale[1], autoLevels=False)
        self.image.setRect(*area)

    def _scale_for(self, values: np.ndarray) -> tuple[str, Range]:
        low, high = self._limits.fit(values)
        if low >= 0:
            return "rising", (0.0, high)
        reach = max(-low, high)
        return ("rising", (low, high)) if high < -reach / 4 else ("signed", (-reach, reach))
