"""The base of all plots: it asks a job for its content, and shows the answer."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QContextMenuEvent, QHideEvent, QPainter, QShowEvent
from PySide6.QtWidgets import QGraphicsItem, QMenu

from spare_gui.drawing.picture import Canvas
from spare_gui.look.theme import Theme, faded
from spare_gui.workspace import Workspace

# A drawing function and its arguments, the monitor apart. Equal requests give equal answers.
Request = tuple[Callable[..., Any], *tuple[Any, ...]]

AXIS_WIDTH = 58


class Plot(pg.PlotWidget):
    """Subclasses give `request` and `present`, and may draw over the result in `annotate`."""

    # How long a zoom or a scroll waits for the next before the content is computed anew. A costly
    # plot stretches what it has in the meantime, and leaves the processor to the quick ones.
    patience_ms = 50

    def __init__(self, workspace: Workspace, name: str, **options: Any) -> None:
        super().__init__(enableMenu=False, **options)
        self.workspace = workspace
        self.caption = ""
        self.view = self.plotItem.getViewBox()
        self.view.disableAutoRange()
        self.view.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 1, 4, 1)
        self.plotItem.getAxis("left").setWidth(AXIS_WIDTH)
        for side in ("left", "bottom", "right", "top"):  # It lays a label out on each scroll.
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(100, 60)
        for item in (self.plotItem.getAxis("left"), self.plotItem.getAxis("left").label):
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.area = QRectF(0, 0, 1, 1)  # Where the data is drawn, in pixels.
        self.view.geometryChanged.connect(self._measure_area)
        self.lane = workspace.jobs.lane()
        self._asked: object = None
        self._theme: Theme | None = None
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._refresh)
        for signal in (
            workspace.document.changed,
            workspace.display.changed,
            self.view.sigResized,
        ):
            signal.connect(self.refresh)
        workspace.timeline.view_changed.connect(self._view_moved)
        workspace.document.opened.connect(self._start_afresh)

    def request(self) -> Request | None:
        """Set the axes, and say what to compute for the present state."""
        raise NotImplementedError

    def present(self, answer: Any) -> None:
        """Show what the request's function returned, or nothing for `None`."""
        raise NotImplementedError

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        """Draw over the plot's `area`, in pixels."""
        if self.caption:
            self.draw_tag(painter, area.topLeft(), self.caption)

    def refresh(self, *_: object) -> None:
        self.viewport().update()
        self._soon.start(0)

    @property
    def settled(self) -> bool:
        """Whether what is shown answers the present state."""
        return not (self._soon.isActive() or self.lane.busy)

    @property
    def channels(self) -> tuple[int, ...]:
        """The channels on show."""
        take, chosen = self.workspace.document.current, self.workspace.display.style.channel
        every = tuple(range(take.format.channels if take else 1))
        return (chosen,) if chosen is not None and chosen in every else every

    def canvas(self) -> Canvas:
        timeline, size = self.workspace.timeline, self.area.size() * self.devicePixelRatioF()
        width, height = max(round(size.width()), 2), max(round(size.height()), 2)
        return Canvas(timeline.start, timeline.stop, self.channels, width, height)

    def draw_tag(self, painter: QPainter, corner: QPointF, text: str, *, left: bool = True) -> None:
        """A few words in the top left or right `corner` of a lane."""
        metrics = painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(self.area.width()) - 70)
        width = metrics.horizontalAdvance(text) + 10
        box = QRectF(corner + QPointF(3 if left else -3 - width, 3), QPointF())
        box.setWidth(width)
        box.setHeight(metrics.height() + 2)
        painter.fillRect(box, faded(self.workspace.theme.plot, 0.8))
        painter.setPen(QColor(self.workspace.theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        painter.save()
        painter.setClipRect(self.area, Qt.ClipOperation.IntersectClip)
        self.annotate(painter, self.area)
        painter.restore()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._asked = None  # A request would keep deleted takes on the disk.

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.timeline.point_at(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for name in ("zoom_selection", "zoom_all", "select_none"):
            menu.addAction(self.workspace.actions[name])
        menu.addSeparator()
        menu.addAction("Save this plot as PNG…", lambda: self.workspace.picture_wanted.emit(self))
        menu.popup(event.globalPos())

    def _measure_area(self) -> None:
        self.area = QRectF(self.view.mapRectToScene(self.view.rect()))

    def _view_moved(self) -> None:
        if not self._soon.isActive():
            self._soon.start(self.patience_ms)

    def _start_afresh(self) -> None:
        self._asked = None
        self.lane.drop()
        self.present(None)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._apply_theme(self.workspace.theme)
        caption, request = self.caption, self.request()
        if caption != self.caption:
            self.viewport().update()
        if request is None:
            self._start_afresh()
        elif request != self._asked or self.workspace.document.loading:
            self._asked = request
            function, *arguments = request
            # An answer for the last range is still true, so it is shown while the next is made.
            self.lane.submit(lambda monitor: function(*arguments, monitor), self.present)

    def _apply_theme(self, theme: Theme) -> None:
        if theme is not self._theme:
            self._theme = theme
            self.setBackground(theme.plot)
            for side in ("left", "bottom"):
                self.plotItem.getAxis(side).setPen(theme.border)
                self.plotItem.getAxis(side).setTextPen(theme.muted)
