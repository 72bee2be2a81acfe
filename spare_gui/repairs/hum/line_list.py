"""The lines of the hum, each with a tick, and the controls that add one."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from spare_engine.audio import MAX_RATE
from spare_engine.level import to_db
from spare_engine.steps.hum.lines import Line
from spare_engine.steps.hum.options import LOWEST_HZ
from spare_gui.controls import NumberBox, TickTable, button, row_of
from spare_gui.look.scales import SMALL
from spare_gui.text import tooltip


class LineList(QWidget):
    toggled = Signal(float, bool)  # A line's frequency, and whether it is to go.
    typed = Signal(float)
    reset = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._lines: Sequence[Line] = ()
        self.table = TickTable(
            "Lines", ["Line", "Level", "Harmonic"], "Untick a line to leave it in the sound."
        )
        self.table.itemChanged.connect(self._changed)
        self.pick = button("Pick a line", "Then click the line in the spectrogram.", lambda: None)
        self.pick.setCheckable(True)
        self.harmonics = QCheckBox("With harmonics")
        self.harmonics.setToolTip(tooltip("Also take out the multiples of a line that you add."))
        self.harmonics.setChecked(True)
        self.hertz = NumberBox("Frequency to add", "Hz", (LOWEST_HZ, MAX_RATE / 2), 1)
        self.hertz.setKeyboardTracking(True)
        self.hertz.setValue(50)
        self.hertz.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 10))
        self.add = button(
            "Add", "Add the line at this frequency.", lambda: self.typed.emit(self.hertz.value())
        )
        self.automatic = button("Automatic", "Go back to the lines found.", self.reset.emit)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(SMALL)
        column.addWidget(self.table, 1)
        column.addLayout(row_of(self.pick, self.harmonics))
        column.addLayout(row_of(self.hertz, self.add, self.automatic))

    @property
    def current(self) -> Line | None:
        items = self.table.selectedItems()
        return self._lines[self.table.indexOfTopLevelItem(items[0])] if items else None

    def show_lines(self, lines: Sequence[Line], ticks: Sequence[bool]) -> None:
        if lines != self._lines:
            self._lines = lines
            self.table.fill(map(_cells, lines))
        self.table.set_ticks(ticks)

    def _changed(self, item: QTreeWidgetItem) -> None:
        line = self._lines[self.table.indexOfTopLevelItem(item)]
        self.toggled.emit(line.hertz, item.checkState(0) == Qt.CheckState.Checked)


def _cells(line: Line) -> list[str]:
    order, level = round(line.hertz / line.fundamental), max(line.levels)
    return [
        f"{line.hertz:.{1 if line.hertz < 1000 else 0}f} Hz",
        f"{to_db(level):z.0f} dBFS" if level else "silent",
        f"{line.fundamental:.0f} Hz × {order}" if order > 1 else "",
    ]
