"""One version of the audio."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from spare_engine.audio import Audio
from spare_engine.edits.splice import Difference
from spare_engine.files.format import Format
from spare_engine.steps.clipping.overloads import Clipping, Overloads
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.registry import Steps
from spare_gui.document.choices import Choices
from spare_gui.document.peak_cache import PeakCache


@dataclass(frozen=True, eq=False)
class Take:
    """Audio with the record of how it came about. It never changes.

    A take is read from a `path`, repaired from a `source` by `steps`, or degraded from a `source`.
    Of damage that is mended only once, `found` keeps what it was mended of.
    """

    name: str  # The first one; the document knows the present one.
    audio: Audio
    peak_cache: PeakCache
    format: Format
    found: Findings = field(default_factory=dict)  # Nothing until all of it is read.
    offsets: tuple[float, ...] = ()
    path: Path | None = None
    source: "Take | None" = None
    steps: Steps = ()
    base: "Take | None" = None  # What the steps were given: the source, or one that it came from.
    between: tuple[Audio, ...] = ()  # After each step but the last.
    problems: tuple[str, ...] = ()  # What the steps could not mend.
    span: range | None = None  # The frames that were restored, if not all.
    channel: int | None = None  # The only one that was. It then has a span, if of everything.
    seconds: float = 0.0
    choices: Choices | None = None  # Of the first social step.
    note: str = ""  # How it was degraded.

    @property
    def length(self) -> int:
        return self.audio.shape[0]

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(step.task for step in self.steps)

    @property
    def damaged(self) -> "Take":
        """The take with which this line of restorations began."""
        return self.source.damaged if self.steps and self.source else self

    @property
    def gaps(self) -> tuple[range, ...]:
        """The frames that could not be read from the file, and that no step has bridged since."""
        if self.source is None:
            return self.format.gaps
        bridged = (
            any(KINDS[step.task].fills_unreadable for step in self.steps) and self.channel is None
        )
        span = (self.span or range(self.length)) if bridged else range(0)
        return tuple(gap for gap in self.source.gaps if gap[0] not in span or gap[-1] not in span)

    def removed(self, task: str | None = None) -> Audio | None:
        """What it lacks of its source: all of it, or the share of one of its steps."""
        if self.source is None:
            return None
        if task not in self.tasks:
            return Difference(self.source.audio, self.audio)
        step = self.tasks.index(task)
        return Difference(*(self.source.audio, *self.between, self.audio)[step : step + 2])

    def base_for(self, tasks: Collection[str]) -> "Take":
        """What these steps must start from, so that they mend nothing a second time."""
        again = [step.task for step in self.steps if step.task in tasks and not step.by_hand]
        redone = self.span and len(again) == len(self.steps)
        if self.source and again and (redone or any(KINDS[task].repaired_once for task in again)):
            return self.source.base_for(tasks)
        return self

    @property
    def method(self) -> str | None:
        """That of its steps, if they have just one."""
        methods = {step.values["method"] for step in self.steps if step.uses("method")}
        return methods.pop() if len(methods) == 1 else None

    def mended(self, task: str, channel: int | None = None) -> tuple[range, ...]:
        """The spans that `task` has been over, in this take and in those straight before it.

        They are those of one `channel`, or else those that all channels have.
        """
        if self.source is None or task not in self.tasks:
            return ()
        if channel is None:
            first, *others = (self.mended(task, one) for one in range(self.format.channels))
            return tuple(span for span in first if all(span in spans for spans in others))
        own = [self.span or range(self.length)] * (self.channel in (None, channel))
        return (*self.source.mended(task, channel), *own)

    def verdict(
        self, task: str, span: range | None = None, found: Findings | None = None
    ) -> Verdict:
        """On the damage that it has left: all over, or in a `span` in which this was `found`."""
        kind, found = KINDS[task], found or self.found
        done = kind.repaired_once and range(self.length) in self.mended(task)
        return kind.verdict(found[task], span) if task in found and not done else Verdict.NONE

    def needs(self, task: str) -> bool:
        return self.verdict(task) is Verdict.SURE

    # Each waveform marks the clipped samples and the rebuilt ones.

    @property
    def clipping(self) -> Clipping:
        found: Clipping | None = self.found.get("declip")
        return found or Clipping((Overloads(),) * self.format.channels)

    @property
    def clipped_source(self) -> "Take":
        """The take that still has the flat tops."""
        return self.base_for(["declip"])

    @property
    def repaired(self) -> tuple[range, ...]:
        """The spans in which samples past the clip levels are rebuilt ones."""
        return self.mended("declip")

    def marked(self, clipping: Clipping) -> "Take":
        return replace(self, found=self.found | {"declip": clipping})
