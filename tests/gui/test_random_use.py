"""A user who presses things in any order meets no unforeseen error."""

import os
import random

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QFileDialog

from spare_gui.views.figure import Figure
from tests.gui.user import LEFT
from tests.signals import noisy, stereo, tones

SEEDS = int(os.environ.get("SPARE_RANDOM_SEEDS", "2"))
SLOW = ("quit", "Paper's schedule")


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_use(user, qtbot, seed):
    chance, window = random.Random(seed), user.window
    files = [
        user.write(stereo(0.7).clip(-0.5, 0.5)),
        user.write(noisy(tones(0.4), 0.1), "b.wav", 11025),
    ]

    def any_of(kind, within):
        found = [one for one in within.findChildren(kind) if one.isEnabled() and one.isVisible()]
        found = [one for one in found if not {one.objectName(), one.property("text")} & set(SLOW)]
        return chance.choice(found) if found else None

    def spot(widget):
        return QPoint(chance.randrange(widget.width()), chance.randrange(widget.height()))

    window.opening.open(files[0])
    for _ in range(300):
        if popup := QApplication.activePopupWidget():
            popup.close()
        dialog, move = QApplication.activeModalWidget(), chance.random()
        if isinstance(dialog, QFileDialog):
            QDialog.reject(dialog)
        elif (dialog or move < 0.3) and (button := any_of(QAbstractButton, dialog or window)):
            button.click()
        elif move < 0.75:
            action = any_of(QAction, window.menuBar())
            action.trigger()
        elif move < 0.85 and (box := any_of(QComboBox, window)):
            QTest.keyClick(box, chance.choice((Qt.Key.Key_Up, Qt.Key.Key_Down)))
        elif move < 0.99 and (plot := any_of(Figure, window)):
            end = spot(plot)
            QTest.mousePress(plot.viewport(), LEFT, pos=chance.choice((end, spot(plot))))
            QTest.mouseMove(plot.viewport(), end)
            QTest.mouseRelease(plot.viewport(), LEFT, pos=end)
        else:
            window.opening.open(chance.choice(files))
        qtbot.wait(chance.choice((0, 1, 1, 40)))
        document = user.document
        assert set(document.pair) <= {*document.takes, document.preview}
    while dialog := QApplication.activeModalWidget():
        dialog.close()
