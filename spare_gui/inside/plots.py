"""The three plots of the Inside tab: the signal, the spectrum, and the convergence of the run.

Each starts on a trace, with scales that suit all those `beside` it too.
"""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPen

from spare_engine.audio import Samples
from spare_engine.level import to_db
from spare_engine.study.iterations import Iteration, Trace
from spare_gui.look.theme import faded
from spare_gui.views.figure import AXIS_WIDTH, Figure
from spare_gui.workspace import Workspace

_DEPTH_DB = 80
_SHOWN_HERTZ = 5000


class _IterationPlot(Figure):
    """Curves by name, and dashed levels. The wheel zooms and a drag scrolls."""

    def __init__(self, workspace: Workspace, name: str, unit: str, axis: str) -> None:
        super().__init__(workspace, name)
        self.curves: dict[str, pg.PlotCurveItem] = {}
        self.levels: list[tuple[float, str]] = []
        self.active = False
        self.view.setMouseEnabled(True, False)
        bottom = self.plotItem.getAxis("bottom")
        bottom.tickStrings = lambda values, *_: [f"{value:g}{unit}" for value in values]
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setStyle(maxTickLevel=0, hideOverlappingLabels=True)
        self.plotItem.setLabel("left", axis)
        self.plotItem.getAxis("left").setTickDensity(1.4)

    def use_font(self, font: QFont, scale: float) -> None:
        self.setFont(font)
        self.plotItem.getAxis("left").setWidth(AXIS_WIDTH * scale)
        self.plotItem.getAxis("left").label.setFont(font)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setTickFont(font)

    def draw(self, lines: list[tuple[str, str, Samples, Samples]]) -> None:
        """Show these curves, each a name, a colour, x and y, from back to front."""
        width = round(self.devicePixelRatioF()) + self.workspace.display.style.large_text
        for name, curve in self.curves.items():
            curve.setVisible(name in [line[0] for line in lines])
        for depth, (name, colour, x, y) in enumerate(lines):
            if name not in self.curves:
                self.curves[name] = pg.PlotCurveItem()
                self.view.addItem(self.curves[name])
            self.curves[name].setData(x, y, pen=pg.mkPen(colour, width=width), antialias=width == 1)
            self.curves[name].setZValue(depth)
        self.key = [(name, colour) for name, colour, *_ in lines]
        self.viewport().update()

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        for level, colour in self.levels:
            y = self.view.mapViewToScene(QPointF(0, level)).y()
            painter.setPen(QPen(QColor(colour), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
        super().annotate(painter, area)
        if self.active:
            painter.setPen(QPen(QColor(self.workspace.theme.accent), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(area.adjusted(1, 1, -1, -1))


class SignalPlot(_IterationPlot):
    """The estimate against its constraint: the clip levels, or the ball around the recording."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Estimate and constraint", " ms", "Amplitude")
        self.distance: float | None = None

    def start(self, trace: Trace, beside: Sequence[Trace]) -> None:
        duration, length = 1000 * len(trace.observed) / trace.rate, len(trace.observed)
        signals = (trace.observed, trace.original, *(one.steps[-1].estimate for one in beside))
        peak = (
            max(
                float(np.abs(s[length // 4 : -length // 4]).max()) for s in signals if s is not None
            )
            or 1
        )
        self.view.setLimits(xMin=0, xMax=duration)
        self.view.setRange(
            xRange=(0.35 * duration, 0.65 * duration), yRange=(-1.1 * peak, 1.5 * peak), padding=0
        )

    def show_step(self, trace: Trace, step: Iteration, *, projecting: bool) -> None:
        theme, time = self.workspace.theme, 1000 * np.arange(len(trace.observed)) / trace.rate
        clipping, sides = trace.levels is not None, trace.levels or ()
        self.levels = [(side, theme.clipped) for side in sides if side is not None]
        self.distance = None if clipping else step.distance
        self.active = projecting
        lines = [("input", theme.muted, time, trace.observed)]
        if projecting:
            lines.append(("guess", theme.takes[2], time, step.candidate))
        elif trace.original is not None:
            lines.append(("original", theme.takes[0], time, trace.original))
        self.draw([*lines, ("estimate", theme.accent, time, step.estimate)])

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        if self.distance is not None:
            self._draw_ball(painter, area, self.distance)
        super().annotate(painter, area)

    def _draw_ball(self, painter: QPainter, area: QRectF, distance: float) -> None:
        """The recording at the centre, and the guess and the estimate at their true distances."""
        theme, radius = self.workspace.theme, min(area.height() / 4, 36)
        box = QRectF(
            area.right() - 4.2 * radius, area.bottom() - 2.4 * radius, 4.2 * radius, 2.4 * radius
        )
        centre = QPointF(box.left() + 1.2 * radius, box.center().y())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(box, faded(theme.plot, 0.92))
        painter.setPen(QPen(QColor(theme.clipped), 1.5, Qt.PenStyle.DashLine))
        painter.drawEllipse(centre, radius, radius)
        painter.drawText(centre + QPointF(0.9 * radius, -0.6 * radius), "ε")
        painter.setPen(Qt.PenStyle.NoPen)
        for reach, colour in (
            (0, theme.muted),
            (min(distance, 2.8), theme.takes[2]),
            (min(distance, 1), theme.accent),
        ):
            painter.setBrush(QColor(colour))
            painter.drawEllipse(centre + QPointF(reach * radius, 0), 3.5, 3.5)


class SpectrumPlot(_IterationPlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Coefficients before and after shrinkage", " kHz", "dBFS")
        self._floor = 0.0

    def start(self, trace: Trace, beside: Sequence[Trace]) -> None:
        top = (
            to_db(max(float(one.steps[n].before.max()) for one in beside for n in (0, -1)) or 1)
            + 20
        )
        self._floor = top - _DEPTH_DB
        self.view.setLimits(xMin=0, xMax=trace.rate / 2000)
        shown = min(_SHOWN_HERTZ, trace.rate / 2) / 1000
        self.view.setRange(xRange=(0, shown), yRange=(self._floor, top), padding=0)

    def show_step(self, trace: Trace, step: Iteration, *, shrinking: bool) -> None:
        theme, frequency = self.workspace.theme, np.linspace(0, trace.rate / 2000, len(step.before))
        before, after = (
            np.maximum(20 * np.log10(np.maximum(amplitude, 1e-30)), self._floor - 5)
            for amplitude in (step.before, step.after)
        )
        self.levels, self.active = [(to_db(step.threshold or 1e-30), theme.clipped)], shrinking
        self.draw(
            [("before", theme.muted, frequency, before), ("kept", theme.accent, frequency, after)]
        )
        self.key.append(("threshold", theme.clipped))


class ConvergencePlot(_IterationPlot):
    """A click or a drag `scrubs` to an iteration."""

    scrubs = Signal(int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Threshold, residual and error by iteration", "", "dB")
        self._number = 0
        self.view.setMouseEnabled(False, False)

    def start(self, trace: Trace, beside: Sequence[Trace]) -> None:
        self.draw(self._lines(trace))
        tolerance = (to_db(trace.tolerance), self.workspace.theme.accent)
        self.caption, self.levels = "By iteration:", [tolerance]
        curves = (line[3] for one in beside for line in self._lines(one))
        values = np.concatenate([*curves, [to_db(one.tolerance) for one in beside]])
        low, high = values.min() - 4, values.max()
        last = max(one.steps[-1].number for one in beside)
        self.view.setRange(xRange=(0, last + 1), yRange=(low, high + (high - low) / 3), padding=0)

    def _lines(self, trace: Trace) -> list[tuple[str, str, Samples, Samples]]:
        theme, steps = self.workspace.theme, trace.steps
        series = [
            ("residual", theme.accent, [to_db(step.residual) for step in steps]),
            ("threshold", theme.clipped, [to_db(step.threshold) for step in steps]),
        ]
        if trace.original is not None:
            series.append(("error", theme.takes[0], [-(step.sdr or 0) for step in steps]))
        numbers = np.array([step.number for step in steps], float)
        return [(name, colour, numbers, np.clip(y, -150, 60)) for name, colour, y in series]

    def show_step(self, step: Iteration, *, checking: bool) -> None:
        self._number, self.active = step.number, checking
        self.viewport().update()

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        x = self.view.mapViewToScene(QPointF(self._number, 0)).x()
        painter.fillRect(QRectF(x, area.top(), 1, area.height()), QColor(self.workspace.theme.text))
        super().annotate(painter, area)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.scrubs.emit(round(self.view.mapSceneToView(event.position()).x()))
