"""One row of a take's list."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from spare_engine.errors import InputError
from spare_engine.region import EVERYWHERE, Region, clock
from spare_engine.steps.registry import AUTOMATIC_STEPS, with_options
from spare_engine.steps.step import Step

MAX_EDITS = 10_000


@dataclass(frozen=True)
class Edit:
    """A `step` in a `region`. It never changes; its later versions share its `key`.

    name        the user's, if they gave one
    by_restore  Restore put it in the list, and the next Restore takes its place
    damage      what its step was resolved to, such as clip levels. Without it, rendering measures.
    inherited   that was measured while other edits stood before it
    """

    step: Step
    region: Region = EVERYWHERE
    on: bool = True
    name: str = ""
    by_restore: bool = False
    damage: Any = field(default=None, compare=False)
    inherited: bool = field(default=False, compare=False)
    key: object = field(default_factory=object, compare=False, repr=False)

    @property
    def title(self) -> str:
        return self.name or self.step.title

    def place(self, shape: Sequence[int], rate: float, speakers: Sequence[str]) -> str:
        """Such as "0:41.200 to 0:41.650, in L"."""
        span, channels = self.region.inside(shape)
        times = " to ".join(clock(end / rate) for end in (span.start, span.stop))
        names = ", ".join(speakers[channel] for channel in channels)
        words = times if len(span) < shape[0] else "The whole recording"
        return f"{words}, in {names}" if len(channels) < shape[1] else words

    def sounds_like(self, other: "Edit") -> bool:
        if self is other:
            return True
        alike = self.damage is other.damage and self.region == other.region
        return alike and (self.step == other.step or self.step.acting == other.step.acting)

    def retuned(self, step: Step) -> Self:
        """It is measured again only if an option of its detector has changed."""
        if step.damage_options == self.step.damage_options:
            return replace(self, step=step)
        return replace(self, step=step, damage=None, inherited=False)

    def unmeasured(self) -> Self:
        return replace(self, damage=None, inherited=False, key=object())


Edits = tuple[Edit, ...]

AUTOMATIC: Edits = tuple(map(Edit, AUTOMATIC_STEPS))


def listed(edits: Iterable[Edit]) -> Edits:
    edits = tuple(edits)
    if len(edits) > MAX_EDITS:
        raise InputError(
            f"{len(edits):,} edits are past the limit of {MAX_EDITS:,} in a list. "
            "Export the result, and go on with that."
        )
    return edits


def steps_of(edits: Iterable[Edit]) -> tuple[Step, ...]:
    return tuple(edit.step for edit in edits)


def with_shared_options(edits: Edits, options: Mapping[str, Any]) -> Edits:
    """See `with_options`."""
    steps = with_options(steps_of(edits), options)
    return tuple(replace(edit, step=step) for edit, step in zip(edits, steps, strict=True))
