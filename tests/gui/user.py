"""Works the window as a person does, with the mouse and the keys."""

import soundfile
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QPushButton

from spare_gui.views.plot import Plot
from tests.signals import RATE

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot, window, folder):
        self.qtbot, self.window, self.folder = qtbot, window, folder
        self.workspace = workspace = window.workspace
        self.document, self.timeline = workspace.document, workspace.timeline
        self.player, self.cards = workspace.player, window.panel.cards
        self.waveform = window.stage.listen.waveform

    @property
    def names(self):
        takes = self.window.takes.list
        return [takes.item(row).text() for row in range(takes.count())]

    @property
    def message(self):
        banner = self.window.banner
        return banner.label.text() if banner.isVisible() else ""

    @property
    def audio(self):
        return self.document.current.audio[:]

    @property
    def form(self):
        return self.cards[self.workspace.plan.opened].form

    @property
    def ticked(self):
        return [task for task, card in self.cards.items() if card.tick.isChecked()]

    @property
    def edits(self):
        return self.cells(Qt.ItemDataRole.DisplayRole)

    def cells(self, role):
        model = self.window.takes.edits.model()
        return [model.index(row).data(role) for row in range(model.rowCount())]

    def row(self, number):
        edits = self.window.takes.edits
        return edits.visualRect(edits.model().index(number)).center()

    def choose_edit(self, number):
        QTest.mouseClick(self.window.takes.edits.viewport(), LEFT, pos=self.row(number))

    def click_tick(self, number):
        edits = self.window.takes.edits
        QTest.mouseClick(edits.viewport(), LEFT, pos=edits.tick_box(number).center())

    def figures(self, row):
        return self.window.takes.list.item(row).data(Qt.ItemDataRole.AccessibleDescriptionRole)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def wait(self):
        """Until all work but playing has ended, and each plot is up to date."""

        def quiet():
            if any(not one.job or one.job.label != "Playing" for one in self.workspace.jobs.busy):
                return False  # Before the search through all widgets, which is slow.
            timers = self.window.stage.findChildren(QTimer)
            soon = any(timer.isActive() and timer.isSingleShot() for timer in timers)
            return not soon and all(plot.settled for plot in self.window.findChildren(Plot))

        self.until(quiet)

    def write(self, signal, name="in.wav", rate=RATE, subtype="FLOAT"):
        soundfile.write(self.folder / name, signal, rate, subtype)
        return self.folder / name

    def open(self, signal, *arguments, **keywords):
        path = self.write(signal, *arguments, **keywords)
        self.window.opening.open(path)
        self.wait()
        return path

    def click(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))

    def press(self, *keys):
        for key in keys:
            window = QApplication.activeModalWidget() or self.window
            window.activateWindow()
            self.until(window.isActiveWindow)
            QTest.keySequence(window.focusWidget() or window, QKeySequence(key))

    def type(self, widget, text):
        widget.setFocus()
        widget.selectAll()
        QTest.keyClicks(widget, text)
        QTest.keyClick(widget, Qt.Key.Key_Return)

    def choose(self, box, text):
        """Pick an entry of a drop-down list with the arrow keys."""
        steps = box.findText(text) - box.currentIndex()
        for _ in range(abs(steps)):
            QTest.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
        assert box.currentText() == text

    def card(self, task):
        """Brought into view, if it was folded away."""
        if self.cards[task].isHidden():
            self.click(self.window.panel.column.rest)
        return self.cards[task]

    def unfold(self, task):
        card = self.card(task)
        if card.form.isHidden():
            self.click(card.arrow)
        return card

    def tick(self, *tasks):
        """Leave exactly these cards ticked."""
        for task, card in self.cards.items():
            if card.tick.isChecked() != (task in tasks):
                self.click(self.card(task).tick)

    def set(self, task=None, **settings):
        """Make choices in the open card, or in that of `task`, and tick that one alone."""
        if task:
            self.tick(task.lower())
            self.unfold(task.lower())
        for name, text in settings.items():
            self.choose(self.form.editors[name].box, text)

    def menu(self, menu, text):
        action = next(action for action in menu.actions() if text in action.text())
        menu.popup(QPoint(0, 0))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())

    def command(self, title, text):
        """Click an entry of the menu bar."""
        bar = self.window.menuBar().actions()
        menu = next(one.menu() for one in bar if one.text().replace("&", "") == title)
        entry = next(one for one in menu.actions() if one.text().replace("&", "").startswith(text))
        self.menu(menu, entry.text())

    def pick(self, row, takes=None):
        takes = takes or self.window.takes.list
        QTest.mouseClick(takes.viewport(), LEFT, pos=takes.visualItemRect(takes.item(row)).center())

    def point(self, plot, seconds, depth=0.4):
        x = plot.x_of(seconds * self.timeline.rate)
        return QPoint(round(x), round(plot.area.top() + depth * plot.area.height()))

    def click_at(self, seconds):
        QTest.mouseClick(self.waveform.viewport(), LEFT, pos=self.point(self.waveform, seconds))

    def drag(self, start, stop, plot=None):
        plot = plot or self.waveform
        first, last = self.point(plot, start), self.point(plot, stop)
        QTest.mousePress(plot.viewport(), LEFT, pos=first)
        QTest.mouseMove(plot.viewport(), last)
        QTest.mouseRelease(plot.viewport(), LEFT, pos=last)

    def place(self, seconds, hertz, lane=0):
        """In the spectrogram of the Listen tab."""
        plot = self.window.stage.listen.spectrogram
        return self.point(plot, seconds, plot.depth_of(lane, plot.frequencies.height(hertz)))

    def draw(self, *places, keys=Qt.KeyboardModifier.NoModifier):
        """Through these (seconds, hertz). One alone is a click."""
        viewport = self.window.stage.listen.spectrogram.viewport()
        points = [self.place(*place) for place in places]
        QTest.mousePress(viewport, LEFT, keys, points[0])
        for point in points[1:]:
            QTest.mouseMove(viewport, point)
        QTest.mouseRelease(viewport, LEFT, keys, points[-1])
        self.wait()

    def run(self, button="restore"):
        self.click(self.window.panel.buttons[button])
        self.wait()

    def dialog(self):
        self.until(QApplication.activeModalWidget)
        return QApplication.activeModalWidget()

    def answer(self, text):
        self.click(next(b for b in self.dialog().findChildren(QPushButton) if text in b.text()))

    def export(self, name, format=None, depth=None):
        """Fill in the Export dialog, opening it if need be, and press its button."""
        if not QApplication.activeModalWidget():
            self.press("Ctrl+E")
        dialog = self.dialog()
        dialog.file.setText(str(self.folder / name))
        for box, text in ((dialog.choices.format, format), (dialog.choices.depth, depth)):
            if text:
                self.choose(box, text)
        self.click(dialog.go)
        self.wait()

    def choose_file(self, path):
        line = self.dialog().findChild(QLineEdit, "fileNameEdit")
        line.window().activateWindow()
        line.setFocus()
        self.until(line.hasFocus)
        line.setText(str(path))
        QTest.keyClick(line, Qt.Key.Key_Return)
        self.wait()

    def degrade(self, kind, amount, seed=0):
        self.click(self.window.takes.buttons["degrade"])
        dialog = self.dialog()
        self.choose(dialog.kind, kind)
        dialog.seed.setValue(seed)
        dialog.amount.setValue(amount)
        self.click(dialog.go)
        self.wait()
