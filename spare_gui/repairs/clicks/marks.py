"""The events in the waveform and in the overview."""

from collections.abc import Callable
from weakref import ref

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from spare_engine.framework.arrays import Indices
from spare_engine.region import Regions, touched
from spare_engine.steps.clicks.events import Clicks
from spare_engine.steps.clicks.options import Declick
from spare_gui.look.theme import faded
from spare_gui.repairs.card import Plots
from spare_gui.views.time_plot import TimePlot

_PIXELS = 4
_NOTHING: tuple[Callable[[], object], Regions] = (lambda: None, ())  # No take, and what it mended.


class EventMarks:
    """A triangle under each event, and from near a band over its samples.

    An event that the current take has mended has the colour of what is rebuilt.
    """

    def __init__(self, plots: Plots) -> None:
        self._overview, self._waveform = plots.overview, plots.waveform
        self.shown = Clicks()
        self._mended = _NOTHING
        self._waveform.layers.append(self._paint_lanes)
        self._overview.layers.append(
            lambda painter, area: self._paint(painter, area, self._overview, None)
        )

    def show(self, clicks: Clicks) -> None:
        self.shown = clicks
        for plot in (self._overview, self._waveform):
            plot.viewport().update()

    def _paint_lanes(self, painter: QPainter, area: QRectF) -> None:
        plot = self._waveform
        for lane, channel in enumerate(plot.channels):
            top = area.top() + lane * plot.lane_pixels
            self._paint(
                painter, QRectF(area.left(), top, area.width(), plot.lane_pixels), plot, channel
            )

    def _paint(self, painter: QPainter, area: QRectF, plot: TimePlot, channel: int | None) -> None:
        (start, stop), theme = plot.frames_shown(), plot.workspace.theme
        take = plot.workspace.document.current
        if take is not self._mended[0]():
            self._mended = (ref(take), take.covered(Declick.task)) if take else _NOTHING
        events = self._in_view(start, stop, area.width(), channel)
        mended, edges = np.zeros(len(events), bool), (events[:, :1] + [0, 1]).ravel()
        for own in np.unique(events[:, 2]).tolist():
            mended |= (events[:, 2] == own) & touched(self._mended[1], edges, own)[::2]
        painter.save()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (first, last), rebuilt in zip(events[:, :2].tolist(), mended.tolist(), strict=True):
            colour = theme.rebuilt if rebuilt else theme.clicks
            left, right, foot = plot.x_of(first - 0.5), plot.x_of(last - 0.5), area.bottom()
            if right - left > 2:
                painter.fillRect(
                    QRectF(left, area.top(), right - left, area.height()), faded(colour, 0.2)
                )
            x, half = (left + right) / 2, _PIXELS - (channel is None)
            painter.setBrush(QColor(colour))
            painter.drawPolygon(
                [QPointF(x - half, foot), QPointF(x, foot - 2 * half), QPointF(x + half, foot)]
            )
        painter.restore()

    def _in_view(self, start: float, stop: float, width: float, channel: int | None) -> Indices:
        """About one for each few pixels at most, however many there are."""
        events = self.shown.events
        edges = np.searchsorted(
            events[:, 0], np.linspace(start, stop, int(width / 2) + 2).astype(np.int64)
        )
        nearest = (edges[:, None] + np.arange(-1, 4)).ravel().clip(0, len(events) - 1)
        rows = events[np.unique(nearest)] if len(events) else events
        rows = rows if channel is None else rows[rows[:, 2] == channel]
        columns = ((rows[:, 0] - start) * width / 2 / (stop - start)).astype(int)
        return rows[np.unique(columns, return_index=True)[1]]
