"""The dialog that turns a clean take into a test case."""

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLayout,
    QSpinBox,
    QWidget,
)

from spare_engine.level import to_db
from spare_engine.steps.degradations import Degradation
from spare_gui.shell.damage_chooser import DamageChooser
from spare_gui.text import plain_label, tooltip
from spare_gui.views.take_box import TakeBox
from spare_gui.workspace import Workspace

_WIDTH_LETTERS = 48


class DegradeDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        document = workspace.document
        self.setWindowTitle("Degrade")
        self.source = TakeBox(document, "Take to degrade")
        self.source.fill(document.original or document.current)
        self.damage = DamageChooser(self, workspace)
        self.kind = self.damage.kind
        self.amount = QDoubleSpinBox(decimals=1)
        self.amount.setAccessibleName("Amount")
        self.seed = QSpinBox(maximum=999999)
        self.seed.setAccessibleName("Seed")
        self.seed.setToolTip(tooltip("The same seed gives the same damage."))
        self._amount_label, self._help = plain_label(), plain_label(wrap=True, muted=True)
        self._help.setFixedWidth(_WIDTH_LETTERS * self.fontMetrics().horizontalAdvance("n"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Degrade", QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        form.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        form.addRow(plain_label("Makes a damaged copy. Its restorations get their gain in dB."))
        form.addRow("From", self.source)
        self.damage.add_to(form)
        form.addRow(self._amount_label, self.amount)
        form.addRow("Seed", self.seed)
        form.addRow(self._help)
        form.addRow(buttons)
        self.kind.currentIndexChanged.connect(self._suit_the_kind)
        self.damage.changed.connect(self._enable)
        self._suit_the_kind()

    def degradation(self) -> Degradation:
        name, detail = self.damage.spec.name, self.damage.detail
        return Degradation(name, self.amount.value(), detail, self.seed.value())

    def _suit_the_kind(self) -> None:
        spec, take = self.damage.spec, self.source.take
        self._amount_label.setText(spec.label)
        self._help.setText(spec.help)
        self.amount.setSuffix(f" {spec.unit}")
        self.amount.setRange(*spec.limits)
        self.amount.setToolTip(tooltip("From {:g} to {:g}.".format(*spec.limits)))
        peak = round(to_db(take.audio.peak or 1)) if take and spec.unit == "dBFS" else 0
        self.amount.setValue(peak + spec.usual)
        self._form.setRowVisible(self.seed, spec.seeded)

    def _enable(self) -> None:
        self.go.setEnabled(self.damage.complete)
