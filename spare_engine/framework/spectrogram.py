"""A short stretch as complex coefficients, for methods that work on it with NumPy."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Complexes, Floats
from spare_engine.framework.framing import OVERLAP, fast_size
from spare_engine.framework.stft import Stft


class Spectrogram:
    """Frames of about so many `seconds`, which cover all the `count` samples of a signal.

    Signals are (channels, samples), and coefficients (channels, frames, bins). The first frames
    and the last reach past the signal, where it is taken to be silent.
    """

    def __init__(self, count: int, rate: float, seconds: float) -> None:
        self.hop = fast_size(max(round(seconds * rate / OVERLAP), 2))
        self.length, self._count = OVERLAP * self.hop, count
        self.starts = np.arange(self.hop - self.length, count, self.hop, dtype=np.int64)
        self.hertz = np.fft.rfftfreq(self.length, 1 / rate)

    def analyse(self, signal: Samples, frames: slice = slice(None)) -> Complexes:
        padded = np.zeros((len(signal), self._count + 2 * self.length), np.float32)
        padded[:, self.length : -self.length] = signal
        return self._stft(len(signal), frames).analyse(padded).view(np.complex64)

    def synthesise(self, coefficients: Complexes, frames: slice = slice(None)) -> Floats:
        """The `coefficients` are those of these `frames`, and all others are zero."""
        padded = np.zeros((len(coefficients), self._count + 2 * self.length), np.float32)
        pairs = np.ascontiguousarray(coefficients, np.complex64).view(np.float32)
        self._stft(len(coefficients), frames).synthesise(pairs, padded)
        return padded[:, self.length : -self.length]

    def _stft(self, channels: int, frames: slice) -> Stft:
        return Stft(self.length, OVERLAP, self.starts[frames] + self.length, channels)


def power_of(coefficients: Complexes) -> Floats:
    """The mean over the channels, as (frames, bins)."""
    return np.asarray((coefficients.real**2 + coefficients.imag**2).mean(axis=0))


def smoothed(values: Floats, reach: int, axis: int) -> Floats:
    """Under a Hann window that takes in `reach` neighbours on each side."""
    weights = np.hanning(2 * reach + 3)[1:-1].astype(np.float32)
    turned = np.moveaxis(values, axis, 0)
    padded = np.concatenate([turned[:1].repeat(reach, 0), turned, turned[-1:].repeat(reach, 0)])
    total = sum(weight * padded[n : n + len(turned)] for n, weight in enumerate(weights))
    return np.moveaxis(np.asarray(total / weights.sum()), 0, axis)
