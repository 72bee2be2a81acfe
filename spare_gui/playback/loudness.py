"""Loudness, for matching one take to another."""

from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Audio
from spare_engine.metering import channel_weights, k_weighting
from spare_engine.monitor import Monitor

_BLOCK_SECONDS = 0.4
_MAX_BLOCKS = 150  # Spread over a long span. All takes are measured at the same places.
_SILENCE = 1e-12


def loudness(
    audio: Audio, rate: int, span: range, monitor: Monitor, speakers: Sequence[str] = ()
) -> float:
    """The K-weighted RMS level of `span`, without the blocks 10 dB or more under the mean."""
    length = min(round(_BLOCK_SECONDS * rate), len(span))
    count = min(2 * len(span) // length - 1, _MAX_BLOCKS)
    z = np.exp(2j * np.pi * np.fft.rfftfreq(length))
    stages = [np.polyval(one[:3], z) / np.polyval(one[3:], z) for one in k_weighting(rate)]
    weight = np.outer(np.abs(np.prod(stages, axis=0)) ** 2, channel_weights(speakers or "C"))
    powers = np.empty(count)
    for index, start in enumerate(np.linspace(span.start, span.stop - length, count).astype(int)):
        monitor.check()
        block = audio[start : start + length].astype(np.float64)
        spectrum = np.fft.rfft(block, axis=0, norm="forward")
        powers[index] = 2 * np.sum(weight * np.abs(spectrum) ** 2)
    mean = powers.mean()
    return float(np.sqrt(powers[powers > mean / 10].mean())) if mean > _SILENCE else 0.0
