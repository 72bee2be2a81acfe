"""The control for a step's sensitivity."""

from PySide6.QtCore import Qt

from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.options import Option
from spare_gui.controls import NumberBox, Slider, auto_button, row_of
from spare_gui.repairs.editors import Editor
from spare_gui.text import plain_label


class SensitivityEditor(Editor):
    """It stands in the open while it is offered, and otherwise under Advanced."""

    folded = False

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.chart = self
        self._value: float | None = None
        self.slider = Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, 100)
        self.slider.setAccessibleName(option.label)
        self.box = NumberBox(option.label, "", (0, 100))
        self.box.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
        self.box.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.box.setKeyboardTracking(True)  # Restore must use what is typed, even without Enter.
        self.auto = auto_button("Leave it to the detector.")
        self.form.addRow(row_of(plain_label(f"{option.label} "), self.slider, self.box, self.auto))
        self.slider.valueChanged.connect(self.set_value)
        self.box.valueChanged.connect(self.set_value)
        self.auto.clicked.connect(lambda on: self.set_value(None if on else self.box.value()))
        self._show()

    def value(self) -> float | None:
        return self._value

    def set_value(self, value: float | None) -> None:
        self._value = None if value is None else float(value)
        self._show()
        self.changed.emit()

    def offer(self, offered: bool) -> None:
        if offered == self.folded:
            self.folded = not offered
            self.moved.emit()

    def _show(self) -> None:
        value = round(USUAL_SENSITIVITY if self._value is None else self._value)
        for control in (self.slider, self.box):
            if control.value() != value:
                control.blockSignals(True)
                control.setValue(value)
                control.blockSignals(False)
        self.auto.setChecked(self._value is None)
