"""The only gaps and type sizes that the window uses."""

from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

HAIR, SMALL, GAP, WIDE = 2, 4, 8, 16  # Pixels.
FINE, TITLE, PROJECTED, DISPLAY = 0.8, 1.25, 1.5, 2  # Times the system's size.


def sized(scale: float, font: QFont | None = None) -> QFont:
    result = QFont(font or QApplication.font())
    result.setPointSizeF(scale * QApplication.font().pointSizeF())
    return result
