"""Selecting in the spectrogram with the mouse. Shift adds, and Alt or Ctrl subtracts."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from spare_engine.boxes import MAX_BOXES, Boxes, combined
from spare_gui.look.theme import faded
from spare_gui.spectral import gestures
from spare_gui.spectral.outline import Outline
from spare_gui.spectral.shapes import Lane, connected, with_harmonics
from spare_gui.spectral.tool_bar import ToolBar
from spare_gui.views.spectrogram import Spectrogram

_Keys = Qt.KeyboardModifier
_ADD, _SUBTRACT = _Keys.ShiftModifier, _Keys.AltModifier | _Keys.ControlModifier
_DRAG_PIXELS = 3
_UNTOUCHED_OPACITY = 0.2  # Of the outline, in a channel for which the selection does not hold.
_INK = "#9fe8ff"  # It stands out from all colours of the spectrogram.
_CURSORS = {
    (True, True, True, True): Qt.CursorShape.SizeAllCursor,
    (True, False, False, False): Qt.CursorShape.SizeHorCursor,
    (False, False, True, False): Qt.CursorShape.SizeHorCursor,
    (False, True, False, False): Qt.CursorShape.SizeVerCursor,
    (False, False, False, True): Qt.CursorShape.SizeVerCursor,
    (True, True, False, False): Qt.CursorShape.SizeFDiagCursor,
    (False, False, True, True): Qt.CursorShape.SizeFDiagCursor,
}


class Selector(QObject):
    """With the I-beam it leaves the mouse to the plot, which selects in time alone."""

    dragging = Signal(bool)

    def __init__(self, plot: Spectrogram, tools: ToolBar) -> None:
        super().__init__(plot)
        self._plot, self._tools, self._timeline = plot, tools, plot.timeline
        self._queue, self._outline = plot.workspace.jobs.queue(), Outline(_INK)
        self._gesture: gestures.Gesture | None = None
        self._origin, self._keys = QPointF(), _Keys.NoModifier
        self._repeated: tuple[Boxes, Boxes] = ((), ())  # A fundamental, and that with harmonics.
        plot.draws_boxes = True
        plot.layers.append(self._paint)
        plot.viewport().installEventFilter(self)
        tools.changed.connect(self._follow_tool)
        for signal in (self._timeline.selected, plot.workspace.plan.changed):
            signal.connect(plot.viewport().update)
        plot.workspace.document.opened.connect(self._queue.drop)

    @property
    def lane(self) -> Lane:
        plot, timeline = self._plot, self._timeline
        size = (max(plot.area.width(), 1), max(plot.lane_pixels, 1))
        return Lane(timeline.start, timeline.stop, timeline.length, plot.frequencies, *size)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or self._tools.tool == "beam":
            return False
        kind, left = event.type(), event.button() == Qt.MouseButton.LeftButton
        if left and kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            return self._press(event)
        if self._gesture and left and kind == QEvent.Type.MouseButtonRelease:
            self._release(self._gesture, event)
            return True
        if self._gesture and kind == QEvent.Type.MouseMove:
            self._gesture.points.append(event.position() - self._origin)
            self._plot.viewport().update()
        elif kind == QEvent.Type.MouseMove:
            grips = self._grips(event)
            shape = _CURSORS.get(grips, Qt.CursorShape.SizeBDiagCursor) if grips else None
            self._plot.hold_cursor(shape or Qt.CursorShape.CrossCursor)
        return False

    def _origin_at(self, position: QPointF) -> QPointF:
        area, height = self._plot.area, self._plot.lane_pixels
        lane = min(max((position.y() - area.top()) // height, 0), len(self._plot.channels) - 1)
        return area.topLeft() + QPointF(0, lane * height)

    def _grips(self, event: QMouseEvent) -> gestures.Grips | None:
        if not self._timeline.boxes or event.modifiers() & (_ADD | _SUBTRACT):
            return None
        point = event.position() - self._origin_at(event.position())
        return gestures.grips_at(self.lane.rectangles(self._timeline.boxes), point)

    def _press(self, event: QMouseEvent) -> bool:
        if not (self._plot.area.contains(event.position()) and self._plot.workspace.document.ready):
            return False
        self._origin, self._keys = self._origin_at(event.position()), event.modifiers()
        begin, tool = (self.lane, event.position() - self._origin), self._tools.tool
        if grips := self._grips(event):
            self._gesture = gestures.ReshapeGesture(*begin, self._timeline.boxes, grips)
        elif tool == "brush":
            self._gesture = gestures.BrushGesture(*begin, self._tools.setting)
        else:
            self._gesture = (gestures.LassoGesture if tool == "lasso" else gestures.BoxGesture)(
                *begin
            )
        self._plot.setFocus()
        self._plot.viewport().update()
        self.dragging.emit(True)
        return True

    def _release(self, gesture: gestures.Gesture, event: QMouseEvent) -> None:
        self._gesture, tool, first = None, self._tools.tool, gesture.points[0]
        gesture.points.append(event.position() - self._origin)
        dragged = max((one - first).manhattanLength() for one in gesture.points) >= _DRAG_PIXELS
        if isinstance(gesture, gestures.ReshapeGesture):
            if dragged:
                self._select(gesture.boxes() or self._timeline.boxes, reshaped=True)
        elif tool == "wand" and not dragged:
            self._pick(gesture.lane, first)
        elif tool == "harmonics" and dragged:
            self._combine(self._repeat(gesture.boxes()), self._keys)
        elif dragged or tool == "brush":
            self._combine(gesture.boxes(), self._keys)
        elif not self._keys & (_ADD | _SUBTRACT):
            self._timeline.select(None)
            self._timeline.seek(self._plot.frame_at(event.position().x()))
        self._plot.viewport().update()
        self.dragging.emit(False)

    def _pick(self, lane: Lane, point: QPointF) -> None:
        """The wand goes by the levels that are on show."""
        plot, picture = self._plot, self._plot.picture
        if picture is None or picture.values is None or not plot.settled:
            return
        number = round((self._origin.y() - plot.area.top()) / plot.lane_pixels)
        levels = np.split(picture.values, len(plot.channels))[number]
        shares = (point.y() / lane.height, point.x() / lane.width)
        row, column = (min(int(s * n), n - 1) for s, n in zip(shares, levels.shape, strict=True))
        tolerance = self._tools.setting
        self._queue.submit(
            lambda _: lane.boxes_in(connected(levels, row, column, tolerance)),
            partial(self._combine, keys=self._keys),
        )

    def _combine(self, drawn: Boxes, keys: _Keys) -> None:
        present = self._timeline.boxes
        if keys & _SUBTRACT:
            self._select(combined(present, drawn), reshaped=True)
        elif keys & _ADD:
            self._select(combined(present + drawn), reshaped=True)
        else:
            self._select(drawn, reshaped=False)

    def _select(self, boxes: Boxes, *, reshaped: bool) -> None:
        if len(boxes) > MAX_BOXES:
            self._plot.workspace.warn("That shape is too intricate. Select it in parts.")
        else:
            self._timeline.select_boxes(boxes, reshaped=reshaped)
            if reshaped and not boxes:
                self._plot.workspace.document.choose_edit(None)

    def _repeat(self, fundamental: Boxes) -> Boxes:
        repeated = with_harmonics(fundamental, round(self._tools.setting), self._timeline.rate)
        self._repeated = (fundamental, repeated)
        return repeated

    def _follow_tool(self) -> None:
        """Harmonics acts at once on what is selected, and follows its count."""
        tool, boxes = self._tools.tool, self._timeline.boxes
        self._gesture = None
        self._plot.hold_cursor(None if tool == "beam" else Qt.CursorShape.CrossCursor)
        if tool == "harmonics" and boxes:
            fundamental = self._repeated[0] if boxes == self._repeated[1] else boxes
            self._select(self._repeat(fundamental), reshaped=False)
        self.dragging.emit(False)

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        lane, gesture = self.lane, self._gesture
        kept = (
            not gesture
            or self._keys & (_ADD | _SUBTRACT)
            or isinstance(gesture, gestures.ReshapeGesture)
        )
        colour = faded("#000000", 0.55) if self._keys & _SUBTRACT else faded(_INK, 0.45)
        channels = self._plot.workspace.plan.region_of_shape(None).channels
        for number, channel in enumerate(self._plot.channels):
            painter.save()
            painter.setOpacity(1 if channel in channels else _UNTOUCHED_OPACITY)
            painter.translate(area.topLeft() + QPointF(0, number * lane.height))
            painter.setClipRect(
                QRectF(0, 0, lane.width, lane.height), Qt.ClipOperation.IntersectClip
            )
            if kept and self._timeline.boxes:
                self._outline.draw(painter, lane, self._timeline.boxes)
            if gesture:
                gesture.draw(painter, colour)
            painter.restore()
