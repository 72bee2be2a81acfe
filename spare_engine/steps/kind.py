"""What each kind of damage offers. Nothing outside its folder needs to know more."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from spare_engine.audio import Audio
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions
from spare_engine.steps.degradation import DegradationSpec
from spare_engine.steps.finding import Finding, Verdict
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem
from spare_engine.steps.step import Step


class Change(NamedTuple):
    """What a step did to the samples: the largest difference, and the mean square."""

    peak: float
    power: float


_Step = TypeVar("_Step", bound=Step)
_Damage = TypeVar("_Damage", bound=Finding)


class Kind(ABC, Generic[_Step, _Damage]):
    """A kind of damage: how it is detected, put in words, mended, stored and simulated.

    summary              what its step does, for the command's help
    cost                 its seconds per second of audio, roughly, for the progress bar
    degradations         any ways to simulate it. The first is the usual one, and counts in dB.
    repaired_once        never twice: another try on the same region takes the place of the last
    confounds_detectors  later detectors would take it for their own, so must not see it unmended
    fills_unreadable     it interpolates the frames that could not be read
    """

    step: type[_Step]
    summary: str
    cost: float
    degradations: tuple[DegradationSpec, ...]
    repaired_once = False
    confounds_detectors = False
    fills_unreadable = False

    @abstractmethod
    def detect(
        self, audio: Audio, rate: float, step: _Step, monitor: Monitor, known: _Damage | None = None
    ) -> _Damage:
        """What `step` is to mend. `known` is what the default step found in this audio."""

    def redetect(
        self, audio: Audio, rate: float, step: _Step, monitor: Monitor, earlier: _Damage | None
    ) -> _Damage:
        """Like `detect`, reading little. `earlier` was found before another repair."""
        return self.detect(audio, rate, step, monitor)

    def outweighs(self, damage: _Damage, change: float) -> bool:
        """Whether a `change` of this RMS level is too small to alter what is measured of it."""
        return False

    def with_gaps(
        self, damage: _Damage, gaps: Sequence[range], shape: tuple[int, ...], rate: float
    ) -> _Damage:
        """`damage`, with the frames that could not be read, if this kind `fills_unreadable`."""
        return damage

    @abstractmethod
    def is_present(self, damage: _Damage) -> bool:
        """Whether there is enough of it to be worth a repair."""

    def verdict(self, damage: _Damage, span: range | None = None) -> Verdict:
        """On the whole recording, or on a `span` of it."""
        reaches = not span or not damage.regions or any(r.touches(span) for r in damage.regions)
        if not (reaches and self.is_present(damage)):
            return Verdict.NONE
        return Verdict.POSSIBLE if damage.doubtful else Verdict.SURE

    def where(self, damage: _Damage, shape: tuple[int, ...]) -> Regions:
        """Where it is or may be, in audio of this `shape`."""
        return (damage.regions or (Region.whole(shape),)) if self.is_present(damage) else ()

    @abstractmethod
    def in_region(self, damage: _Damage, region: Region, audio: Audio) -> _Damage:
        """The part of `damage` that lies in a `region` of `audio`, to be told of."""

    @abstractmethod
    def describe(self, damage: _Damage, /) -> str:
        """In a few words, without a full stop."""

    @abstractmethod
    def facts(self, damage: _Damage) -> dict[str, Any]:
        """Its figures, under the names that `Result` and the commands' JSON have for them."""

    @abstractmethod
    def restorer(self, step: _Step, rate: float, damage: _Damage, audio: Audio) -> Restorer:
        """This may load the compiler, which importing a kind must not."""

    @abstractmethod
    def shortfall(self, step: _Step, damage: _Damage, change: Change) -> str:
        """If so small a `change` leaves the damage as it was, a sentence with the remedy."""

    @abstractmethod
    def to_project(self, damage: _Damage, parts: PartWriter, /) -> dict[str, Any]: ...

    @abstractmethod
    def from_project(self, field: Field, channels: int, parts: PartReader, /) -> _Damage: ...

    def hold_out(self, step: _Step, observed: ObservedProblem) -> HeldOutProblem:
        """A held-out degradation, to learn a pattern on. Each kind with a `MethodStep` has it."""
        raise NotImplementedError

    def oracle_options(self, damage: _Damage) -> dict[str, Any]:
        """The options that give a step the truth about simulated `damage`."""
        return {}
