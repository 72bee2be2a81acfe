"""The time axis that all views share. Everything is in frames."""

from PySide6.QtCore import QObject, Signal

from spare_engine.boxes import Boxes, bounds

_NARROWEST_VIEW = 16


class Timeline(QObject):
    """The range in view, the selection, the playhead and the place under the mouse."""

    view_changed = Signal()
    marks_moved = Signal()  # The selection, the playhead or the mouse.
    selected = Signal()  # The user has finished choosing a selection, or none.
    reshaping = Signal(object)  # The boxes that the selected ones are about to become.
    sought = Signal()  # The user has moved the playhead.

    def __init__(self) -> None:
        super().__init__()
        self.length, self.rate = 1, 44100
        self.start, self.stop = 0.0, 1.0
        self.selection: range | None = None
        self.boxes: Boxes = ()  # Its shape, if it has one in frequency too.
        self.dragged: range | None = None  # A selection that is still being drawn.
        self.playhead = 0
        self.hover: float | None = None
        self.readout = ""
        self._fixed = 0  # The edge of the selection that the keys leave alone.

    @property
    def width(self) -> float:
        return self.stop - self.start

    def reset(self, length: int, rate: int) -> None:
        self.rate = rate
        self.select(None)
        self.start, self.stop = 0, self.length
        self.set_length(length)
        self.seek(0)

    def set_length(self, length: int) -> None:
        """A view of everything stays one."""
        everything = self.width >= self.length
        self.length = max(length, 1)
        self.show(self.start, self.length if everything else self.stop)

    def show(self, start: float, stop: float) -> None:
        width = min(max(stop - start, _NARROWEST_VIEW), self.length)
        self.start = min(max((start + stop - width) / 2, 0), self.length - width)
        self.stop = self.start + width
        self.view_changed.emit()

    def zoom(self, factor: float, anchor: float | None = None) -> None:
        """Magnify about `anchor`: by default the playhead if it is in view, or else the middle."""
        if anchor is None:
            visible = self.start < self.playhead <= self.stop
            anchor = self.playhead if visible else self.start + self.width / 2
        factor = min(factor, max(self.width / _NARROWEST_VIEW, 1))
        self.show(anchor - (anchor - self.start) / factor, anchor + (self.stop - anchor) / factor)

    def scroll(self, frames: float) -> None:
        self.show(self.start + frames, self.stop + frames)

    def centre_on(self, frame: float, width: float | None = None) -> None:
        half = (width or self.width) / 2
        self.show(frame - half, frame + half)

    def span(self, one: float, other: float) -> range:
        """The frames between two places, in either order."""
        return range(*sorted(min(max(round(end), 0), self.length) for end in (one, other)))

    def drag(self, span: range) -> None:
        self.dragged = span
        self.marks_moved.emit()

    def select_boxes(self, boxes: Boxes, *, reshaped: bool = False) -> None:
        """They are `reshaped` if they come from the last ones, by a move, say."""
        if reshaped and boxes:
            self.reshaping.emit(boxes)
        self.select(range(*bounds(boxes)[:2]) if boxes else None, boxes)

    def select(self, span: range | None, boxes: Boxes = ()) -> None:
        self.selection, self.dragged, self.boxes = span or None, None, boxes
        if span:
            self.playhead = span.start
            self.sought.emit()
        self.selected.emit()
        self.marks_moved.emit()

    def extend(self, frames: float) -> None:
        """Move the edge that was moved last, or begin a selection at the playhead."""
        span = self.selection or range(self.playhead, self.playhead)
        fixed = self._fixed if self._fixed in (span.start, span.stop) else span.start
        moved = span.start + span.stop - fixed + frames
        self.select(self.span(fixed, moved))
        self._fixed = fixed
        if not self.selection:
            self.seek(fixed)

    def seek(self, frame: float) -> None:
        """Move the playhead and bring it into view. Leaving the selection clears it."""
        self.playhead = min(max(round(frame), 0), self.length)
        if self.selection and self.playhead not in self.selection:
            self.select(None)
        if not self.start <= self.playhead <= self.stop:
            self.centre_on(self.playhead)
        self.sought.emit()
        self.marks_moved.emit()

    def follow(self, frame: int, *, turn_page: bool) -> None:
        """Show where playback is. The view follows only if it was showing the playhead."""
        leaves_view = self.start <= self.playhead <= self.stop < frame
        self.playhead = frame
        if turn_page and leaves_view and self.width > self.rate / 2:
            self.show(frame, frame + self.width)
        self.marks_moved.emit()

    def point_at(self, frame: float | None, readout: str = "") -> None:
        self.hover, self.readout = frame, readout
        self.marks_moved.emit()
