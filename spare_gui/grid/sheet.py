"""All the grid's spectrograms in one picture. This runs in a job."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter

from spare_engine.audio import Audio
from spare_engine.monitor import Monitor
from spare_engine.region import clock
from spare_gui.document.display import Style
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.drawing import spectra
from spare_gui.drawing.picture import Canvas
from spare_gui.look.scales import GAP
from spare_gui.look.theme import DARK, LIGHT
from spare_gui.views.axes import frequency_ticks
from spare_gui.views.time_plot import as_image

_WIDTH, _HEIGHT, _AXIS, _LINE = 560, 240, 44, 18


class Tile(NamedTuple):
    row: int
    column: int
    caption: str
    audio: Audio


def contact_sheet(
    tiles: Sequence[Tile], span: range, channel: int, rate: int, style: Style, monitor: Monitor
) -> QImage:
    """All have one colour scale, which the last line gives."""
    theme, canvas = (
        DARK if style.dark else LIGHT,
        Canvas(span.start, span.stop, (channel,), _WIDTH, _HEIGHT),
    )
    across, down = _AXIS + _WIDTH + GAP, 2 * _LINE + _HEIGHT + 2 * GAP
    columns, rows = 1 + max(one.column for one in tiles), 1 + max(one.row for one in tiles)
    sheet = QImage(columns * across, rows * down + _LINE + 2 * GAP, QImage.Format.Format_RGB32)
    sheet.fill(QColor(theme.plot))
    ticks = frequency_ticks(FrequencyScale.of(rate, style), _HEIGHT)
    font, middle = QFont(), Qt.AlignmentFlag.AlignVCenter
    font.setPixelSize(_LINE - 5)
    with QPainter(sheet) as painter:
        painter.setFont(font)
        painter.setPen(QColor(theme.text))
        for index, (row, column, caption, audio) in enumerate(tiles):
            left, top = column * across + _AXIS, row * down + GAP
            painter.drawText(
                QRect(left, top, _WIDTH, 2 * _LINE), Qt.AlignmentFlag.AlignBottom, caption
            )
            top += 2 * _LINE + GAP // 2
            picture = spectra.spectrogram(audio, rate, canvas, style, monitor)
            painter.drawImage(QRect(left, top, _WIDTH, _HEIGHT), as_image(picture))
            for height, label in ticks:
                box = QRect(
                    left - _AXIS, top + round((1 - height) * _HEIGHT) - _LINE // 2, _AXIS - 4, _LINE
                )
                painter.drawText(box, Qt.AlignmentFlag.AlignRight | middle, label)
            monitor.report((index + 1) / len(tiles))
        times = " to ".join(clock(end / rate) for end in (span.start, span.stop))
        scale = f"Time {times}, frequency in Hz, level {style.floor_db} to {style.ceiling_db} dBFS"
        painter.drawText(QRect(_AXIS, rows * down + GAP, sheet.width(), _LINE), middle, scale)
    return sheet
