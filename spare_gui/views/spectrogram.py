"""The spectrogram of a take, and the difference between two."""

from collections.abc import Callable

import numpy as np

from spare_engine.audio import Audio
from spare_gui.drawing import spectra
from spare_gui.text import hertz
from spare_gui.views.axes import frequency_ticks
from spare_gui.views.plot import Request
from spare_gui.views.time_plot import LanePlot
from spare_gui.workspace import Workspace

# A caption, and the audio to show. Two audios stand for the second's level over the first's.
Subject = tuple[str, tuple[Audio, ...]]


class Spectrogram(LanePlot):
    def __init__(self, workspace: Workspace, name: str, subject: Callable[[], Subject]) -> None:
        super().__init__(workspace, name, "Frequency (Hz)")
        self._subject = subject
        self._unit = ""

    @property
    def frequencies(self) -> spectra.FrequencyScale:
        return spectra.FrequencyScale(
            self.timeline.rate, self.workspace.display.style.log_frequency
        )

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
        text = hertz(float(self.frequencies.hertz(np.array(self.locate(depth)[1]))))
        picture = self.picture
        if picture is None or picture.values is None or not picture.start <= frame < picture.stop:
            return text
        rows, columns = picture.values.shape
        column = int((frame - picture.start) / (picture.stop - picture.start) * columns)
        return f"{text} · {picture.values[int(depth * rows), column]:.1f} {self._unit}"
