"""Held-out gaps: further ones, which have a known answer."""

import numpy as np

from spare_engine.audio import runs_in
from spare_engine.framework.framing import OVERLAP
from spare_engine.methods.inpainting import Inpainting
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem

_COPIES = (1, -1, 2, -2)  # A lone gap gets them all, and crackle only the first.


def cut_gaps(observed: ObservedProblem) -> HeldOutProblem:
    """The new gaps are copies of the real ones, a little over a frame away from them."""
    framing, missing = observed.framing, observed.known.unknown
    signal, cut = np.where(missing, 0, observed.known.lower), np.zeros_like(missing)
    edges = runs_in(missing)
    shift = int(np.diff(edges).max(initial=0)) + round((OVERLAP + 0.5) * framing.hop)
    for copy in _COPIES[: -(-len(_COPIES) // max(len(edges), 1))]:
        places = np.flatnonzero(missing) + copy * shift
        cut[places[(places >= 0) & (places < len(cut))]] = True
    gaps = framing.split((missing | cut).astype(float)) > 0
    problem = Inpainting(framing.split(signal), gaps, framing.window)
    return HeldOutProblem(problem, observed.known, cut & ~missing)
