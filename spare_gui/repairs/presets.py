"""The Restore panel's row for choosing, saving and loading presets."""

import math
from itertools import cycle
from pathlib import Path

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from spare_engine.batch.runner import make_folder
from spare_engine.files.writer import check_target
from spare_engine.monitor import Monitor
from spare_engine.presets.preset_file import Preset, saved_folder, title_of, write_preset
from spare_engine.steps.registry import Steps
from spare_gui.controls import row_of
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
        self._plan.wanted.emit(preset.steps)
        self._name(path, preset.description)
        altered = [
            option.label.lower()
            for step in preset.steps
            for name, option in step.declared().items()
            if step.uses(name)
            and not _alike(self._plan.step(step.task).values[name], step.values[name])
        ]
        if [step.task for step in preset.steps] != [step.task for step in self._plan.recipe]:
            altered.append("order of steps")
        if altered:
            self._workspace.warn(
                f"The panel cannot hold this preset's {' and '.join(altered)} exactly. "
                "See the cards for what it will use; a batch uses the preset as it is."
            )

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
                write_preset(path, Preset(steps))

            self._queue.submit(write, lambda _: self._saved(path))

        if self._workspace.can_run(steps):
            self._queue.submit(lambda _: make_folder(saved_folder()), ask)

    def _saved(self, path: Path) -> None:
        self._workspace.preset_library.add(path)
        self._name(path)
        self._workspace.tell(f"Saved the preset “{title_of(path)}”.")


def _alike(shown: object, wanted: object) -> bool:
    """Equal but for the rounding of the panel's number boxes, or the order of the patterns."""
    if isinstance(shown, float) and isinstance(wanted, float):
        return math.isclose(shown, wanted, rel_tol=0.01)
    if isinstance(shown, tuple) and isinstance(wanted, tuple):
        pairs = (
            zip(cycle(shown), wanted) if len(shown) <= len(wanted) else zip(shown, cycle(wanted))
        )
        return set(shown) == set(wanted) or all(_alike(*pair) for pair in pairs)
    return shown == wanted
