"""The social methods: PEW with the pattern that suits each block (Algorithms 2 and 3)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.batch import Batch
from spare_engine.framework.entropy import residual_entropies, residual_moduli
from spare_engine.framework.loop import Observer, iterate
from spare_engine.framework.models import Analysis, Model, Synthesis
from spare_engine.framework.patterns import Pattern
from spare_engine.framework.shrinkages import PersistentEmpiricalWiener
from spare_engine.framework.transform import Transform
from spare_engine.methods.problem import Problem
from spare_engine.methods.settings import Settings
from spare_engine.methods.solution import Choice, Solution
from spare_engine.monitor import Monitor

_TRIAL_ITERATIONS = 10
_MAX_ITERATIONS = 2500  # The slowest decay has by then taken μ under what float32 resolves.
_BATCH_FRAMES = 48


def restore_frames(
    problem: Problem,
    frames: Indices,
    transform: Transform,
    settings: Settings,
    monitor: Monitor,
    observer: Observer | None = None,
) -> Solution:
    context = settings.context
    # Each block keeps all the frames, or under the paper's schedule a single one.
    kept = frames[:, None] if settings.exact else np.arange(frames[0], frames[-1] + 1)[None]
    blocks = kept[:, :1] + np.arange(-context, kept.shape[1] + context)
    step = max(_BATCH_FRAMES // blocks.shape[1], 1)
    estimate = np.empty_like(problem.observed)
    iterations, choices = 0, []
    model_type = Analysis if settings.model == "analysis" else Synthesis
    for first in range(0, len(blocks), step):
        some = slice(first, first + step)
        model = model_type(transform, problem.observed[blocks[some]])
        run = PatternTrials(problem, blocks[some], model, settings.pattern_set, monitor, observer)
        batch, entropies = run.restore()
        estimate[kept[some]] = batch.estimate[:, context:-context, : transform.length]
        iterations += batch.iterations
        for own, entropy in zip(kept[some], entropies.tolist(), strict=True):
            choices.append(Choice(range(own[0], own[-1] + 1), tuple(entropy)))
    return Solution(estimate[frames], iterations, tuple(choices))


def start_factors(patterns: Sequence[Pattern]) -> list[float]:
    """Each pattern's μ⁰, in units of the problem's threshold: ‖Γ‖₀, if all are of one size.

    PEW sets μ² against a sum of ‖Γ‖₀ energies. With μ⁰ ∝ ‖Γ‖₀ a small pattern would shrink less
    than a large one, and the trials would compare sizes. These all ask for the same mean energy.
    """
    usual = float(np.median([pattern.size for pattern in patterns]))
    return [(pattern.size * usual) ** 0.5 for pattern in patterns]


class PatternTrials:
    """A batch of blocks on its way through the pattern trials and the final run."""

    def __init__(
        self,
        problem: Problem,
        blocks: Indices,
        model: Model,
        patterns: Sequence[Pattern],
        monitor: Monitor,
        observer: Observer | None = None,
    ) -> None:
        self._model = model
        self._constraint = problem.constraint(blocks)
        self._problem = problem
        self._blocks = blocks
        self._patterns = patterns
        self._monitor, self._observer = monitor, observer

    def restore(self) -> tuple[Batch, NDArray[np.float64]]:
        """Try each pattern briefly, then go on from the trial whose residual is most like noise.

        The entropies come back too, as (blocks, patterns).
        """
        count, observed = len(self._blocks), self._model.observed_coefficients
        unit_threshold = self._problem.threshold(self._blocks)
        decay = self._problem.decay(self._blocks, trial=True)
        thresholds, sparse, residuals, trial_iterations = [], [], [], 0
        for pattern, factor in zip(self._patterns, start_factors(self._patterns), strict=True):
            trial, start = self._model.start(), unit_threshold * np.float32(factor)  # μ⁰
            thresholds.append(self._run(trial, [pattern] * count, start, decay, _TRIAL_ITERATIONS))
            sparse.append(trial.sparse)
            residuals.append(residual_moduli(trial.fitted, observed))
            trial_iterations += trial.iterations

        entropies = residual_entropies(residuals)
        winners = list(enumerate(entropies.argmax(axis=1)))
        batch = self._model.start(np.array([sparse[best][block] for block, best in winners]))
        threshold = np.array([thresholds[best][block] for block, best in winners])
        chosen = [self._patterns[best] for _, best in winners]
        decay = self._problem.decay(self._blocks, trial=False)
        self._run(batch, chosen, threshold, decay, _MAX_ITERATIONS)
        batch.iterations += trial_iterations
        return batch, entropies

    def _run(
        self,
        batch: Batch,
        patterns: Sequence[Pattern],
        threshold: Floats,
        decay: Floats,
        max_iterations: int,
    ) -> Floats:
        """Run the loop with a pattern for each block, and return the thresholds that it reached."""
        _, frames, pairs = self._model.observed_coefficients.shape
        shrinkage = PersistentEmpiricalWiener((frames, pairs // 2), patterns, threshold, decay)
        iterate(
            batch,
            self._model,
            self._constraint,
            shrinkage,
            max_iterations=max_iterations,
            monitor=self._monitor,
            observer=self._observer,
        )
        return shrinkage.threshold
