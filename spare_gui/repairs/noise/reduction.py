"""The reduction: a slider for all frequencies, and a curve whose points can be dragged."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from spare_engine.options import Option
from spare_engine.steps.noise.options import USUAL_REDUCTION, Curve, Denoise
from spare_gui.controls import Slider, auto_button, row_of
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.repairs.editors import Editor
from spare_gui.text import plain_label

MOST_DB = 60
_NO_LIMIT = "Full"
_HANDLES_HZ = (50, 150, 500, 1500, 5000, 15000)
_ROOM = (0.26, 0.06)  # Over 0 dB, for the key, and under the deepest, as shares of the height.
_REACH_PIXELS = 12


class ReductionEditor(Editor):
    """While it is on Auto, it shows what that comes to. A value past its end is kept."""

    folded = False

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.chart = self
        self._decibels: float | None = None
        self._automatic: float | None = USUAL_REDUCTION
        self.slider = Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, MOST_DB)
        self.slider.setPageStep(6)
        self.slider.setAccessibleName(f"{option.label} in dB")
        self.slider.valueChanged.connect(lambda step: self.set_value(float(step)))
        self.amount = plain_label()
        self.amount.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.amount.setMinimumWidth(self.fontMetrics().horizontalAdvance("60 dB") + 2)
        self.auto = auto_button("Let the method choose the reduction.")
        self.auto.clicked.connect(lambda on: self.set_value(None if on else self.slider.value()))
        self.form.addRow(
            row_of(plain_label(f"{option.label} "), self.slider, self.amount, self.auto)
        )

    def value(self) -> float | None:
        return self._decibels

    def set_value(self, value: float | None) -> None:
        self._decibels = value
        self._show()
        self.changed.emit()

    def suggest(self, value: float | None) -> None:
        self._automatic = value
        self._show()

    def _show(self) -> None:
        value = self._automatic if self._decibels is None else self._decibels
        self.slider.blockSignals(True)
        self.slider.setValue(MOST_DB if value is None else round(min(value, MOST_DB)))
        self.slider.blockSignals(False)
        self.auto.setChecked(self._decibels is None)
        self.amount.setText(_NO_LIMIT if value is None else f"{value:.3g} dB")
        self.slider.setAccessibleDescription(self.amount.text())


class ReductionCurve:
    """A step's curve in the pixels of a plot's `area`: 0 dB at the top, and deeper downwards."""

    def __init__(self, step: Denoise, scale: FrequencyScale, area: QRectF) -> None:
        self._scale, self._area = scale, area
        self._base = min(USUAL_REDUCTION if step.limit is None else step.limit, MOST_DB)
        usual = ((float(hertz), 0.0) for hertz in _HANDLES_HZ if hertz < 0.45 * scale.rate)
        self.points: Curve = step.reduction_curve or tuple(usual)

    def decibels(self, index: int) -> float:
        return float(np.clip(self._base + self.points[index][1], 0, MOST_DB))

    def pixel(self, index: int) -> QPointF:
        place = np.clip(self._scale.height(self.points[index][0]), 0, 1)
        return QPointF(self._area.left() + place * self._area.width(), self.y(self.decibels(index)))

    def y(self, decibels: float) -> float:
        share = _ROOM[0] + (1 - sum(_ROOM)) * decibels / MOST_DB
        return self._area.top() + share * self._area.height()

    def near(self, position: QPointF) -> int | None:
        far = [(self.pixel(n) - position).manhattanLength() for n in range(len(self.points))]
        return int(np.argmin(far)) if min(far) <= _REACH_PIXELS else None

    def with_depth(self, index: int, decibels: float) -> Curve:
        points, more = list(self.points), round(np.clip(decibels, 0, MOST_DB)) - self._base
        points[index] = (points[index][0], float(more))
        return tuple(points)

    def dragged(self, index: int, y: float) -> Curve:
        return self.with_depth(index, MOST_DB * (y - self.y(0)) / (self.y(MOST_DB) - self.y(0)))

    def draw(self, painter: QPainter, colour: str, ground: str, chosen: int | None) -> None:
        pixels = [self.pixel(index) for index in range(len(self.points))]
        ends = (
            QPointF(self._area.left(), pixels[0].y()),
            QPointF(self._area.right(), pixels[-1].y()),
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), 1.3))
        painter.drawPolyline(QPolygonF([ends[0], *pixels, ends[1]]))
        for index, pixel in enumerate(pixels):
            painter.setBrush(QColor(colour if index == chosen else ground))
            painter.drawEllipse(pixel, 3.5, 3.5)
