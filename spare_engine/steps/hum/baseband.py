"""Complex demodulation: the band around a line at baseband, where a steady line is a constant.

One long FFT serves all lines: a band is a slice of it. A wide band has room for drift. Once it is
derotated by the drift, it is decimated to about 64 samples a second, which shuts out the next
harmonic. Every forward FFT has `norm="forward"`: without it, NumPy works in double precision.

The tiny terms in divisors and logarithms, here and in the modules that use this one, only keep
silence finite. They can be constants since a band is in units of its line's level.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples
from spare_engine.monitor import Monitor

Real = NDArray[np.floating[Any]]
Complex = NDArray[np.complexfloating[Any, Any]]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

BASEBAND_RATE = 64
# Widths for `smoothed`, in samples.
MOMENT = BASEBAND_RATE // 16
EIGHTH_SECOND = BASEBAND_RATE // 8
QUARTER_SECOND = BASEBAND_RATE // 4

_TOO_QUIET = 0.1  # Of the line's power.
_LEAST_OF_USUAL = 0.1

WIDTH = 4  # Of a wide band, in narrow bands.
FAINTEST = 1e-7  # Of a channel's scale. Single precision can do nothing beyond.
_PAD_SECONDS = 0.2
_EDGE_SECONDS = 0.025  # An abrupt end spreads this far into a narrow band.


def power(values: Complex) -> Real:
    return values.real**2 + values.imag**2


def smoothed(values: NDArray[Any], width: int = MOMENT) -> NDArray[Any]:
    """A triangular mean, `width` samples wide at half its height. That is a power of two."""
    shift = 1
    while shift < width and shift <= values.shape[-1]:
        padded = np.concatenate([values[..., :shift], values, values[..., -shift:]], axis=-1)
        values = 0.5 * values + 0.25 * (padded[..., : -2 * shift] + padded[..., 2 * shift :])
        shift *= 2
    return values


def weighted_mean(values: NDArray[Any], weights: Real) -> NDArray[Any]:
    total = (values * weights).sum(axis=-1, keepdims=True)
    return np.asarray(total / (weights.sum(axis=-1, keepdims=True) + 1e-30))


def quiet_weights(programme: Complex, counts: Real | Flags) -> Real:
    """Weights that favour the pauses of `programme`, at the moments that count.

    They are the inverse of its power, but never far over the usual, as they would be by luck.
    """
    loudness, counts = smoothed(power(programme)), counts.astype(np.float32)
    usual = np.exp(weighted_mean(np.log(loudness + 1e-7), counts))
    return np.asarray(counts / (loudness + _LEAST_OF_USUAL * usual + 1e-6))


def steady_part(narrow: Complex, inside: Flags) -> tuple[Complex, Real]:
    """The constant in each row, which is expected to be about 1 in size, and each moment's weight.

    The pauses of the programme decide. A moment too quiet to hold the line does not count.
    """
    loudness = smoothed(power(narrow))
    counts = inside * ((loudness > _TOO_QUIET) + np.float32(1e-6))
    weights = counts / (loudness + 0.5)
    for _ in range(2):
        weights = quiet_weights(narrow - weighted_mean(narrow, weights), counts)
    return weighted_mean(narrow, weights), weights


class Bands:
    """The spectrum of an excerpt up to `top` hertz, without its offset.

    `bins` is (channels, frequencies), in units of each channel's peak, its entry in `scales`, so
    that single precision serves at any level. A channel that is silent or not finite has scale 0.
    `powers` are the mean squares in those units.

    `times` are the seconds of a narrow band's samples, `baseband_rate` to the second. They take
    in some padding, which makes `span` seconds in all; `inside` marks those that are clear of it.
    """

    def __init__(
        self, excerpt: Samples, rate: float, monitor: Monitor, top: float = math.inf
    ) -> None:
        frames, channels = excerpt.shape
        lead = round(_PAD_SECONDS * rate)
        self._own = slice(lead, lead + frames)
        self._length = fast_length(frames + 2 * lead)
        self.rate, self.seconds, self.span = rate, frames / rate, self._length / rate
        count = fast_length(math.ceil(BASEBAND_RATE * self.span))
        self.baseband_rate = count / self.span
        self.wide_times = np.arange(WIDTH * count) / (WIDTH * self.baseband_rate) - lead / rate
        self.times = self.wide_times[::WIDTH]
        self.inside = np.abs(self.times - self.seconds / 2) < self.seconds / 2 - _EDGE_SECONDS

        self.scales, self.powers = np.zeros(channels), np.zeros(channels)
        kept = int(min(self._length // 2, top * self.span))
        # The first and last bins stay 0, and stand for all that a band reaches beyond them.
        self.bins = np.zeros((channels, kept + 1), np.complex64)
        padded = np.zeros(self._length, np.float32)
        for channel in range(channels):
            monitor.check()
            samples = np.ascontiguousarray(excerpt[:, channel])
            low, high = float(samples.min()), float(samples.max())
            if float(np.finfo(samples.dtype).tiny) < high - low < math.inf:
                offset = float(samples.mean(dtype=np.float64))
                self.scales[channel] = scale = max(high - offset, offset - low)
                padded[self._own] = (samples - offset) / scale
                self.powers[channel] = float(padded @ padded) / frames
                monitor.check()
                self.bins[channel, 1:-1] = np.fft.rfft(padded, norm="forward")[1:kept]

    def relative(self, levels: Real) -> Real:
        """Amplitudes of shape (channels, lines) in the units of `bins`, and never 0."""
        scales = np.where(self.scales > 0, self.scales, 1)[:, None]
        return np.asarray(np.clip(levels / scales, FAINTEST, 1 / FAINTEST), np.float32)

    def samples(self, bins: Complex) -> Real:
        """The sound of one channel's `bins`."""
        return np.asarray(np.fft.irfft(bins, self._length)[self._own] * self._length)


class Demodulator:
    """The bands around the `orders` of a fundamental, whose drift is `phase` at `bands.times`.

    A line of amplitude 1 that follows the drift is a constant of that size in its row.
    """

    def __init__(
        self, bands: Bands, fundamental: float, orders: Real, phase: Real | None = None
    ) -> None:
        self._bands = bands
        count = len(bands.wide_times)
        exact = orders * fundamental * bands.span
        centres = np.rint(exact).astype(np.intp)
        places = centres[:, None] + np.fft.ifftshift(np.arange(count) - count // 2)
        self._places = np.clip(places, 0, bands.bins.shape[1] - 1)
        angles = _outer(exact - centres, np.linspace(0, 2 * np.pi, count, endpoint=False))
        if phase is not None:
            angles += _outer(orders, upsampled(phase))
        self._back = _phasor(-angles)

    def wide(self, channels: Indices | int) -> Complex:
        """The wide bands of one channel, or of a channel for each order."""
        bins = self._bands.bins
        rows = (
            bins[channels].take(self._places)
            if isinstance(channels, int)
            else bins[channels[:, None], self._places]
        )
        wide = np.fft.ifft(rows * (2 * rows.shape[1]))
        wide *= self._back
        return wide

    def spectrum(self, narrow: Complex) -> Complex:
        """One channel's bins for the lines whose narrow bands are given."""
        bands = self._bands
        # The FFT is circular, so the lines fade out in the padding.
        beyond = np.abs(bands.times - bands.seconds / 2) - bands.seconds / 2
        fade = np.cos(np.pi / 2 * np.clip(beyond / _PAD_SECONDS, 0, 1)).astype(np.float32) ** 2
        rows = np.fft.fft(upsampled(narrow * (fade / 2)) * self._back.conj(), norm="forward")
        bins = np.zeros(bands.bins.shape[1], np.complex64)
        np.add.at(bins, self._places.ravel(), rows.ravel())
        bins[[0, -1]] = 0
        return bins


def decimated(wide: Complex) -> Complex:
    """The middle of each band, under a Hann window, at a quarter of the rate."""
    count = wide.shape[-1] // WIDTH
    places = np.fft.ifftshift(np.arange(count) - count // 2)
    window = (np.cos(np.pi * places / count) ** 2 * count).astype(np.float32)
    return np.fft.ifft(np.fft.fft(wide, norm="forward").take(places, axis=-1) * window)


def upsampled(narrow: NDArray[Any]) -> NDArray[Any]:
    """A baseband signal at the rate of the wide bands."""
    steps = np.diff(narrow, append=narrow[..., -1:]) / WIDTH
    wide = np.empty((*narrow.shape[:-1], WIDTH * narrow.shape[-1]), narrow.dtype)
    for place in range(WIDTH):
        wide[..., place::WIDTH] = narrow + place * steps
    return wide


def derotated(bands: Complex, orders: Real, phase: Real) -> Complex:
    """The `bands` of these `orders` without the fundamental's drift, which is `phase`."""
    return bands * _phasor(_outer(-orders, phase))


def fast_length(least: int) -> int:
    """An even length with small factors only."""
    odd = (1, 3, 5, 9, 15, 25, 27, 45, 75, 81, 125, 135)
    return min(factor << max((-(-least // factor) - 1).bit_length(), 1) for factor in odd)


def _outer(rows: Real, columns: Real) -> Real:
    return np.outer(rows.astype(np.float32), columns.astype(np.float32))


def _phasor(angles: Real) -> Complex:
    """exp(i angles), by way of sines in single precision, which are many times quicker."""
    result = np.empty(angles.shape, np.complex64)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result
