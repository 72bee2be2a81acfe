"""The paper's generic algorithm G (Algorithm 1). All eight methods run through it."""

from spare_engine.framework.batch import Batch
from spare_engine.framework.models import Model
from spare_engine.framework.projections import Constraint
from spare_engine.framework.shrinkages import Shrinkage
from spare_engine.monitor import Monitor

TOLERANCE = 1e-3  # β


def iterate(
    batch: Batch,
    model: Model,
    constraint: Constraint,
    shrinkage: Shrinkage,
    *,
    max_iterations: int,
    monitor: Monitor,
) -> None:
    """Run each block of `batch` until it converges. The answer is then in `batch.estimate`."""
    for _ in range(max_iterations):
        monitor.check()
        model.project(batch, constraint)  # W = P(Z − U)
        model.shrink(batch, shrinkage)  # Z = S(M·W + U)
        batch.advance(TOLERANCE)  # Stop if ‖M·W − Z‖ ≤ β‖M·W‖, or else U += M·W − Z.
        if not len(batch):
            break
        shrinkage.relax()  # μ = F(μ)
    batch.gather()
