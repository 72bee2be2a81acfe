"""The list of the working take's edits: a row for each, to tick, choose, rename and drag."""

from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QRect,
    QSize,
    Qt,
)
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from spare_engine.edits.edit import Edit, Edits
from spare_gui.look.scales import GAP
from spare_gui.look.theme import faded
from spare_gui.takes.words import edit_outcome, edit_place, edit_record
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
PLACE, OUTCOME = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.AccessibleDescriptionRole
_MENU = ("switch_edit", "go_to_edit", "hear_edit", "measure_again", "rename_edit")
_EMPTY = "Restore, or select a sound and press a button beside it. Each becomes a row here."


class _Model(QAbstractListModel):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.edits: Edits = ()

    def show(self, edits: Edits) -> None:
        if [edit.key for edit in edits] == [edit.key for edit in self.edits]:
            self.edits = edits
        else:
            self.beginResetModel()
            self.edits = edits
            self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.edits)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: _Index, role: int = 0) -> Any:
        edit, take = self.edits[index.row()], self._workspace.document.working
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return edit.title
        if role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if edit.on else Qt.CheckState.Unchecked
        if take and role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(edit_record(take, edit))
        words = {PLACE: edit_place, OUTCOME: edit_outcome}.get(Qt.ItemDataRole(role))
        return words(take, edit) if take and words else None

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        if role == Qt.ItemDataRole.EditRole:
            self._workspace.editing.rename(self.edits[index.row()], str(value))
        return role == Qt.ItemDataRole.EditRole


class EditList(QListView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._editing = workspace, workspace.editing
        self._model = _Model(workspace, self)
        self._showing = False
        self._grip: tuple[Edit, QPoint] | None = None
        self._gap: int | None = None  # Before the row at which a dragged edit would land.
        self.setAccessibleName("Edits")
        self.setModel(self._model)
        self.setItemDelegate(_Delegate(workspace, self))
        self.setUniformItemSizes(True)
        self.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        names = (*_MENU, "move_up", "move_down", "delete_edit")
        self.addActions([workspace.actions[name] for name in names])
        workspace.actions["rename_edit"].triggered.connect(lambda: self.edit(self.currentIndex()))
        for signal in (workspace.document.changed, self._editing.changed):
            signal.connect(self._show)
        self.itemDelegate().closeEditor.connect(self._show)

    def tick_box(self, row: int) -> QRect:
        """Where a click switches the edit on or off."""
        box = self.visualRect(self._model.index(row))
        return QRect(box.left(), box.top(), _tick_width(self), box.height())

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        # Taking the focus makes the first row current, without selecting it.
        if not self._showing and self.selectionModel().isSelected(current):
            self._choose(self._model.edits[current.row()])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = event.position().toPoint()
        index, left = self.indexAt(place), event.button() == Qt.MouseButton.LeftButton
        self._grip = None
        if not index.isValid():
            self._workspace.document.choose_edit(None)
            return
        edit = self._model.edits[index.row()]
        if left and self.tick_box(index.row()).contains(place):
            self._editing.switch(edit, not edit.on)
            return
        self._grip = (edit, place) if left else None
        super().mousePressEvent(event)
        self._choose(edit)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.position().x() < _tick_width(self):
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = event.position().toPoint()
        if not (self._grip and event.buttons()):
            return
        far = (place - self._grip[1]).manhattanLength() >= QApplication.startDragDistance()
        if far or self._gap is not None:
            first = self.visualRect(self._model.index(0))
            gap = round((place.y() - first.top()) / first.height())
            self._gap = min(max(gap, 0), len(self._model.edits))
            if not self.viewport().rect().contains(QPoint(0, place.y())):
                self.scrollTo(self._model.index(min(self._gap, len(self._model.edits) - 1)))
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        grip, gap, self._grip, self._gap = self._grip, self._gap, None, None
        keys = [edit.key for edit in self._model.edits]
        if grip and gap is not None and grip[0].key in keys:
            self._editing.move(grip[0], gap - (gap > keys.index(grip[0].key)))
            self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        theme, area = self._workspace.theme, self.viewport().rect()
        with QPainter(self.viewport()) as painter:
            if not self._model.edits:
                painter.setPen(QColor(theme.muted))
                box = area.adjusted(GAP, GAP, -GAP, -GAP)
                painter.drawText(box, Qt.TextFlag.TextWordWrap, _EMPTY)
            elif self._gap is not None:
                first = self.visualRect(self._model.index(0))
                top = max(first.top() + self._gap * first.height() - 1, 0)
                painter.fillRect(QRect(0, top, area.width(), 2), QColor(theme.accent))

    def _choose(self, edit: Edit) -> None:
        self._workspace.choose_edit(edit)

    def _show(self, *_: object) -> None:
        if self.state() == QAbstractItemView.State.EditingState:
            return  # It would take the name from under the user's fingers.
        edits, key, bar = (
            self._editing.edits,
            self._workspace.document.edit_key,
            self.verticalScrollBar(),
        )
        grown, scrolled = len(edits) == len(self._model.edits) + 1, bar.value()
        self._showing = True
        self._model.show(edits)
        self.doItemsLayout()
        bar.setValue(bar.maximum() if grown else scrolled)
        index = self._model.index(next((n for n, e in enumerate(edits) if e.key is key), -1))
        self.selectionModel().setCurrentIndex(
            index, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        if not index.isValid():
            self.clearSelection()
        self._showing = False
        self.viewport().update()


class _Delegate(QStyledItemDelegate):
    """The tick, the name and the place; and under them what the edit did."""

    def __init__(self, workspace: Workspace, parent: EditList) -> None:
        super().__init__(parent)
        self._workspace, self._list = workspace, parent

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(0, 2 * option.fontMetrics.height() + 10)

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: _Index
    ) -> None:
        editor.setGeometry(option.rect.adjusted(_tick_width(self._list) - 4, 4, -2, -4))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme, box, metrics = self._workspace.theme, option.rect, option.fontMetrics
        on = index.data(Qt.ItemDataRole.CheckStateRole) in (Qt.CheckState.Checked, 2)
        line, left, right = metrics.height(), box.left() + _tick_width(self._list), box.right() - 4
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, faded(theme.accent, 0.2))
            painter.fillRect(QRect(box.left(), box.top(), 3, box.height()), QColor(theme.accent))
        tick = QStyleOptionViewItem(option)
        tick.rect = QRect(box.left() + 7, box.top() + 4 + (line - 14) // 2, 14, 14)
        tick.state = QStyle.StateFlag.State_Enabled | (
            QStyle.StateFlag.State_On if on else QStyle.StateFlag.State_Off
        )
        element = QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck
        self._list.style().drawPrimitive(element, tick, painter, self._list)
        place = index.data(PLACE) or ""
        middle = right - metrics.horizontalAdvance(place) - 1
        for text, start, stop, row, colour in (
            (index.data(), left, middle - 6, 0, theme.text if on else theme.muted),
            (place, middle, right + 2, 0, theme.muted),
            (index.data(OUTCOME) or "", left, right, 1, theme.muted),
        ):
            painter.setPen(QColor(colour))
            fitted = metrics.elidedText(text, Qt.TextElideMode.ElideRight, stop - start)
            painter.drawText(
                QRect(start, box.top() + 4 + row * (line + 1), stop - start, line), fitted
            )
        painter.restore()


def _tick_width(widget: QWidget) -> int:
    return widget.fontMetrics().height() + 12
