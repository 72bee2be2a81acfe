"""The spectrogram of a take, and the difference between two."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from spare_engine.audio import Audio
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.drawing import spectra
from spare_gui.text import hertz, note
from spare_gui.views.axes import frequency_ticks
from spare_gui.views.plot import Request
from spare_gui.views.time_plot import LanePlot
from spare_gui.workspace import Workspace

# A caption, and the audio to show. Two audios stand for the second's level over the first's.
Subject = tuple[str, tuple[Audio, ...]]


_ZOOM_PER_NOTCH, _SCROLL_PER_NOTCH, _NOTCH = 1.3, 0.15, 120


class Spectrogram(LanePlot):
    """With Ctrl, or on the frequency axis, the wheel zooms and scrolls in frequency."""

    def __init__(self, workspace: Workspace, name: str, subject: Callable[[], Subject]) -> None:
        super().__init__(workspace, name, "Frequency (Hz)")
        self._subject = subject
        self._unit = ""
        self._held: float | None = None  # Where the pointer last was, while it drags the view.

    @property
    def frequencies(self) -> FrequencyScale:
        return self.workspace.frequencies

    def request(self) -> Request | None:
        self.set_lane_ticks(frequency_ticks(self.frequencies, self.lane_pixels))
        self.caption, audios = self._subject()
        if not audios:
            return None
        how = (self.timeline.rate, self.canvas(), self.workspace.display.style)
        self._unit = "dBFS" if len(audios) == 1 else "dB"
        if len(audios) == 1:
            return spectra.spectrogram, audios[0], *how
        return spectra.difference, audios[0], audios[1], *how

    def describe(self, frame: float, depth: float) -> str:
        frequency = float(self.frequencies.hertz(np.array(self.locate(depth)[1])))
        text = f"{hertz(frequency, 4 if self.frequencies.band else 3)} · {note(frequency)}".rstrip(
            " ·"
        )
        picture = self.picture
        if picture is None or picture.values is None or not picture.start <= frame < picture.stop:
            return text
        rows, columns = picture.values.shape
        column = int((frame - picture.start) / (picture.stop - picture.start) * columns)
        return f"{text} · {picture.values[int(depth * rows), column]:.1f} {self._unit}"

    def height_at(self, y: float) -> float:
        return self.locate(min(max((y - self.area.top()) / self.area.height(), 0), 0.9999))[1]

    def wheelEvent(self, event: QWheelEvent) -> None:
        keys, scale = event.modifiers(), self.frequencies
        if not (
            keys & Qt.KeyboardModifier.ControlModifier or event.position().x() < self.area.left()
        ):
            super().wheelEvent(event)
            return
        notches = (event.angleDelta().y() or event.angleDelta().x()) / _NOTCH
        if keys & Qt.KeyboardModifier.ShiftModifier:
            band = scale.scrolled(notches * _SCROLL_PER_NOTCH)
        else:
            band = scale.zoomed(_ZOOM_PER_NOTCH**notches, self.height_at(event.position().y()))
        self.workspace.display.set(band=band)
        event.accept()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position, self._held = event.position(), None
        on_axis = position.x() < self.area.left() and bool(self.frequencies.band)
        if on_axis or event.button() == Qt.MouseButton.MiddleButton:
            self._held = position.y()
        if not on_axis:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None and event.buttons():
            moved, self._held = event.position().y() - self._held, event.position().y()
            self.workspace.display.set(band=self.frequencies.scrolled(moved / self.lane_pixels))
        super().mouseMoveEvent(event)
