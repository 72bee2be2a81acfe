"""The card for levelling, and its gain curve over the waveform."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from spare_engine.steps.levelling.gain_curve import MOST_DB
from spare_engine.steps.levelling.kind import Unevenness
from spare_engine.steps.levelling.options import Level
from spare_gui.repairs.card import Card, Plots
from spare_gui.views.time_plot import LanePlot
from spare_gui.workspace import Workspace

_HEIGHT = 0.45  # Of a lane, for the greatest gain.


class LevelCard(Card):
    task = Level.task
    colour = "levelling"
    hint = "To change one passage, select it and press Gain."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, {})
        self._plot: LanePlot | None = None
        self.curve: tuple[Unevenness, float] | None = None  # On show, and the share of it.

    @property
    def stretches(self) -> bool:
        return False

    def mark(self, plots: Plots) -> None:
        self._plot = plots.waveform
        self._plot.layers.append(self._paint)

    def refresh(self) -> None:
        """An edit's own curve comes before the one that the card would apply."""
        super().refresh()
        plan, curve = self.plan, None
        if plan.take and plan.in_view(self.task):
            edits = [one for one in plan.take.active if one.step.task == self.task]
            edits = [one for one in edits if not plan.edit or one.key is plan.edit.key]
            found = edits[0].damage if edits else plan.found(self.task)
            curve = (found, plan.options[self.task].values["amount"] / 100)
        if curve != self.curve and self._plot:
            self.curve = curve
            self._plot.viewport().update()

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        plot = self._plot
        if not (self.curve and plot) or len(self.curve[0].decibels) <= max(plot.channels):
            return
        columns = np.arange(area.left(), area.right() + 2, 2)
        frames = np.interp(columns, (area.left(), area.right()), plot.frames_shown())
        gains = self.curve[1] * self.curve[0].decibels_at(frames)
        line = 1.5 * plot.fontMetrics().height()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for lane, channel in enumerate(plot.channels):
            own = gains[:, channel]
            heights = area.top() + (lane + 0.5 - _HEIGHT * own / MOST_DB) * plot.lane_pixels
            painter.setPen(QPen(QColor(self.workspace.theme.levelling), 1.5))
            painter.drawPolyline(QPolygonF(list(map(QPointF, columns.tolist(), heights.tolist()))))
            ends = dict.fromkeys(f"{end:+z.0f}" for end in (own.min(), own.max()))
            corner = QPointF(area.left(), area.top() + (lane + 1) * plot.lane_pixels - line)
            plot.draw_tag(painter, corner, f"Gain: {' to '.join(ends)} dB", left=True)
        painter.restore()
