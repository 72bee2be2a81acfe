"""The paper's generic algorithm G (Algorithm 1). All eight methods run through it."""

from collections.abc import Callable

from spare_engine.framework.batch import Batch
from spare_engine.framework.models import Model
from spare_engine.framework.projections import Constraint
from spare_engine.framework.shrinkages import Shrinkage
from spare_engine.monitor import Monitor

TOLERANCE = 1e-3  # β

# Looks at the state after each iteration, and must not change it.
Observer = Callable[[Batch, Model, Shrinkage], None]


def iterate(
    batch: Batch,
    model: Model,
    constraint: Constraint,
    shrinkage: Shrinkage,
    *,
    max_iterations: int,
    monitor: Monitor,
    observer: Observer | None = None,
) -> None:
    """Run each block of `batch` until it converges. The answer is then in `batch.estimate`."""
    for _ in range(max_iterations):
        monitor.check()
        model.project(batch, constraint)  # W = P(Z − U)
        model.shrink(batch, shrinkage)  # Z = S(M·W + U)
        batch.advance()  # U += M·W − Z
        if observer is not None:
            observer(batch, model, shrinkage)
        batch.retire(TOLERANCE)  # Stop if ‖M·W − Z‖ ≤ β‖M·W‖
        if not len(batch):
            break
        shrinkage.relax()  # μ = F(μ)
    batch.gather()
