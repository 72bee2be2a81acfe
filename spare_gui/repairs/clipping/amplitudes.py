"""The amplitude histogram of the take to declip, with a handle for each clip level."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen

from spare_engine.edits.take import Take
from spare_engine.level import from_db, to_db
from spare_gui.controls import claims
from spare_gui.document.clipped_runs import clipping_of
from spare_gui.document.levels import SIDES, lasting_levels, outermost
from spare_gui.look.theme import faded
from spare_gui.repairs.clipping.histogram import Histogram, histogram
from spare_gui.repairs.source_plot import SourcePlot
from spare_gui.text import tooltip
from spare_gui.views.axes import amplitude_ticks
from spare_gui.views.plot import Request
from spare_gui.workspace import Workspace

_GRIP_PIXELS = 10
_SNAP_PIXELS = 2
_LABEL_PIXELS = 22
_EMPTY = -0.4  # The height of no sample, so that a single one shows.
_NEAREST_ZERO = 0.005  # As a share of the peak.
_STEP_DB, _LARGE_STEP_DB = 0.1, 1.0
_MOVES = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_PICKS = {Qt.Key.Key_Down: -1, Qt.Key.Key_Up: 1}
_COUNTS = ("1", "10", "100", "1k", "10k", "100k", "1M", "10M", "100M", "1G", "10G")


class Amplitudes(SourcePlot):
    """It shows the `handles` that it is given, and tells where the user has `moved` one."""

    moved = Signal(int, float)  # The side and its level.
    measured = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Amplitude histogram and clip levels")
        self.setToolTip(
            tooltip(
                "How many samples have each amplitude. Clipping piles them up at the ends.\n"
                "Drag a handle to set the clip level: what is orange is rebuilt.\n"
                "Up and Down pick a handle. Left and Right move it by 0.1 dB, or 1 dB with Shift."
            )
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.histogram: Histogram | None = None
        self.handles: dict[int, float] = {}
        self.side = 1  # The handle that the keys move.
        self._grip: float | None = None  # Of the mouse from the handle that it holds, in pixels.
        self.all, self.clipped = pg.PlotCurveItem(), pg.PlotCurveItem()
        self.view.addItem(self.all)
        self.view.addItem(self.clipped)
        self.present(None)

    def source(self) -> Take | None:
        return self.workspace.marks.take

    def request_for(self, take: Take) -> Request:
        self._draw()
        return histogram, take

    def present(self, answer: Histogram | None) -> None:
        self.histogram, self._grip = answer, None if answer is None else self._grip
        self._draw()
        self.measured.emit()

    def show_handles(self, handles: dict[int, float]) -> None:
        self.handles = handles
        self.setAccessibleDescription(
            ", ".join(
                f"{'upper' if side > 0 else 'lower'} level {to_db(level):z.1f} dBFS"
                for side, level in handles.items()
            )
        )
        self.viewport().update()

    def x_of(self, level: float) -> float:
        """A level that is off the scale stands at its end."""
        share = min(max(level / self._limit, -0.97), 0.97)
        return self.area.center().x() + share * self.area.width() / 2

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        clipping, theme = self.workspace.marks.clipping, self.workspace.theme
        if self.histogram is None or clipping is None:
            self.draw_tag(painter, area.topLeft(), "Measuring…", colour=theme.muted)
            return
        top = area.top() + _LABEL_PIXELS
        painter.setPen(QPen(faded(theme.clipped, 0.7), 0, Qt.PenStyle.DashLine))
        for overloads in (o for c, o in enumerate(clipping.channels) if c in self.channels):
            rails = [side * overloads.wraps.rail for side in SIDES] if overloads.wraps else []
            for level in {*rails, *(one.level for one in overloads.ceilings)}:
                if level not in self.handles.values():
                    painter.drawLine(QLineF(self.x_of(level), top, self.x_of(level), area.bottom()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        levels = lasting_levels(clipping)
        for side, level in self.handles.items():
            acts = outermost(levels, side, self._channels) is not None
            colour = theme.accent if self.hasFocus() and side == self.side else theme.text
            # Beside the level, so that it does not hide the pile that stands at it.
            x = self.x_of(level) + 3 * side
            painter.setPen(QPen(QColor(colour), 1))
            painter.setBrush(QColor(colour if acts else theme.plot))
            painter.drawLine(QLineF(x, top, x, area.bottom()))
            painter.drawRoundedRect(QRectF(x - 3.5, top, 7, 14), 2, 2)
            text = f"{to_db(level):z.1f} dBFS" if acts else "No level"
            corner = QPointF(area.right() if side > 0 else area.left(), area.top() - 2)
            self.draw_tag(painter, corner, text, left=side < 0, colour="" if acts else theme.muted)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Only a handle can be taken hold of, so that a stray click changes nothing."""
        x = event.position().x()
        if event.button() == Qt.MouseButton.LeftButton and (side := self._side_at(x)):
            self.side, self._grip = side, x - self.x_of(self.handles[side])
            self.viewport().update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, take = event.position().x(), self.source()
        if self._grip is None or take is None or not event.buttons():
            shape = Qt.CursorShape.SizeHorCursor if self._side_at(x) else Qt.CursorShape.ArrowCursor
            self.viewport().setCursor(shape)
            return
        x -= self._grip
        found = outermost(lasting_levels(clipping_of(take)), self.side, self._channels)
        if found is not None and abs(x - self.x_of(found)) <= _SNAP_PIXELS:
            self.moved.emit(self.side, found)
        else:
            self._move((x - self.area.center().x()) / self.area.width() * 2 * self._limit)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def event(self, event: QEvent) -> bool:
        return claims(event, {*_MOVES, *_PICKS}) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _PICKS:
            self.side = _PICKS[key]
            self.viewport().update()
        elif key in _MOVES and self.histogram and self.handles:
            large = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            step = _MOVES[key] * self.side * (_LARGE_STEP_DB if large else _STEP_DB)
            self._move(self.handles[self.side] * from_db(step))
        else:
            event.ignore()

    @property
    def _limit(self) -> float:
        return float(self.histogram.edges[-1]) if self.histogram else 1.0

    @property
    def _channels(self) -> list[int]:
        """While another recording comes in, those on show may not be the source's yet."""
        take = self.source()
        return [one for one in self.channels if take and one < take.format.channels]

    def _side_at(self, x: float) -> int | None:
        distances = {side: abs(x - self.x_of(level)) for side, level in self.handles.items()}
        near = [side for side in distances if self.histogram and distances[side] <= _GRIP_PIXELS]
        return min(near, key=distances.__getitem__, default=None)

    def _move(self, level: float) -> None:
        size = min(max(self.side * level, _NEAREST_ZERO * self._limit), self._limit)
        self.moved.emit(self.side, self.side * size)

    def _draw(self) -> None:
        found, clipping, theme = self.histogram, self.workspace.marks.clipping, self.workspace.theme
        left, bottom = (self.plotItem.getAxis(name) for name in ("left", "bottom"))
        self.viewport().update()
        if found is None or clipping is None or len(found.counts) != len(clipping.channels):
            for item, axis in ((self.all, left), (self.clipped, bottom)):
                item.clear()
                axis.setTicks([[]])
            return
        every, clipped = (
            np.log10(np.maximum(counts[self._channels].sum(axis=0), 10**_EMPTY))
            for counts in (found.counts, found.clipped(lasting_levels(clipping)))
        )
        for item, heights, colour in (
            (self.all, every, theme.wave),
            (self.clipped, clipped, theme.clipped),
        ):
            item.setData(
                found.edges, heights, stepMode="center", fillLevel=_EMPTY, brush=colour, pen=None
            )
        top, pixels = max(float(every.max()), 1), max(self.area.height() - _LABEL_PIXELS, 1)
        self.view.setXRange(-self._limit, self._limit, padding=0)
        self.view.setYRange(_EMPTY, top + (top - _EMPTY) * _LABEL_PIXELS / pixels, padding=0)
        powers = range(len(_COUNTS))[: int(top) + 1 : math.ceil(18 * (top - _EMPTY) / pixels)]
        left.setTicks([[(power, _COUNTS[power]) for power in powers]])
        ticks = amplitude_ticks(self._limit, self.area.width() / 1.8)
        bottom.setTicks([[((2 * place - 1) * self._limit, text) for place, text in ticks]])
