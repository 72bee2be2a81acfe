"""The choices of a batch: its preset, and where the results go."""

import os
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from spare_engine.batch.recipe import Recipe
from spare_engine.edits.edit import Edit, Edits, steps_of
from spare_engine.presets.preset_file import Preset
from spare_engine.steps.registry import Steps
from spare_engine.steps.step import MethodStep, Step
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.look.scales import WIDE
from spare_gui.repairs.preset_box import PresetBox
from spare_gui.shell import dialogs
from spare_gui.shell.delivery_form import DeliveryForm
from spare_gui.shell.tags_form import TagsForm
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace


class BatchForm(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._preset: Preset | None = None
        self._beside = Path.home()  # What a folder's name alone is taken to be in.
        self._suggested = ""
        self.box = PresetBox(workspace, "As in the Restore panel")
        self.load = button("Load…", "Use a preset from a file.", self.box.choose_file)
        self.description = ElidedLabel()
        self.description.setProperty("muted", True)
        self.folder = QLineEdit()
        self.folder.setAccessibleName("Folder for the results")
        self.folder.setToolTip(tooltip("Each result keeps its name and metadata."))
        self.choose = button("Choose…", "Choose the folder for the results.", self._choose)
        self.load.setMinimumWidth(self.choose.sizeHint().width())
        self.removed = QCheckBox("Write what was removed")
        self.removed.setToolTip(tooltip("In place of each result, to check what the repair took."))
        self.overwrite = QCheckBox("Replace results that exist")
        self.overwrite.setToolTip(tooltip("An input is never replaced."))
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setHorizontalSpacing(WIDE)
        presets = row_of(self.box, self.load)
        presets.setStretch(0, 1)
        form.addRow("Preset", presets)
        form.addRow("", self.description)
        form.addRow("Save to", row_of(self.folder, self.choose))
        switches = row_of(self.overwrite, self.removed)
        switches.insertSpacing(1, WIDE)
        switches.addStretch()
        form.addRow("", switches)
        self.choices = DeliveryForm(form, many=True)
        self.tags = TagsForm(form, None, workspace.folder)
        self.tags.failed.connect(lambda text: dialogs.show(dialogs.problem(self, text)))
        self.box.picked.connect(self._picked)
        self.folder.textChanged.connect(self.changed)
        workspace.plan.changed.connect(self._describe)
        self._describe()
        if not workspace.document.ready:  # The panel is not on show.
            self.box.load(workspace.preset_library.paths[0])

    @property
    def edits(self) -> Edits:
        """Without a preset, those of the cards that are ticked, in the channel that is chosen."""
        plan = self._workspace.plan
        if self._preset:
            return self._preset.edits
        steps = plan.ticked_steps if plan.source else plan.recipe
        return tuple(Edit(step, plan.region(None)) for step in steps)

    @property
    def steps(self) -> Steps:
        return steps_of(self.edits)

    @property
    def recipe(self) -> Recipe:
        choices, delivery = self.choices, self.tags.added_to(self.choices.delivery)
        how = {"format": choices.format.currentData(), "removed": self.removed.isChecked()}
        return Recipe(self.edits, choices.subtype, delivery=delivery, **how)

    @property
    def output(self) -> Path | None:
        text = self.folder.text().strip()
        return self._beside / os.path.expanduser(text) if text else None

    def suggest_output(self, folder: Path) -> None:
        """Offer a place in `folder`, unless the user has chosen one."""
        self._beside = folder
        if self.folder.text() in ("", self._suggested):
            self._suggested = str(folder / "restored")
            self.folder.setText(self._suggested)

    def _choose(self) -> None:
        start = self.output if self.output and os.path.isdir(self.output) else self._beside
        dialogs.choose_folder(
            self.window(), "Save the results to", start, lambda path: self.folder.setText(str(path))
        )

    def _picked(self, preset: Preset | None) -> None:
        self._preset = preset
        self._describe()
        self.changed.emit()

    def _describe(self) -> None:
        text = f"{self._preset.description if self._preset else ''} {_in_words(self.steps)}"
        if not self._preset and (channel := self._workspace.plan.channel) is not None:
            text += f" Only in {self._workspace.speakers[channel]}."
        self.description.setText(text.strip())
        self.description.setToolTip(tooltip(text))


def _in_words(steps: Steps) -> str:
    """Levels that were set for one recording must not reach a hundred others unseen."""
    fixed = [
        option.label.lower()
        for step in steps
        for name, option in step.declared().items()
        if name in step.altered and not option.choices
    ]
    always = [_basics(step) for step in steps if step.damage_given or not step.if_found]
    needed = [step.title for step in steps if step.if_found and not step.damage_given]
    parts = [
        *always,
        *[f"Where needed: {', '.join(needed)}."] * bool(needed),
        *[f"Set alike for all files: {', '.join(dict.fromkeys(fixed))}."] * bool(fixed),
    ]
    return " ".join(parts) or "No card is ticked, so nothing is repaired."


def _basics(step: Step) -> str:
    if not isinstance(step, MethodStep):
        return f"{step.title}."
    how = [f"for {step.content}"] * (step.uses("content") and step.content != "auto")
    how += [f"{step.quality} quality"] * step.uses("quality")
    return f"{', '.join([step.title, *how])}."
