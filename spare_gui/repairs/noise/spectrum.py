"""The spectrum of the noise over that of the take to restore."""

import math
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from spare_engine.edits.take import Take
from spare_engine.steps.noise.kind import planned_noise, with_oracle_sigma
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise
from spare_gui.controls import claims
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.document.plan import Plan
from spare_gui.look.theme import faded
from spare_gui.repairs.noise.curves import NoiseCurves, noise_curves
from spare_gui.repairs.noise.reduction import MOST_DB, ReductionCurve
from spare_gui.repairs.source_plot import SourcePlot
from spare_gui.text import hertz, tooltip
from spare_gui.views.axes import frequency_ticks
from spare_gui.views.plot import Request
from spare_gui.workspace import Workspace

_DEPTHS_DB = (40, 120)
_ROOM_FOR_THE_KEY = 0.2
# By how many points a key moves on, and by how many dB it deepens the reduction there.
_KEYS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


def step_of(plan: Plan) -> Denoise:
    step = plan.options[Denoise.task]
    assert isinstance(step, Denoise)
    return step


def acting_step(plan: Plan) -> Denoise:
    """With the method and the σ that Fusion comes to for the take to restore."""
    step = step_of(plan)
    if plan.source is None or Denoise.task not in plan.source.found:
        return step
    found = plan.found(Denoise.task)
    spoken = found.speech if step.content == "auto" else step.content == "speech"
    if spoken and step.method == "fusion" and found.speech is not None and not step.damage_given:
        return replace(step, method="network")
    return with_oracle_sigma(step, found)


def noise_for(take: Take, plan: Plan) -> Noise:
    """What the card gives, or else what was found."""
    found = plan.found(Denoise.task) if take is plan.source else take.found[Denoise.task]
    return planned_noise(step_of(plan), take.format.rate, found)


class NoiseSpectrum(SourcePlot):
    """Over it lies the reduction curve, which is `bent` by the mouse or the arrow keys."""

    bent = Signal(object)
    menu_actions = ("learn_noise",)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Noise spectrum")
        self.setToolTip(
            tooltip(
                "The noise that will be taken out, over the recording's mean spectrum, in dBFS. "
                "Drag a point of the reduction down to take out more there, or up for less. A "
                "double click straightens it."
            )
        )
        self.curves: NoiseCurves | None = None
        self._chosen, self._dragging = 0, False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.plotItem.showAxis("right")
        self.getAxis("right").setWidth(self.fontMetrics().horizontalAdvance("60") + 6)
        self.signal, self.noise = (pg.PlotCurveItem(antialias=True) for _ in range(2))
        for item in (self.signal, self.noise):
            self.view.addItem(item)
        self.view.setXRange(0, 1, padding=0)
        self.present(None)

    def source(self) -> Take | None:
        return self.workspace.plan.source

    def request_for(self, take: Take) -> Request:
        self._draw()
        ticks = frequency_ticks(self._scale, min(self.area.width(), 170))
        self.plotItem.getAxis("bottom").setTicks([ticks])
        return noise_curves, take, noise_for(take, self.workspace.plan).profile, self.channels

    def present(self, answer: NoiseCurves | None) -> None:
        self.curves = answer
        self._draw()

    @property
    def reduction(self) -> ReductionCurve:
        return ReductionCurve(acting_step(self.workspace.plan), self._scale, self.area)

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        super().annotate(painter, area)
        if self.curves:
            theme, chosen = self.workspace.theme, self._chosen if self.hasFocus() else None
            self.reduction.draw(painter, theme.text, theme.plot, chosen)

    def event(self, event: QEvent) -> bool:
        return claims(event, _KEYS) or bool(super().event(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        onwards, deeper = _KEYS.get(Qt.Key(event.key()), (0, 0))
        event.setAccepted(bool(onwards or deeper))
        curve = self.reduction
        self._chosen = min(max(self._chosen + onwards, 0), len(curve.points) - 1)
        if deeper:
            self.bent.emit(curve.with_depth(self._chosen, curve.decibels(self._chosen) + deeper))
        if event.isAccepted():
            self._tell_of(self._chosen)
            self.viewport().update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        near = self.reduction.near(event.position())
        if near is not None and event.button() == Qt.MouseButton.LeftButton:
            self._chosen, self._dragging = near, True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragging = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.bent.emit(None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragging:
            self.bent.emit(self.reduction.dragged(self._chosen, event.position().y()))
        near = self._chosen if self._dragging else self.reduction.near(event.position())
        self.setCursor(Qt.CursorShape.ArrowCursor if near is None else Qt.CursorShape.SizeVerCursor)
        if near is not None:
            self._tell_of(near)
        elif curves := self.curves:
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

    def _tell_of(self, point: int) -> None:
        curve = self.reduction
        words = f"{hertz(curve.points[point][0])} · reduction {curve.decibels(point):.3g} dB"
        self.workspace.timeline.point_at(None, words)

    def _draw(self) -> None:
        curves, theme = self.curves, self.workspace.theme
        key = [("Signal", theme.wave), ("Noise", theme.noise), ("Reduction", theme.text)]
        self.key = key if curves else []
        self.getAxis("right").setPen(theme.border)
        self.getAxis("right").setTextPen(theme.text)
        for item in (self.signal, self.noise):
            item.clear()
        if curves is None:
            for side in ("left", "right"):
                self.plotItem.getAxis(side).setTicks([[]])
            return
        top = float(max(curves.signal.max(), curves.noise.max()))
        depth = float(np.clip(top - np.percentile(curves.noise, 3) + 15, *_DEPTHS_DB))
        bottom, step = top - depth, 20 if depth / self.area.height() < 1 else 40
        self.view.setYRange(bottom, top + _ROOM_FOR_THE_KEY * depth, padding=0)
        levels = range(step * math.ceil(bottom / step + 0.3), math.ceil(top + 0.1 * depth), step)
        self.plotItem.getAxis("left").setTicks([[(level, str(level)) for level in levels]])
        fill = {"fillLevel": bottom, "brush": faded(theme.wave, 0.3)}
        self.signal.setData(curves.places, curves.signal, pen=theme.wave, **fill)
        self.noise.setData(curves.places, curves.noise, pen=pg.mkPen(theme.noise, width=1.5))
        share = (self.area.bottom() - self.reduction.y(n) for n in range(0, MOST_DB, 20))
        per_pixel = (1 + _ROOM_FOR_THE_KEY) * depth / self.area.height()
        ticks = [(bottom + pixels * per_pixel, str(20 * n)) for n, pixels in enumerate(share)]
        self.getAxis("right").setTicks([ticks])
