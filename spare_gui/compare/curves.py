"""A curve for each compared take: its mean spectrum, and its error over time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QMouseEvent

from spare_engine.audio import Difference, Samples
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.drawing import spectra
from spare_gui.text import hertz
from spare_gui.views.axes import frequency_ticks
from spare_gui.views.plot import Plot, Request
from spare_gui.views.time_plot import TimePlot
from spare_gui.views.waveform import Coloured
from spare_gui.workspace import Workspace

_Answer = tuple[Samples, list[Samples]]


class _Curves:
    """Up to four curves in dB, scaled to show the top `depth` dB of them."""

    def __init__(self, plot: Plot, label: str, depth: float) -> None:
        self.colours: list[str] = []
        self.answer: _Answer | None = None
        self._plot, self._depth = plot, depth
        self._items = [pg.PlotCurveItem() for _ in range(4)]
        for item in self._items:
            plot.view.addItem(item)
        plot.plotItem.setLabel("left", label)
        plot.plotItem.getAxis("left").setStyle(maxTickLevel=0)
        plot.plotItem.showGrid(y=True, alpha=0.3)

    def show(self, answer: _Answer | None) -> None:
        self.answer = answer
        for item in self._items:
            item.clear()
        if answer is None:
            return
        x, curves = answer
        for item, curve, colour in zip(self._items, curves, self.colours, strict=False):
            item.setData(x, curve, pen=pg.mkPen(colour, width=1), antialias=True)
        top = 10 * math.ceil(np.max(curves) / 10 + 0.1)
        bottom = max(10 * math.floor(np.min(curves) / 10), top - self._depth)
        self._plot.view.setYRange(bottom, top, padding=0.04)

    def at(self, place: float) -> str:
        if self.answer is None:
            return ""
        x, curves = self.answer
        return ", ".join(f"{np.interp(place, x, curve):.1f}" for curve in curves) + " dBFS"


class MeanSpectra(Plot):
    """x is the height that the frequency has in a spectrogram, so log and linear follow those."""

    def __init__(self, workspace: Workspace, takes: Callable[[], Coloured]) -> None:
        super().__init__(workspace, "Mean spectra")
        self.curves = _Curves(self, "Level (dBFS)", 110)
        self._takes = takes
        self.plotItem.setLabel("bottom", "Frequency (Hz)")
        self.view.setXRange(0, 1, padding=0)

    @property
    def frequencies(self) -> FrequencyScale:
        workspace = self.workspace
        return FrequencyScale(workspace.timeline.rate, workspace.display.style.log_frequency)

    def request(self) -> Request | None:
        takes, scale = self._takes(), self.frequencies
        self.plotItem.getAxis("bottom").setTicks([frequency_ticks(scale, self.area.width() / 3)])
        self.curves.colours = list(takes.values())
        audios = tuple(take.audio for take in takes)
        return (spectra.mean_spectra, audios, scale, self.canvas()) if takes else None

    def present(self, answer: _Answer | None) -> None:
        self.curves.show(answer)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = min(max((event.position().x() - self.area.left()) / self.area.width(), 0), 1)
        frequency = hertz(float(self.frequencies.hertz(np.array(place))))
        self.workspace.timeline.point_at(None, f"{frequency} · {self.curves.at(place)}")


class ErrorOverTime(TimePlot):
    def __init__(self, workspace: Workspace, takes: Callable[[], Coloured]) -> None:
        super().__init__(workspace, "Error over time")
        self.curves = _Curves(self, "Error (dBFS)", 70)
        self._takes = takes

    def request(self) -> Request | None:
        original = self.workspace.document.original
        takes = {take: colour for take, colour in self._takes().items() if take is not original}
        if original is None or not takes:
            self.caption = "This needs a clean original: use Degrade, or Load original."
            return None
        self.caption = "Lower is closer to the original"
        self.curves.colours = list(takes.values())
        errors = tuple(Difference(take.audio, original.audio) for take in takes)
        return spectra.error_levels, errors, self.canvas()

    def present(self, answer: Any) -> None:
        self.curves.show(answer)

    def describe(self, frame: float, depth: float) -> str:
        return self.curves.at(frame)
