"""The base of all plots: the theme, words drawn over the data, and saving as a picture."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter
from PySide6.QtWidgets import QGraphicsItem, QMenu

from spare_gui.look.theme import faded
from spare_gui.workspace import Workspace

AXIS_WIDTH = 58


class Figure(pg.PlotWidget):
    """`caption` and the coloured words of `key` stand in the top left corner."""

    menu_actions: tuple[str, ...] = ()

    def __init__(self, workspace: Workspace, name: str, **options: Any) -> None:
        super().__init__(enableMenu=False, **options)
        self.workspace = workspace
        self.caption = ""
        self.key: list[tuple[str, str]] = []
        self.area = QRectF(0, 0, 1, 1)  # Where the data is drawn, in pixels.
        self.view = self.plotItem.getViewBox()
        self.view.disableAutoRange()
        self.view.setMouseEnabled(False, False)
        self.view.geometryChanged.connect(self._measure_area)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 1, 4, 1)
        left = self.plotItem.getAxis("left")
        left.setWidth(AXIS_WIDTH)
        left.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        for side in ("left", "bottom", "right", "top"):  # It lays a label out on each scroll.
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(100, 50)
        self._theme: object = None
        workspace.display.changed.connect(self._apply_theme)
        self._apply_theme()

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        """Draw over the plot's `area`, in pixels."""
        corner = area.topLeft()
        for text, colour in [(self.caption, ""), *self.key]:
            if text:
                corner += QPointF(self.draw_tag(painter, corner, text, colour=colour), 0)

    def draw_tag(
        self, painter: QPainter, corner: QPointF, text: str, *, left: bool = True, colour: str = ""
    ) -> float:
        """A few words in the top left or right `corner` of a lane. Returns their width."""
        metrics, theme = painter.fontMetrics(), self.workspace.theme
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(self.area.width()) - 20)
        size = QSizeF(metrics.horizontalAdvance(text) + 10, metrics.height() + 2)
        box = QRectF(corner + QPointF(3 if left else -3 - size.width(), 3), size)
        painter.fillRect(box, faded(theme.plot, 0.8))
        painter.setPen(QColor(colour or theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        return size.width()

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        painter.save()
        painter.setFont(self.font())
        painter.setClipRect(self.area, Qt.ClipOperation.IntersectClip)
        self.annotate(painter, self.area)
        painter.restore()

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.timeline.point_at(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self.workspace.actions[name] for name in self.menu_actions])
        menu.addSeparator()
        menu.addAction("Save this plot as PNG…", lambda: self.workspace.picture_wanted.emit(self))
        menu.popup(event.globalPos())

    def _measure_area(self) -> None:
        self.area = QRectF(self.view.mapRectToScene(self.view.rect()))

    def _apply_theme(self) -> None:
        theme = self.workspace.theme
        if theme is not self._theme:
            self._theme = theme
            self.setBackground(theme.plot)
            for side in ("left", "bottom"):
                self.plotItem.getAxis(side).setPen(theme.border)
                self.plotItem.getAxis(side).setTextPen(theme.muted)
