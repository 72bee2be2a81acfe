"""How far a search has got, or what it found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spare_engine.framework.arrays import Mask
from spare_engine.framework.patterns import Pattern


@dataclass(frozen=True)
class SearchResult:
    """The best `pattern` of the so many that were `tried`, on so many `seconds` of one channel.

    `error` is the squared error that it leaves there, `built_in` that of each of the six, and
    `untouched` that of no repair. Without an original they only rank the patterns: they are those
    of other damage than the recording's, or hold a constant that nobody knows.
    """

    pattern: Pattern
    error: float
    built_in: dict[str, float]
    untouched: float
    against_original: bool
    tried: int
    seconds: float

    @property
    def rival(self) -> str:
        """The best of the six."""
        return min(self.built_in, key=self.built_in.__getitem__)

    @property
    def beats_built_in(self) -> bool:
        return self.error < self.built_in[self.rival]

    def gain(self, name: str | None = None) -> float:
        """In dB, of the pattern or of the built-in one of this `name`."""
        error = self.error if name is None else self.built_in[name]
        return float(10 * np.log10(self.untouched / max(error, 1e-30 * self.untouched)))


class SearchProgress(NamedTuple):
    """The shape `on_trial` and the `leader`, on one canvas. None leads until the six are scored."""

    on_trial: Mask
    leader: Mask
    result: SearchResult | None
