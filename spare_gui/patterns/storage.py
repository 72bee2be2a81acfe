"""The gallery of patterns outlives the window."""

import os
from contextlib import suppress

import platformdirs
from PySide6.QtCore import QObject, QTimer

from spare_engine.errors import FileError
from spare_engine.files.pattern_file import read_patterns, write_patterns
from spare_gui.document.history import History
from spare_gui.workspace import Workspace

_SAVE_AFTER_MS = 1000


class PatternStorage(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._patterns = workspace, workspace.patterns
        self._path = platformdirs.user_config_path("spare", appauthor=False) / "patterns.json"
        try:
            if os.path.exists(self._path):
                self._patterns.load(read_patterns(self._path))
                self._patterns.history = History()
        except FileError as error:  # It may be a newer release's, so it must stay as it is.
            workspace.warn(f"{error} Until {self._path} is mended or removed, edits are not kept.")
            return
        self._stored = self._patterns.entries
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._timer.timeout.connect(self._save)
        self._patterns.changed.connect(self._timer.start)
        workspace.jobs.closing.connect(self._save)

    def _save(self) -> None:
        if self._patterns.entries == self._stored:
            return
        self._stored = self._patterns.entries
        with suppress(OSError):  # Writing then fails too, and says why.
            self._path.parent.mkdir(parents=True, exist_ok=True)
        try:
            write_patterns(self._path, self._stored)
        except FileError as error:
            self._workspace.warn(str(error))
