"""Cutting a signal into windowed frames, and adding the frames up again."""

import itertools
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats

OVERLAP = 4  # Frames that cover each sample: 75 % overlap.


def fast_size(least: int) -> int:
    """The first size with no prime factor over 5. Importing SciPy's would delay the window."""
    return next(size for size in itertools.count(least) if 30**20 % size == 0)


class Framing:
    """Frames of `length` samples (L), each a `hop` after the last."""

    def __init__(self, milliseconds: float, rate: float) -> None:
        self.hop = fast_size(round(milliseconds * rate / 1000 / OVERLAP))
        self.length = OVERLAP * self.hop

    @cached_property
    def window(self) -> Floats:
        """The analysis window w: a periodic Hamming window to the power of ¾.

        It leaks less than the usual square root, so tones are sparser and declip better.
        """
        return (np.hamming(self.length + 1)[:-1] ** 0.75).astype(np.float32)

    @cached_property
    def synthesis_window(self) -> Samples:
        """The window that makes analysis and overlap-add an identity, and fades each frame out.

        The product of the two windows is a Hann window. Using w again would leave a step at each
        frame's edge, where the estimate is least certain.
        """
        hann = np.hanning(self.length + 1)[:-1]
        return hann / (OVERLAP / 2) / self.window

    def count(self, samples: int) -> int:
        """How many frames touch a signal of this length."""
        return -(-samples // self.hop) + OVERLAP - 1

    def span(self, first: int, stop: int) -> tuple[int, int]:
        """The samples under frames `first` to `stop`. Frame 0 ends one hop into the signal."""
        return (first + 1 - OVERLAP) * self.hop, stop * self.hop

    def nearest(self, sample: int) -> int:
        """The frame whose middle is nearest to a sample."""
        return round(sample / self.hop) + OVERLAP // 2 - 1

    def middle(self, frame: int) -> int:
        """The first sample of the hop in the middle of a frame."""
        return sum(self.span(frame, frame + 1)) // 2 - self.hop // 2

    def split(self, signal: Samples) -> Samples:
        """View a span of one channel as (frames, length), without the window."""
        return sliding_window_view(signal, self.length)[:: self.hop]

    def overlap_add(self, frames: Floats) -> Samples:
        """Add windowed frames of shape (frames, length) into the span that they cover."""
        count = len(frames)
        quarters = (frames * self.synthesis_window).reshape(count, OVERLAP, self.hop)
        signal = np.zeros((count + OVERLAP - 1, self.hop))
        for quarter in range(OVERLAP):
            signal[quarter : quarter + count] += quarters[:, quarter]
        return signal.ravel()
