"""Reading, diagnosing and degrading recordings. All of it runs in jobs."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from spare_engine.audio import Samples
from spare_engine.edits.blocks import Block, BlockAudio, DiskStore, blocks_from
from spare_engine.edits.resolving import open_gaps
from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.files.format import Format
from spare_engine.files.reader import Reader
from spare_engine.level import offsets
from spare_engine.monitor import Monitor
from spare_engine.project.snapshot import Snapshot
from spare_engine.project.takes_data import Finish
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, findings_of
from spare_gui.document.aligning import align

_GLANCE_SECONDS = 20


class Draft:
    """A recording whose audio is still arriving. It can be drawn already.

    `verdicts` has a line for each task that has one so far. A job may add to it at any time.
    """

    def __init__(self, name: str, format: Format, path: Path | None = None) -> None:
        self.verdicts: dict[str, str] = {}
        self._blocks: list[Block] = []
        audio = BlockAudio(DiskStore(format.channels, format.dtype), self._blocks)
        self.take = Take(name, audio, format, path=path)

    def fill(self, chunks: Iterable[Samples]) -> Take:
        for block in blocks_from(self.take.audio.store, chunks):
            block.coarse_peaks()  # Before the window's thread can see it.
            self._blocks.append(block)
        return self.take

    @property
    def has_start(self) -> bool:
        """Whether enough has arrived for a `glance`."""
        return self.take.length >= _GLANCE_SECONDS * self.take.format.rate

    def glance(self, monitor: Monitor) -> None:
        """First verdicts, on its start."""
        rate = self.take.format.rate
        start = self.take.audio[: _GLANCE_SECONDS * rate]
        for task, found in findings_of(start, rate, replace(monitor, threads=1)):
            self.verdicts.setdefault(task, f"First {_GLANCE_SECONDS} s: {_words(task, found)}")

    def tell(self, task: str, found: Any) -> None:
        self.verdicts[task] = _words(task, found)


class Degraded(NamedTuple):
    """A damaged `take`, and the `original` to score it against, if that is a new one."""

    take: Take
    original: Take | None


def read_take(reader: Reader, draft: Draft, monitor: Monitor) -> Take:
    with reader:
        take = draft.fill(reader.chunks(monitor.part(0, 0.25)))
    monitor.announce("Looking for damage")
    return diagnosed(replace(take, format=reader.format), monitor.part(0.25, 1), draft.tell)


def read_original(path: Path, damaged: Take, monitor: Monitor) -> Take:
    """The clean version of `damaged`, lined up with it. Its note says what that took."""
    reader = Reader(path)
    found, wanted = reader.format, damaged.format
    with reader:
        if damaged.path and damaged.path.exists() and path.samefile(damaged.path):
            raise InputError("This is the open recording itself. Choose its undamaged version.")
        _must_match("a sample rate of {} Hz", found.rate, wanted.rate)
        _must_match("{} channel(s)", found.channels, wanted.channels)
        take = Draft("Original", found, path).fill(reader.chunks(monitor.part(0, 0.4)))
    alignment = align(take.audio, damaged)
    fitted = "cut" if take.length > damaged.length else "padded"
    changes = (alignment.words(found.rate), f"{fitted} to length" * (take.length != damaged.length))
    if any(changes):
        chunks = alignment.chunks(take.audio, damaged.length, monitor.part(0.4, 0.7))
        take = Draft("Original", Format(found.rate, found.channels, "FLOAT"), path).fill(chunks)
        take = replace(take, note=", ".join(filter(None, changes)))
    return diagnosed(take, monitor.part(0.7, 1))


def degrade_take(
    source: Take, original: Take | None, damage: Degradation, monitor: Monitor
) -> Degraded:
    """What was done is known of the result, as far as its step can be told."""
    if not source.audio.peak:
        raise InputError("This take is silent, so it cannot be degraded. Open another recording.")
    rate, original, coloured = source.format.rate, original or source, None
    format = replace(
        source.format, gaps=tuple(open_gaps(source.format.gaps, source.active, source.audio.shape))
    )
    degrader = damage.prepare(source.audio, rate, monitor.part(0, 0.3))
    chunks = map(degrader.apply, monitor.part(0.3, 0.6).chunks(source.audio))
    take = Draft(degrader.name, format).fill(chunks)
    if degrader.colour:
        chunks = map(degrader.colour, monitor.part(0.6, 0.65).chunks(original.audio))
        coloured = Draft("Filtered original", original.format).fill(chunks)
        coloured = diagnosed(replace(coloured, origin=original), monitor.part(0.65, 0.75))
        source = coloured if source is original else source
    found = {
        damage.task: damage.oracle_detection(degrader, take.audio, rate, monitor.part(0.75, 0.9))
    }
    take = replace(take, found=found, origin=source, note=degrader.note)
    return Degraded(diagnosed(take, monitor.part(0.9, 1)), coloured)


def diagnosed(
    take: Take, monitor: Monitor, tell: Callable[[str, Any], object] = lambda *_: None
) -> Take:
    """A recording, with the findings that it lacks. `tell` gets each as it is made."""
    lacking, found = [task for task in KINDS if task not in take.found], dict(take.found)
    for task, one in findings_of(take.audio, take.format.rate, monitor, lacking, take.format.gaps):
        found[task] = one
        tell(task, one)
    return replace(take, found=found, offsets=offsets(take.audio))


def opened(load: Callable[[Monitor, Finish], Snapshot], monitor: Monitor) -> Snapshot:
    """A project, ready to be drawn. It is given the findings that it lacks."""
    snapshot = load(
        monitor.part(0, 0.7), lambda take: diagnosed(take, Monitor(None, monitor.cancelled))
    )
    takes = {one for take in snapshot.state.names for one in (take, take.recording)}
    for index, take in enumerate(takes):
        part = monitor.part(0.7 + 0.3 * index / len(takes), 0.7 + 0.3 * (index + 1) / len(takes))
        take.audio.fill_peak_cache(part)
    return snapshot


def _words(task: str, found: Any) -> str:
    possible = KINDS[task].verdict(found) is Verdict.POSSIBLE
    return KINDS[task].describe(found) + " (possible)" * possible


def _must_match(quantity: str, found: int, wanted: int) -> None:
    if found != wanted:
        raise InputError(
            f"It has {quantity.format(found)}, but the open recording has "
            f"{quantity.format(wanted)}. Convert the original to match it."
        )
