"""The controls that overrule the finder: its sensitivity, the low-cut and the wraps."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from spare_engine.damage.clipping.low_cut import HERTZ_LIMITS
from spare_engine.damage.clipping.options import USUAL_SENSITIVITY
from spare_engine.options import Option
from spare_gui.controls import Slider, row_of
from spare_gui.repairs.editors import Editor, OverrideEditor
from spare_gui.text import plain_label, tooltip


class SensitivityEditor(OverrideEditor):
    """A box under Advanced, and in the open a slider that moves it too."""

    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.form.addRow(self.manual, self._number(option.label, "", (0, 100), 0))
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


class LowCutEditor(OverrideEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        box = self._number(option.label, "Hz", (0, HERTZ_LIMITS[1]), 0)
        box.setSpecialValueText("None")
        self.form.addRow(self.manual, box)

    def _read(self) -> float:
        hertz = self.numbers[0].value()
        return hertz and max(hertz, HERTZ_LIMITS[0])

    def _write(self, value: float) -> None:
        self.numbers[0].setValue(value)


class ListEditor(Editor):
    """A few `values`, each under its name."""

    def __init__(self, option: Option, values: Mapping[str, Any]) -> None:
        super().__init__()
        self._values = list(values.values())
        self.box = QComboBox()
        self.box.setAccessibleName(option.label)
        self.box.addItems(list(values))
        self.box.currentIndexChanged.connect(self.changed)
        self.form.addRow(option.label, self.box)

    def value(self) -> Any:
        return self._values[self.box.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.box.setCurrentIndex(self._values.index(value))
