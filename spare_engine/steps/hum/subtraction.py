"""Sinusoidal subtraction: the hum is resynthesised and taken away, which leaves no notch.

Once the drift is out, each line has a complex envelope: how it swells, fades and stops. Arrays of
envelopes have a row for each line, in units of its known level.
"""

import math
from functools import partial

import numpy as np

from spare_engine.audio import Samples, runs_in
from spare_engine.framework.arrays import Indices
from spare_engine.methods.crossfade import CrossfadedRestorer
from spare_engine.methods.restorer import Restored, Task
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import within
from spare_engine.steps.hum.baseband import (
    EIGHTH_SECOND,
    Bands,
    Complex,
    Demodulator,
    Flags,
    Real,
    decimated,
    power,
    quiet_weights,
    smoothed,
    steady_part,
    weighted_mean,
)
from spare_engine.steps.hum.lines import Hum, Line
from spare_engine.steps.hum.phone import estimate_buzz
from spare_engine.steps.hum.tracking import track_phase, viterbi

PIECE_SECONDS = 12.0
CONTEXT_SECONDS = 1.0
_LEAST_PIECE_SECONDS = 0.25  # Room for both of its fades.

_GUARD_SECONDS = 0.01
_SILENT_SECONDS = 0.001
_TOO_QUIET = 0.15  # Of the swing of the hum.

_GAINS = np.array([1, 0, 0.05, 0.12, 0.22, 0.35, 0.5, 0.7, 1.4, 2], np.float32)
_GAIN_STEP = 2  # Samples between the moments at which the gain may change.
_WITNESSES = 16
_WEAKEST_WITNESS = 0.02  # Of the strongest line. A weaker one may be no more than traces of notes.
_CLOSE_ENOUGH = 0.01  # The power that is left between two of the gains.
_OTHER_GAIN_COST = 0.2
_SWITCH_COST = 3.6
_MOVE_COST = 8.4
# Smoothing over fewer seconds takes more of the programme, so it must leave that many dB less.
_SMOOTHINGS = ((2.0, 0.3), (0.8, 1.0), (0.3, 2.5))
_SHARED_SECONDS = 0.2
_LOUDEST = 2.5  # Anything further over the line's level is a note.


class HumSubtractor(CrossfadedRestorer):
    piece_seconds, context_seconds = PIECE_SECONDS, CONTEXT_SECONDS

    def __init__(self, rate: float, hum: Hum, length: int) -> None:
        super().__init__(rate, length)
        self._lines, self._phone = hum.lines, hum.phone
        self._spans = {line.fundamental: hum.spans(line.fundamental, length) for line in hum.lines}
        # No piece lies across the start or the end of a series.
        least, borders = _LEAST_PIECE_SECONDS * rate, [0]
        for end in sorted(end for _, span in hum.extents for end in (span.start, span.stop)):
            if borders[-1] + least <= end <= length - least:
                borders.append(end)
        self._parts = list(map(range, borders, [*borders[1:], length]))

    def pieces(self, length: int, span: range) -> list[range]:
        pieces: list[range] = []
        for part in self._parts:
            count = math.ceil(len(part) / (self.piece_seconds * self._rate))
            borders = [part.start + n * len(part) // max(count, 1) for n in range(count + 1)]
            pieces += map(range, borders, borders[1:])
        first, stop = span.start - self._fade, span.stop + self._fade
        return [piece for piece in pieces if span and piece.stop > first and piece.start < stop]

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        sounding = {
            fundamental
            for fundamental, spans in self._spans.items()
            if any(span.start < piece.stop and piece.start < span.stop for span in spans)
        }
        hum = Hum(tuple(line for line in self._lines if line.fundamental in sounding))
        buzzes = any(one.touches(range(*self.writes(piece))) for one in self._phone)
        return [partial(self._restore, piece, excerpt, hum)] if hum.lines or buzzes else []

    def _restore(self, piece: range, excerpt: Samples, hum: Hum, monitor: Monitor) -> Restored:
        # A line's phase would jump where the excerpt is mirrored at an end of the recording.
        start, stop = self.reads(piece)
        real = slice(max(-start, 0), self._length - start)
        sound = np.zeros_like(excerpt)
        for span, channels in within(self._phone, range(start, stop)):
            own = slice(span.start - start, span.stop - start)
            for channel in channels:
                monitor.check()
                sound[own, channel] = estimate_buzz(excerpt[own, channel], self._rate)
        sound[real] += estimate_hum((excerpt - sound)[real], self._rate, hum, monitor)
        return Restored(range(excerpt.shape[1]), self._crossfaded(piece, sound))


def estimate_hum(excerpt: Samples, rate: float, hum: Hum, monitor: Monitor = UNWATCHED) -> Samples:
    """The sound of the lines of `hum` in `excerpt`. Both are (frames, channels)."""
    result = np.zeros(excerpt.shape, excerpt.dtype, order="F")  # It is filled channel by channel.
    if not hum.lines or not excerpt.size:
        return result
    bands = Bands(excerpt, rate, monitor)
    if not bands.inside.any():
        return result
    series: dict[float, list[Line]] = {}
    for line in sorted(hum.lines, key=lambda line: -max(line.levels)):
        if 0 < line.hertz < rate / 2:
            series.setdefault(line.fundamental, []).append(line)
    found = np.zeros(bands.bins.shape, np.complex64)
    for lines in series.values():
        _extract_series(bands, lines, found, monitor)
    for channel, bins in enumerate(found):
        monitor.check()
        if not bins.any():
            continue
        sound, scale = bands.samples(bins), float(bands.scales[channel])
        monitor.check()
        _gate(sound, excerpt[:, channel] / scale, rate)
        monitor.check()
        result[:, channel] = sound.astype(result.dtype, copy=False) * scale
    return result


def _extract_series(bands: Bands, lines: list[Line], found: Complex, monitor: Monitor) -> None:
    """Take one series out of `bands`, so that no other claims it too, and add it to `found`."""
    fundamental = lines[0].fundamental
    orders = np.array([line.hertz / fundamental for line in lines])
    levels = np.array([line.levels for line in lines]).T
    present = (levels > 0) & (bands.scales[:, None] > 0)
    if not present.any():
        return
    sizes = bands.relative(levels)
    monitor.check()
    channels, members = np.nonzero(present)
    phase = track_phase(bands, fundamental, channels, orders[members], sizes[present])
    demodulator = Demodulator(bands, fundamental, orders, phase)
    for channel in np.unique(channels).tolist():
        monitor.check()
        narrow, own = decimated(demodulator.wide(channel)), present[channel]
        size = sizes[channel, own, None]
        narrow[own] = envelopes(bands, narrow[own] / size, size[:, 0]) * size
        bins = demodulator.spectrum(narrow * own[:, None])
        found[channel] += bins
        bands.bins[channel] -= bins


def _gate(sound: Real, samples: Real, rate: float) -> None:
    """Silence `sound` where `samples` are too quiet to hold it: the bands blur an abrupt stop."""
    length = round(_GUARD_SECONDS * rate)
    starts = np.arange(0, max(len(samples) - length, 0) + 1, length)
    heard, claimed = (
        np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts)
        for values in (samples, sound)
    )
    absent = heard < _TOO_QUIET * claimed
    if absent.any():
        sound *= np.interp(np.arange(len(sound)), starts + length / 2, ~absent)
    # Digital silence stays so, to the sample.
    edges = runs_in(samples == 0)
    for start, stop in edges[edges[:, 1] - edges[:, 0] >= _SILENT_SECONDS * rate].tolist():
        sound[start:stop] = 0


def envelopes(bands: Bands, narrow: Complex, sizes: Real) -> Complex:
    """The part of each narrow band that is its line. Each is in units of its line's size."""
    steady, _ = steady_part(narrow, bands.inside)
    strong = sizes >= _WEAKEST_WITNESS * sizes.max()
    gain = _common_gain(bands, narrow[strong], steady[strong])
    for _ in range(2):
        weights = quiet_weights(narrow - gain * steady, bands.inside)
        steady = weighted_mean(narrow * gain, weights) / (weighted_mean(gain**2, weights) + 1e-6)
    lines = gain * (steady + _changes(bands, narrow - gain * steady, gain, weights))
    limit = _LOUDEST * np.minimum(gain, 1)
    lines *= limit / np.maximum(np.abs(lines), limit + 1e-9)
    first, last = np.flatnonzero(bands.inside)[[0, -1]]
    return np.asarray(lines[:, np.clip(np.arange(len(gain)), first, last)], np.complex64)


def _common_gain(bands: Bands, narrow: Complex, steady: Complex) -> Real:
    """The gain of the whole series over time: 1, unless it plainly fades or stops."""
    rows = np.argsort(-np.abs(steady[:, 0]))[:_WITNESSES]
    chosen = narrow[rows][:, bands.inside]
    along = smoothed((chosen * np.exp(-1j * np.angle(steady[rows]))).real)[:, ::_GAIN_STEP]
    across = np.maximum(smoothed(power(chosen))[:, ::_GAIN_STEP] - along**2, 0)
    left = (along - _GAINS[:, None, None]) ** 2 + across
    costs = np.log(left + _CLOSE_ENOUGH).sum(axis=1).T / np.sqrt(len(rows))
    costs[:, 1:] += _OTHER_GAIN_COST
    if (costs[:, 0] - costs.min(axis=1)).sum() < _SWITCH_COST + _MOVE_COST:
        return np.ones(len(bands.times), np.float32)
    path = viterbi(costs, _MOVE_COST * _GAINS, _SWITCH_COST)
    times = bands.times[bands.inside][::_GAIN_STEP]
    return np.interp(bands.times, times, _GAINS[path]).astype(np.float32)


def _changes(bands: Bands, left: Complex, gain: Real, weights: Real) -> Complex:
    """Each line's own slow changes, if they predict clearly what a constant has `left`."""

    def spread(blocks: Complex) -> Complex:
        return np.repeat(blocks, EIGHTH_SECOND, axis=1)[:, : len(gain)]

    starts = np.arange(0, len(gain), EIGHTH_SECOND)
    sums = np.add.reduceat(weights * gain * left, starts, axis=1)
    totals = np.add.reduceat(weights * gain**2, starts, axis=1)
    doubt = 1e-3 * totals.mean(axis=1, keepdims=True) + 1e-20
    apart = np.abs(starts[:, None] - starts).astype(np.float32) / bands.baseband_rate
    least = _decibels(left, bands.inside)
    changes = np.zeros_like(sums)
    for seconds, margin in _SMOOTHINGS:
        kernel = np.exp(-0.5 * np.minimum(apart / seconds, 8) ** 2)
        # Each moment is predicted without its neighbours, which share its part of the programme.
        others = kernel * (apart > _SHARED_SECONDS)
        predicted = spread(sums @ others / (totals @ others + doubt))
        decibels = _decibels(left - gain * predicted, bands.inside) + margin
        better = decibels < least
        changes[better] = (sums @ kernel / (totals @ kernel + doubt))[better]
        least = np.minimum(decibels, least)
    return smoothed(spread(changes), EIGHTH_SECOND)


def _decibels(left: Complex, inside: Flags) -> Real:
    """Each row's mean level. A mean of decibels lets the pauses count as much as the notes."""
    levels = 10 * np.log10(smoothed(power(left), EIGHTH_SECOND) + 1e-5)
    return np.asarray(levels[:, inside].mean(axis=1))
