"""Estimating σ, the deviation of white noise, in each channel."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.monitor import UNWATCHED, Monitor

_FRAME_SECONDS = 0.03
_MAX_FRAMES = 2000  # Spread evenly over a long recording.
_BANDS = 16
_QUIET = 0.2  # The share of the time for which a band is taken to hold little but noise.
_EMPTY_BAND = 10**-2.5  # A band this far under the median was filtered out, as by an encoder.
_SHORTEST = 16


def estimate_sigma(audio: Audio, rate: float, monitor: Monitor = UNWATCHED) -> tuple[float, ...]:
    """The level of the flat floor under the signal: the quiet moments of the quiet bands.

    Digital silence is left out. Audio too short to tell gets 0.
    """
    frames, channels = audio.shape
    length = min(1 << round(np.log2(_FRAME_SECONDS * rate)), frames)
    if length < _SHORTEST:
        return (0.0,) * channels
    window = np.hanning(length + 2)[1:-1, None]
    window /= np.linalg.norm(window)
    bands = min(_BANDS, length // _SHORTEST)
    width = (length // 2 - 1) // bands
    count = min(2 * frames // length - 1, _MAX_FRAMES)
    power = np.empty((count, bands, channels))
    for index, start in enumerate(np.linspace(0, frames - length, count).astype(int)):
        frame = audio[start : start + length]
        spectrum = np.abs(np.fft.rfft(frame * window, axis=0)[1 : 1 + bands * width]) ** 2
        power[index] = spectrum.reshape(bands, width, channels).mean(axis=1) * frame.any(axis=0)
        monitor.report((index + 1) / count)
    return tuple(_floor(power[:, :, channel], width) ** 0.5 for channel in range(channels))


def sigma_of_sample(noise: Samples) -> tuple[float, ...]:
    """σ from a sample of the noise alone, of shape (frames, channels)."""
    return tuple(np.std(noise, axis=0, dtype=np.float64).tolist())


def _floor(power: Samples, width: int) -> float:
    """σ², from the mean power of `width` bins in each of (frames, bands)."""
    power = power[power.any(axis=1)]
    if not len(power):
        return 0.0
    quiet = np.quantile(power, _QUIET, axis=0)
    if len(power) * _QUIET >= 1:
        # Noise alone is nearly χ² distributed, and a Hann window halves the independent bins.
        # This is that distribution's quantile over its mean, after Wilson and Hilferty.
        spread = 2 / (9 * (width + 1))
        quiet /= (1 - spread - 0.8416 * spread**0.5) ** 3
    return float(np.quantile(quiet[quiet >= _EMPTY_BAND * np.median(quiet)], 0.25))
