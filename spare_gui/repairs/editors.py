"""An editor for each kind of setting. Each has a `value` and tells when the user `changed` it."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QWidget,
)

from spare_engine.framework.patterns import Pattern
from spare_engine.methods.settings import FRAME_MS_LIMITS
from spare_engine.options import Option
from spare_gui.controls import ElidedLabel, NumberBox, Slider, button, row_of
from spare_gui.look.scales import HAIR
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

DECIBEL_LIMITS = (-160, 100)


class Editor(QWidget):
    """One that is `folded` lies under Advanced. Its `chart`, if it has one, is in the open
    for as long as it is `offered`.
    """

    changed = Signal()
    moved = Signal()  # It is now `folded`, or no longer.
    folded = offered = True
    chart: QWidget | None = None

    def __init__(self) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setVerticalSpacing(HAIR)

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def offer(self, offered: bool) -> None:
        self.offered = offered
        if self.chart:
            self.chart.setVisible(offered)

    def suggest(self, value: Any) -> None:
        """Show what an automatic setting stands for at present."""


class HeldEditor(Editor):
    """It has no control of its own, and holds what its card gives it."""

    folded = False

    def __init__(self) -> None:
        super().__init__()
        self._value: Any = None

    def value(self) -> Any:
        return self._value

    def set_value(self, value: Any) -> None:
        if value != self._value:
            self._value = value
            self.changed.emit()


class ChoiceEditor(Editor):
    folded = False

    def __init__(self, option: Option) -> None:
        super().__init__()
        self._choices = option.choices
        self.box = QComboBox()
        self.box.setAccessibleName(option.label)
        self.box.addItems([str(choice).capitalize() for choice in self._choices])
        self.box.currentIndexChanged.connect(self.changed)
        self.form.addRow(self.box)

    def value(self) -> Any:
        return self._choices[self.box.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.box.setCurrentIndex(self._choices.index(value))

    def suggest(self, value: str | None) -> None:
        self.box.setItemText(self._choices.index("auto"), f"Auto ({value})" if value else "Auto")


class SwitchEditor(Editor):
    def __init__(self, option: Option) -> None:
        super().__init__()
        self.box = QCheckBox(option.label)
        self.box.toggled.connect(self.changed)
        self.form.addRow(self.box)

    def value(self) -> bool:
        return self.box.isChecked()

    def set_value(self, value: bool) -> None:
        self.box.setChecked(value)


class NumberEditor(Editor):
    """A slider over the usual values of an option's quantity, and a box for all of them."""

    folded = False

    def __init__(self, option: Option) -> None:
        super().__init__()
        assert option.quantity
        unit, limits, usual, decimals = option.quantity
        self.chart, self._steps = self, 10**decimals
        self.box = NumberBox(option.label, unit, limits, decimals)
        self.slider = Slider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(option.label)
        self.slider.setRange(*(round(end * self._steps) for end in usual))
        self.slider.setPageStep(self._steps)
        self.slider.valueChanged.connect(lambda step: self.box.setValue(step / self._steps))
        self.box.valueChanged.connect(self._follow)
        self.form.addRow(row_of(plain_label(f"{option.label} "), self.slider, self.box))

    def value(self) -> float:
        return self.box.value()

    def set_value(self, value: float) -> None:
        self.box.setValue(value)

    def _follow(self, value: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(value * self._steps))
        self.slider.blockSignals(False)
        self.changed.emit()


class OverrideEditor(Editor):
    """A setting that is automatic, and `None`, until the user ticks it."""

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.manual = QCheckBox(f"Set {option.label.lower()}")
        self.manual.toggled.connect(self.changed)
        self.numbers: list[NumberBox] = []

    def value(self) -> Any:
        return self._read() if self.manual.isChecked() else None

    def set_value(self, value: Any) -> None:
        if value is not None:
            self._write(value)
        self.manual.setChecked(value is not None)

    def suggest(self, value: Any) -> None:
        if not self.manual.isChecked():
            self._write(value)

    def _number(
        self, name: str, unit: str, limits: tuple[float, float], decimals: int
    ) -> NumberBox:
        box = NumberBox(name, unit, limits, decimals)
        box.setKeyboardTracking(True)  # Restore must use what is typed, even without Enter.
        box.setEnabled(False)
        box.valueChanged.connect(self._number_changed)
        self.manual.toggled.connect(box.setEnabled)
        self.numbers.append(box)
        return box

    def _number_changed(self) -> None:
        if self.manual.isChecked():
            self.changed.emit()

    def _read(self) -> Any:
        raise NotImplementedError

    def _write(self, value: Any) -> None:
        raise NotImplementedError


class MeasuredEditor(OverrideEditor):
    """A number that a detector has measured, and that the user may set instead."""

    folded = False

    def __init__(self, option: Option) -> None:
        super().__init__(option)
        assert option.quantity
        unit, limits, _, decimals = option.quantity
        self.chart, self.box = self, self._number(option.label, unit, limits, decimals)
        self.form.addRow(self.manual, self.box)

    def _read(self) -> float:
        return self.box.value()

    def _write(self, value: float) -> None:
        self.box.setValue(value)


class FrameEditor(OverrideEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.form.addRow(self.manual)
        self.form.addRow("Length", self._number("Frame length", "ms", FRAME_MS_LIMITS, 0))

    def _read(self) -> float:
        return self.numbers[0].value()

    def _write(self, value: float) -> None:
        self.numbers[0].setValue(value)


class PatternsEditor(Editor):
    """It stands for the gallery of the Patterns tab."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._patterns = workspace.patterns
        self.label = ElidedLabel()
        self.choose = button(
            "Choose…", "Open the Patterns tab.", workspace.actions["show_patterns"].trigger
        )
        self.form.addRow(row_of(self.label, self.choose))
        self._patterns.changed.connect(self._describe)
        self._describe()

    def value(self) -> tuple[Pattern | str, ...]:
        return self._patterns.patterns

    def set_value(self, value: tuple[Pattern | str, ...]) -> None:
        """The plan takes them from the gallery, and gives them to it."""

    def _describe(self) -> None:
        used, known = len(self._patterns.taking_part), len(self._patterns.entries)
        self.label.setText(f"Patterns: {used} of {known}")
