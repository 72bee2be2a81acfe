"""The spectrum of the noise over that of the take to restore."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent

from spare_engine.damage.noise.kind import given_noise
from spare_engine.damage.noise.options import Denoise
from spare_engine.damage.noise.profile import Noise
from spare_gui.document.plan import Plan
from spare_gui.document.take import Take
from spare_gui.drawing.spectra import FrequencyScale
from spare_gui.look.theme import faded
from spare_gui.repairs.noise.curves import NoiseCurves, noise_curves
from spare_gui.repairs.source_plot import SourcePlot
from spare_gui.text import hertz, tooltip
from spare_gui.views.axes import frequency_ticks
from spare_gui.views.plot import Request
from spare_gui.workspace import Workspace

_DEPTHS_DB = (40, 120)
_ROOM_FOR_THE_KEY = 0.2


def planned_noise(take: Take, plan: Plan) -> Noise:
    """What the card gives, or else what was found."""
    step = plan.options[Denoise.task]
    assert isinstance(step, Denoise)
    found: Noise = take.found[step.task]
    return given_noise(step, take.format.rate, take.format.channels) or found


class NoiseSpectrum(SourcePlot):
    """A dashed curve shows how far down a limited reduction takes the noise."""

    menu_actions = ("learn_noise",)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Noise spectrum")
        self.setToolTip(
            tooltip(
                "The noise that will be taken out, over the recording's mean spectrum, in dBFS. "
                "The dashed curve is what the reduction leaves of it."
            )
        )
        self.curves: NoiseCurves | None = None
        self.signal, self.left, self.noise = (pg.PlotCurveItem(antialias=True) for _ in range(3))
        for item in (self.signal, self.left, self.noise):
            self.view.addItem(item)
        self.view.setXRange(0, 1, padding=0)
        self.present(None)

    def source(self) -> Take | None:
        return self.workspace.plan.source

    def request_for(self, take: Take) -> Request:
        self._draw()
        ticks = frequency_ticks(self._scale, min(self.area.width(), 170))
        self.plotItem.getAxis("bottom").setTicks([ticks])
        return noise_curves, take, planned_noise(take, self.workspace.plan).profile, self.channels

    def present(self, answer: NoiseCurves | None) -> None:
        self.curves = answer
        self._draw()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if curves := self.curves:
            place = np.clip((event.position().x() - self.area.left()) / self.area.width(), 0, 1)
            signal, noise = (
                np.interp(place, curves.places, one) for one in (curves.signal, curves.noise)
            )
            frequency = hertz(float(self._scale.hertz(place)))
            self.workspace.timeline.point_at(
                None, f"{frequency} · signal {signal:.1f}, noise {noise:.1f} dBFS"
            )

    @property
    def _scale(self) -> FrequencyScale:
        return FrequencyScale(self.workspace.timeline.rate, log=True)

    def _draw(self) -> None:
        curves, theme = self.curves, self.workspace.theme
        self.key = [("Signal", theme.wave), ("Noise", theme.clipped)] if curves else []
        for item in (self.signal, self.left, self.noise):
            item.clear()
        if curves is None:
            self.plotItem.getAxis("left").setTicks([[]])
            return
        top = float(max(curves.signal.max(), curves.noise.max()))
        depth = float(np.clip(top - np.percentile(curves.noise, 3) + 15, *_DEPTHS_DB))
        bottom, step = top - depth, 20 if depth / self.area.height() < 1 else 40
        self.view.setYRange(bottom, top + _ROOM_FOR_THE_KEY * depth, padding=0)
        levels = range(step * math.ceil(bottom / step + 0.3), math.ceil(top + 0.1 * depth), step)
        self.plotItem.getAxis("left").setTicks([[(level, str(level)) for level in levels]])
        fill = {"fillLevel": bottom, "brush": faded(theme.wave, 0.3)}
        self.signal.setData(curves.places, curves.signal, pen=theme.wave, **fill)
        self.noise.setData(curves.places, curves.noise, pen=pg.mkPen(theme.clipped, width=1.5))
        reduction = self.workspace.plan.options[Denoise.task].values["reduction"]
        if reduction is not None:
            pen = pg.mkPen(theme.clipped, style=Qt.PenStyle.DashLine)
            self.left.setData(curves.places, curves.noise - reduction, pen=pen)
