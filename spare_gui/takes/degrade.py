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

from spare_engine.diagnosis.level import to_db
from spare_gui.document.document import Document
from spare_gui.document.making import Degradation
from spare_gui.text import plain_label, tooltip
from spare_gui.views.take_box import TakeBox

# For each kind: its name, its number's name and unit, and that number's limits.
_KINDS = {
    "sdr": ("Clip to a target SDR", "SDR", " dB", (0.1, 80)),
    "level": ("Clip at a level", "Level", " dBFS", (-120, 40)),
    "snr": ("Add white noise", "SNR", " dB", (-20, 100)),
}


class DegradeDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Degrade")
        self.source = TakeBox(document, "Take to degrade")
        self.source.fill(document.original or document.current)
        self.kind = QComboBox()
        self.kind.setAccessibleName("Damage")
        self.kind.addItems([name for name, *_ in _KINDS.values()])
        self.amount = QDoubleSpinBox(decimals=1)
        self.amount.setAccessibleName("Amount")
        self.amount.setToolTip(tooltip("The lower, the worse the damage."))
        self.seed = QSpinBox(maximum=999999)
        self.seed.setAccessibleName("Seed")
        self.seed.setToolTip(tooltip("The same seed gives the same noise."))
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
        kind = list(_KINDS)[self.kind.currentIndex()]
        return Degradation(kind, self.amount.value(), self.seed.value())

    def _suit_the_kind(self) -> None:
        kind, take = self.degradation().kind, self.source.take
        _, label, unit, limits = _KINDS[kind]
        self._amount_label.setText(label)
        self.amount.setSuffix(unit)
        self.amount.setRange(*limits)
        peak = to_db(take.summary.peak or 1) if take else 0
        self.amount.setValue(round(peak) - 12 if kind == "level" else 10)
        self._form.setRowVisible(self.seed, kind == "snr")
