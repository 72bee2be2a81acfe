"""The score by which a social method chooses its pattern (section 3.2.2)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel


def residual_moduli(fitted: Floats, observed: Floats) -> Floats:
    """|M·W − Z⁰|, as (blocks, entries)."""
    return np.asarray(np.abs((fitted - observed).view(np.complex64)).reshape(len(fitted), -1))


def residual_entropies(trials: Sequence[Floats]) -> NDArray[np.float64]:
    """The entropy in bits of each trial's `residual_moduli`, as (blocks, trials).

    A block's histograms share their classes, which run from zero to the largest value of any trial,
    and are as many as Sturges' rule gives. On a scale of its own, the trial that rebuilds the
    highest peak would get the widest classes, and so the least entropy.

    A class of moduli is a ring in the complex plane, and its share is spread over the ring's area.
    Only so does white noise score highest, of all residuals with its energy.
    """
    blocks, entries = trials[0].shape
    largest = np.max([moduli.max(axis=1) for moduli in trials], axis=0)
    counts = np.zeros((len(trials), blocks, int(1 + np.log2(entries))))
    for moduli, own in zip(trials, counts, strict=True):
        _count(moduli, largest, own)
    shares, areas = counts / entries, 2 * np.arange(counts.shape[2]) + 1
    return np.asarray(-(shares * np.log2(np.where(shares > 0, shares / areas, 1))).sum(axis=2).T)


@kernel
def _count(moduli: Floats, largest: Floats, counts: NDArray[np.float64]) -> None:
    classes = counts.shape[1]
    for block in range(len(moduli)):
        scale = classes / largest[block] if largest[block] > 0 else 0.0
        for value in moduli[block]:
            counts[block, min(int(value * scale), classes - 1)] += 1
