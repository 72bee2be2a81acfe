"""A click that has passed a steep low-pass rings at the top of the band, on both of its sides."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.steps.bandwidth import Ratio

_MASK_SHARE, _MASK_SAMPLES = 0.03, 4001
_TOP = (0.7, 1.3)  # As shares of half of the lower rate.
_AROUND = 16  # In reaches of the resampler.
_STANDS_OUT = 4.4  # The top's mean square in an event, over the square of its median size around.


def masked(signal: Samples) -> Samples:
    """With faint noise at the top of the band, so that a predictor puts no trust in what is there.

    Else it takes the ringing beside a click for sound, and magnifies it into the gap.
    """
    top = np.diff(np.pad(signal, 4, "edge"), 8) / 2**8
    noise = _bright_noise(1 << len(signal).bit_length())[: len(signal)]
    return np.asarray(signal + _MASK_SHARE * maximum_filter1d(np.abs(top), _MASK_SAMPLES) * noise)


@lru_cache(2)
def _bright_noise(length: int) -> Samples:
    return np.diff(np.random.default_rng(0).standard_normal(length + 4), 4) / 8


def ringing_in(signal: Samples, spans: Indices, ratio: Ratio) -> Samples:
    """What the `spans` hold at the top of the band, beyond its level around them."""
    reach, ringing = ratio.reach, np.zeros(len(signal))
    time = np.arange(-reach, reach + 1)
    low, high = (min(ratio.of(share), 1) for share in _TOP)
    taps = (high * np.sinc(high * time) - low * np.sinc(low * time)) * np.kaiser(len(time), 3)
    padded = np.pad(signal, reach, "edge")
    for start, stop in spans[spans[:, 1] > spans[:, 0]].tolist():
        first = max(start - _AROUND * reach, 0)
        around = np.convolve(padded[first : stop + (_AROUND + 2) * reach], taps, "valid")
        top, usual = around[start - first : stop - first], np.median(np.abs(around))
        ringing[start:stop] = top * max(1 - _STANDS_OUT * usual**2 / (np.mean(top**2) + 1e-30), 0)
    return ringing
