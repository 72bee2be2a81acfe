"""An editor for each kind of setting. Each has a `value` and tells when the user `changed` it."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QLabel,
    QWidget,
)

from spare_engine.diagnosis.level import from_db, to_db
from spare_engine.framework.patterns import BUILT_IN_NAMES
from spare_engine.settings import FRAME_MS_LIMITS, OPTIONS, Levels
from spare_gui.controls import NumberBox

_DECIBEL_LIMITS = (-160, 100)


class Editor(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setVerticalSpacing(3)

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def suggest(self, value: Any) -> None:
        """Show what an automatic setting stands for at present."""


class ChoiceEditor(Editor):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._choices = OPTIONS[name].choices
        self.box = QComboBox()
        self.box.setAccessibleName(OPTIONS[name].label)
        self.box.addItems([str(choice).capitalize() for choice in self._choices])
        self.box.currentIndexChanged.connect(self.changed)
        self.form.addRow(self.box)

    def value(self) -> Any:
        return self._choices[self.box.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.box.setCurrentIndex(self._choices.index(value))


class SwitchEditor(Editor):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.box = QCheckBox(OPTIONS[name].label)
        self.box.toggled.connect(self.changed)
        self.form.addRow(self.box)

    def value(self) -> bool:
        return self.box.isChecked()

    def set_value(self, value: bool) -> None:
        self.box.setChecked(value)


class _OverrideEditor(Editor):
    """A setting that is automatic, and `None`, until the user ticks it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.manual = QCheckBox(f"Set {OPTIONS[name].label.lower()}")
        self.manual.toggled.connect(self.changed)
        self.numbers: list[NumberBox] = []

    def value(self) -> Any:
        return self._read() if self.manual.isChecked() else None

    def set_value(self, value: Any) -> None:
        self.manual.setChecked(value is not None)
        if value is not None:
            self._write(value)

    def suggest(self, value: Any) -> None:
        if not self.manual.isChecked():
            self._write(value)

    def _number(self, name: str, unit: str, limits: tuple[float, float], decimals: int) -> QWidget:
        box = NumberBox(name, unit, limits, decimals)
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


class FrameEditor(_OverrideEditor):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.form.addRow(self.manual)
        self.form.addRow("Length", self._number("Frame length", "ms", FRAME_MS_LIMITS, 0))

    def _read(self) -> float:
        return self.numbers[0].value()

    def _write(self, value: float) -> None:
        self.numbers[0].setValue(value)


class SigmaEditor(_OverrideEditor):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.form.addRow(self.manual)
        self.form.addRow("RMS", self._number("Noise level", "dBFS", _DECIBEL_LIMITS, 1))

    def _read(self) -> float:
        return from_db(self.numbers[0].value())

    def _write(self, value: tuple[float, ...]) -> None:
        self.numbers[0].setValue(to_db(max(value, default=0)))


class LevelsEditor(_OverrideEditor):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.form.addRow(self.manual)
        for side in ("Upper", "Lower"):
            self.form.addRow(side, self._number(f"{side} clip level", "dBFS", _DECIBEL_LIMITS, 2))
            self.numbers[-1].setSingleStep(0.1)

    def _read(self) -> Levels:
        return Levels(-from_db(self.numbers[1].value()), from_db(self.numbers[0].value()))

    def _write(self, value: tuple[Levels, ...]) -> None:
        lows, highs = zip(*value, strict=True)
        for box, levels in zip(self.numbers, (highs, lows), strict=True):
            box.setValue(max((to_db(level) for level in levels if level), default=0))


class PatternsEditor(Editor):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.boxes = {
            one: QCheckBox(one.capitalize().replace("No-", "No ")) for one in BUILT_IN_NAMES
        }
        grid = QGridLayout()
        grid.setSpacing(2)
        for index, box in enumerate(self.boxes.values()):
            box.clicked.connect(lambda _=False, box=box: self._clicked(box))
            grid.addWidget(box, *divmod(index, 2))
        self.form.addRow(QLabel(OPTIONS[name].label))
        self.form.addRow(grid)

    def value(self) -> tuple[str, ...]:
        return tuple(name for name, box in self.boxes.items() if box.isChecked())

    def set_value(self, value: tuple[str, ...]) -> None:
        for name, box in self.boxes.items():
            box.setChecked(name in value)

    def _clicked(self, box: QCheckBox) -> None:
        if self.value():
            self.changed.emit()
        else:
            box.setChecked(True)  # Social needs one.


def editor_for(name: str) -> Editor:
    if OPTIONS[name].choices:
        return ChoiceEditor(name)
    special = {
        "levels": LevelsEditor,
        "sigma": SigmaEditor,
        "frame_ms": FrameEditor,
        "patterns": PatternsEditor,
    }
    editor: Editor = special.get(name, SwitchEditor)(name)
    return editor
