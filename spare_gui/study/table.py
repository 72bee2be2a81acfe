"""A study's rows as a table."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from spare_engine.steps.degradation import DegradationSpec
from spare_engine.study.design import variant_name
from spare_engine.study.quality import METRICS
from spare_engine.study.sweep import Measurement

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()

# Each column of a row, with its heading and its format.
_COLUMNS = {
    "file": ("File", ""),
    "variant": ("Method", ""),
    "level": ("Input", "g"),
    "gain_db": ("Gain (dB)", ".2f"),
    "seconds": ("Time (s)", ".2f"),
    "iterations": ("Iterations", ",.0f"),
}


class StudyTable(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.results: list[Measurement] = []
        self._columns = dict(_COLUMNS)

    def start(self, spec: DegradationSpec, metrics: tuple[str, ...]) -> None:
        self.beginResetModel()
        self.results, self._columns = [], dict(_COLUMNS)
        self._columns["level"] = (spec.heading, "g")
        for name in metrics:
            self._columns[f"{name}_input"] = (f"{METRICS[name].label} before", ".3f")
            self._columns[name] = (f"{METRICS[name].label} after", ".3f")
        self.endResetModel()

    def extend(self, results: list[Measurement]) -> None:
        if results:
            self.beginInsertRows(_ROOT, len(self.results), len(self.results) + len(results) - 1)
            self.results += results
            self.endInsertRows()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.results)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return list(self._columns.values())[section][0]
        return None

    def data(self, index: _Index, role: int = 0) -> Any:
        (name, (_, style)), (case, row) = (
            list(self._columns.items())[index.column()],
            self.results[index.row()],
        )
        value = variant_name(case.settings) if name == "variant" else row[name]
        if role == Qt.ItemDataRole.DisplayRole:
            return value if isinstance(value, str) else format(value, style)
        if role == Qt.ItemDataRole.TextAlignmentRole and style:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None
