"""From floats to the steps of an integer file."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples

_SEED = 0


def quantised(
    chunks: Iterable[Samples], gain: float, bits: int, *, dither: bool = True
) -> Iterator[NDArray[np.int32]]:
    """Steps in the top bits of an int32, with triangular dither of one step either way.

    A sample that lies on a step already has no error for dither to hide, and stays. So do digital
    silence, and all that declipping left alone.
    """
    generator, full = np.random.default_rng(_SEED), 2 ** (bits - 1)
    for chunk in chunks:
        steps = chunk * np.float64(gain * full)
        between = (steps != np.rint(steps)) & dither
        count = np.count_nonzero(between)
        steps[between] += generator.random(count) - generator.random(count)
        # Dither alone may push a sample one step past full scale.
        yield np.rint(steps).clip(-full, full - 1).astype(np.int32) << 32 - bits
