"""A page of the manual on the screen."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QTextBrowser

from spare_gui.look.scales import GAP, SMALL, WIDE


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class MarkdownView(QTextBrowser):
    """Its pictures are in the folder `images`. Comments in the text are not shown."""

    def __init__(self, name: str, images: Path | None = None, margin: int = WIDE) -> None:
        super().__init__(openLinks=False)
        self._images = images or Path()
        self.setAccessibleName(name)
        self.document().setDocumentMargin(margin)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        image, ratio = QImage(str(self._images / QUrl(name).path())), self.devicePixelRatioF()
        if not image.isNull():
            width = min(round((self.width() - 3 * WIDE) * ratio), image.width())
            image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
        return image

    def present(self, text: str, anchor: str = "") -> None:
        self.setMarkdown(re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL))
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
