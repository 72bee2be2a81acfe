"""What a drag in the spectrogram makes. Points are in the pixels of the lane where it began."""

from abc import ABC, abstractmethod

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from spare_engine.boxes import Boxes
from spare_gui.spectral.shapes import Lane

GRIP_PIXELS = 4
_LEAST_PIXELS = 2

Grips = tuple[bool, bool, bool, bool]  # Which are held of left, top, right and bottom.


class Gesture(ABC):
    def __init__(self, lane: Lane, point: QPointF) -> None:
        self.lane, self.points = lane, [point]

    @abstractmethod
    def draw(self, painter: QPainter, colour: QColor) -> None:
        """The shape so far, filled."""

    def boxes(self) -> Boxes:
        width, height = round(self.lane.width), round(self.lane.height)
        image = QImage(width, height, QImage.Format.Format_Grayscale8)
        image.fill(0)
        with QPainter(image) as painter:
            self.draw(painter, QColor("white"))
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(height, -1)[:, :width]
        return self.lane.boxes_in(pixels > 127)


class BoxGesture(Gesture):
    def _rectangle(self) -> QRectF:
        whole = QRectF(0, 0, self.lane.width, self.lane.height)
        return QRectF(self.points[0], self.points[-1]).normalized().intersected(whole)

    def draw(self, painter: QPainter, colour: QColor) -> None:
        painter.fillRect(self._rectangle(), colour)

    def boxes(self) -> Boxes:
        return self.lane.boxes(np.array([self._rectangle().getCoords()]))


class LassoGesture(Gesture):
    def draw(self, painter: QPainter, colour: QColor) -> None:
        painter.setPen(colour)
        painter.setBrush(colour)
        painter.drawPolygon(QPolygonF(self.points), Qt.FillRule.WindingFill)


class BrushGesture(Gesture):
    def __init__(self, lane: Lane, point: QPointF, size: float) -> None:
        super().__init__(lane, point)
        self._size = size

    def draw(self, painter: QPainter, colour: QColor) -> None:
        how = (Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
        painter.setPen(QPen(colour, self._size, *how))
        painter.drawPolyline(QPolygonF([self.points[0] + QPointF(0.01, 0), *self.points]))


class ReshapeGesture(Gesture):
    """It stretches the `boxes` by the edges that are held. With all four, that moves them."""

    def __init__(self, lane: Lane, point: QPointF, boxes: Boxes, grips: Grips) -> None:
        super().__init__(lane, point)
        self._rectangles, self._grips = lane.rectangles(boxes), np.array(grips)
        self._frame = frame_of(self._rectangles)

    def _reshaped(self) -> np.ndarray:
        moved = self.points[-1] - self.points[0]
        old, new = self._frame, self._frame + self._grips * np.tile(moved.toTuple(), 2)
        if not self._grips.all():  # An edge cannot pass the other one.
            new[:2] = np.where(
                self._grips[:2], np.minimum(new[:2], new[2:] - _LEAST_PIXELS), new[:2]
            )
            new[2:] = np.where(
                self._grips[2:], np.maximum(new[2:], new[:2] + _LEAST_PIXELS), new[2:]
            )
        stretch = np.tile((new[2:] - new[:2]) / np.maximum(old[2:] - old[:2], 1e-9), 2)
        return np.asarray((self._rectangles - np.tile(old[:2], 2)) * stretch + np.tile(new[:2], 2))

    def draw(self, painter: QPainter, colour: QColor) -> None:
        for left, top, right, bottom in self._reshaped().tolist():
            painter.fillRect(QRectF(left, top, right - left, bottom - top), colour)

    def boxes(self) -> Boxes:
        return self.lane.boxes(self._reshaped())


def frame_of(rectangles: np.ndarray) -> np.ndarray:
    """The left, top, right and bottom of them all."""
    return np.concatenate([rectangles[:, :2].min(axis=0), rectangles[:, 2:].max(axis=0)])


def grips_at(rectangles: np.ndarray, point: QPointF) -> Grips | None:
    """The edges of their frame that are at `point`, or all four if it is inside one of them."""
    place, frame = np.tile(point.toTuple(), 2), frame_of(rectangles)
    inward = (place - frame) * [1, 1, -1, -1]
    if inward.min() < -GRIP_PIXELS:
        return None
    # A thin selection keeps a middle to be moved by.
    edges = inward < np.tile(np.minimum((frame[2:] - frame[:2]) / 4, GRIP_PIXELS), 2)
    if edges.any():
        left, top, right, bottom = edges.tolist()
        return left, top, right, bottom
    inside = ((place - rectangles) * [1, 1, -1, -1] >= 0).all(axis=1).any()
    return (True, True, True, True) if inside else None
