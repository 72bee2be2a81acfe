"""Copy as command line."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from spare_engine.edits.take import Take
from spare_engine.files.writer import export
from spare_engine.monitor import Monitor
from spare_gui.document.command_line import (
    Command,
    file_of,
    float_subtype,
    needs_project,
    render_command,
    repair_command,
)
from spare_gui.flows.save import SaveFlow
from spare_gui.shell import dialogs
from spare_gui.text import file_label
from spare_gui.workspace import Workspace


class CommandLineFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget, saving: SaveFlow) -> None:
        super().__init__(window)
        self._workspace, self._window, self._saving = workspace, window, saving
        self._document = workspace.document
        self._queue = workspace.jobs.queue()
        workspace.actions["copy_command"].triggered.connect(self._begin)

    def _begin(self) -> None:
        take, path = self._document.current, self._document.path
        assert take is not None and path is not None
        if needs_project(take):
            self._from_project(take)
            return
        origin = take.recording
        if file := file_of(origin):
            self._copy(take, file)
            return
        name = self._document.name(origin)
        dialogs.choose_target(
            self._window,
            f"The command starts from “{name}”, which is in no file yet. Save it",
            _beside(path, name),
            "WAV, float (*.wav)",
            lambda target: self._save_origin(take, target),
        )

    def _save_origin(self, take: Take, path: Path) -> None:
        origin, inputs = take.recording, self._document.inputs
        overwrite = os.path.exists(path)  # If so, the dialog has just asked.

        def work(monitor: Monitor) -> Path:
            how = (origin.audio, origin.format.rate, path, float_subtype(origin))
            return export(*how, inputs=inputs, overwrite=overwrite, monitor=monitor).path

        self._workspace.start("Exporting", work, lambda written: self._copy(take, written))

    def _copy(self, take: Take, origin: Path) -> None:
        origin = origin.absolute()
        target = _beside(origin, self._document.name(take))

        self._queue.submit(
            lambda _: repair_command(take, origin, target), partial(self._tell, target)
        )

    def _from_project(self, take: Take) -> None:
        document, saving = self._document, self._saving

        def copy() -> None:
            if document.project and take in document.takes:
                name, names = document.name(take), list(map(document.name, document.takes))
                target = _beside(document.project, name)
                name = name if names.count(name) == 1 else str(document.takes.index(take) + 1)
                self._tell(target, render_command(take, name, document.project, target))

        if document.project and not document.modified:
            copy()
            return
        dialogs.confirm(
            self._window,
            "The command for this list of edits reads the project.",
            "Save it, and the command is copied.",
            "Save project",
            partial(saving.choose, lambda path: saving.save(path, copy)),
        )

    def _tell(self, target: Path, command: Command) -> None:
        QApplication.clipboard().setText(command.line)
        text = f"Copied the command, to remake this take as {target.name}."
        if command.preset:
            text += f" No flags can give its settings, so it reads them from {command.preset}."
        self._workspace.tell(text)


def _beside(path: Path, name: str) -> Path:
    return path.with_name(f"{path.stem}-{file_label(name)}.wav")
