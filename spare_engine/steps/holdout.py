"""Held-out degradation: further damage, on which a repair is scored without the original."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spare_engine.framework.arrays import Mask
from spare_engine.framework.bounds import Bounds
from spare_engine.framework.framing import Framing

if TYPE_CHECKING:  # It loads the compiler, which importing a kind must not.
    from spare_engine.methods.problem import Problem


class ObservedProblem(NamedTuple):
    """A stretch of one channel as the loop sees it: its `problem`, and what is `known` of it."""

    problem: "Problem"
    known: Bounds
    framing: Framing
    generator: np.random.Generator


class HeldOutProblem(NamedTuple):
    """A harder `problem`. Where it is `scored`, a solution should lie within the `answer`."""

    problem: "Problem"
    answer: Bounds
    scored: Mask
