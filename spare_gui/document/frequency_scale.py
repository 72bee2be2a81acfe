"""The frequency axis of the spectrograms."""

import math
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_gui.document.display import Style

_LOWEST_HERTZ = 30  # On the log scale.
_NARROWEST_HERTZ = 40


class FrequencyScale(NamedTuple):
    """Between a frequency and its height in a lane, from 0 at the bottom to 1.

    The lane shows all frequencies, or only a `band`.
    """

    rate: int
    log: bool
    band: tuple[float, float] | None = None

    @classmethod
    def of(cls, rate: int, style: Style) -> "FrequencyScale":
        return cls(rate, style.log_frequency, style.band)

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.band or (0, math.inf)
        high = min(max(high, _LOWEST_HERTZ + _NARROWEST_HERTZ), self.rate / 2)
        return min(max(low, _LOWEST_HERTZ * self.log), high - _NARROWEST_HERTZ), high

    def hertz(self, height: Samples) -> Samples:
        low, high = self.ends
        return low * (high / low) ** height if self.log else low + (high - low) * height

    def heights(self, hertz: Samples) -> Samples:
        low, high = self.ends
        if self.log:
            return np.asarray(np.log(np.maximum(hertz, 1e-3) / low) / math.log(high / low))
        return (hertz - low) / (high - low)

    def height(self, hertz: float) -> float:
        return float(self.heights(np.array(hertz)))

    def showing(self, bottom: float, top: float) -> tuple[float, float] | None:
        """The band between two heights, moved and cut to lie within the whole scale."""
        whole = self._replace(band=None)
        least, most = self.heights(np.array(whole.ends))
        size = min(top - bottom, most - least)
        bottom = min(max(bottom, least), most - size)
        low, high = self.hertz(np.array([bottom, bottom + size])).tolist()
        if high - low < _NARROWEST_HERTZ:
            return self.band
        return None if size > most - least - 1e-6 else (low, high)

    def zoomed(self, factor: float, anchor: float = 0.5) -> tuple[float, float] | None:
        return self.showing(anchor - anchor / factor, anchor + (1 - anchor) / factor)

    def scrolled(self, heights: float) -> tuple[float, float] | None:
        return self.showing(heights, 1 + heights)
