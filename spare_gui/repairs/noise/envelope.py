"""The noise envelope: its level over the length of the take to restore."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSize
from PySide6.QtGui import QMouseEvent

from spare_engine.edits.take import Take
from spare_engine.region import clock
from spare_gui.look.theme import faded
from spare_gui.repairs.noise.curves import Levels, floor_over_time
from spare_gui.repairs.noise.spectrum import noise_for
from spare_gui.repairs.source_plot import SourcePlot
from spare_gui.text import tooltip
from spare_gui.views.plot import Request
from spare_gui.workspace import Workspace

_HEIGHT = 40
_DEEPEST_DB = 50


class NoiseEnvelopePlot(SourcePlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Noise floor over time")
        self.setToolTip(tooltip("The noise floor from the start to the end, in dBFS."))
        self.setFixedHeight(_HEIGHT)
        self.plotItem.hideAxis("bottom")
        self.levels: Levels | None = None
        self.floor = pg.PlotCurveItem(antialias=True)
        self.view.addItem(self.floor)
        self.present(None)

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), _HEIGHT)

    def source(self) -> Take | None:
        return self.workspace.plan.source

    def request_for(self, take: Take) -> Request:
        self.present(self.levels)
        return floor_over_time, take, noise_for(take, self.workspace.plan), self.channels

    def present(self, answer: Levels | None) -> None:
        self.levels, colour, axis = answer, self.workspace.theme.noise, self.getAxis("left")
        self.key = [("Floor over time", colour)] if answer else []
        self.floor.clear()
        axis.setTicks([[]])
        if answer:
            top = math.ceil(answer.decibels.max())
            low = max(math.floor(answer.decibels.min()), top - _DEEPEST_DB)
            depth = max(top - low, 12)
            bottom = top - 1.4 * depth
            ends = (0, float(answer.seconds[-1]))
            self.view.setRange(xRange=ends, yRange=(bottom, top + 1.1 * depth), padding=0)
            ticks = (top, low) if top - low >= 12 else (round(float(np.median(answer.decibels))),)
            axis.setTicks([[(level, str(level)) for level in ticks]])
            fill = {"fillLevel": bottom, "brush": faded(colour, 0.25)}
            self.floor.setData(*answer, pen=pg.mkPen(colour, width=1.5), **fill)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if levels := self.levels:
            moment = np.clip(self.view.mapSceneToView(event.position()).x(), 0, levels.seconds[-1])
            level = np.interp(moment, *levels)
            self.workspace.timeline.point_at(None, f"{clock(moment, 1)} · noise {level:.1f} dBFS")
