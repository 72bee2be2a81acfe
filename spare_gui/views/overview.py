"""The whole recording in a strip, with a frame around the range in view."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from spare_gui.drawing import waveforms
from spare_gui.look.theme import faded
from spare_gui.text import tooltip
from spare_gui.views.plot import Request
from spare_gui.views.time_plot import TimePlot
from spare_gui.views.waveform import amplitude_limit
from spare_gui.workspace import Workspace


class Overview(TimePlot):
    """A click or a drag scrolls."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Overview")
        self.hide_axes(40)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setToolTip(tooltip("The whole recording. Drag to scroll."))
        self._grip = 0.0
        workspace.marks.moved.connect(self.refresh)

    def frames_shown(self) -> tuple[float, float]:
        return 0, self.timeline.length

    def request(self) -> Request | None:
        take = self.workspace.document.current
        if take is None:
            return None
        every = tuple(range(take.format.channels))
        canvas = self.canvas()._replace(start=0, stop=self.timeline.length, channels=every)
        return (
            waveforms.overview,
            self.workspace.marks.on(take),
            canvas,
            amplitude_limit(self.workspace),
            self.workspace.theme,
        )

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        frame = self.band(self.timeline.start, self.timeline.stop).adjusted(0, 0, -1, -1)
        frame.setWidth(max(frame.width(), 3))
        painter.setPen(QColor(self.workspace.theme.accent))
        painter.setBrush(faded(self.workspace.theme.accent, 0.15))
        painter.drawRect(frame)
        super().annotate(painter, area)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        offset = (
            self.frame_at(event.position().x()) - (self.timeline.start + self.timeline.stop) / 2
        )
        self._grip = offset if abs(offset) <= self.timeline.width / 2 else 0.0
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.timeline.centre_on(self.frame_at(event.position().x()) - self._grip)
