"""The grid's figures: a row for each method and model, and a column for each redundancy."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from spare_engine.study.grid import VARIANTS, Trial
from spare_gui.look.scales import GAP


def figures_of(trial: Trial) -> str:
    """In two lines, or in one without an original."""
    scores = [f"{trial.gain:+.1f} dB"] if trial.gain is not None else []
    scores += [f"PEAQ {trial.peaq:z.2f}"] if trial.peaq is not None else []
    cost = f"{trial.iterations:,} iterations · {trial.seconds:.2f} s"
    return "\n".join(filter(None, (" · ".join(scores), cost)))


class GridTable(QTableWidget):
    """The highest gain has a star."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__(len(VARIANTS), 0)
        self._trials: dict[tuple[int, int], Trial] = {}
        self.setAccessibleName("The paper's grid")
        self.setVerticalHeaderLabels(
            [f"{method.capitalize()} {model}" for method, model in VARIANTS]
        )
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            header.setSectionsClickable(False)
        self.cellClicked.connect(self._pick)
        self.currentCellChanged.connect(lambda row, column, *_: self._follow_keys(row, column))

    def fill(
        self, redundancies: Sequence[int], trials: Sequence[Trial], chosen: Trial | None
    ) -> None:
        self.blockSignals(True)
        self.clearContents()
        self.setColumnCount(len(redundancies))
        self.setHorizontalHeaderLabels([f"Redundancy {one}" for one in redundancies])
        best, self._trials = max((one.gain or 0 for one in trials), default=0), {}
        for trial in trials:
            step, star = trial.step, "★ " * (trial.gain == best)
            item = QTableWidgetItem(star + figures_of(trial))
            cell = VARIANTS.index((step.method, step.model)), redundancies.index(step.redundancy)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self._trials[cell] = trial
            self.setItem(*cell, item)
            if trial is chosen:
                self.setCurrentCell(*cell)
        self.blockSignals(False)
        rows = len(VARIANTS) * (2 * self.fontMetrics().height() + GAP)
        self.setFixedHeight(
            rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        )

    def _pick(self, row: int, column: int) -> None:
        if trial := self._trials.get((row, column)):
            self.picked.emit(trial)

    def _follow_keys(self, row: int, column: int) -> None:
        if self.hasFocus() and self.selectedItems():
            self._pick(row, column)
