"""A plot of audio: it asks a job for its content, and shows the answer."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from spare_gui.drawing.picture import Canvas
from spare_gui.views.figure import Figure
from spare_gui.workspace import Workspace

# A drawing function and its arguments, the monitor apart. Equal requests give equal answers.
Request = tuple[Callable[..., Any], *tuple[Any, ...]]


class Plot(Figure):
    """Subclasses give `request` and `present`."""

    menu_actions: tuple[str, ...] = ("zoom_selection", "zoom_all", "select_none")

    # How long a zoom or a scroll waits for the next before the content is computed anew. A costly
    # plot stretches what it has in the meantime, and leaves the processor to the quick ones.
    patience_ms = 50

    def __init__(self, workspace: Workspace, name: str, **options: Any) -> None:
        super().__init__(workspace, name, **options)
        self.queue = workspace.jobs.queue()
        self._asked: object = None
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._refresh)
        for signal in (workspace.document.changed, workspace.display.changed, self.view.sigResized):
            signal.connect(self.refresh)
        workspace.timeline.view_changed.connect(self._view_moved)
        workspace.document.opened.connect(self._start_afresh)

    def request(self) -> Request | None:
        """Set the axes, and say what to compute for the present state."""
        raise NotImplementedError

    def present(self, answer: Any) -> None:
        """Show what the request's function returned, or nothing for `None`."""
        raise NotImplementedError

    def refresh(self, *_: object) -> None:
        self.viewport().update()
        self._soon.start(0)

    @property
    def settled(self) -> bool:
        """Whether what is shown answers the present state."""
        return not (self._soon.isActive() or self.queue.busy)

    @property
    def channels(self) -> tuple[int, ...]:
        return self.workspace.channels

    def canvas(self) -> Canvas:
        timeline, size = self.workspace.timeline, self.area.size() * self.devicePixelRatioF()
        width, height = max(round(size.width()), 2), max(round(size.height()), 2)
        return Canvas(timeline.start, timeline.stop, self.channels, width, height)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._asked = None  # A request would keep deleted takes on the disk.

    def _view_moved(self) -> None:
        if not self._soon.isActive():
            self._soon.start(self.patience_ms)

    def _start_afresh(self) -> None:
        self._asked = None
        self.queue.drop()
        self.present(None)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        caption, request = self.caption, self.request()
        if caption != self.caption:
            self.viewport().update()
        if request is None:
            self._start_afresh()
        elif request != self._asked or self.workspace.document.loading:
            self._asked = request
            function, *arguments = request
            # An answer for the last range is still true, so it is shown while the next is made.
            self.queue.submit(lambda monitor: function(*arguments, monitor), self.present)
