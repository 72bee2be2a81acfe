"""What acts on the selection, on buttons that stand beside it."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QFrame, QWidget

from spare_engine.steps.registry import EFFECTS
from spare_gui.controls import row_of, tool_button
from spare_gui.look.scales import GAP, HAIR
from spare_gui.spectral.gestures import frame_of
from spare_gui.spectral.selector import Selector
from spare_gui.views.spectrogram import Spectrogram

_ON_BOXES = (
    "spectral_repair",
    "attenuate",
    "rebuild",
    "gain",
    "play_only",
    "play_without",
    "find_similar",
)
_ON_A_SPAN = tuple(dict.fromkeys(("spectral_repair", "rebuild", *EFFECTS)))


class Palette(QFrame):
    """It floats in `parent`, which holds the `plot`: over a shape, or to one side of a span."""

    def __init__(self, parent: QWidget, plot: Spectrogram, selector: Selector) -> None:
        super().__init__(parent)
        self.setObjectName("palette")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self._ground, self._plot, self._selector = parent, plot, selector
        self._dragging, self._placed = False, object()
        workspace = plot.workspace
        names = dict.fromkeys((*_ON_BOXES[:4], *_ON_A_SPAN, *_ON_BOXES))
        self.buttons = {name: tool_button(workspace.actions[name]) for name in names}
        row = row_of(*self.buttons.values())
        row.setSpacing(0)
        row.setContentsMargins(HAIR, HAIR, HAIR, HAIR)
        self.setLayout(row)
        for name, button in self.buttons.items():
            button.setProperty("outlined", False)
            button.setProperty("heading", name == "spectral_repair")
        selector.dragging.connect(self._follow_drag)
        for signal in (
            workspace.timeline.marks_moved,
            workspace.timeline.view_changed,
            workspace.display.changed,
            plot.view.geometryChanged,
        ):
            signal.connect(self._place)
        self.hide()

    def _follow_drag(self, dragging: bool) -> None:
        self._dragging = dragging
        self._place()

    def _place(self) -> None:
        plot, timeline, lane = self._plot, self._plot.timeline, self._selector.lane
        span, corner = timeline.selection, plot.mapTo(self._ground, plot.area.topLeft().toPoint())
        busy = self._dragging or timeline.dragged is not None
        if (state := (span, id(timeline.boxes), lane, corner, busy)) == self._placed:
            return  # The playhead moves all the time.
        self._placed = state
        if busy or not (span and span.start < timeline.stop and timeline.start < span.stop):
            self.hide()
            return
        for name, button in self.buttons.items():
            button.setVisible(name in (_ON_BOXES if timeline.boxes else _ON_A_SPAN))
        self.adjustSize()
        left, right = (plot.x_of(end) - plot.area.left() for end in (span.start, span.stop))
        x, y = (left + right - self.width()) / 2, float(GAP)
        if timeline.boxes:
            _, top, _, bottom = frame_of(lane.rectangles(timeline.boxes)).clip(0, lane.height)
            above, room = top - GAP - self.height(), plot.area.height() - GAP - self.height()
            y = above if above >= 0 else bottom + GAP if bottom <= room else float(GAP)
            aside = above < 0 and bottom > room
        else:
            aside = True
        if aside and right + GAP + self.width() <= lane.width:
            x = right + GAP
        elif aside and left - GAP - self.width() >= 0:
            x = left - GAP - self.width()
        x = max(min(x, lane.width - self.width()), 0)
        self.setGeometry(QRect(corner + QPoint(round(x), round(y)), self.size()))
        self.show()
        self.raise_()
