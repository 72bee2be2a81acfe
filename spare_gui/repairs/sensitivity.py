"""The control for a step's sensitivity."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.options import Option
from spare_gui.controls import Slider, row_of
from spare_gui.repairs.editors import OverrideEditor
from spare_gui.text import plain_label, tooltip


class SensitivityEditor(OverrideEditor):
    """A box under Advanced, and in the open a slider that moves it too."""

    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.form.addRow(row_of(self.manual, self._number(option.label, "", (0, 100), 0)))
        self.slider = Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, 100)
        self.slider.setAccessibleName(option.label)
        self.amount = plain_label()
        self.amount.setMinimumWidth(self.fontMetrics().horizontalAdvance("100"))
        self.chart = QWidget()
        self.chart.setToolTip(tooltip(option.help))
        self.chart.setLayout(row_of(plain_label(f"{option.label} "), self.slider, self.amount))
        self.numbers[0].valueChanged.connect(self._show)
        self.slider.valueChanged.connect(self.set_value)
        self.suggest(USUAL_SENSITIVITY)

    def _read(self) -> float:
        return self.numbers[0].value()

    def _write(self, value: float) -> None:
        self.numbers[0].setValue(value)

    def _show(self, value: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(value))
        self.slider.blockSignals(False)
        self.amount.setText(f"{value:.0f}")
