"""The simulated degradations that the kinds offer, and a request for one of them."""

from dataclasses import dataclass
from typing import Any

from spare_engine.audio import Audio
from spare_engine.errors import InputError
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.options import choice
from spare_engine.steps.degradation import DegradationSpec, Degrader
from spare_engine.steps.kinds import KINDS

DEGRADATIONS = {one.name: one for kind in KINDS.values() for one in kind.degradations}
TASK_OF: dict[str, str] = {
    one.name: task for task, kind in KINDS.items() for one in kind.degradations
}


@dataclass(frozen=True)
class Degradation:
    """An `amount` of the damage of this `name`. A `detail` that has choices may be left out."""

    name: str
    amount: float
    detail: Any = None
    seed: int = 0

    def __post_init__(self) -> None:
        spec = degradation_spec(self.name)
        (lowest, highest), detail = spec.limits, spec.detail
        too_low = self.amount <= 0 if spec.positive else self.amount < lowest
        if too_low or not self.amount <= highest:
            least = "more than 0, up" if spec.positive else f"{lowest:g}"
            raise InputError(
                f"The {spec.amount} cannot be {self.amount:g} {spec.unit}. "
                f"Give {least} to {highest:g}."
            )
        if detail and detail.choices:
            given = next(iter(detail.choices)) if self.detail is None else self.detail
            chosen = choice(f"The {detail.name}", given, tuple(detail.choices))
            object.__setattr__(self, "detail", chosen)
        elif detail and self.detail is None:
            raise InputError(f"No {detail.name} file is given. Choose one.")

    @property
    def spec(self) -> DegradationSpec:
        return DEGRADATIONS[self.name]

    @property
    def task(self) -> str:
        """The step that mends it."""
        return TASK_OF[self.name]

    def prepare(self, audio: Audio, rate: float, monitor: Monitor = UNWATCHED) -> Degrader:
        details = [self.detail] if self.spec.detail else []
        return self.spec.prepare(audio, rate, self.amount, self.seed, monitor, *details)

    def oracle_detection(
        self, degrader: Degrader, damaged: Audio, rate: float, monitor: Monitor
    ) -> Any:
        """What its step detects in the `damaged` audio, when its options give it the truth."""
        kind = KINDS[self.task]
        return kind.detect(
            damaged, rate, kind.step(**kind.oracle_options(degrader.damage)), monitor
        )


def degradation_spec(name: str) -> DegradationSpec:
    return DEGRADATIONS[choice("The damage", name, tuple(DEGRADATIONS))]
