"""A missing region of the spectrogram, as a task for the paper's loop."""

from collections.abc import Sequence

import numpy as np

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.loop import iterate
from spare_engine.framework.models import StftAnalysis
from spare_engine.framework.patterns import Pattern
from spare_engine.framework.projections import KnownCoefficients
from spare_engine.framework.shrinkages import HardThreshold
from spare_engine.methods.problem import Problem
from spare_engine.methods.social import PatternTrials
from spare_engine.monitor import Monitor

_GROWTH, _DECAY, _FIRST_THRESHOLD = 0.04, 0.93, 0.05  # The last is of the largest coefficient.


class _SpectralInpainting(Problem):
    """It has one block. Its `model` starts from the recording with the region silenced."""

    def __init__(self, known: KnownCoefficients) -> None:
        self._known, start = known, np.zeros((1, *known.observed.shape), np.float32)
        known.project(start, np.zeros(1, np.int64))
        self.model = StftAnalysis(known.grid, start[0])

    def constraint(self, blocks: Indices) -> KnownCoefficients:
        return self._known

    def threshold(self, blocks: Indices) -> Floats:
        near = self.model.observed_coefficients[0].view(np.complex64)[:, self._known.missing.any(0)]
        return np.array([_FIRST_THRESHOLD * np.abs(near).max(initial=0)], np.float32)

    def decay(self, blocks: Indices, *, trial: bool) -> Floats:
        return np.array([1.0 if trial else _DECAY], np.float32)


def inpaint(
    known: KnownCoefficients, patterns: Sequence[Pattern], monitor: Monitor
) -> tuple[Floats, int]:
    """The signal, and the iterations that it took. Without `patterns`, the sparsity is plain."""
    problem, block = _SpectralInpainting(known), np.zeros((1, 1), np.int64)
    if patterns:
        batch, _ = PatternTrials(problem, block, problem.model, patterns, monitor).restore()
    else:
        batch, bins = problem.model.start(), len(known.grid.hertz)
        shrinkage = HardThreshold(bins, _GROWTH)
        iterate(batch, problem.model, known, shrinkage, max_iterations=bins + 2, monitor=monitor)
    return problem.model.signal, batch.iterations
