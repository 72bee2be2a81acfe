"""The largest clicks, each with a tick."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidgetItem

from spare_engine.level import to_db
from spare_engine.region import clock
from spare_engine.steps.clicks.events import Fault
from spare_engine.steps.clicks.ranking import Listed
from spare_gui.controls import TickTable

_KINDS = {Fault.CLICK: "", Fault.JUMP: " jump", Fault.DROPOUT: " dropout", Fault.GIVEN: " gap"}


class ClickList(TickTable):
    chosen = Signal(object)  # A `Listed`.
    toggled = Signal(object, bool)  # And whether it is to be rebuilt.

    def __init__(self) -> None:
        super().__init__(
            "Clicks",
            ["Time", "Size", "Channel"],
            "The loudest first. Choose one to go there, and untick it to put it back.",
        )
        self.rows: Sequence[Listed] = ()
        self.itemClicked.connect(self._choose)
        self.currentItemChanged.connect(self._choose)
        self.itemChanged.connect(
            lambda item: self.toggled.emit(
                self._row_of(item), item.checkState(0) == Qt.CheckState.Checked
            )
        )

    def show_rows(self, rows: Sequence[Listed], rate: float, speakers: Sequence[str]) -> None:
        self.rows = rows
        self.fill(
            [
                clock(one.frame / rate),
                f"{to_db(one.size):z.0f} dBFS",
                " ".join(speakers[channel] for channel in one.channels) + _KINDS[one.fault],
            ]
            for one in rows
        )

    def _row_of(self, item: QTreeWidgetItem) -> Listed:
        return self.rows[self.indexOfTopLevelItem(item)]

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.chosen.emit(self._row_of(item))
