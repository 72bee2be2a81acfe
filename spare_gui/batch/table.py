"""A batch's files as a table, with what became of each."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from spare_engine.batch.outcome import Outcome, Status
from spare_gui.batch.run import BatchRun
from spare_gui.look.theme import faded
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_HEADINGS = ("File", "Status", "Found", "Result", "Possible")
_STATUS = _HEADINGS.index("Status")
_SHARE = Qt.ItemDataRole.UserRole


class BatchTable(QAbstractTableModel):
    def __init__(self, workspace: Workspace, run: BatchRun) -> None:
        super().__init__()
        self._workspace, self._run = workspace, run
        self._items = run.items
        run.listed.connect(self._relist)

    def outcome(self, row: int) -> Outcome | None:
        outcomes = self._run.progress.outcomes
        return outcomes[row] if 0 <= row < len(outcomes) else None

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self._items)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return _HEADINGS[section]
        return None

    def data(self, index: _Index, role: int = 0) -> Any:
        row, theme = index.row(), self._workspace.theme
        if role == Qt.ItemDataRole.DisplayRole:
            return self._cells(row)[index.column()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(str(self._items[row].source)) if index.column() == 0 else None
        if index.column() != _STATUS:
            return None
        if role == _SHARE and self._under_way(row):
            return self._run.progress.fraction
        outcome = self.outcome(row)
        if role == Qt.ItemDataRole.ForegroundRole and outcome and outcome.status is Status.FAILED:
            return QColor(theme.clipped)
        return None

    def _under_way(self, row: int) -> bool:
        return self._run.job is not None and row == len(self._run.progress.outcomes)

    def _cells(self, row: int) -> tuple[str, ...]:
        item, outcome = self._items[row], self.outcome(row)
        name = str(item.place) if item.place.name else item.source.name
        if outcome is None:
            status = "Waiting" if self._run.job else ""
            if self._under_way(row):
                status = f"{100 * self._run.progress.fraction:.0f} %"
            return name, status, "", item.problem, ""
        result, offers = outcome.notes, outcome.report.offers if outcome.report else ""
        if outcome.written:
            result = f"Wrote {outcome.written.path.name}. {result}".strip()
        elif outcome.status is Status.SKIPPED:
            result = "Its result exists. Tick “Replace results that exist” to do it again."
        return name, outcome.status.capitalize(), outcome.found, result, offers

    def _relist(self) -> None:
        self.beginResetModel()
        self._items = self._run.items
        self.endResetModel()


class BatchDelegate(QStyledItemDelegate):
    """It draws a bar behind the status of the file that is under way."""

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 6)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        if share := index.data(_SHARE):
            bar = option.rect.adjusted(0, 2, 0, -2)
            bar.setWidth(round(share * bar.width()))
            painter.fillRect(bar, faded(option.palette.accent().color().name(), 0.35))
        super().paint(painter, option, index)
