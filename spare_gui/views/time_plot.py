"""A plot on the shared time axis, with its selection, playhead and mouse."""

from collections.abc import Callable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QMouseEvent, QPainter, QWheelEvent

from spare_engine.region import clock
from spare_gui.drawing.picture import Picture
from spare_gui.look.theme import faded
from spare_gui.views.axes import Ticks, TimeAxis
from spare_gui.views.figure import AXIS_WIDTH
from spare_gui.views.plot import Plot
from spare_gui.workspace import Workspace

_DRAG_PIXELS = 4
_GRIP_PIXELS = 5
_ZOOM_PER_NOTCH = 1.4
_SCROLL_PER_NOTCH = 0.15
_NOTCH = 120


def as_image(picture: Picture) -> QImage:
    """A view of the picture's pixels, valid for as long as the picture lives."""
    rows, columns = picture.pixels.shape
    return QImage(picture.pixels.data, columns, rows, QImage.Format.Format_RGB32)


class TimePlot(Plot):
    """x is in frames. A click seeks and a drag selects; the wheel zooms, or with Shift scrolls.

    Each of the `layers` draws over the plot's area, under the selection and the playhead.
    """

    menu_actions: tuple[str, ...] = (*Plot.menu_actions, "add_marker")
    draws_boxes = False  # Whether a layer shows a spectral selection, in place of its span.

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name, axisItems={"bottom": TimeAxis(workspace.timeline)})
        self.timeline = workspace.timeline
        self.picture: Picture | None = None
        self.layers: list[Callable[[QPainter, QRectF], None]] = []
        self._anchor: float | None = None  # The frame at which the button went down.
        self._fixed_edge: int | None = None  # Of the selection, while its other one is held.
        self._cursor_held = False
        self._marks: tuple[object, list[float]] = (None, [])
        if self.patience_ms:  # A quick plot is painted once, when its content has come.
            self.timeline.view_changed.connect(self._follow_view)
        self.timeline.marks_moved.connect(self._repaint_marks)
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # The background holds the picture.
        self.setCursor(Qt.CursorShape.IBeamCursor)

    def hide_axes(self, height: int) -> None:
        """Become a strip that lines up with the plots that have axes."""
        self.plotItem.hideAxis("left")
        self.plotItem.hideAxis("bottom")
        self.plotItem.getAxis("left").setWidth(0)
        self.plotItem.layout.setContentsMargins(AXIS_WIDTH, 2, 4, 2)
        self.setFixedHeight(height)

    def hold_cursor(self, shape: Qt.CursorShape | None) -> None:
        """For a tool that has the mouse. With `None`, the plot chooses the cursor again."""
        self._cursor_held = shape is not None
        self.viewport().setCursor(self.cursor() if shape is None else shape)

    def present(self, answer: Picture | None) -> None:
        self.picture = answer
        self._follow_view()

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        """The picture goes where its frames are now, so an old one is stretched but never wrong."""
        super().drawBackground(painter, exposed)
        picture, (start, stop) = self.picture, self.frames_shown()
        if picture is None or picture.stop <= start or picture.start >= stop:
            return
        start, stop = max(start, picture.start), min(stop, picture.stop)
        rows, columns = picture.pixels.shape
        image = as_image(picture)
        scale = columns / (picture.stop - picture.start)
        source = QRectF((start - picture.start) * scale, 0, (stop - start) * scale, rows)
        painter.drawImage(self.band(start, stop), image, source)

    def describe(self, frame: float, depth: float) -> str:
        """What is shown at `frame`, at a `depth` from 0 at the top of the plot to 1."""
        return ""

    def frames_shown(self) -> tuple[float, float]:
        return self.timeline.start, self.timeline.stop

    def frame_at(self, x: float) -> float:
        start, stop = self.frames_shown()
        return start + (x - self.area.left()) / max(self.area.width(), 1) * (stop - start)

    def x_of(self, frame: float) -> float:
        start, stop = self.frames_shown()
        share = min(max((frame - start) / (stop - start), -0.1), 1.1)
        return self.area.left() + share * self.area.width()

    def band(self, start: float, stop: float) -> QRectF:
        area = self.area
        return QRectF(
            QPointF(self.x_of(start), area.top()), QPointF(self.x_of(stop), area.bottom())
        )

    def marker_places(self) -> dict[int, int]:
        """For each column of pixels that has a marker, its index."""
        (start, stop), markers = self.frames_shown(), enumerate(self.workspace.document.markers)
        return {int(self.x_of(one.frame)): n for n, one in markers if start <= one.frame <= stop}

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        for layer in self.layers:
            layer(painter, area)
        theme, timeline = self.workspace.theme, self.timeline
        markers = self.workspace.document.markers
        for one, after in zip(markers, [*markers[1:], None], strict=False):
            if one.left_out:
                band = self.band(one.frame, after.frame if after else timeline.length) & area
                painter.fillRect(band, faded(theme.plot, 0.45))
                painter.fillRect(band, QBrush(faded(theme.muted, 0.6), Qt.BrushStyle.BDiagPattern))
        for left in self.marker_places():
            painter.fillRect(QRectF(left, area.top(), 1, area.height()), faded(theme.muted, 0.55))
        span = (
            None
            if self.draws_boxes and timeline.boxes and not timeline.dragged
            else self._highlighted()
        )
        lines = [(timeline.hover, faded(theme.text, 0.4)), (timeline.playhead, QColor(theme.text))]
        if span:
            painter.fillRect(self.band(span.start, span.stop), faded(theme.accent, 0.14))
            lines = [(end, QColor(theme.accent)) for end in (span.start, span.stop)] + lines
        halo = QRectF(int(self.x_of(timeline.playhead)) - 1, area.top(), 3, area.height())
        painter.fillRect(halo, faded(theme.plot, 0.6))  # A spectrogram can have any colour.
        for frame, colour in lines:
            if frame is not None:
                x = self.x_of(frame)
                painter.fillRect(QRectF(int(x), area.top(), 1, area.height()), colour)
        super().annotate(painter, area)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x, left = event.position().x(), event.button() == Qt.MouseButton.LeftButton
        self._anchor = self.frame_at(x)
        self._fixed_edge = self._other_edge(x) if left else None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        timeline, position = self.timeline, event.position()
        frame = self.frame_at(position.x())
        if self._anchor is not None and event.buttons() & Qt.MouseButton.MiddleButton:
            timeline.scroll(self._anchor - frame)
        elif self._anchor is not None and event.buttons() & Qt.MouseButton.LeftButton:
            moved = abs(position.x() - self.x_of(self._anchor)) >= _DRAG_PIXELS
            if moved or timeline.dragged is not None:
                fixed = self._anchor if self._fixed_edge is None else self._fixed_edge
                timeline.drag(timeline.span(fixed, frame))
        elif not self._cursor_held:
            gripped = self._other_edge(position.x()) is not None
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if gripped else self.cursor())
        if self.area.contains(position):
            depth = min((position.y() - self.area.top()) / self.area.height(), 0.9999)
            time = clock(frame / timeline.rate, 3 if timeline.width > timeline.rate else 5)
            timeline.point_at(frame, " · ".join(filter(None, (time, self.describe(frame, depth)))))
        else:
            timeline.point_at(None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        timeline, anchor, self._anchor = self.timeline, self._anchor, None
        if event.button() != Qt.MouseButton.LeftButton or anchor is None:
            return
        if timeline.dragged is not None:
            timeline.select(timeline.dragged)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            span = timeline.selection or range(timeline.playhead, timeline.playhead)
            further = max(span.start, span.stop, key=lambda edge: abs(edge - anchor))
            timeline.select(timeline.span(further, anchor))
        else:
            timeline.seek(max(anchor, timeline.start))
            timeline.select(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        across, up = event.angleDelta().x() / _NOTCH, event.angleDelta().y() / _NOTCH
        if abs(across) > abs(up) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.timeline.scroll(-(across + up) * _SCROLL_PER_NOTCH * self.timeline.width)
        else:
            anchor = self.frame_at(event.position().x())
            inside = self.timeline.start <= anchor <= self.timeline.stop
            self.timeline.zoom(_ZOOM_PER_NOTCH**up, anchor if inside else None)
        event.accept()

    def _other_edge(self, x: float) -> int | None:
        """If an edge of the selection is at `x`."""
        if not (span := self.timeline.selection) or self.timeline.boxes:
            return None
        near, far = sorted((span.start, span.stop), key=lambda edge: abs(self.x_of(edge) - x))
        return far if abs(self.x_of(near) - x) <= _GRIP_PIXELS else None

    def _highlighted(self) -> range | None:
        preview = self.workspace.document.preview
        return (
            self.timeline.dragged or self.timeline.selection or (preview.span if preview else None)
        )

    def _follow_view(self) -> None:
        if self.isVisible():
            self.view.setXRange(*self.frames_shown(), padding=0)
            self._marks = (object(), [])  # They have moved with the view.
            self.viewport().update()

    def _repaint_marks(self) -> None:
        """A moving playhead repaints two slivers, and not the whole plot."""
        frames = (self.timeline.playhead, self.timeline.hover)
        marks = (self._highlighted(), [self.x_of(frame) for frame in frames if frame is not None])
        if marks[0] != self._marks[0]:
            self.viewport().update()
        elif marks != self._marks:
            for x in (*marks[1], *self._marks[1]):
                self.viewport().update(int(x) - 2, 0, 5, self.height())
        self._marks = marks

    def refresh(self, *_: object) -> None:
        self._follow_view()
        super().refresh()


class LanePlot(TimePlot):
    """A lane for each channel. y runs from 0 at the top of the first to 1 under the last."""

    def __init__(self, workspace: Workspace, name: str, axis_label: str) -> None:
        super().__init__(workspace, name)
        self.view.invertY(True)
        self.view.setYRange(0, 1, padding=0)
        self.plotItem.setLabel("left", axis_label)
        self._ticks: Ticks = []

    @property
    def lane_pixels(self) -> float:
        return self.area.height() / len(self.channels)

    def depth_of(self, lane: int, height: float) -> float:
        """The y of a `height` in a lane, which runs from 0 at its bottom to 1."""
        return (lane + 1 - height) / len(self.channels)

    def locate(self, depth: float) -> tuple[int, float]:
        """The lane at y, and the height in it."""
        lane, within = divmod(depth * len(self.channels), 1)
        return int(lane), 1 - within

    def set_lane_ticks(self, ticks: Ticks) -> None:
        lanes = range(len(self.channels))
        ticks = [(self.depth_of(lane, height), text) for lane in lanes for height, text in ticks]
        if ticks != self._ticks:
            self._ticks = ticks
            self.plotItem.getAxis("left").setTicks([ticks])

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        names = self.workspace.speakers
        for lane, channel in enumerate(self.channels):
            top = area.top() + lane * self.lane_pixels
            if lane:
                painter.setPen(QColor(self.workspace.theme.border))
                painter.drawLine(QLineF(area.left(), top, area.right(), top))
            if channel < len(names) > 1 and self.lane_pixels > 20 and area.width() > 450:
                corner = QPointF(area.right(), top)
                self.draw_tag(painter, corner, names[channel], left=False)
        super().annotate(painter, area)
