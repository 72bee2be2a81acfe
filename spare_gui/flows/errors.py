"""Telling the user of errors, from whichever thread they come."""

import sys
import threading
import traceback

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from spare_engine.errors import Cancelled, SpareError
from spare_engine.log import NO_MEMORY, is_out_of_memory, log_unforeseen
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace

_ADVICE = "Your takes are still here. Save the project, and report this with the log."


class ErrorReporter(QObject):
    """A foreseen error goes to the banner, and any other to the log and a dialog.

    A fault in drawing comes back with each frame. So each is logged once and gets at most one
    dialog, and no dialog opens over another.
    """

    _arrived = Signal(str, bool)  # The words, and whether they deserve a dialog.

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._known: dict[object, str] = {}
        self._showing = False
        # Queued even on the window's thread: the error may come from the middle of a repaint.
        self._arrived.connect(self._show, Qt.ConnectionType.QueuedConnection)
        workspace.jobs.failed.connect(self._job_failed)

    def catch_all(self) -> None:
        """Take over each error in this process that nothing else catches."""
        sys.excepthook = lambda _, error, __: self.report(error)
        threading.excepthook = lambda failure: self.report(failure.exc_value)
        sys.unraisablehook = lambda failure: self.report(failure.exc_value)

    def report(self, error: BaseException | None) -> None:
        """Any thread may call this."""
        if error is None or isinstance(error, Cancelled):
            return
        if isinstance(error, SpareError):
            self._arrived.emit(str(error), False)
            return
        if is_out_of_memory(error):
            self._arrived.emit(NO_MEMORY, False)
            return
        places = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        fault = (type(error), *places[-1:])
        if new := fault not in self._known:
            self._known[fault] = log_unforeseen(error)
        self._arrived.emit(self._known[fault], new)

    def _job_failed(self, error: Exception) -> None:
        if isinstance(error, SpareError):  # At once, so that it cannot cover a later message.
            self._workspace.warn(str(error))
        else:
            self.report(error)

    def _show(self, words: str, new: bool) -> None:
        if self._workspace.jobs.closed:
            return
        if new and not self._showing:
            self._showing = True
            box = dialogs.problem(self._window, f"{words}\n\n{_ADVICE}")
            box.finished.connect(lambda: setattr(self, "_showing", False))
            dialogs.show(box)
        else:
            self._workspace.warn(words)
