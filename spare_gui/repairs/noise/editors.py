"""The noise profile with its plot, the noise level and the reduction."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from spare_engine.level import from_db, to_db
from spare_engine.options import Option
from spare_gui.controls import ActionButton, Slider, button, row_of
from spare_gui.repairs.editors import DECIBEL_LIMITS, Editor, HeldEditor, OverrideEditor
from spare_gui.repairs.noise.spectrum import NoiseSpectrum
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_MOST_DB = 40
_AUTOMATIC = "Auto"


class NoiseEditor(HeldEditor):
    """It holds a profile that was learnt, or that came with a preset. All it shows is `chart`."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.plot = NoiseSpectrum(workspace)
        self.learn = ActionButton(workspace.actions["learn_noise"])
        self.automatic = button(
            "Automatic",
            "Go back to the noise that was estimated under the signal.",
            lambda: self.set_value(None),
        )
        self.chart = QWidget()
        column = QVBoxLayout(self.chart)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addWidget(self.plot, 1)
        row = row_of(self.learn, self.automatic)
        row.setStretch(0, 1)
        column.addLayout(row)


class SigmaEditor(OverrideEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.form.addRow(self.manual)
        self.form.addRow("RMS", self._number("Noise level", "dBFS", DECIBEL_LIMITS, 1))

    def _read(self) -> float:
        return from_db(self.numbers[0].value())

    def _write(self, value: tuple[float, ...]) -> None:
        self.numbers[0].setValue(to_db(max(value, default=0)))


class ReductionEditor(Editor):
    """The slider's top end is Auto. A preset's value is kept even if no step has it."""

    folded = False

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.chart = self
        self._decibels: float | None = None
        label = option.label
        self.slider = Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _MOST_DB + 1)
        self.slider.setPageStep(6)
        self.slider.setAccessibleName(f"{label} in dB")
        self.slider.valueChanged.connect(self._slid)
        self.amount = plain_label()
        self.amount.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.amount.setMinimumWidth(self.fontMetrics().horizontalAdvance(_AUTOMATIC) + 2)
        self.form.addRow(label, row_of(self.slider, self.amount))

    def value(self) -> float | None:
        return self._decibels

    def set_value(self, value: float | None) -> None:
        self._decibels = value
        self.slider.blockSignals(True)
        self.slider.setValue(_MOST_DB + 1 if value is None else round(min(value, _MOST_DB)))
        self.slider.blockSignals(False)
        self.amount.setText(_AUTOMATIC if value is None else f"{value:.3g} dB")
        self.slider.setAccessibleDescription(self.amount.text())
        self.changed.emit()

    def _slid(self, step: int) -> None:
        self.set_value(None if step > _MOST_DB else float(step))
