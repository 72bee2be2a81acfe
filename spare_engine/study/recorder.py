"""The observer that turns the loop's state into a trace's iterations."""

import numpy as np

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.batch import Batch
from spare_engine.framework.models import Model
from spare_engine.framework.projections import NoiseBall
from spare_engine.framework.shrinkages import PersistentEmpiricalWiener, Shrinkage
from spare_engine.methods.problem import Problem
from spare_engine.study.iterations import Iteration, Trace
from spare_engine.study.metrics import sdr

_MAX_SAMPLES = 5_000_000  # Frame length × steps. Past it, every other step is let go.


class Recorder:
    """Watches the frame `own` of a batch of one `block`, and adds to the `trace`."""

    def __init__(
        self, trace: Trace, problem: Problem, block: Indices, own: int, window: Floats
    ) -> None:
        self._trace, self._scale, self._window = trace, problem.scale, window
        self._row = own - block[0]
        self._constraint = problem.constraint(block[None])
        self._trials = len(trace.settings.pattern_set) if trace.settings.method == "social" else 0
        self._runs = self._number = 0
        self._stride = 1
        self._batch: Batch | None = None
        self._candidate = problem.observed[block]

    def __call__(self, batch: Batch, model: Model, shrinkage: Shrinkage) -> None:
        if batch is not self._batch:
            self._batch, self._runs = batch, self._runs + 1
            self._candidate = model.as_frames(batch.start)[0]
        steps = self._trace.steps
        if steps and self._number % self._stride:  # That one was kept only in case it was the last.
            steps.pop()
        self._number += 1
        steps.append(self._step(batch, model, shrinkage))
        self._candidate = model.as_frames(batch.target)[0]
        if len(steps) * len(self._window) > _MAX_SAMPLES:
            self._stride *= 2
            steps[:-1] = [step for step in steps[:-1] if not step.number % self._stride]

    def _step(self, batch: Batch, model: Model, shrinkage: Shrinkage) -> Iteration:
        window, original = self._window, self._trace.original
        to_amplitude = np.float32(2 * self._scale * model.transform.size**0.5 / window.sum())
        before, after = (
            np.abs(pairs[0, self._row].view(np.complex64)) * to_amplitude
            for pairs in model.around_shrinkage(batch)
        )
        pattern, threshold = None, float(after[after > 0].min(initial=after.max()))
        if isinstance(shrinkage, PersistentEmpiricalWiener):
            pattern = shrinkage.patterns[0]
            threshold = float(shrinkage.threshold[0] * to_amplitude / pattern.size**0.5)
        distance = 0.0
        if isinstance(ball := self._constraint, NoiseBall):
            distance = float(np.linalg.norm(self._candidate - ball.centre[0]) / ball.radius[0])
        estimate = batch.estimate[0, self._row, : len(window)] * self._scale
        return Iteration(
            number=self._number,
            candidate=self._candidate[self._row] * self._scale / window,
            estimate=estimate / window,
            before=before,
            after=after,
            threshold=threshold,
            residual=float(batch.residual[0]),
            distance=distance,
            sdr=None if original is None else sdr((original * window)[:, None], estimate[:, None]),
            pattern=pattern,
            trial=self._runs <= self._trials,
        )
