"""Means over time of slow signals: arrays whose last axis has about 64 samples to the second.

The tiny terms in divisors and logarithms, here and in the modules that use this one, only keep
silence finite. They can be constants since a band is in units of its line's level.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.floating[Any]]
Complex = NDArray[np.complexfloating[Any, Any]]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

PACE = 64
# Widths for `blurred`, in samples.
MOMENT = PACE // 16
EIGHTH_SECOND = PACE // 8
QUARTER_SECOND = PACE // 4

_TOO_QUIET = 0.1  # Of the line's power.
_LEAST_OF_USUAL = 0.1


def power(values: Complex) -> Real:
    return values.real**2 + values.imag**2


def blurred(values: NDArray[Any], width: int = MOMENT) -> NDArray[Any]:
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
    loudness, counts = blurred(power(programme)), counts.astype(np.float32)
    usual = np.exp(weighted_mean(np.log(loudness + 1e-7), counts))
    return np.asarray(counts / (loudness + _LEAST_OF_USUAL * usual + 1e-6))


def steady_part(narrow: Complex, inside: Flags) -> tuple[Complex, Real]:
    """The constant in each row, which is expected to be about 1 in size, and each moment's weight.

    The pauses of the programme decide. A moment too quiet to hold the line does not count.
    """
    loudness = blurred(power(narrow))
    counts = inside * ((loudness > _TOO_QUIET) + np.float32(1e-6))
    weights = counts / (loudness + 0.5)
    for _ in range(2):
        weights = quiet_weights(narrow - weighted_mean(narrow, weights), counts)
    return weighted_mean(narrow, weights), weights
