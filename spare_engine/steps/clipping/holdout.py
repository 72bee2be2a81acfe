"""Held-out clipping: a lower level, so that samples which were sound have a known answer."""

import numpy as np

from spare_engine.methods.declipping import Declipping
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem

_SHARES = (0.02, 0.3)  # The least and the most of the sound samples that are clipped anew.


def clip_lower(observed: ObservedProblem) -> HeldOutProblem:
    """About twice as many samples are then clipped.

    Those that already were are scored too, by how far they fall short of their old level. The new
    ones alone all lie just past theirs, and would favour a pattern that rebuilds too little.
    """
    known, framing = observed.known, observed.framing
    sound = np.abs(known.lower[~known.unknown])
    share = np.clip(known.unknown.sum() / max(len(sound), 1), *_SHARES)
    level = np.quantile(sound, 1 - share) if sound.any() else np.inf
    under, over = known.upper < -level, known.lower > level
    lower = np.select([under, over], [-np.inf, level], known.lower)
    upper = np.select([under, over], [-level, np.inf], known.upper)
    problem = Declipping(framing.split(lower), framing.split(upper), framing.window)
    return HeldOutProblem(problem, known, under | over)
