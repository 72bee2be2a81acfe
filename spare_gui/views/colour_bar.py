"""The key to a spectrogram's colours."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from spare_gui.controls import NumberBox
from spare_gui.document.display import Display
from spare_gui.drawing import spectra
from spare_gui.drawing.picture import Colours
from spare_gui.look.scales import SMALL
from spare_gui.text import tooltip

_LIMITS_DB = (-180, 40)
_LEAST_RANGE_DB = 10
_ARROWS = 28


class Gradient(QWidget):
    def __init__(self, palette: Callable[[], Colours]) -> None:
        super().__init__()
        self._palette = palette
        self.setMinimumWidth(30)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(160, 14)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = self._palette()
        image = QImage(colours.data, len(colours), 1, QImage.Format.Format_RGB32)
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), image)


class ColourBar(QWidget):
    """The gradient between the levels of its two ends, which the user can change."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.floor = self._end("Lowest level shown", "floor_db")
        self.ceiling = self._end("Highest level shown", "ceiling_db")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(SMALL)
        for widget in (self.floor, Gradient(spectra.level_palette), self.ceiling):
            layout.addWidget(widget)
        display.changed.connect(self._update)
        self._update()

    def _end(self, name: str, setting: str) -> NumberBox:
        box = NumberBox(name, "dB", _LIMITS_DB)
        box.setSingleStep(5)
        box.setFixedWidth(self.fontMetrics().horizontalAdvance("-180 dB") + _ARROWS)
        box.setToolTip(tooltip(f"{name} in the spectrograms, in dBFS."))
        box.valueChanged.connect(lambda value: self._display.set(**{setting: round(value)}))
        return box

    def _update(self) -> None:
        style = self._display.style
        for box, value, limits in (
            (self.floor, style.floor_db, (_LIMITS_DB[0], style.ceiling_db - _LEAST_RANGE_DB)),
            (self.ceiling, style.ceiling_db, (style.floor_db + _LEAST_RANGE_DB, _LIMITS_DB[1])),
        ):
            box.blockSignals(True)
            box.setRange(*limits)
            box.setValue(value)
            box.blockSignals(False)
