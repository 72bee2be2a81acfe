"""Loudness, for matching one take to another."""

import numpy as np

from spare_engine.audio import Audio
from spare_engine.monitor import Monitor

_BLOCK_SECONDS = 0.4
_MAX_BLOCKS = 150  # Spread over a long span. All takes are measured at the same places.
_SILENCE = 1e-12

# The two stages of the K-weighting of ITU-R BS.1770, at 48 kHz: (numerator, denominator).
_K_WEIGHTING = (
    (
        (1.53512485958697, -2.69169618940638, 1.19839281085285),
        (1, -1.69065929318241, 0.73248077421585),
    ),
    ((1, -2, 1), (1, -1.99004745483398, 0.99007225036621)),
)


def loudness(audio: Audio, rate: int, span: range, monitor: Monitor) -> float:
    """The K-weighted RMS level of `span`, without the blocks 10 dB or more under the mean."""
    length = min(round(_BLOCK_SECONDS * rate), len(span))
    count = min(2 * len(span) // length - 1, _MAX_BLOCKS)
    z = np.exp(2j * np.pi * np.minimum(np.fft.rfftfreq(length, 1 / rate), 24000) / 48000)
    weight = np.prod([np.abs(np.polyval(b, z) / np.polyval(a, z)) ** 2 for b, a in _K_WEIGHTING], 0)
    powers = np.empty(count)
    for index, start in enumerate(np.linspace(span.start, span.stop - length, count).astype(int)):
        monitor.check()
        spectrum = np.fft.rfft(audio[start : start + length], axis=0, norm="forward")
        powers[index] = 2 * np.sum(weight[:, None] * np.abs(spectrum) ** 2)
    mean = powers.mean()
    return float(np.sqrt(powers[powers > mean / 10].mean())) if mean > _SILENCE else 0.0
