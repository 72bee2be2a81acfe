"""What a chain found and did."""

from dataclasses import dataclass
from typing import Any

from spare_engine.chain.pieces import Work
from spare_engine.damage.kind import Step
from spare_engine.damage.kinds import KINDS, Findings
from spare_engine.level import describe_offsets

NOTHING_TO_REPAIR = "Nothing to repair"


@dataclass(frozen=True)
class Stage:
    """A step that ran on some `damage`. It has a `problem` if it could not mend that."""

    step: Step
    damage: Any
    work: Work
    changed: bool
    problem: str

    @property
    def words(self) -> str:
        if self.problem:
            return f"{self.step.task.capitalize()} mended nothing"
        return KINDS[self.step.task].describe(self.damage)


@dataclass(frozen=True)
class Report:
    """`found` has what each step saw, whether it then ran or not.

    `possible` has the steps that were not taken, though their damage may be there.
    """

    stages: tuple[Stage, ...]
    found: Findings
    offsets: tuple[float, ...]
    seconds: float
    possible: tuple[str, ...] = ()

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(stage.step.task for stage in self.stages)

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(stage.problem for stage in self.stages if stage.problem)

    @property
    def facts(self) -> dict[str, Any]:
        """Those of the steps that ran."""
        return facts_of({stage.step.task: stage.damage for stage in self.stages})

    @property
    def words(self) -> str:
        """Sentences, of which the last lacks its full stop."""
        sentences = [stage.words for stage in self.stages] or [NOTHING_TO_REPAIR]
        return ". ".join(filter(None, [*sentences, describe_offsets(self.offsets)]))


def facts_of(found: Findings) -> dict[str, Any]:
    return {key: v for task, one in found.items() for key, v in KINDS[task].facts(one).items()}
