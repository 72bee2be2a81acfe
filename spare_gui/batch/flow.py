"""Opening the Batch window, which is built when it is first wanted."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_gui.batch.dialog import BatchDialog
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace


class BatchFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self.dialog: BatchDialog | None = None
        workspace.actions["batch"].triggered.connect(lambda: self.offer([]))

    @property
    def under_way(self) -> bool:
        return self.dialog is not None and self.dialog.run.job is not None

    def offer(self, paths: Sequence[Path]) -> None:
        self.dialog = self.dialog or BatchDialog(self._window, self._workspace)
        if paths:
            self.dialog.add(list(paths))
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()

    def confirm_leaving(self, go: Callable[[], object]) -> None:
        """Call `go`, after asking if that would stop a batch."""
        if self.under_way:
            detail = "The files that are done stay."
            dialogs.confirm(self._window, "A batch is under way.", detail, "Stop it and quit", go)
        else:
            go()
