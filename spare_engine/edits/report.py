"""What a chain found and did."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from spare_engine.edits.pieces import Work
from spare_engine.level import describe_offsets
from spare_engine.region import describe_regions, within
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.step import Step

NOTHING_TO_REPAIR = "Nothing to repair"
NOTHING_SURE = "No damage is sure"  # In its place, if some is possible.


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
    `places` has `places_of` what was found, where the channels' names are known.
    """

    stages: tuple[Stage, ...]
    found: Findings
    offsets: tuple[float, ...]
    seconds: float
    possible: tuple[str, ...] = ()
    places: Mapping[str, str] = field(default_factory=dict)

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
        sentences = [placed(one.words, self.places.get(one.step.task)) for one in self.stages]
        sentences = sentences or [NOTHING_SURE if self.possible else NOTHING_TO_REPAIR]
        return ". ".join(filter(None, [*sentences, describe_offsets(self.offsets)]))

    @property
    def offers(self) -> str:
        """What is possible, in the same way."""
        words = ((KINDS[task].describe(self.found[task]), task) for task in self.possible)
        return ". ".join(placed(own, self.places.get(task)) for own, task in words)


def placed(words: str, place: str | None) -> str:
    return f"{words} ({place})" if place else words


def places_of(
    found: Findings, frames: int, rate: float, speakers: Sequence[str], span: range | None = None
) -> dict[str, str]:
    """Where each finding is, in words. Nothing, if it is all over the recording or the `span`."""
    span, shape = span or range(frames), (frames, len(speakers))
    return {
        task: describe_regions(
            within(KINDS[task].where(one, shape), span), len(span), rate, speakers
        )
        for task, one in found.items()
    }


def facts_of(found: Findings) -> dict[str, Any]:
    return {key: v for task, one in found.items() for key, v in KINDS[task].facts(one).items()}
