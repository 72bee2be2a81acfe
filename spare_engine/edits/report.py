"""What a rendering found and did."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from spare_engine.edits.layer import Layer
from spare_engine.level import describe_offsets
from spare_engine.region import describe_regions, within
from spare_engine.steps.kinds import KINDS, Findings

NOTHING_TO_REPAIR = "Nothing to repair"
NOTHING_SURE = "No damage is sure"  # In its place, if some is possible.


@dataclass(frozen=True)
class Report:
    """The `layers` that were made, and what each kind of step `found` last in its region.

    possible  the steps that were not taken, though their damage may be there
    places    `places_of` what was found, where the channels' names are known
    """

    layers: tuple[Layer, ...]
    found: Findings
    possible: tuple[str, ...]
    seconds: float
    offsets: tuple[float, ...] = ()
    places: Mapping[str, str] = field(default_factory=dict)

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(layer.edit.step.task for layer in self.layers)

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(layer.problem for layer in self.layers if layer.problem)

    @property
    def facts(self) -> dict[str, Any]:
        """Those of the steps that ran. Counts add up if one recurs; of others the last holds."""
        facts: dict[str, Any] = {}
        for name, value in (fact for layer in self.layers for fact in layer.facts.items()):
            facts[name] = facts.get(name, 0) + value if isinstance(value, int) else value
        return facts

    @property
    def words(self) -> str:
        """Sentences, of which the last lacks its full stop."""
        sentences = [placed(_words(one), self._place(one.edit.step.task)) for one in self.layers]
        sentences = sentences or [NOTHING_SURE if self.possible else NOTHING_TO_REPAIR]
        return ". ".join(filter(None, [*sentences, describe_offsets(self.offsets)]))

    def without_audio(self) -> "Report":
        """One that a batch of a thousand files can keep."""
        light = (replace(one, inputs={}, outputs={}, choices=None) for one in self.layers)
        return replace(self, layers=tuple(light))

    def _place(self, task: str) -> str | None:
        return self.places.get(task) if self.tasks.count(task) == 1 else None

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


def _words(layer: Layer) -> str:
    step = layer.edit.step
    if layer.problem:
        return f"{step.task.capitalize()} mended nothing"
    return layer.words or ", ".join(filter(None, (step.title, step.words)))
