"""The markers, as flags over the time axis."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QLineEdit, QMenu

from spare_engine.files.metadata import Marker
from spare_gui.look.scales import GAP, SMALL
from spare_gui.text import tooltip
from spare_gui.views.time_plot import TimePlot
from spare_gui.workspace import Workspace

_GRIP_PIXELS = 4
_WIDEST = 160
_NAME_LETTERS = 255
_LAST_FRAME = 2**32 - 1  # That a file's markers can point at.


class MarkerStrip(TimePlot):
    menu_actions = (*TimePlot.menu_actions, "find_tracks", "leave_out")

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Markers")
        self.hide_axes(self.fontMetrics().height() + GAP)
        self.setMinimumHeight(self.maximumHeight())
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setToolTip(
            tooltip("Drag a marker to move it, and double-click to name it or to add one.")
        )
        self._document = workspace.document
        self._held: tuple[Marker, float] | None = None  # And where the button went down.
        self._shift = 0.0
        self._named: Marker | None = None
        self.editor = QLineEdit(self, maxLength=_NAME_LETTERS)
        self.editor.setAccessibleName("Name of the marker")
        self.editor.hide()
        self.editor.editingFinished.connect(self._rename)
        workspace.actions["add_marker"].triggered.connect(lambda: self._add(self.timeline.playhead))

    def request(self) -> None:
        return None

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        super().annotate(painter, area)
        theme, metrics = self.workspace.theme, self.fontMetrics()
        for marker, flag in self._flags():
            held = self._held is not None and marker is self._held[0]
            box = flag.translated(self._shift * held, 0)
            painter.fillRect(box, QColor(theme.lit if held else theme.border))
            painter.fillRect(QRectF(box.left(), box.top(), 2, box.height()), QColor(theme.text))
            box.adjust(SMALL + 1, 0, 0, 0)
            name = metrics.elidedText(marker.name, Qt.TextElideMode.ElideRight, int(box.width()))
            painter.setPen(QColor(theme.text))
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        marker = self._at(x) if event.button() == Qt.MouseButton.LeftButton else None
        self._held, self._shift = (marker, x) if marker else None, 0
        if not marker:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            super().mouseMoveEvent(event)
        elif self._shift or abs(event.position().x() - self._held[1]) >= _GRIP_PIXELS:
            self._shift = event.position().x() - self._held[1]
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, self._held = self._held, None
        if held is None:
            super().mouseReleaseEvent(event)
        elif self._shift:
            frame = self._inside(self.frame_at(self.x_of(held[0].frame) + self._shift))
            self._change("move marker", held[0], replace(held[0], frame=frame))
        else:
            self.timeline.seek(held[0].frame)
        self.viewport().update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if marker := self._at(event.position().x()):
            self._edit(marker)
        else:
            self._add(self.frame_at(event.position().x()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (marker := self._at(event.pos().x())):
            super().contextMenuEvent(event)
            return
        later = (one.frame for one in self._document.markers if one.frame > marker.frame)
        span = self.timeline.span(marker.frame, min(later, default=self.timeline.length))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Rename marker", lambda: self._edit(marker))
        menu.addAction("Select to the next marker", lambda: self.timeline.select(span))
        other = replace(marker, left_out=not marker.left_out)
        words = "Make it a track" if marker.left_out else "Leave out up to the next marker"
        menu.addAction(words, lambda: self._change("change marker", marker, other))
        menu.addAction("Delete marker", lambda: self._change("delete marker", marker))
        menu.popup(event.globalPos())

    def _flags(self) -> list[tuple[Marker, QRectF]]:
        places, area, flags = sorted(self.marker_places().items()), self.area, []
        ends = [*(x for x, _ in places[1:]), area.right() + GAP]
        for (x, index), end in zip(places, ends, strict=False):
            marker = self._document.markers[index]
            width = min(self.fontMetrics().horizontalAdvance(marker.name[:50]) + GAP + 2, _WIDEST)
            flags.append((marker, QRectF(x, area.top(), min(width, end - x - 1), area.height())))
        return flags

    def _at(self, x: float) -> Marker | None:
        near = [one for one, box in self._flags() if box.left() - _GRIP_PIXELS <= x <= box.right()]
        return near[-1] if near else None

    def _inside(self, frame: float) -> int:
        return min(max(round(frame), 0), self.timeline.length, _LAST_FRAME)

    def _add(self, frame: float) -> None:
        markers = self._document.markers
        names = (f"Marker {number}" for number in range(1, len(markers) + 2))
        taken = {one.name for one in markers}
        marker = Marker(self._inside(frame), next(name for name in names if name not in taken))
        self._document.set_markers("add marker", (*markers, marker))

    def _change(self, label: str, old: Marker, *new: Marker) -> None:
        markers = list(self._document.markers)
        if old in markers:
            markers[markers.index(old) : markers.index(old) + 1] = new
            self._document.set_markers(label, markers)

    def _edit(self, marker: Marker) -> None:
        self._named = marker
        self.editor.setText(marker.name)
        self.editor.resize(_WIDEST, self.height())
        self.editor.move(QPoint(min(int(self.x_of(marker.frame)), self.width() - _WIDEST), 0))
        self.editor.show()
        self.editor.setFocus()
        self.editor.selectAll()

    def _rename(self) -> None:
        marker, self._named = self._named, None
        if self.editor.hasFocus():
            self.setFocus()
        self.editor.hide()
        if marker:
            self._change("rename marker", marker, replace(marker, name=self.editor.text().strip()))
