"""A high-pass after the clipper: what it does, how it is undone, and how it is found.

It tilts the flat tops, and spreads the error onto sound samples. Undone, it leaves flat tops again,
on a slow drift that the methods take for a part of the sound.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from spare_engine.audio import Audio, Samples, read_mirrored

HERTZ_LIMITS = (4.0, 600.0)
RINGING_SECONDS = 0.15
_DEEPEST_HZ, _DEPTH = 6.0, 10  # Nothing is brought back under this, or a tenth of the cut-off.
_REACH_PERIODS = 1.5
UNDOING_SECONDS = _REACH_PERIODS / _DEEPEST_HZ  # The most that its inverse reads on either side.
_GROUP_SECONDS = 0.02  # A fader or a compressor hardly moves the ceiling within this.
_LEAST_SAMPLES = 100
_BETTER = 0.8  # The tops must be a fifth flatter.


class LowCut(NamedTuple):
    """H = 1 / (1 + `first`/s + `second`/s²), with s = if in hertz."""

    first: float
    second: float

    @classmethod
    def butterworth(cls, hertz: float, order: int) -> Self:
        return cls(hertz, 0.0) if order == 1 else cls(2**0.5 * hertz, hertz**2)

    @property
    def hertz(self) -> float:
        """Where it is 3 dB down."""
        half = self.first**2 / 2 - self.second
        return math.sqrt(half + math.hypot(half, self.second))

    @property
    def order(self) -> int:
        return 2 if self.second > 0.2 * self.first**2 else 1

    def apply(self, signal: Samples, rate: float) -> Samples:
        """It starts from rest."""
        from scipy.signal import bilinear, lfilter  # noqa: PLC0415  Slow to load.

        poles = np.trim_zeros(np.array([1, self.first, self.second]), "b")
        return np.asarray(lfilter(*bilinear(np.eye(len(poles))[0], poles, rate / math.tau), signal))

    def undone(self, audio: Audio, channel: int, rate: float, start: int, stop: int) -> Samples:
        sums = _sums(audio, channel, rate, start, stop, max(_DEEPEST_HZ, self.hertz / _DEPTH))
        return np.asarray(sums[0] + self.first * sums[1] + self.second * sums[2])


def fitted(
    audio: Audio, channel: int, rate: float, marked: Sequence[tuple[int, Samples]], near: float
) -> LowCut | None:
    """The filter under whose inverse the `marked` samples are flattest, if that is plainly so.

    Each entry is a first frame, and the side of each sample from there on. The inverse adds the
    signal's first and second integral to it, so their weights follow by robust least squares.
    """
    rows = []
    for start, sides in marked:
        lowest = max(_DEEPEST_HZ, near / _DEPTH)
        sums = _sums(audio, channel, rate, start, start + len(sides), lowest)
        places = np.flatnonzero(sides)
        groups = 2 * (places // round(_GROUP_SECONDS * rate)) + (sides[places] > 0)
        counts = np.bincount(groups)[groups]
        own = [row - np.bincount(groups, row)[groups] / counts for row in sums[:, places]]
        rows.append(np.array(own)[:, counts > 2] / (np.abs(sums[0]).max() or 1))
    if sum(row.shape[1] for row in rows) < _LEAST_SAMPLES:
        return None
    tops, *integrals = np.hstack(rows)
    best, least = None, _BETTER * np.abs(tops).mean()
    for order in (1, 2):
        terms, left = np.array(integrals[:order]), tops
        for _ in range(15):
            weighted = terms / (np.abs(left) + 0.3 * np.median(np.abs(left)) + 1e-9)
            weights = np.linalg.lstsq(weighted @ terms.T, -weighted @ tops, rcond=1e-14)[0]
            left = tops + weights @ terms
        found = LowCut(float(weights[0]), float(weights[1:].sum()))
        usable = weights.min() > 0 and HERTZ_LIMITS[0] <= found.hertz <= HERTZ_LIMITS[1]
        if usable and found.second < 2 * found.first**2 and np.abs(left).mean() < least:
            best, least = found, 0.97 * np.abs(left).mean()
    return best


def _sums(audio: Audio, channel: int, rate: float, start: int, stop: int, lowest: float) -> Samples:
    """The samples, and their first and second integral without what lies under `lowest` hertz."""
    reach = round(_REACH_PERIODS * rate / lowest)
    signal = read_mirrored(audio, start - reach, stop + reach)[:, channel].astype(np.float64)
    size = 1 << (len(signal) - 1).bit_length()
    spectrum = np.fft.rfft(signal - signal.mean(), size) * _integrators(rate, lowest, reach, size)
    return np.vstack([signal, np.fft.irfft(spectrum)[:, : len(signal)]])[:, reach:-reach]


@lru_cache(8)
def _integrators(rate: float, lowest: float, reach: int, size: int) -> np.ndarray:
    """Their spectra. They shift no phase at `lowest`, which would tilt the tops anew."""
    hertz = np.fft.rfftfreq(4 * reach, 1 / rate)[1:]
    once = np.pi / (1j * rate * np.tan(np.pi * hertz / rate))
    wanted = np.array([once, once**2]) * (1 - np.exp(-((hertz / lowest) ** 4)))
    taps, places = np.zeros((2, size)), np.arange(-reach, reach + 1)
    taper = np.sin(np.pi / 2 * np.minimum(3 - 3 * np.abs(places) / reach, 1)) ** 2
    taps[:, places] = np.fft.irfft(np.pad(wanted, ((0, 0), (1, 0))))[:, places] * taper
    return np.fft.rfft(taps)
