"""A user who works every control of the window, in a seeded and senseless order."""

import random
import re
from collections import Counter

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QScrollBar,
    QTabBar,
)

from spare_gui.export.dialog import ExportDialog
from spare_gui.patterns.grid import PatternGrid
from spare_gui.views.figure import Figure
from tests.gui.user import LEFT

_SHUNNED = {"quit", "Paper's schedule"}
_LONG_WORK = ("restore", "restore_selection", "compare", "preview", "export")
_INTERRUPTIONS = ("cancel", "delete", "undo", "open")
_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_End, Qt.Key.Key_Space)


class RandomUser:
    """It reads and writes only in the user's folder. `done` counts its moves by kind."""

    def __init__(self, user, seed):
        self.user, self.window, self.actions = user, user.window, user.workspace.actions
        self.chance, self.done = random.Random(seed), Counter()

    def move(self):
        if popup := QApplication.activePopupWidget():
            popup.close()
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            self._choose_file(dialog)
            return
        if isinstance(dialog, ExportDialog) and dialog.path.parent != self.user.folder:
            dialog.file.setText(str(self.user.folder / dialog.path.name))
        moves = {self._button: 8, self._key: 4, self._mouse: 4}
        if not dialog:
            moves |= {self._menu: 10, self._interrupt: 3, self._start: 2, self._batch: 0.5}
        others = [one for one in self.window.findChildren(QDialog) if one.isVisible()]
        within = dialog or self.chance.choice([self.window, *others])
        (move,) = self.chance.choices(list(moves), list(moves.values()))
        move(within)
        self.done[move.__name__[1:]] += 1

    def _any(self, within, *kinds):
        found = [
            one
            for kind in kinds
            for one in within.findChildren(kind)
            if one.isEnabled()
            and one.isVisible()
            and not isinstance(one, QScrollBar)
            and not {one.objectName(), one.property("text")} & _SHUNNED
        ]
        return self.chance.choice(found) if found else None

    def _button(self, within):
        if button := self._any(within, QAbstractButton):
            button.click()

    def _key(self, within):
        if widget := self._any(within, QComboBox, QAbstractSpinBox, QAbstractSlider):
            QTest.keyClick(widget, self.chance.choice(_KEYS))

    def _mouse(self, within):
        if widget := self._any(within, Figure, PatternGrid, QAbstractItemView, QTabBar):
            widget = widget.viewport() if hasattr(widget, "viewport") else widget
            width, height = max(widget.width(), 1), max(widget.height(), 1)
            start, end = (
                QPoint(self.chance.randrange(width), self.chance.randrange(height)) for _ in "ab"
            )
            QTest.mousePress(widget, LEFT, pos=self.chance.choice((start, end)))
            QTest.mouseMove(widget, end)
            QTest.mouseRelease(widget, LEFT, pos=end)

    def _menu(self, _):
        self._any(self.window.menuBar(), QAction).trigger()

    def _start(self, _):
        self.actions[self.chance.choice(_LONG_WORK)].trigger()

    def _interrupt(self, _):
        """Start work if there is none, and get in its way."""
        if not self.user.workspace.work.job:
            self.actions["restore"].trigger()
        name = self.chance.choice((*_INTERRUPTIONS, "close"))
        self.done[f"{name} in mid-job"] += bool(self.user.workspace.work.job)
        if name == "open":
            self.window.opening.open(self.chance.choice(self._files()))
        elif name != "close":
            self.actions[name].trigger()
        elif (
            self.window.opening.at_stake
        ):  # It asks first. The test ends with a close that does not.
            self.window.close()

    def _batch(self, _):
        self.window.batching.offer(self.chance.sample(self._files(), 2))

    def _files(self):
        return sorted(path for path in self.user.folder.iterdir() if path.is_file())

    def _choose_file(self, dialog):
        """Mostly a file of the kind that is asked for, such as one that was saved before."""
        chance, folder = self.chance, self.user.folder
        if chance.random() < 0.15:
            QDialog.reject(dialog)
            return
        if dialog.fileMode() == QFileDialog.FileMode.Directory:
            path = folder
        elif dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)  # That would nest a loop.
            kind = chance.choice(dialog.nameFilters())
            dialog.selectNameFilter(kind)
            path = folder / f"saved {chance.randrange(3)}{re.search(r'[*](.[a-z0-9]+)', kind)[1]}"
        else:
            fitting = [one for one in self._files() if f"*{one.suffix}" in dialog.nameFilters()[0]]
            path = chance.choice(fitting if fitting and chance.random() < 0.8 else self._files())
        self.done[f"file: {re.sub('“.*”', '…', dialog.windowTitle())}"] += 1
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
