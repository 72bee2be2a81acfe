"""The controls that overrule the detector: the low-cut and the wraps."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QComboBox

from spare_engine.options import Option
from spare_engine.steps.clipping.low_cut import HERTZ_LIMITS
from spare_gui.controls import row_of
from spare_gui.repairs.editors import Editor, OverrideEditor


class LowCutEditor(OverrideEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        box = self._number(option.label, "Hz", (0, HERTZ_LIMITS[1]), 0)
        box.setSpecialValueText("None")
        self.form.addRow(row_of(self.manual, box))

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
