"""The form that describes a study."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from spare_engine.framework.patterns import Pattern
from spare_engine.methods.settings import Settings
from spare_engine.steps.degradations import TASK_OF
from spare_engine.steps.registry import OPTIONS, options_of
from spare_engine.study.design import Excerpt, Study, parse_levels
from spare_engine.study.quality import METRICS, unavailable
from spare_gui.controls import NumberBox, button, row_of
from spare_gui.repairs.editors import ChoiceEditor
from spare_gui.shell import dialogs
from spare_gui.shell.damage_chooser import DamageChooser
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_PAPER_RATE = 16000
_PATTERN_SETS = ("The built-in six", "As ticked in Patterns")
_RIVALS = ("block", "janssen")  # Ticked at first, beside the paper's methods.
_SWEPT = {
    "methods": "method",
    "models": "model",
    "redundancies": "redundancy",
    "qualities": "quality",
}


class StudyForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._paths: list[Path] = []
        self.files = QListWidget()
        self.files.setAccessibleName("Clean recordings")
        self.files.setMinimumHeight(60)
        self.files.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.files.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add = button("Add clean files…", "The study damages each one itself.", self._choose)
        self.remove = button("Remove", "Take the selected files out of the study.", self._remove)
        self.damage = DamageChooser(self, workspace)
        self.content = ChoiceEditor(Settings.declared()["content"])
        self.levels = QLineEdit()
        self.levels.setAccessibleName("Input levels")
        self._amount, self._unit = plain_label(), plain_label(muted=True)
        self._typed: dict[str, str] = {}  # The user's own levels, by their unit.
        self.ticks = {
            name: self._ticks(OPTIONS[option].choices, getattr(Study, name), OPTIONS[option].help)
            for name, option in _SWEPT.items()
        }
        self.ticks["metrics"] = {name: QCheckBox(metric.label) for name, metric in METRICS.items()}
        self.patterns = QComboBox()
        self.patterns.setAccessibleName("Patterns")
        self.patterns.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.patterns.setToolTip(
            tooltip("Those that Social chooses from. The Patterns tab edits them.")
        )
        workspace.patterns.changed.connect(self._list_patterns)
        self._list_patterns()
        self.seconds = NumberBox("Length of each excerpt", "s at most", (0, 3600))
        self.seconds.setSpecialValueText("Whole files")
        self.seconds.setValue(10)
        self.like_paper = QCheckBox("Mono at 16 kHz, as in the paper")
        self.like_paper.setChecked(True)
        self.exact = QCheckBox(OPTIONS["exact"].label)
        self.exact.setToolTip(tooltip(OPTIONS["exact"].help))
        self._lay_out()
        self.damage.changed.connect(self._suit_the_damage)
        self.levels.textEdited.connect(self._keep_levels)
        self.content.changed.connect(self._explain_metrics)
        self.files.itemSelectionChanged.connect(self._enable)
        for box in self.ticks["methods"].values():
            box.toggled.connect(self._enable)
        self._suit_the_damage()
        self._explain_metrics()

    def study(self) -> Study:
        """A form that is not complete raises `InputError`."""
        ticked: dict[str, Any] = {name: self._ticked(name) for name in self.ticks}
        like_paper = self.like_paper.isChecked()
        return Study(
            files=tuple(self._paths),
            damage=self.damage.spec.name,
            detail=self.damage.detail,
            levels=parse_levels(self.levels.text()),
            content=self.content.value(),
            patterns=self._patterns() if self.patterns.isEnabledTo(self) else None,
            exact=self.exact.isChecked(),
            excerpt=Excerpt(
                self.seconds.value() or None, like_paper, _PAPER_RATE if like_paper else None
            ),
            **ticked,
        )

    def add_files(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path not in self._paths:
                self._paths.append(path)
                QListWidgetItem(path.name, self.files).setToolTip(tooltip(str(path)))

    def _list_patterns(self) -> None:
        chosen = self.patterns.currentText()
        alone = (f"Only {entry.name}" for entry in self._workspace.patterns.entries)
        self.patterns.clear()
        self.patterns.addItems([*_PATTERN_SETS, *alone])
        self.patterns.setCurrentText(chosen)

    def _patterns(self) -> list[Pattern | str] | None:
        gallery, index = self._workspace.patterns, self.patterns.currentIndex()
        if index == 0:
            return None
        entries = (
            gallery.taking_part if index == 1 else [gallery.entries[index - len(_PATTERN_SETS)]]
        )
        return [entry.pattern() for entry in entries]

    def _ticked(self, name: str) -> tuple[Any, ...]:
        """A row that is greyed out counts as its default."""
        boxes = {key: box for key, box in self.ticks[name].items() if box.isEnabledTo(self)}
        ticked = tuple(key for key, box in boxes.items() if box.isChecked())
        return ticked if boxes else tuple(getattr(Study, name))

    def _ticks(self, choices: Iterable[Any], on: tuple[Any, ...], tip: str) -> dict[Any, QCheckBox]:
        boxes = {choice: QCheckBox(str(choice).capitalize()) for choice in choices}
        for choice, box in boxes.items():
            box.setChecked(choice in on or choice in _RIVALS)
            box.setToolTip(tooltip(tip))
        return boxes

    def _lay_out(self) -> None:
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(self.files)
        form.addRow(row_of(self.add, self.remove))
        self.damage.add_to(form)
        form.addRow(self._amount, row_of(self.levels, self._unit))
        form.addRow("Content", self.content)
        for name, boxes in self.ticks.items():
            row = QGridLayout()
            for place, box in enumerate(boxes.values()):
                row.addWidget(box, *divmod(place, 3))
            form.addRow(name.replace("ies", "y").capitalize(), row)
        form.addRow("Patterns", self.patterns)
        form.addRow("Excerpt", self.seconds)
        form.addRow(self.like_paper)
        form.addRow(self.exact)

    def _choose(self) -> None:
        folder = self._paths[-1].parent if self._paths else self._workspace.folder
        dialogs.choose_files(
            self, "Add clean recordings", folder, dialogs.AUDIO, self.add_files, many=True
        )

    def _remove(self) -> None:
        for item in self.files.selectedItems():
            row = self.files.row(item)
            del self._paths[row]
            self.files.takeItem(row)

    def _enable(self) -> None:
        self.remove.setEnabled(bool(self.files.selectedItems()))
        options = options_of([TASK_OF[self.damage.spec.name]])
        for method, box in self.ticks["methods"].items():
            box.setEnabled("method" in options and method in options["method"].choices)
        methods = set(self._ticked("methods") if "method" in options else ())
        rows: dict[str, list[QWidget]] = {
            option: list(self.ticks[name].values()) for name, option in _SWEPT.items()
        }
        rows |= {"exact": [self.exact], "patterns": [self.patterns]}
        del rows["method"]
        for option, widgets in rows.items():
            users = options[option].only.get("method", ()) if option in options else ()
            for widget in widgets:
                widget.setEnabled(not methods.isdisjoint(users))

    def _keep_levels(self, text: str) -> None:
        self._typed[self.damage.spec.unit] = text

    def _suit_the_damage(self) -> None:
        spec = self.damage.spec
        usual = ", ".join(f"{level:g}" for level in spec.levels)
        self.levels.setText(self._typed.get(spec.unit) or usual)
        self.levels.setCursorPosition(0)
        self._amount.setText(spec.label)
        self._unit.setText(spec.unit)
        self.levels.setToolTip(tooltip(f"The {spec.amount} of each damaged copy, in {spec.unit}."))
        self._enable()

    def _explain_metrics(self) -> None:
        for name, box in self.ticks["metrics"].items():
            reason = unavailable(name, self.content.value())
            box.setToolTip(tooltip(reason or "Predicts what listeners would say. It takes longer."))
