"""The process around the window."""

import ctypes
import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from spare_engine.heap import share_one_heap
from spare_gui.look.icons import application_icon
from spare_gui.shell import dialogs
from spare_gui.system_libraries import why_qt_fails
from spare_gui.window import Window

_SWITCH_SECONDS = 0.001  # The audio callback must not wait long for the GIL.
_COLLECT_MS = 500
_FULL_COLLECTION_AFTER = 60


def start() -> tuple[QApplication, Window]:
    """Make the application and show its window."""
    if sys.platform == "win32":  # Or the task bar would show Python's icon.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("SPARE")
    share_one_heap()
    application = _connect()
    application.setApplicationName("SPARE")
    application.setDesktopFileName("spare")
    application.setStyle("Fusion")
    application.setWindowIcon(application_icon())
    sys.setswitchinterval(_SWITCH_SECONDS)
    window = Window()
    window.reporting.catch_all()
    _collect_garbage_here(window)
    window.show()
    return application, window


def run(paths: list[Path]) -> int:
    application, window = start()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.interrupt))
    window.opening.open_all(paths)
    status = application.exec()
    window.workspace.jobs.close()
    return status


def show_failure(words: str) -> None:
    """For a start that failed. Begun from a menu, the program has no terminal to say so on."""
    if QApplication.instance():
        dialogs.problem(None, words).exec()


def _connect() -> QApplication:
    """Where Qt cannot reach a display it aborts, and blames its plug-ins. Say why, and exit."""
    said: list[str] = []

    def hear(kind: QtMsgType, _: QMessageLogContext, words: str) -> None:
        said.append(words)
        if kind == QtMsgType.QtFatalMsg:  # Qt aborts as soon as this returns.
            cause = said[0].strip().rstrip(".")
            advice = "Check DISPLAY, WAYLAND_DISPLAY and QT_QPA_PLATFORM."
            line = why_qt_fails() or f"The window cannot open: {cause}. {advice}"
            # Not by `complain`: its progress bars make a semaphore, which this exit would leak.
            print(f"spare: {line}", file=sys.stderr, flush=True)
            os._exit(1)

    if sys.platform == "linux" and not os.environ.get("QT_DEBUG_PLUGINS"):
        qInstallMessageHandler(hear)
    try:
        return QApplication(sys.argv[:1])
    finally:
        qInstallMessageHandler(None)
        for words in said:
            print(words, file=sys.stderr)


def _collect_garbage_here(window: Window) -> None:
    """Left alone, the collector would run on any thread and at any time. Qt's objects must die on
    their own thread, and a full collection holds the GIL for long enough to be heard."""

    def collect() -> None:
        workspace = window.workspace
        quiet = not (workspace.player.playing or workspace.jobs.busy)
        gc.collect(2 if quiet and gc.get_count()[2] >= _FULL_COLLECTION_AFTER else 1)

    gc.disable()
    gc.freeze()
    timer = QTimer(window, interval=_COLLECT_MS)
    timer.timeout.connect(collect)
    timer.start()
