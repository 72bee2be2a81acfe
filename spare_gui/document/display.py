"""How audio is drawn."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal


@dataclass(frozen=True)
class Style:
    dark: bool = True
    log_frequency: bool = True
    decibel_amplitude: bool = False
    fit_amplitude: bool = True
    large_text: bool = False
    floor_db: int = -110  # The ends of the colour scale that all spectrograms share.
    ceiling_db: int = -10
    band: tuple[float, float] | None = None  # The frequencies in view, if not all.
    frame_ms: int = 0  # The spectrograms' frame length, or 0 to follow the zoom.
    channel: int | None = None  # The one channel to show, or all.


class Display(QObject):
    changed = Signal()

    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style
        self.tab = "Listen"

    def show_tab(self, tab: str) -> None:
        if tab != self.tab:
            self.tab = tab
            self.changed.emit()

    def set(self, **changes: Any) -> None:
        style = replace(self.style, **changes)
        if style != self.style:
            self.style = style
            self.changed.emit()
