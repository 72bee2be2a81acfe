"""Copy as command line."""

import os
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from spare_engine.files.writer import export
from spare_engine.monitor import Monitor
from spare_gui.document.remaking import Remake, file_of, float_subtype, remake
from spare_gui.document.take import Take
from spare_gui.shell import dialogs
from spare_gui.text import file_label
from spare_gui.workspace import Workspace


class CommandLineFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._document = workspace.document
        self._queue = workspace.jobs.queue()
        workspace.actions["copy_command"].triggered.connect(self._begin)

    def _begin(self) -> None:
        take, path = self._document.current, self._document.path
        assert take is not None and path is not None
        origin = take.damaged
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
        origin, inputs = take.damaged, self._document.inputs
        overwrite = os.path.exists(path)  # If so, the dialog has just asked.

        def work(monitor: Monitor) -> Path:
            how = (origin.audio, origin.format.rate, path, float_subtype(origin))
            return export(*how, inputs=inputs, overwrite=overwrite, monitor=monitor).path

        self._workspace.start("Exporting", work, lambda written: self._copy(take, written))

    def _copy(self, take: Take, origin: Path) -> None:
        origin = origin.absolute()
        target = _beside(origin, self._document.name(take))

        def done(result: Remake) -> None:
            QApplication.clipboard().setText(result.line)
            what = (
                "the command" if result.commands == 1 else f"{result.commands} commands as one line"
            )
            text = f"Copied {what}, to remake this take as {target.name}."
            if result.presets:
                kept = " and ".join(map(str, result.presets))
                text += f" No flags can give its settings, so it reads them from {kept}."
            self._workspace.tell(text)

        self._queue.submit(lambda _: remake(take, origin, target), done)


def _beside(path: Path, name: str) -> Path:
    return path.with_name(f"{path.stem}-{file_label(name)}.wav")
