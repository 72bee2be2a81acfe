"""The Help menu."""

import sys

from PySide6.QtCore import QObject, QUrl
from PySide6.QtWidgets import QMainWindow

from spare_gui.help.dialog import ManualDialog
from spare_gui.help.pages import KEYS
from spare_gui.look.desktop import add_to_menu
from spare_gui.shell import dialogs
from spare_gui.shell.about import AboutDialog
from spare_gui.workspace import Workspace


class HelpFlow(QObject):
    def __init__(self, workspace: Workspace, window: QMainWindow) -> None:
        super().__init__(window)
        self._workspace, self._queue = workspace, workspace.jobs.queue()
        self._window, actions = window, workspace.actions
        self._manual: ManualDialog | None = None
        actions["manual"].triggered.connect(lambda: self._show("window.md"))
        actions["keys"].triggered.connect(lambda: self._show(KEYS))
        actions["about"].triggered.connect(lambda: dialogs.show(AboutDialog(window)))
        actions["add_to_menu"].setVisible(sys.platform == "linux")
        actions["add_to_menu"].triggered.connect(self._add_to_menu)

    def read(self, link: QUrl) -> None:
        self._show(link.path(), link.fragment())

    def _show(self, page: str, anchor: str = "") -> None:
        self._manual = self._manual or ManualDialog(self._window)
        self._manual.show()
        self._manual.turn_to(page, anchor)
        self._manual.raise_()
        self._manual.activateWindow()

    def _add_to_menu(self) -> None:
        self._queue.submit(
            lambda _: add_to_menu(),
            lambda entry: self._workspace.tell(
                f"SPARE is in the applications menu. To take it out, delete {entry}"
            ),
        )
