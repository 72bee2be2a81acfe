"""A study's curves: a measure against the input level, and the gain against the time taken."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from spare_engine.steps.step import Step
from spare_engine.study.curves import curves, value_of
from spare_engine.study.design import variant_name
from spare_engine.study.sweep import Measurement
from spare_gui.look.theme import faded, method_colours
from spare_gui.views.figure import Figure
from spare_gui.workspace import Workspace

_SYMBOLS = {1: "t1", 2: "o", 4: "s"}
_REACH_PIXELS = 14


class _StudyPlot(Figure):
    """Each dot is a case, which a click `picks`. Colour is the method, and shape the redundancy."""

    picks = Signal(object)

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self.dots: list[tuple[float, float, Measurement]] = []
        self.view.enableAutoRange()
        self.plotItem.showGrid(x=True, y=True, alpha=0.25)
        self.plotItem.layout.setContentsMargins(0, 6, 10, 2)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setStyle(maxTickLevel=0)
            self.plotItem.getAxis(side).setTickDensity(2)

    def pixel_of(self, dot: tuple[float, float, Measurement]) -> QPointF:
        return QPointF(self.view.mapViewToScene(QPointF(dot[0], dot[1])))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        measured, text = self._nearest(event.position()), ""
        if measured:
            case, row = measured
            text = f"{case.path.name}, {variant_name(case.settings)}, "
            text += f"at {case.damage.amount:g} {case.damage.spec.unit}: "
            text += f"{float(row['gain_db']):+.2f} dB. Click to open it."
        self.setCursor(Qt.CursorShape.PointingHandCursor if text else Qt.CursorShape.ArrowCursor)
        self.workspace.timeline.point_at(None, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        measured = self._nearest(event.position())
        if measured and event.button() == Qt.MouseButton.LeftButton:
            self.picks.emit(measured.case)

    def _nearest(self, position: QPointF) -> Measurement | None:
        distances = [(self.pixel_of(dot) - position).manhattanLength() for dot in self.dots]
        if not distances or min(distances) > _REACH_PIXELS:
            return None
        return self.dots[int(np.argmin(distances))][2]

    def _style(self, settings: Step, size: int, opacity: float) -> dict[str, Any]:
        """Synthesis is hollow."""
        values = settings.values
        colour = faded(method_colours([values.get("method")], self.workspace.theme)[0], opacity)
        brush = None if values.get("model") == "synthesis" else colour
        symbol = _SYMBOLS[values.get("redundancy", 2)]
        return {"symbol": symbol, "symbolSize": size, "symbolPen": colour, "symbolBrush": brush}

    def _scatter(self, dots: list[tuple[float, float, Measurement]], opacity: float) -> None:
        if dots:
            x, y, cases = zip(*dots, strict=True)
            self.plotItem.plot(x, y, pen=None, **self._style(cases[0].case.settings, 5, opacity))
            self.dots += dots


class _Legend(pg.LegendItem):  # type: ignore[misc]
    def updateSize(self) -> None:
        """Its own would take it out of its place in the layout, to the corner of the plot."""
        self.layout.invalidate()
        self.layout.activate()
        self.updateGeometry()


class LevelPlot(_StudyPlot):
    """The mean over the files, in a band of one standard deviation."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Result against input level")
        self.legend = _Legend(verSpacing=-6, colCount=2, frame=False)
        self.plotItem.layout.addItem(self.legend, 4, 1)  # Under the axis, where it covers no point.

    def show_results(self, results: list[Measurement], column: str, label: str, level: str) -> None:
        theme = self.workspace.theme
        self.plotItem.clear()
        self.plotItem.setLabel("left", label)
        self.plotItem.setLabel("bottom", level)
        self.legend.clear()
        self.legend.setLabelTextColor(theme.text)
        self.dots = []
        for name, points in curves(results, column).items():
            if not points:
                continue
            settings = points[0].cases[0].case.settings
            x, mean, spread = np.array([(p.level, p.mean, p.spread) for p in points]).T
            style = self._style(settings, 8, 1)
            dashes = Qt.PenStyle.SolidLine if style["symbolBrush"] else Qt.PenStyle.DashLine
            edges = (pg.PlotCurveItem(x, mean + sign * spread) for sign in (-1, 1))
            self.plotItem.addItem(
                pg.FillBetweenItem(*edges, brush=faded(style["symbolPen"].name(), 0.12))
            )
            files = [
                (p.level, *each) for p in points for each in zip(p.values, p.cases, strict=True)
            ]
            self._scatter(files, 0.45)
            pen = pg.mkPen(style["symbolPen"], width=2, style=dashes)
            self.legend.addItem(self.plotItem.plot(x, mean, pen=pen, antialias=True, **style), name)
            # A mean stands for the file that is nearest to it.
            for p in points:
                self.dots.append(
                    (p.level, p.mean, p.cases[np.abs(np.subtract(p.values, p.mean)).argmin()])
                )
        rows = -(-len(self.legend.items) // self.legend.columnCount)
        self.plotItem.layout.setRowFixedHeight(4, rows * (self.fontMetrics().height() + 8))
        reasons = {str(one.row.get(column)) for one in results}
        self.caption = "" if self.dots else ", ".join(reasons) or "Add clean files, and press Run"
        self.viewport().update()


class CostPlot(_StudyPlot):
    """x is the logarithm of the time."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Gain against time")
        self.plotItem.setLabel("bottom", "Seconds per second of audio")
        self.plotItem.setLabel("left", "Gain (dB)")
        ticks = [m * 10.0**power for power in range(-4, 4) for m in (1, 3)]
        self.plotItem.getAxis("bottom").setTicks([[(np.log10(t), f"{t:g}") for t in ticks]])

    def show_results(self, results: list[Measurement]) -> None:
        self.plotItem.clear()
        self.dots = []
        for points in curves(results, "gain_db").values():
            pairs = [
                pair for point in points for pair in zip(point.values, point.cases, strict=True)
            ]
            costs = [np.log10(max(value_of(case, "cost") or 0, 1e-4)) for _, case in pairs]
            self._scatter([(cost, *pair) for cost, pair in zip(costs, pairs, strict=True)], 0.9)
        if self.dots:
            costs = [dot[0] for dot in self.dots]
            self.view.setXRange(min(costs) - 0.3, max(costs) + 0.3)
