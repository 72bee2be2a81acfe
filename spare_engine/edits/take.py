"""One version of the audio: a recording, or a list of edits over one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from spare_engine.audio import Audio, Difference
from spare_engine.edits.blocks import BlockAudio
from spare_engine.edits.choices import Choices
from spare_engine.edits.edit import Edit, Edits, steps_of
from spare_engine.edits.layer import Layer
from spare_engine.edits.renderer import Layers, render
from spare_engine.edits.report import Report
from spare_engine.edits.resolving import Resolver
from spare_engine.files.format import Format
from spare_engine.level import offsets
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import Regions, joined, within
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.step import Step

_EMPTY = "New take"


@dataclass(frozen=True, eq=False)
class Take:
    """It never changes. A change to its list gives a new one, with the same `key`.

    A recording is read from a `path`, or degraded from an `origin` as its `note` says. Any other
    take is the `edits` over the recording that is its `source`, and has what was `found` in that.
    """

    name: str  # The first one; the list of takes knows the present one.
    audio: BlockAudio
    format: Format
    found: Findings = field(default_factory=dict)  # Nothing until all of it is read.
    offsets: tuple[float, ...] = ()
    path: Path | None = None
    origin: "Take | None" = None
    note: str = ""
    source: "Take | None" = None
    edits: Edits = ()
    layers: Layers = field(default_factory=dict)
    span: range | None = None  # Of a preview: the only frames that were rendered.
    key: object = field(default_factory=object)

    @property
    def length(self) -> int:
        return self.audio.shape[0]

    @property
    def recording(self) -> "Take":
        return self.source or self

    @cached_property
    def active(self) -> Edits:
        """The edits that can be heard."""
        return tuple(edit for edit in self.edits if edit.on and edit.key in self.layers)

    @property
    def steps(self) -> tuple[Step, ...]:
        return steps_of(self.active)

    @property
    def tasks(self) -> tuple[str, ...]:
        """Each once."""
        return tuple(dict.fromkeys(edit.step.task for edit in self.active))

    @property
    def seconds(self) -> float:
        return sum(layer.seconds for layer in self._layers(self.active))

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(one.problem for one in self._layers(self.active) if one.problem))

    @cached_property
    def choices(self) -> Choices | None:
        """Those of its first social edit."""
        return next((one.choices for one in self._layers(self.active) if one.choices), None)

    @property
    def method(self) -> str | None:
        """That of its steps, if they have just one."""
        methods = {step.values["method"] for step in self.steps if step.uses("method")}
        return methods.pop() if len(methods) == 1 else None

    def verdict(self, task: str) -> Verdict:
        """On the damage in its recording."""
        return KINDS[task].verdict(self.found[task]) if task in self.found else Verdict.NONE

    def covered(self, task: str) -> Regions:
        """Where its edits of this `task` have been."""
        own = (edit.region for edit in self.active if edit.step.task == task)
        return within(
            joined(one.inside(self.audio.shape) for one in own), self.span or range(self.length)
        )

    def before(self, edit: Edit) -> BlockAudio:
        """What one of its `active` edits was given."""
        count = [one.key for one in self.active].index(edit.key)
        patches = (layer.outputs for layer in self._layers(self.active[:count]))
        return self.recording.audio.replaced(patches)

    def removed(self, edit: Edit | None = None) -> Audio | None:
        """What it lacks of the take that it was made from, or what one `active` edit took out."""
        if edit:
            before = self.before(edit)
            return Difference(before, before.replaced([self.layers[edit.key].outputs]))
        other = self.source or self.origin
        return Difference(other.audio, self.audio) if other else None

    def without_edits(self) -> "Take":
        """A new take of its recording, with an empty list."""
        source = self.recording
        return Take(_EMPTY, source.audio, self.format, self.found, source.offsets, source=source)

    def resolver(self) -> Resolver:
        """For an edit that is to go at the end of its list."""
        resolver = Resolver(self.recording.audio, self.format.rate, self.found, self.format.gaps)
        resolver.done += (edit for edit in self.active if self.layers[edit.key].outputs)
        return resolver

    def edited(
        self,
        edits: Sequence[Edit],
        monitor: Monitor = UNWATCHED,
        *,
        span: range | None = None,
        draft: bool = False,
    ) -> tuple["Take", Report]:
        """With another list, of which only what has changed is rendered. See `render`."""
        source = self.recording
        audio, resolved, layers, report = render(
            source.audio,
            self.format.rate,
            _marked_inherited(edits, self.active),
            known=self.found,
            gaps=self.format.gaps,
            earlier=self.layers,
            span=span,
            draft=draft,
            monitor=monitor,
        )
        take = Take(
            title_for(resolved),
            audio,
            self.format,
            self.found,
            offsets(audio) if any(source.offsets) else source.offsets,
            source=source,
            edits=resolved,
            layers=layers,
            span=span,
        )
        return replace(take, key=self.key) if self.source and not span else take, report

    def _layers(self, edits: Edits) -> list[Layer]:
        return [self.layers[edit.key] for edit in edits]


def title_for(edits: Edits) -> str:
    """A name for a take with this list."""
    titles = {edit.step.title for edit in edits}
    return "Repaired" if len(titles) > 1 else next(iter(titles), _EMPTY)


def _marked_inherited(edits: Sequence[Edit], before: Edits) -> list[Edit]:
    """Once the lists part, what a later edit was resolved to is not what it would measure now."""
    marked, parted, others = [], False, iter(before)
    for edit in edits:
        if edit.on:
            other = next(others, None)
            moved = parted or other is None or other.key is not edit.key
            parted = moved or not (other and other.sounds_like(edit))
            if moved and edit.damage and not (edit.inherited or edit.step.by_hand):
                marked.append(replace(edit, inherited=True))
                continue
        marked.append(edit)
    return marked
