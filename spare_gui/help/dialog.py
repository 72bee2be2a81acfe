"""The window in which the manual is read."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QMainWindow,
    QTextBrowser,
)

from spare_gui.help.pages import anchor_of, folder, pages, title_of
from spare_gui.look.scales import GAP, SMALL, WIDE


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Manual")
        self.document().setDocumentMargin(WIDE)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        image, ratio = QImage(str(folder() / QUrl(name).path())), self.devicePixelRatioF()
        if not image.isNull():
            width = min(round((self.width() - 3 * WIDE) * ratio), image.width())
            image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
        return image

    def present(self, text: str, anchor: str) -> None:
        self.setMarkdown(text)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(SMALL)
                style.setBorderBrush(self.palette().mid())
                style.setTopMargin(GAP)
                style.setBottomMargin(GAP)
                frame.setFormat(style)
        for block in self._headings():
            spacing = block.blockFormat()
            spacing.setTopMargin(WIDE)
            QTextCursor(block).setBlockFormat(spacing)
        for block in self._headings():
            if anchor_of(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))

    def _headings(self) -> Iterator[QTextBlock]:
        document: QTextDocument = self.document()
        blocks = map(document.findBlockByNumber, range(document.blockCount()))
        return (block for block in blocks if block.blockFormat().headingLevel() > 1)


class ManualDialog(QDialog):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("SPARE manual")
        self._pages = pages(window.menuBar())
        self.search, self.list, self.page = QLineEdit(), QListWidget(), _Page()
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
