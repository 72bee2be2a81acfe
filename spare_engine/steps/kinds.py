"""The kinds of damage, in the order in which they are repaired."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spare_engine.audio import Audio
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.alignment.kind import AlignmentKind
from spare_engine.steps.clicks.kind import ClicksKind
from spare_engine.steps.clipping.kind import ClippingKind
from spare_engine.steps.finding import Verdict
from spare_engine.steps.hum.kind import HumKind
from spare_engine.steps.kind import Kind
from spare_engine.steps.levelling.kind import LevelKind
from spare_engine.steps.noise.kind import NoiseKind
from spare_engine.steps.reverb.kind import ReverbKind
from spare_engine.steps.rumble.kind import RumbleKind
from spare_engine.steps.step import MethodStep
from spare_engine.workers import side_by_side

_KINDS: tuple[Kind[Any, Any], ...] = (
    ClippingKind(),
    ClicksKind(),
    AlignmentKind(),
    RumbleKind(),
    HumKind(),
    NoiseKind(),
    ReverbKind(),
    LevelKind(),
)

KINDS = {kind.step.task: kind for kind in _KINDS}
METHOD_TASKS = tuple(task for task, kind in KINDS.items() if issubclass(kind.step, MethodStep))

Findings = dict[str, Any]  # By task.


def diagnose(
    audio: Audio,
    rate: float,
    monitor: Monitor = UNWATCHED,
    tasks: Iterable[str] = KINDS,
    gaps: Sequence[range] = (),
) -> Findings:
    """What each of the `tasks` finds by itself. The `gaps` could not be read."""
    return dict(findings_of(audio, rate, monitor, tasks, gaps))


def findings_of(
    audio: Audio,
    rate: float,
    monitor: Monitor,
    tasks: Iterable[str] = KINDS,
    gaps: Sequence[range] = (),
) -> Iterator[tuple[str, Any]]:
    """As `diagnose`, with each task as soon as it has its turn."""

    def found(task: str, own: Monitor) -> tuple[str, Any]:
        damage = KINDS[task].detect(audio, rate, KINDS[task].step(), own)
        return task, KINDS[task].with_gaps(damage, gaps, audio.shape, rate)

    return side_by_side(found, list(tasks), monitor)


def tasks_with(verdict: Verdict, found: Findings, span: range | None = None) -> tuple[str, ...]:
    """Those whose damage has this `verdict`, in the whole recording or in a `span`."""
    return tuple(
        task
        for task, kind in KINDS.items()
        if task in found and kind.verdict(found[task], span) is verdict
    )
