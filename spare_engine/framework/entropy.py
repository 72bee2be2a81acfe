"""The score by which a social method chooses its pattern (section 3.2.2)."""

import numpy as np
from numpy.typing import NDArray

from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel


def residual_entropy(fitted: Floats, observed: Floats) -> NDArray[np.float64]:
    """The entropy in bits of |M·W − Z⁰|, for each block.

    The histogram runs from zero to the block's largest value, in as many classes as Sturges' rule
    gives. A residual of zero has no entropy.
    """
    moduli = np.abs((fitted - observed).view(np.complex64)).reshape(len(fitted), -1)
    entries = moduli.shape[1]
    counts = np.zeros((len(moduli), int(1 + np.log2(entries))))
    _count(moduli, moduli.max(axis=1), counts)
    shares = counts / entries
    return np.asarray(-(shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=1))


@kernel
def _count(moduli: Floats, largest: Floats, counts: NDArray[np.float64]) -> None:
    classes = counts.shape[1]
    for block in range(len(moduli)):
        scale = classes / largest[block] if largest[block] > 0 else 0.0
        for value in moduli[block]:
            counts[block, min(int(value * scale), classes - 1)] += 1
