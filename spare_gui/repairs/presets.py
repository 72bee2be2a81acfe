"""The Restore panel's row for choosing, saving and loading presets."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from spare_engine.edits.edit import Edit, steps_of
from spare_engine.errors import InputError
from spare_engine.files.paths import make_folder
from spare_engine.files.writer import check_target
from spare_engine.monitor import Monitor
from spare_engine.presets.preset_file import Preset, saved_folder, title_of, write_preset
from spare_engine.region import EVERYWHERE, check_region
from spare_engine.steps.registry import Steps
from spare_gui.controls import row_of
from spare_gui.document.editing import Change
from spare_gui.repairs.preset_box import PRESETS, PresetBox
from spare_gui.shell import dialogs
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_TIP = "Settings for a kind of job. They can be changed afterwards."


class PresetRow(QWidget):
    """A preset's name stands for as long as the settings are the ones that it gave."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._plan = workspace, workspace.plan
        self._named: Steps | None = None
        self._queue = workspace.jobs.queue()
        self.box = PresetBox(workspace, "No preset")
        self.box.setToolTip(tooltip(_TIP))
        self.more = QToolButton()
        self.more.setText("…")
        self.more.setAccessibleName("Save or load a preset")
        self.more.setToolTip(
            tooltip("Save these settings as a preset, load one from a file, or reset them.")
        )
        self.more.setProperty("outlined", True)
        self.menu = QMenu(self)
        self.menu.addActions(
            [workspace.actions[name] for name in ("save_preset", "load_preset", "reset")]
        )
        self.more.clicked.connect(self._offer)
        self.setLayout(row_of(self.box, self.more))
        self.box.picked.connect(self._apply)
        self.box.failed.connect(workspace.jobs.report)
        self._plan.changed.connect(self._follow)
        workspace.actions["save_preset"].triggered.connect(self._choose_target)
        workspace.actions["load_preset"].triggered.connect(self.box.choose_file)

    def _offer(self) -> None:
        self.menu.popup(self.more.mapToGlobal(self.more.rect().bottomLeft()))

    def _apply(self, preset: Preset | None) -> None:
        path, self._named = self.box.path, None
        if preset is None or path is None:
            self._name(None)
            return
        self._plan.adopt(steps_of(preset.edits))
        self._name(path, preset.description)
        tasks = [edit.step.task for edit in preset.edits if edit.region == EVERYWHERE]
        if len(tasks) < len(preset.edits) or tasks != [step.task for step in self._plan.recipe]:
            self._workspace.offered.emit(
                "The cards cannot hold this preset's order of steps, or their places.",
                "Add its steps as edits",
                partial(self._add_edits, preset),
            )

    def _add_edits(self, preset: Preset) -> None:
        if take := self._plan.take:
            try:
                for edit in preset.edits:
                    check_region(edit.region, take.audio.shape)
            except InputError as error:
                self._workspace.warn(str(error))
                return
            own = tuple(edit.unmeasured() for edit in preset.edits)
            self._workspace.editing.submit(Change("add a preset", lambda edits: edits + own))

    def _name(self, path: Path | None, description: str = "") -> None:
        self._named = self._plan.recipe if path else None
        self.box.show_preset(path)
        self.box.setToolTip(tooltip(description or _TIP))

    def _follow(self) -> None:
        if self._named is not None and self._named != self._plan.recipe:
            self._name(None)

    def _choose_target(self) -> None:
        steps = self._plan.recipe

        def ask(_: None) -> None:
            suggestion = (
                saved_folder() / f"My {steps[0].task if len(steps) == 1 else 'repair'}.json"
            )
            dialogs.choose_target(self.window(), "Save as preset", suggestion, PRESETS, save)

        def save(path: Path) -> None:
            inputs = self._workspace.document.inputs

            def write(_: Monitor) -> None:
                check_target(path, 0, inputs)
                write_preset(path, Preset(tuple(map(Edit, steps))))

            self._queue.submit(write, lambda _: self._saved(path))

        if self._workspace.can_run(steps):
            self._queue.submit(lambda _: make_folder(saved_folder()), ask)

    def _saved(self, path: Path) -> None:
        self._workspace.preset_library.add(path)
        self._name(path)
        self._workspace.tell(f"Saved the preset “{title_of(path)}”.")
