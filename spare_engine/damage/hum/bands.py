"""The band around a line as a slow complex signal, in which a steady line is a constant.

One long FFT serves all lines: a band is a slice of it. A wide band has room for drift. Once the
drift is turned out of it, it is narrowed, which shuts out the next harmonic.

Every forward FFT here has `norm="forward"`: without it, NumPy works in double precision.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples
from spare_engine.damage.hum.slow import PACE, Complex, Indices, Real
from spare_engine.monitor import Monitor

WIDTH = 4  # Of a wide band, in narrow bands.
FAINTEST = 1e-7  # Of a channel's scale. Single precision can do nothing beyond.
_PAD_SECONDS = 0.2
_EDGE_SECONDS = 0.025  # An abrupt end spreads this far into a narrow band.


class Bands:
    """The spectrum of an excerpt up to `top` hertz, without its offset.

    `bins` is (channels, frequencies), in units of each channel's peak, its entry in `scales`, so
    that single precision serves at any level. A channel that is silent or not finite has scale 0.
    `powers` are the mean squares in those units.

    `times` are the seconds of a narrow band's samples, `pace` to the second. They take in some
    padding, which makes `span` seconds in all; `inside` marks those that are clear of it.
    """

    def __init__(
        self, excerpt: Samples, rate: float, monitor: Monitor, top: float = math.inf
    ) -> None:
        frames, channels = excerpt.shape
        lead = round(_PAD_SECONDS * rate)
        self._own = slice(lead, lead + frames)
        self._length = fast_length(frames + 2 * lead)
        self.rate, self.seconds, self.span = rate, frames / rate, self._length / rate
        count = fast_length(math.ceil(PACE * self.span))
        self.pace = count / self.span
        self.wide_times = np.arange(WIDTH * count) / (WIDTH * self.pace) - lead / rate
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


class Comb:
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
            angles += _outer(orders, widened(phase))
        self._back = _turn(-angles)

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
        rows = np.fft.fft(widened(narrow * (fade / 2)) * self._back.conj(), norm="forward")
        bins = np.zeros(bands.bins.shape[1], np.complex64)
        np.add.at(bins, self._places.ravel(), rows.ravel())
        bins[[0, -1]] = 0
        return bins


def narrowed(wide: Complex) -> Complex:
    """The middle of each band, under a Hann window, at a quarter of the pace."""
    count = wide.shape[-1] // WIDTH
    places = np.fft.ifftshift(np.arange(count) - count // 2)
    window = (np.cos(np.pi * places / count) ** 2 * count).astype(np.float32)
    return np.fft.ifft(np.fft.fft(wide, norm="forward").take(places, axis=-1) * window)


def widened(narrow: NDArray[Any]) -> NDArray[Any]:
    """A slow signal at the pace of the wide bands."""
    steps = np.diff(narrow, append=narrow[..., -1:]) / WIDTH
    wide = np.empty((*narrow.shape[:-1], WIDTH * narrow.shape[-1]), narrow.dtype)
    for place in range(WIDTH):
        wide[..., place::WIDTH] = narrow + place * steps
    return wide


def turned_back(bands: Complex, orders: Real, phase: Real) -> Complex:
    """The `bands` of these `orders` without the fundamental's drift, which is `phase`."""
    return bands * _turn(_outer(-orders, phase))


def fast_length(least: int) -> int:
    """An even length with small factors only."""
    odd = (1, 3, 5, 9, 15, 25, 27, 45, 75, 81, 125, 135)
    return min(factor << max((-(-least // factor) - 1).bit_length(), 1) for factor in odd)


def _outer(rows: Real, columns: Real) -> Real:
    return np.outer(rows.astype(np.float32), columns.astype(np.float32))


def _turn(angles: Real) -> Complex:
    """exp(i angles), by way of sines in single precision, which are many times quicker."""
    result = np.empty(angles.shape, np.complex64)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result
