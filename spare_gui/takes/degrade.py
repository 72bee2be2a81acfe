"""The dialog that turns a clean take into a test case."""

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLayout,
    QSpinBox,
    QWidget,
)

from spare_engine.damage.kinds import KINDS
from spare_engine.level import to_db
from spare_gui.document.document import Document
from spare_gui.document.making import Degradation
from spare_gui.text import plain_label, tooltip
from spare_gui.views.take_box import TakeBox

_WAYS = [(task, spoiling) for task, kind in KINDS.items() for spoiling in kind.spoilings]


class DegradeDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Degrade")
        self.source = TakeBox(document, "Take to degrade")
        self.source.fill(document.original or document.current)
        self.kind = QComboBox()
        self.kind.setAccessibleName("Damage")
        self.kind.addItems([spoiling.title for _, spoiling in _WAYS])
        self.amount = QDoubleSpinBox(decimals=1)
        self.amount.setAccessibleName("Amount")
        self.amount.setToolTip(tooltip("The lower, the worse the damage."))
        self.seed = QSpinBox(maximum=999999)
        self.seed.setAccessibleName("Seed")
        self.seed.setToolTip(tooltip("The same seed gives the same damage."))
        self._amount_label = plain_label()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Degrade", QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        form.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        form.addRow(
            plain_label("Makes a damaged copy. Each restoration of it\ngets its gain in dB.")
        )
        form.addRow("From", self.source)
        form.addRow("Damage", self.kind)
        form.addRow(self._amount_label, self.amount)
        form.addRow("Seed", self.seed)
        form.addRow(buttons)
        self.kind.currentIndexChanged.connect(self._suit_the_kind)
        self._suit_the_kind()

    def degradation(self) -> Degradation:
        return Degradation(*_WAYS[self.kind.currentIndex()], self.amount.value(), self.seed.value())

    def _suit_the_kind(self) -> None:
        spoiling, take = self.degradation().spoiling, self.source.take
        self._amount_label.setText(spoiling.amount)
        self.amount.setSuffix(f" {spoiling.unit}")
        self.amount.setRange(*spoiling.limits)
        peak = to_db(take.summary.peak or 1) if take else 0
        self.amount.setValue(round(peak) - 12 if spoiling.unit == "dBFS" else 10)
        self._form.setRowVisible(self.seed, spoiling.seeded)
