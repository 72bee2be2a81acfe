"""Waves whose shape is meant, though it looks clipped. Each takes some loud blocks of a channel."""

import itertools
from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Samples

_PERIODIC = 0.999
_WHITE = 0.1  # The correlation of neighbouring samples.
_STEPPED = 0.7  # The share of samples that equal the one before.


def is_square(blocks: Sequence[Samples]) -> bool:
    """It moves in steps. So does sound that is clipped to two values, but at no regular pace."""
    signal = np.concatenate(blocks)
    lengths = np.diff(np.flatnonzero(np.diff(signal)))
    if len(lengths) < 4 or len(lengths) > (1 - _STEPPED) * len(signal):
        return False
    regular = np.mean(np.abs(lengths[2:] - lengths[:-2]) <= 1) > _STEPPED
    return bool(regular or len(np.unique(signal)) > 3)


def is_noise(blocks: Sequence[Samples]) -> bool:
    """A generator's is often uniform, and there would be nothing to rebuild it from."""
    return all(abs(one[1:] @ one[:-1]) < _WHITE * (one @ one) for one in blocks)


def is_tone(blocks: Sequence[Samples]) -> bool:
    """Whether it recurs from block to block as exactly as only a synthesiser's does."""
    length, likeness = max(map(len, blocks)) // 2 * 2, []
    for one, other in itertools.pairwise(one[:length] for one in blocks if len(one) >= length):
        part, energies = one[: length // 2], np.cumsum(other**2)
        products = np.fft.irfft(np.fft.rfft(other) * np.fft.rfft(part, length).conj())
        scales = (energies[len(part) :] - energies[: len(part)]) * (part @ part) + 1e-300
        likeness.append(np.max(products[1 : len(part) + 1] / np.sqrt(scales)))
    return bool(likeness and np.median(likeness) > _PERIODIC)
