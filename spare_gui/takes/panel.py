"""The panel on the left: the takes, the record of the current one, and the list of edits."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from spare_engine.edits.take import Take
from spare_gui.controls import ActionButton, ElidedLabel, heading, row_of, tool_button
from spare_gui.look.scales import SMALL
from spare_gui.look.theme import faded
from spare_gui.takes.edit_list import EditList
from spare_gui.takes.words import figures, grade, grade_words, record
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_Index = QModelIndex | QPersistentModelIndex
_FIGURES = Qt.ItemDataRole.AccessibleDescriptionRole
_SIDE, STEPS, GRADE = (Qt.ItemDataRole.UserRole + offset for offset in range(3))
_MENU = ("new_take", "rename_take", "reuse", "copy_command", "export", "delete_take")


class TakesPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._filling = False
        self.list = QListWidget()
        self.list.setAccessibleName("Takes")
        self.list.setItemDelegate(_TakeDelegate(workspace, self.list))
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.addActions([workspace.actions[name] for name in _MENU])
        self.record = plain_label(wrap=True, muted=True)
        self.record.setAccessibleName("How the take was made")
        self.record.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.buttons = {n: ActionButton(workspace.actions[n]) for n in ("degrade", "load_original")}
        self.new = tool_button(workspace.actions["new_take"])
        self.edits, self.edits_title = EditList(workspace), ElidedLabel()
        self.edits_title.setProperty("heading", True)
        self.edits_title.setContentsMargins(0, SMALL, 0, 0)
        self._lay_out()
        self.list.currentRowChanged.connect(self._picked)
        self.list.pressed.connect(lambda index: self._picked(index.row()))
        self.list.itemDelegate().closeEditor.connect(self._update)
        self.list.itemChanged.connect(self._renamed)
        workspace.actions["rename_take"].triggered.connect(
            lambda: self.list.editItem(self.list.currentItem())
        )
        self._document.changed.connect(self._update)
        workspace.scores.changed.connect(self._update)

    def _lay_out(self) -> None:
        top = row_of(heading("Takes"), self.new)
        top.insertStretch(1)
        layout = QVBoxLayout(self)
        layout.setSpacing(SMALL)
        layout.addLayout(top)
        for widget, stretch in (
            (self.list, 1),
            (self.record, 0),
            (self.edits_title, 0),
            (self.edits, 1),
        ):
            layout.addWidget(widget, stretch)
        for one in (self.list, self.edits):
            one.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            one.setMinimumHeight(6 * self.fontMetrics().height())
        layout.addLayout(row_of(*self.buttons.values()))
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 23)

    def _picked(self, row: int) -> None:
        if not self._filling and row >= 0:
            self._document.choose_edit(None)
            self._document.pick(self._document.takes[row])

    def _renamed(self, item: QListWidgetItem) -> None:
        if not self._filling:
            self._document.rename(self._document.takes[self.list.row(item)], item.text())

    def _update(self, *_: object) -> None:
        document, takes = self._document, self._document.takes
        if self.list.state() == QAbstractItemView.State.EditingState:
            return  # It would take the name from under the user's fingers.
        self._filling = True
        while self.list.count() > len(takes):
            self.list.takeItem(self.list.count() - 1)
        for row, take in enumerate(takes):
            if row == self.list.count():
                self.list.addItem("")
            item = self.list.item(row)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setText(document.name(take))
            item.setToolTip(tooltip(f"{document.name(take)}\n{self._record(take)}"))
            item.setData(_FIGURES, figures(self._workspace, take))
            item.setData(GRADE, grade(self._workspace, take))
            item.setData(STEPS, ", ".join(take.tasks).replace("_", " ") * (len(take.tasks) > 1))
            sides = [side for side, one in zip("AB", document.pair, strict=True) if one is take]
            item.setData(_SIDE, sides[0] if len(sides) == 1 else "")
        self.list.doItemsLayout()  # A row's height depends on its take.
        rows = sum(map(self.list.sizeHintForRow, range(len(takes)))) + 2 * self.list.frameWidth()
        self.list.setMaximumHeight(max(rows + SMALL, self.list.minimumHeight()))
        current = document.current
        self.list.setCurrentRow(takes.index(current) if current in takes else -1)
        self.record.setText(self._record(current) if current else "")
        working = document.working
        own = working and working.source
        self.edits_title.setText(
            f"Edits of {document.name(working)}" if working and own else "Edits"
        )
        self._filling = False

    def _record(self, take: Take) -> str:
        return f"{record(self._document, take)}\n{grade_words(self._workspace, take)}".strip()


class _TakeDelegate(QStyledItemDelegate):
    """The number key, the name and the A/B side; the kinds of its edits; and the figures."""

    def __init__(self, workspace: Workspace, parent: QListWidget) -> None:
        super().__init__(parent)
        self._workspace, self._list = workspace, parent

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        lines = 1 + len(self._below(option, index))
        return QSize(0, lines * (option.fontMetrics.height() + 2) + 10)

    def _below(self, option: QStyleOptionViewItem, index: _Index) -> list[str]:
        lines = [*self._steps(option, index), index.data(_FIGURES)]
        return [*lines, index.data(GRADE)] if index.data(GRADE) else lines

    def _steps(self, option: QStyleOptionViewItem, index: _Index) -> list[str]:
        """In as many lines as they need."""
        metrics, lines = option.fontMetrics, list[str]()
        room = self._list.viewport().width() - metrics.height() - 16
        for word in (index.data(STEPS) or "").split():
            if lines and metrics.horizontalAdvance(f"{lines[-1]} {word}") < room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme, box, line = self._workspace.theme, option.rect, option.fontMetrics.height()
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, faded(theme.accent, 0.2))
            painter.fillRect(QRect(box.left(), box.top(), 3, box.height()), QColor(theme.accent))
        name_left, side_left = box.left() + line + 12, box.right() - line
        below = enumerate(self._below(option, index), 1)
        for text, left, right, row, colour, bold in (
            (str(index.row() + 1), box.left() + 8, name_left, 0, theme.muted, False),
            (index.data(), name_left, side_left - 2, 0, theme.text, False),
            (index.data(_SIDE), side_left, box.right(), 0, theme.accent, True),
            *((text, name_left, box.right() - 2, row, theme.muted, False) for row, text in below),
        ):
            font = QFont(option.font)
            font.setBold(bold)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            fitted = painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, right - left
            )
            painter.drawText(
                QRect(left, box.top() + 6 + row * (line + 2), right - left, line), fitted
            )
        painter.restore()
