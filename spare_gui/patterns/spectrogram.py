"""A spectrogram that is handed its picture, and shows just that stretch of time."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.drawing.picture import Picture
from spare_gui.views.axes import TimeAxis, frequency_ticks
from spare_gui.views.figure import Figure
from spare_gui.views.time_plot import as_image
from spare_gui.workspace import Workspace


class FixedSpectrogram(Figure):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name, axisItems={"bottom": TimeAxis(workspace.timeline)})
        self.picture: Picture | None = None
        self.plotItem.setLabel("left", "Frequency (Hz)")
        self.view.setYRange(0, 1, padding=0)
        workspace.timeline.marks_moved.connect(self.viewport().update)

    def present(self, picture: Picture | None, caption: str) -> None:
        self.picture, self.caption = picture, caption
        workspace = self.workspace
        scale = FrequencyScale(workspace.timeline.rate, workspace.display.style.log_frequency)
        self.plotItem.getAxis("left").setTicks([frequency_ticks(scale, self.area.height())])
        if picture:
            self.view.setXRange(picture.start, picture.stop, padding=0)
        self.viewport().update()

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        if picture := self.picture:
            painter.drawImage(area, as_image(picture))
            share = (self.workspace.timeline.playhead - picture.start) / (
                picture.stop - picture.start
            )
            if self.workspace.player.playing and 0 <= share <= 1:
                line = QRectF(area.left() + share * area.width(), area.top(), 1, area.height())
                painter.fillRect(line, Qt.GlobalColor.white)
        super().annotate(painter, area)
