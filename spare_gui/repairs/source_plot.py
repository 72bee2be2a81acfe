"""The base of the small plots in the Restore panel, which are about the take to restore."""

from weakref import WeakSet

from PySide6.QtCore import QSize
from PySide6.QtGui import QWheelEvent

from spare_engine.edits.take import Take
from spare_gui.views.plot import Plot, Request
from spare_gui.workspace import Workspace

_LEAST_HEIGHT = 92


class SourcePlot(Plot):
    """Subclasses give `source`, `request_for` and `present`."""

    menu_actions: tuple[str, ...] = ()

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self._shown: WeakSet[Take] = WeakSet()  # It must not keep a deleted take on the disk.
        self.setMinimumHeight(_LEAST_HEIGHT)
        self.plotItem.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("−100") + 8)
        workspace.plan.changed.connect(self.refresh)

    def source(self) -> Take | None:
        raise NotImplementedError

    def request_for(self, take: Take) -> Request:
        raise NotImplementedError

    def request(self) -> Request | None:
        take = self.source() if self.workspace.document.ready else None
        if (
            take and take not in self._shown
        ):  # What is known of one take must not pass for another's.
            self._shown = WeakSet([take])
            self._start_afresh()
        return self.request_for(take) if take else None

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), _LEAST_HEIGHT)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # It scrolls the panel.
