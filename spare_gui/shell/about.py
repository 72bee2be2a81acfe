"""The About box."""

import platform

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QApplication, QDialog, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from spare_engine.version import __version__
from spare_gui.controls import button, row_of
from spare_gui.look.icons import application_icon
from spare_gui.look.scales import GAP, WIDE
from spare_gui.text import plain_label

_CITATION = (
    "C. Gaultier, N. Bertin, S. Kitić and R. Gribonval. “A modeling and algorithmic framework for "
    "(non)social (co)sparse audio restoration.” arXiv:1711.11259, 2017."
)


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About SPARE")
        picture = QLabel()
        picture.setPixmap(application_icon().pixmap(96))
        citation = plain_label(_CITATION, wrap=True)
        citation.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        citation.setMinimumWidth(420)
        self.copy = button(
            "Copy citation", "Copy it as text.", lambda: QApplication.clipboard().setText(_CITATION)
        )
        close = button("Close", "Close this box.", self.accept)
        close.setDefault(True)
        buttons = row_of(self.copy, close)
        buttons.insertStretch(0)
        versions = f"Python {platform.python_version()} · Qt {qVersion()}"
        words = QVBoxLayout()
        words.setSpacing(GAP)
        words.addWidget(QLabel(f"<h2>SPARE {__version__}</h2>"))
        words.addWidget(plain_label("Repairs damaged recordings. It builds on:"))
        words.addWidget(citation)
        words.addWidget(plain_label(f"MIT licence · {versions}", muted=True))
        words.addLayout(buttons)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(WIDE, WIDE, WIDE, WIDE)
        layout.setSpacing(WIDE)
        layout.addWidget(picture, alignment=Qt.AlignmentFlag.AlignTop)
        layout.addLayout(words)
