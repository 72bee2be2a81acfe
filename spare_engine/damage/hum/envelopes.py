"""How the lines of one series in one channel swell, fade and stop, once their drift is out.

Arrays have a row for each line, in units of its known level.
"""

import numpy as np

from spare_engine.damage.hum.bands import Bands
from spare_engine.damage.hum.paths import cheapest_path
from spare_engine.damage.hum.slow import (
    EIGHTH_SECOND,
    Complex,
    Flags,
    Real,
    blurred,
    power,
    quiet_weights,
    steady_part,
    weighted_mean,
)

_GAINS = np.array([1, 0, 0.05, 0.12, 0.22, 0.35, 0.5, 0.7, 1.4, 2], np.float32)
_GAIN_STEP = 2  # Samples between the moments at which the gain may change.
_WITNESSES = 16
_CLOSE_ENOUGH = 0.01  # The power that is left between two of the gains.
_OTHER_GAIN_COST = 0.2
_SWITCH_COST = 3.6
_MOVE_COST = 8.4
# Smoothing over fewer seconds takes more of the programme, so it must leave that many dB less.
_SMOOTHINGS = ((2.0, 0.3), (0.8, 1.0), (0.3, 2.5))
_SHARED_SECONDS = 0.2
_LOUDEST = 2.5  # Anything further over the line's level is a note.


def envelopes(bands: Bands, narrow: Complex) -> Complex:
    """The part of each narrow band that is its line."""
    steady, _ = steady_part(narrow, bands.inside)
    gain = _common_gain(bands, narrow, steady)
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
    along = blurred((chosen * np.exp(-1j * np.angle(steady[rows]))).real)[:, ::_GAIN_STEP]
    across = np.maximum(blurred(power(chosen))[:, ::_GAIN_STEP] - along**2, 0)
    left = (along - _GAINS[:, None, None]) ** 2 + across
    costs = np.log(left + _CLOSE_ENOUGH).sum(axis=1).T / np.sqrt(len(rows))
    costs[:, 1:] += _OTHER_GAIN_COST
    if (costs[:, 0] - costs.min(axis=1)).sum() < _SWITCH_COST + _MOVE_COST:
        return np.ones(len(bands.times), np.float32)
    path = cheapest_path(costs, _MOVE_COST * _GAINS, _SWITCH_COST)
    times = bands.times[bands.inside][::_GAIN_STEP]
    return np.interp(bands.times, times, _GAINS[path]).astype(np.float32)


def _changes(bands: Bands, left: Complex, gain: Real, weights: Real) -> Complex:
    """Each line's own slow changes, if they foretell clearly what a constant has `left`."""

    def spread(blocks: Complex) -> Complex:
        return np.repeat(blocks, EIGHTH_SECOND, axis=1)[:, : len(gain)]

    starts = np.arange(0, len(gain), EIGHTH_SECOND)
    sums = np.add.reduceat(weights * gain * left, starts, axis=1)
    totals = np.add.reduceat(weights * gain**2, starts, axis=1)
    doubt = 1e-3 * totals.mean(axis=1, keepdims=True) + 1e-20
    apart = np.abs(starts[:, None] - starts).astype(np.float32) / bands.pace
    least = _decibels(left, bands.inside)
    changes = np.zeros_like(sums)
    for seconds, margin in _SMOOTHINGS:
        kernel = np.exp(-0.5 * np.minimum(apart / seconds, 8) ** 2)
        # Each moment is foretold without its neighbours, which share its part of the programme.
        others = kernel * (apart > _SHARED_SECONDS)
        foretold = spread(sums @ others / (totals @ others + doubt))
        decibels = _decibels(left - gain * foretold, bands.inside) + margin
        better = decibels < least
        changes[better] = (sums @ kernel / (totals @ kernel + doubt))[better]
        least = np.minimum(decibels, least)
    return blurred(spread(changes), EIGHTH_SECOND)


def _decibels(left: Complex, inside: Flags) -> Real:
    """Each row's mean level. A mean of decibels lets the pauses count as much as the notes."""
    levels = 10 * np.log10(blurred(power(left), EIGHTH_SECOND) + 1e-5)
    return np.asarray(levels[:, inside].mean(axis=1))
