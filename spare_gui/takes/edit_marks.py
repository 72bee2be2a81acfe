"""The edits' regions in the overview."""

import numpy as np
from PySide6.QtCore import QObject, QRectF
from PySide6.QtGui import QColor, QPainter

from spare_engine.audio import runs_in
from spare_engine.edits.edit import Edit, Edits
from spare_engine.region import Region, touched
from spare_gui.look.theme import faded
from spare_gui.views.time_plot import TimePlot
from spare_gui.workspace import Workspace

_PIXELS = 3
_TOP = 4  # Under the bar of the clipped samples.


class EditMarks(QObject):
    """A bar for each edit that is confined in time. One that is off is faint."""

    def __init__(self, workspace: Workspace, overview: TimePlot) -> None:
        super().__init__(overview)
        self._workspace = workspace
        self._drawn: tuple[Edits, int] | None = None
        self._runs: dict[bool, list[list[int]]] = {}
        overview.layers.append(self._paint)

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        document, width = self._workspace.document, max(int(area.width()), 1)
        take = document.working if document.ready else None
        if take is None:
            return
        if not (self._drawn and self._drawn[0] is take.edits and self._drawn[1] == width):
            self._drawn, edges = (take.edits, width), np.linspace(0, take.length, width + 1)
            confined = [e for e in take.edits if len(e.region.span) < take.length or e.step.boxes]
            for on in (False, True):
                regions = tuple(one for edit in confined if edit.on == on for one in _regions(edit))
                self._runs[on] = runs_in(touched(regions, edges)).tolist()
        colour = self._workspace.theme.text
        for on, runs in self._runs.items():
            for start, stop in runs:
                box = QRectF(
                    area.left() + start, area.top() + _TOP, max(stop - start, _PIXELS), _PIXELS
                )
                painter.fillRect(box, QColor(colour) if on else faded(colour, 0.35))


def _regions(edit: Edit) -> list[Region]:
    spans = (range(box.start, box.stop) for box in edit.step.boxes)
    return [edit.region._replace(span=span) for span in spans] or [edit.region]
