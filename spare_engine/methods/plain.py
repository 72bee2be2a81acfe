"""The plain methods: hard thresholding, one frame at a time (sections 3.2.1 and 4.2.1)."""

from spare_engine.framework.arrays import Indices
from spare_engine.framework.loop import Observer, iterate
from spare_engine.framework.models import Analysis, Model, SignalSynthesis, Synthesis
from spare_engine.framework.shrinkages import HardThreshold
from spare_engine.framework.transform import Transform
from spare_engine.methods.problem import Problem
from spare_engine.methods.settings import Settings
from spare_engine.methods.solution import Solution
from spare_engine.monitor import Monitor


def restore_frames(
    problem: Problem,
    frames: Indices,
    transform: Transform,
    settings: Settings,
    monitor: Monitor,
    observer: Observer | None = None,
) -> Solution:
    blocks = frames[:, None]
    model_type, growth = _schedule(settings)
    model = model_type(transform, problem.observed[blocks])
    batch = model.start()
    iterate(
        batch,
        model,
        problem.constraint(blocks),
        HardThreshold(transform.bins, growth),
        max_iterations=transform.bins + 2,  # By then k takes in every bin, and Z = M·W.
        monitor=monitor,
        observer=observer,
    )
    return Solution(batch.estimate[:, 0, : transform.length], batch.iterations)


def _schedule(settings: Settings) -> tuple[type[Model], float]:
    """The model, and the share by which k grows in an iteration. The paper only ever adds 1."""
    if settings.exact:
        return (Analysis if settings.model == "analysis" else Synthesis), 0.0
    if settings.model == "analysis":
        return Analysis, 0.03
    return SignalSynthesis, 0.02  # It settles more slowly, and falls behind a faster schedule.
