"""The picture of a spectral selection."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from spare_engine.boxes import Boxes
from spare_gui.spectral.gestures import frame_of
from spare_gui.spectral.shapes import Lane

_HANDLE_PIXELS = 5
_SHADOW = 0xB0000000


class Outline:
    """A bright edge with a dark rim, so that the sound inside can still be seen. It is cached."""

    def __init__(self, colour: str) -> None:
        self._colour = QColor(colour)
        self._drawn: tuple[Lane, Boxes] | None = None
        self._image, self._frame = QImage(), [0.0] * 4

    def draw(self, painter: QPainter, lane: Lane, boxes: Boxes) -> None:
        if not (self._drawn and self._drawn[0] == lane and self._drawn[1] is boxes):
            self._drawn = (lane, boxes)
            self._render(lane, boxes)
        painter.drawImage(QPointF(), self._image)
        left, top, right, bottom = self._frame
        painter.setPen(QColor("black"))
        painter.setBrush(self._colour)
        for x, y in ((left, top), (right, top), (left, bottom), (right, bottom)):
            corner = QPointF(x - _HANDLE_PIXELS / 2, y - _HANDLE_PIXELS / 2)
            painter.drawRect(QRectF(corner.x(), corner.y(), _HANDLE_PIXELS, _HANDLE_PIXELS))

    def _render(self, lane: Lane, boxes: Boxes) -> None:
        inside = lane.pixels(boxes)
        around = np.pad(inside, 1, "edge")
        beside = (around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:])
        pixels = np.zeros(inside.shape, np.uint32)
        pixels[np.logical_or.reduce(beside)] = _SHADOW
        pixels[inside] = self._colour.rgba()
        pixels[inside & np.logical_and.reduce(beside)] = self._colour.rgb() & 0x18FFFFFF
        rows, columns = inside.shape
        self._image = QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32).copy()
        self._frame = frame_of(lane.rectangles(boxes)).clip(-50, 1e5).tolist()
