"""The lines in the spectrogram: marks at its edges, and a click that picks one."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from spare_engine.region import touched
from spare_engine.steps.hum.lines import Hum, Line
from spare_gui.look.theme import faded
from spare_gui.views.spectrogram import Spectrogram

_MARK_PIXELS = 9
_REACH_PIXELS = 3


class LineMarks(QObject):
    """A rule across the plot would hide the very line that it marks, so only one gets that."""

    picked = Signal(float, float)  # A frequency, and how far off the click may be.

    def __init__(self, spectrogram: Spectrogram) -> None:
        super().__init__(spectrogram)
        self._plot = spectrogram
        self._picking = False
        self.shown: Sequence[tuple[Line, bool]] = ()  # Each with its tick.
        self._hum = Hum()
        self._current: Line | None = None
        spectrogram.layers.append(self._paint)
        spectrogram.viewport().installEventFilter(self)

    def show(self, lines: Sequence[tuple[Line, bool]], hum: Hum, current: Line | None) -> None:
        """The `lines` are marked only while a place of the `hum` is in view."""
        if (lines, hum, current) != (self.shown, self._hum, self._current):
            self.shown, self._hum, self._current = lines, hum, current
            self._plot.viewport().update()

    def set_picking(self, picking: bool) -> None:
        self._picking = picking
        self._plot.hold_cursor(Qt.CursorShape.CrossCursor if picking else None)

    def y_of(self, hertz: float, lane: int = 0) -> float:
        plot = self._plot
        height = float(np.clip(plot.frequencies.height(hertz), 0, 1))
        return plot.area.top() + plot.area.height() * plot.depth_of(lane, height)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = self._picking and event.type() == QEvent.Type.MouseButtonPress
        if not (pressed and isinstance(event, QMouseEvent)):
            return False
        plot, area = self._plot, self._plot.area
        if event.button() != Qt.MouseButton.LeftButton or not area.contains(event.position()):
            return False
        _, height = plot.locate(min((event.position().y() - area.top()) / area.height(), 0.9999))
        heights = np.array([height, height + _REACH_PIXELS / plot.lane_pixels])
        hertz, above = plot.frequencies.hertz(heights).tolist()
        self.picked.emit(hertz, above - hertz)
        return True

    def in_view(self, channel: int) -> list[tuple[Line, bool]]:
        timeline, hum = self._plot.timeline, self._hum
        view = np.array([timeline.start, timeline.stop])
        if hum.regions and not touched(hum.regions, view, channel)[0]:
            return []
        sounding = {
            series
            for series in {line.fundamental for line, _ in self.shown}
            for span in hum.spans(series, timeline.length)
            if span.start < timeline.stop and timeline.start < span.stop
        }
        return [
            (line, ticked)
            for line, ticked in self.shown
            if line.fundamental in sounding and channel < len(line.levels)
            if line.levels[channel] or not any(line.levels)
        ]

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        theme = self._plot.workspace.theme
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for lane, channel in enumerate(self._plot.channels):
            for line, ticked in self.in_view(channel):
                scale, y = self._plot.frequencies, self.y_of(line.hertz, lane)
                if scale.band and not 0 <= scale.height(line.hertz) <= 1:
                    continue
                if line == self._current:
                    painter.setPen(QPen(QColor(theme.hum), 1, Qt.PenStyle.DashLine))
                    painter.drawLine(QLineF(area.left(), y, area.right(), y))
                painter.setPen(faded(theme.plot, 0.7) if ticked else QColor(theme.muted))
                painter.setBrush(QColor(theme.hum if ticked else theme.plot))
                for x, way in ((area.left(), 1), (area.right(), -1)):
                    tip = QPointF(x + way * _MARK_PIXELS, y)
                    painter.drawPolygon([QPointF(x, y - 4), tip, QPointF(x, y + 4)])
        painter.restore()
