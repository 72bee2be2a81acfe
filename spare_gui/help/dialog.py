"""The window in which the manual is read."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QTextCursor,
)
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QMainWindow,
)

from spare_gui.help.pages import folder, pages, title_of
from spare_gui.look.scales import WIDE
from spare_gui.shell.markdown import MarkdownView


class ManualDialog(QDialog):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("SPARE manual")
        self._pages = pages(window.menuBar())
        self.search, self.list, self.page = (
            QLineEdit(),
            QListWidget(),
            MarkdownView("Manual", folder()),
        )
        self.search.setAccessibleName("Search")
        self.search.setPlaceholderText("Search")
        self.list.setAccessibleName("Pages")
        self.list.setSpacing(1)
        self.list.addItems(list(map(title_of, self._pages.values())))
        for widget in (self.search, self.list):
            widget.setFixedWidth(self.list.sizeHintForColumn(0) + 2 * WIDE)
        grid = QGridLayout(self)
        grid.addWidget(self.search, 0, 0)
        grid.addWidget(self.list, 1, 0)
        grid.addWidget(self.page, 0, 1, 2, 1)
        self.list.currentRowChanged.connect(lambda row: self.turn_to(list(self._pages)[row]))
        self.page.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)
        room = self.screen().availableSize()
        self.resize(min(1000, room.width() - 40), min(760, room.height() - 80))

    def turn_to(self, name: str, anchor: str = "") -> None:
        self.list.blockSignals(True)
        self.list.setCurrentRow(list(self._pages).index(name))
        self.list.blockSignals(False)
        self.page.present(self._pages[name], anchor)
        if not anchor:
            self._find_next()

    def _follow(self, link: QUrl) -> None:
        name = link.path() or list(self._pages)[self.list.currentRow()]
        if not link.isRelative():
            QDesktopServices.openUrl(link)
        elif name in self._pages:
            self.turn_to(name, link.fragment())

    def _narrow(self, words: str) -> None:
        """Only the pages that have the words stay in the list."""
        found = [name for name, text in self._pages.items() if words.lower() in text.lower()]
        for row, name in enumerate(self._pages):
            self.list.setRowHidden(row, name not in found)
        present = list(self._pages)[self.list.currentRow()]
        if found:
            self.turn_to(present if present in found else found[0])

    def _find_next(self) -> None:
        if self.search.text() and not self.page.find(self.search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())
