"""Autoregressive (AR) interpolation: the missing samples that minimise the prediction error.

The method is that of Janssen, Veldhuis and Vries (1986): fit the predictor, solve for the samples,
and repeat. Signals are float64, with a peak near 1.
"""

from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.framework.compiled import kernel
from spare_engine.framework.framing import fast_size

_ERROR_STRIDE = 7  # An estimate needs only some of the samples.
_RIDGE = 1e-10  # As if there were a floor this far down. A pure tone would be singular.


def predictor(parts: Sequence[Samples], order: int, floor: float = _RIDGE) -> Samples:
    """Burg's filter, from 1 on, for some stretches of a signal. Short ones are left out.

    It is fitted as if there were white noise of the share `floor` of their power.
    """
    order = min(order, max(map(len, parts)) // 2)
    parts = [part for part in parts if len(part) > order + 1]
    size = fast_size(max(map(len, parts), default=0) + order + 1)
    power = sum((np.abs(np.fft.rfft(part, size)) ** 2 for part in parts), np.zeros(size // 2 + 1))
    if not order or not power.any():
        return np.ones(1)
    lags = np.fft.irfft(power, size)[: order + 1]
    lags[0] *= 1 + floor
    ends = np.array([part[::way][: order + 1] for part in parts for way in (1, -1)])
    return _burg(ends, ends[:, ::-1].copy(), lags)


def solve(signal: Samples, unknown: Indices, taps: Samples, trust: Samples | None = None) -> None:
    """Set the `unknown` samples, in rising order, so that the filter `taps` leaves the least.

    With `trust`, each is also drawn to its present value: by the variance of the predictor's error
    over that of the sample's own.
    """
    size = fast_size(2 * len(taps))
    lags = np.fft.irfft(np.abs(np.fft.rfft(taps, size)) ** 2, size)[: len(taps)]
    weights = np.concatenate([lags[:0:-1], lags])
    weights[len(taps) - 1] *= 1 + _RIDGE
    row, pull = weights[len(taps) - 1 :], _pull(signal, unknown, weights)
    if trust is None and unknown[-1] - unknown[0] == len(unknown) - 1:
        row = np.pad(row, (0, max(len(unknown) - len(row), 0)))
        signal[unknown] -= _levinson(row, pull)
    else:
        extra = np.zeros(len(unknown)) if trust is None else trust
        firsts = np.searchsorted(unknown, unknown - len(row) + 1)
        signal[unknown] -= _cholesky(row, unknown, firsts, extra, pull)


def error_power(signal: Samples, taps: Samples) -> float:
    """The mean square of what the filter leaves of a signal that is longer than it."""
    return _error_power(signal, taps[::-1].copy())


def extrapolated(past: Samples, taps: Samples, count: int) -> Samples:
    """The next `count` samples, as the filter `taps` predicts them."""
    order = len(taps) - 1
    signal = np.concatenate([np.zeros(order), past, np.zeros(count)])[-order - count :]
    _run_on(signal, -taps[:0:-1])
    return np.asarray(signal[order:])


@kernel
def _run_on(signal: Samples, weights: Samples) -> None:
    for i in range(len(signal) - len(weights)):
        signal[i + len(weights)] = _dot(weights, signal[i:])


@kernel
def _error_power(signal: Samples, weights: Samples) -> float:
    starts = np.arange(0, len(signal) - len(weights), _ERROR_STRIDE)
    total = 0.0
    for start in starts:
        total += _dot(weights, signal[start:]) ** 2
    return total / len(starts)


@kernel
def _dot(one: Samples, other: Samples) -> float:
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@kernel
def _burg(ends: Samples, inward: Samples, lags: Samples) -> Samples:
    """From the autocorrelation, in a time that does not grow with the signal (Vos, 2013).

    Each row of `ends` has the samples from one end of a stretch on, and `inward` has them reversed.
    """
    order = len(lags) - 1
    taps, slope = np.zeros(order + 2), np.zeros(order + 2)
    edge, turned = np.zeros(order + 2), np.zeros(order + 2)
    taps[0], slope[0] = 1, 2 * lags[0] - (ends[:, 0] ** 2).sum()
    slope[1] = edge[order] = 2 * lags[1]
    for size in range(1, order + 1):
        own, mirror = taps[: size + 1], turned[: size + 1]
        mirror[:] = slope[size::-1]
        reflection = -_dot(own, mirror) / _dot(own, slope)
        if not abs(reflection) < 1:
            break
        for i in range(size + 1):
            slope[i] += reflection * mirror[i]
        mirror[:] = taps[size::-1]
        for i in range(size + 1):
            own[i] += reflection * mirror[i]
        if size < order:
            row = edge[order - size :]
            row[0] = 2 * lags[size + 1]
            for end in range(len(ends)):
                outer, inner = ends[end], inward[end, order - size :]
                left, last = _dot(own, inner), outer[size]
                for i in range(size):
                    row[i + 1] -= outer[i] * last
                for i in range(size + 1):
                    slope[i] -= inner[i] * left
            slope[size + 1] = _dot(own, row)
    return taps[: order + 1]


@kernel
def _pull(signal: Samples, unknown: Indices, weights: Samples) -> Samples:
    """The slope of the squared error at each unknown sample. Past its ends the signal is 0."""
    reach, pull = len(weights) // 2, np.empty(len(unknown))
    for i in range(len(unknown)):
        first = max(unknown[i] - reach, 0)
        pull[i] = _dot(
            signal[first : unknown[i] + reach + 1], weights[first - unknown[i] + reach :]
        )
    return pull


@kernel
def _levinson(row: Samples, wanted: Samples) -> Samples:
    """Solve the symmetric Toeplitz system with this first `row`."""
    count, error = len(wanted), row[0]
    forward, backward, result = np.zeros(count), np.zeros(count), np.zeros(count)
    turned = row[:count][::-1].copy()
    forward[0], backward[-1], result[0] = 1, 1, wanted[0] / error
    for size in range(1, count):
        lags, mirror = turned[count - 1 - size :], backward[count - 1 - size :]
        reflection = -_dot(forward[:size], lags) / error
        error *= 1 - reflection**2
        step = (wanted[size] - _dot(result[:size], lags)) / error
        for i in range(size + 1):
            ahead, behind = forward[i], mirror[i]
            forward[i], mirror[i] = ahead + reflection * behind, behind + reflection * ahead
            result[i] += step * mirror[i]
    return result


@kernel
def _cholesky(
    row: Samples, places: Indices, firsts: Indices, extra: Samples, wanted: Samples
) -> Samples:
    """Solve the system of `row` at the distances between `places`, with `extra` on its diagonal.

    Each place meets only those from its entry in `firsts` on, so the factor is a band.
    """
    count = len(places)
    band, result = np.zeros((count, (np.arange(count) - firsts).max() + 1)), wanted.copy()
    for i in range(count):
        own, first = band[i], firsts[i]
        for j in range(first, i):
            met = _dot(own[: j - first], band[j, first - firsts[j] :])
            own[j - first] = (row[places[i] - places[j]] - met) / band[j, j - firsts[j]]
        before = own[: i - first]
        own[i - first] = np.sqrt(max(row[0] + extra[i] - _dot(before, before), 1e-12 * row[0]))
        result[i] = (result[i] - _dot(before, result[first:])) / own[i - first]
    for i in range(count - 1, -1, -1):
        result[i] /= band[i, i - firsts[i]]
        for j in range(firsts[i], i):
            result[j] -= band[i, j - firsts[i]] * result[i]
    return result
