"""The level of the output."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from spare_engine.level import to_db
from spare_gui.look.scales import FINE, sized
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_FLOOR_DB = -60.0
_HOT_DB = -1.0
_FALL_DB = 1.2  # In each update.
_MARKS_DB = (-48, -36, -24, -12)


class Meter(QWidget):
    """A peak bar for each channel of the device. `levels` are in dBFS."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.levels = [_FLOOR_DB, _FLOOR_DB]
        self.setAccessibleName("Output level")
        self.setMinimumSize(70, 26)
        self.setMaximumWidth(220)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        workspace.player.metered.connect(self._show)
        workspace.player.changed.connect(self._explain)

    def _show(self, peaks: list[float]) -> None:
        fallen = [level - _FALL_DB for level in self.levels]
        levels = zip(map(to_db, peaks), fallen, strict=False)
        self.levels = [max(new, old, _FLOOR_DB) for new, old in levels] or [_FLOOR_DB] * 2
        self.update()

    def _explain(self) -> None:
        text, cut = (
            "The peak level before the volume, in dBFS.",
            -to_db(self._workspace.player.headroom),
        )
        if cut > 0.05:
            text += f" All takes play {cut:.1f} dB down, so that the highest peak does not clip."
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, width = self._workspace.theme, self.width()
        with QPainter(self) as painter:
            for row, level in enumerate(self.levels):
                bar = QRectF(0, 2 + row * 6, width, 5)
                painter.fillRect(bar, QColor(theme.border))
                bar.setWidth(width * min(1 - level / _FLOOR_DB, 1))
                painter.fillRect(bar, QColor(theme.clipped if level > _HOT_DB else theme.accent))
            painter.setFont(sized(FINE))
            painter.setPen(QColor(theme.muted))
            for mark in _MARKS_DB[:: 1 if width > 120 else 2]:
                box = QRectF(width * (1 - mark / _FLOOR_DB) - 15, 14, 30, 12)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(mark))
