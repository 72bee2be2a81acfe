"""Making coloured noise white, since the paper's denoisers know only one σ."""

from collections.abc import Callable

import numpy as np

from spare_engine.audio import Samples
from spare_engine.methods.restorer import digital_silence
from spare_engine.steps.noise.profile import NoiseProfile

# A band with next to no noise is not raised without bound, or it would drown all the others.
_DEEPEST = 1e-3
# Shorter filters do not undo each other at a line of hum, which then stays or even grows.
_FILTER_FRAMES = 4


class Whitening:
    """A pair of filters for each channel, of no delay, at the resolution of frames of `length`.

    Each reaches `margin` samples either way. The whitened noise has the deviation `sigma`.
    `depth` gives the share of it that is to be coloured again, at each of some frequencies.
    """

    def __init__(
        self,
        noise: NoiseProfile,
        rate: float,
        length: int,
        depth: Callable[[Samples], Samples] = np.ones_like,
    ) -> None:
        self.sigma, self.margin = noise.sigma, 0
        self._depth = depth(np.linspace(0, rate / 2, _FILTER_FRAMES * length + 1))
        if noise.is_white and not np.ptp(self._depth):
            return
        self.margin = _FILTER_FRAMES * length
        power = noise.through(np.hanning(length), rate, size=2 * self.margin)
        mean = power.mean(axis=1, keepdims=True)
        shape = np.maximum(power / np.where(mean > 0, mean, 1), _DEEPEST)
        self.sigma = tuple(np.sqrt((power / shape).mean(axis=1)).tolist())
        self._whiten, self._colour = _taps(shape**-0.5), _taps(self._depth * shape**0.5)

    def whiten(self, signal: Samples, channel: int) -> Samples:
        """The result is a `margin` shorter at each end. Digital silence stays silent."""
        if not self.margin:
            return signal
        white = _convolve(signal, self._whiten[channel])[2 * self.margin : len(signal)]
        return np.where(digital_silence(signal)[self.margin : -self.margin], 0, white)

    def colour(self, signal: Samples, channel: int) -> Samples:
        """The result is a `margin` longer at each end."""
        return _convolve(signal, self._colour[channel]) if self.margin else self._depth[0] * signal


def _taps(response: Samples) -> Samples:
    taps = np.fft.fftshift(np.fft.irfft(response), axes=1)
    taps[:, 0] /= 2
    return np.hstack([taps, taps[:, :1]])


def _convolve(signal: Samples, taps: Samples) -> Samples:
    length = len(signal) + len(taps) - 1
    size = 1 << length.bit_length()
    spectrum = np.fft.rfft(signal.astype(np.float64), size) * np.fft.rfft(taps, size)
    return np.fft.irfft(spectrum)[:length]
