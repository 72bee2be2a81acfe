"""Fusion's denoiser: a social pilot, then a Wiener gain from it, each at several frame lengths."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Power
from spare_engine.framework.framing import fast_size
from spare_engine.framework.stft import Stft
from spare_engine.methods.fusion.resolution import Resolution, Tiles
from spare_engine.monitor import Monitor

_SHORTEST_SECONDS = 0.0116
# The frame lengths of each quality, as multiples of the shortest.
_LENGTHS = {"draft": (2, 12), "standard": (1, 5, 20), "best": (1, 2, 3, 5, 8, 12, 20)}
# Only these can part hum and rumble from the bass. Under white noise they would smear for nothing.
_LONG_LENGTHS = {"draft": (40,), "standard": (48,), "best": (32, 48)}
_PREFERENCE = 2  # A length's weight is its expected error to the power of minus this.


class Denoiser:
    """`noise` gives the noise's power in each bin under a window, as (channels, bins).

    `least_gain` gives the limit of the reduction at each of some frequencies.
    """

    def __init__(
        self,
        noise: Callable[[Samples], Power],
        rate: float,
        quality: str,
        least_gain: Callable[[Samples], Samples],
        *,
        coloured: bool,
    ) -> None:
        shortest = 4 * fast_size(round(_SHORTEST_SECONDS * rate / 4))
        multiples = _LENGTHS[quality] + (_LONG_LENGTHS[quality] if coloured else ())
        self._lengths = [shortest * multiple for multiple in multiples]
        self._noise = [noise(np.hanning(length + 1)[:-1]) for length in self._lengths]
        self._least = [least_gain(np.fft.rfftfreq(length, 1 / rate)) for length in self._lengths]

    def noise_in(self, signal: Samples, channels: list[int], monitor: Monitor) -> Samples:
        """The noise in `signal`, which holds these `channels` as (samples, channels)."""
        peak, padding = float(np.abs(signal).max()), self._lengths[-1]
        scaled = (signal.T / np.float64(peak)).astype(np.float32, order="C")
        noisy = np.pad(scaled, ((0, 0), (padding, padding)), "reflect")
        tiles = Tiles(noisy.shape[1], self._lengths[0])
        resolutions = []
        for length, power in zip(self._lengths, self._noise, strict=True):
            monitor.check()
            hop = length // 4
            starts = np.arange(padding - length + hop, padding + len(signal), hop, dtype=np.int64)
            stft = partial(Stft, length, 4, starts, len(channels))
            resolutions.append(Resolution(stft, noisy, power[channels] / peak / peak, tiles))

        pilot = noisy - _fuse(resolutions, noisy, monitor)
        for resolution, least in zip(resolutions, self._least, strict=True):
            monitor.check()
            resolution.filter_by(pilot, least.astype(np.float32))
        return _fuse(resolutions, noisy, monitor)[:, padding:-padding].T * np.float64(peak)


def _fuse(resolutions: list[Resolution], like: Floats, monitor: Monitor) -> Floats:
    """The mean of what each would remove, weighted in each tile towards the least error."""
    errors = np.array([resolution.expected_error() for resolution in resolutions])
    weights = (errors.min(axis=0) / errors) ** _PREFERENCE
    removed = np.zeros_like(like)
    for resolution, weight in zip(resolutions, weights / weights.sum(axis=0), strict=True):
        monitor.check()
        resolution.remove(weight, removed)
    return removed
