"""The gains of PEW and of the speech network, beside the spectrogram that they are for."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QMouseEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from spare_engine.framework.arrays import Floats
from spare_engine.region import clock
from spare_engine.study.gain_maps import GainMaps
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.text import hertz, plain_label
from spare_gui.views.figure import AXIS_WIDTH, Figure
from spare_gui.workspace import Workspace

_SHOWN_HERTZ = 8000
_DEPTH_DB = 70
_WORDS = (
    "Light is kept, and dark is taken out. PEW works a gain out by a formula, from the energy "
    "around each cell and the noise floor. The network has learnt what a voice looks like, so it "
    "needs no floor and also takes out noise that comes and goes. It would take music for noise."
)


class MapPlot(Figure):
    def __init__(self, workspace: Workspace, name: str, colours: str, form: str) -> None:
        super().__init__(workspace, name)
        self.caption, self._form = name, form
        self.image = pg.ImageItem(axisOrder="col-major", colorMap=colours)
        self.view.addItem(self.image)
        for side, unit in (("left", " kHz"), ("bottom", " s")):
            axis = self.plotItem.getAxis(side)
            axis.setStyle(maxTickLevel=0, hideOverlappingLabels=True)
            axis.tickStrings = lambda values, *_, unit=unit: [f"{v:g}{unit}" for v in values]

    def show_map(self, maps: GainMaps, values: Floats, limits: tuple[float, float]) -> None:
        step = maps.rate / 2 / (values.shape[1] - 1)
        values = values[:, : round(_SHOWN_HERTZ / step) + 1]
        start, seconds = maps.span.start / maps.rate, len(maps.span) / maps.rate
        box = QRectF(start, 0, seconds, step * (values.shape[1] - 1) / 1000)
        self.image.setImage(values, levels=limits, rect=box)
        self.view.setRange(box, padding=0)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place, cell = (
            one.mapFromScene(event.position()) for one in (self.view.childGroup, self.image)
        )
        if self.image.image is not None and self.area.contains(event.position()):
            index = np.clip([cell.x(), cell.y()], 0, np.subtract(self.image.image.shape, 1))
            value = self._form.format(self.image.image[tuple(index.astype(int))])
            words = f"{clock(place.x(), 2)} · {hertz(1000 * place.y())} · {value}"
            self.workspace.timeline.point_at(None, words)


class GainMapsView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.recording = MapPlot(workspace, "Recording", "inferno", "{:.0f} dBFS")
        self.pew, self.network = (
            MapPlot(workspace, name, "viridis", "gain {:.2f}")
            for name in ("PEW's gains", "The network's gains")
        )
        self.text = plain_label(_WORDS, wrap=True)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, HAIR)
        layout.setSpacing(SMALL)
        for column, plot in enumerate((self.recording, self.pew, self.network)):
            layout.addWidget(plot, 0, column)
            layout.setColumnStretch(column, 1)
        layout.addWidget(self.text, 1, 0, 1, 3)
        layout.setRowStretch(0, 1)

    def use_font(self, font: QFont, scale: float) -> None:
        self.text.setFont(font)
        for plot in (self.recording, self.pew, self.network):
            plot.setFont(font)
            plot.plotItem.getAxis("left").setWidth(0.8 * AXIS_WIDTH * scale)
            for side in ("left", "bottom"):
                plot.plotItem.getAxis(side).setTickFont(font)

    def show_maps(self, maps: GainMaps) -> None:
        top = float(maps.levels.max())
        self.recording.show_map(maps, maps.levels, (top - _DEPTH_DB, top))
        self.pew.show_map(maps, maps.pew, (0, 1))
        self.network.show_map(maps, maps.network, (0, 1))
