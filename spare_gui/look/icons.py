"""Line icons on a grid of 24, drawn in the theme's colour; and the application's own."""

from pathlib import Path

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

APPLICATION_ICON = Path(__file__).with_name("spare.svg")
_PIXELS = 64
_LENS = "M4 10.5a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0M15.5 15.5L21 21M8 10.5h5"
_PATHS = {
    "open": "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
    "export": "M12 15V3M8 7l4-4 4 4M4 13v7h16v-7",
    "play": "M7 4l13 8-13 8z",
    "pause": "M8 5v14M16 5v14",
    "stop": "M6 6h12v12H6z",
    "loop": "M4 12V7h15M16 4l3 3-3 3M20 12v5H5M8 14l-3 3 3 3",
    "swap": "M4 8h16M16 4l4 4-4 4M20 16H4M8 12l-4 4 4 4",
    "zoom_in": _LENS + "M10.5 8v5",
    "zoom_out": _LENS,
    "zoom_all": "M3 5v14M21 5v14M7 12h10M9 9l-3 3 3 3M15 9l3 3-3 3",
    "previous": "M15 5l-7 7 7 7",
    "next": "M9 5l7 7-7 7",
    "up": "M5 15l7-7 7 7",
    "marker": "M6 21V4h12l-3 4.5 3 4.5H6",
    "volume": "M4 9v6h4l5 4V5L8 9zM17 9a4 4 0 0 1 0 6",
    "wave": "M2 12C4 12 4 3 7 3s2 18 5 18 2-13 5-13 2 4 5 4",
}


def icon(name: str, colour: str, pixels: int = _PIXELS) -> QIcon:
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">'
        f'<path d="{_PATHS[name]}" fill="none" stroke="{colour}" stroke-width="2" '
        'stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(pixels, pixels)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.encode())).render(painter)
    dimmed = QPixmap(pixmap.size())
    dimmed.fill(Qt.GlobalColor.transparent)
    with QPainter(dimmed) as painter:
        painter.setOpacity(0.35)
        painter.drawPixmap(0, 0, pixmap)
    result = QIcon(pixmap)
    result.addPixmap(dimmed, QIcon.Mode.Disabled)
    return result


def application_icon() -> QIcon:
    return QIcon(str(APPLICATION_ICON))


def swatch(colour: str) -> QPixmap:
    pixmap = QPixmap(12, 12)
    pixmap.fill(QColor(colour))
    return pixmap
