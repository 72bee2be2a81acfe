"""Reading, diagnosing and degrading takes. All of it runs in jobs."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spare_engine.audio import Samples
from spare_engine.errors import InputError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.format import Format
from spare_engine.files.reader import Reader
from spare_engine.level import offsets
from spare_engine.monitor import Monitor
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.kinds import KINDS, diagnose
from spare_gui.document.aligning import align
from spare_gui.document.peak_cache import PeakCache
from spare_gui.document.take import Take


class Draft:
    """A take whose audio is still arriving. It can be drawn already."""

    def __init__(self, name: str, format: Format, path: Path | None = None) -> None:
        self._audio = DiskAudio(format.channels, format.dtype)
        peak_cache = PeakCache(format.channels, format.dtype)
        self.take = Take(name, self._audio, peak_cache, format, path=path)

    def append(self, chunk: Samples) -> None:
        self._audio.append(chunk)
        self.take.peak_cache.append(chunk)

    def fill(self, chunks: Iterable[Samples]) -> Take:
        for chunk in chunks:
            self.append(chunk)
        return self.take


class Degraded(NamedTuple):
    """A damaged `take`, and the `original` to score it against, if that is a new one."""

    take: Take
    original: Take | None


def read_take(reader: Reader, draft: Draft, monitor: Monitor) -> Take:
    with reader:
        take = draft.fill(reader.chunks(monitor.part(0, 0.7)))
    return diagnosed(replace(take, format=reader.format), monitor.part(0.7, 1))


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
    if not source.peak_cache.peak:
        raise InputError("This take is silent, so it cannot be degraded. Open another recording.")
    rate, original, coloured = source.format.rate, original or source, None
    degrader = damage.prepare(source.audio, rate, monitor.part(0, 0.3))
    chunks = map(degrader.apply, monitor.part(0.3, 0.6).chunks(source.audio))
    take = Draft(degrader.name, source.format).fill(chunks)
    if degrader.colour:
        chunks = map(degrader.colour, monitor.part(0.6, 0.65).chunks(original.audio))
        coloured = Draft("Filtered original", original.format).fill(chunks)
        coloured = diagnosed(replace(coloured, source=original), monitor.part(0.65, 0.75))
        source = coloured if source is original else source
    found = {
        damage.task: damage.oracle_detection(degrader, take.audio, rate, monitor.part(0.75, 0.9))
    }
    take = replace(take, found=found, source=source, note=degrader.note)
    return Degraded(diagnosed(take, monitor.part(0.9, 1)), coloured)


def diagnosed(take: Take, monitor: Monitor) -> Take:
    """`take`, with the findings that it lacks. Mending a passage must not cost a whole search."""
    lacking, rate = [task for task in KINDS if task not in take.found], take.format.rate
    if take.source and take.span and len(take.span) < take.length / 2:
        earlier, quiet = take.source.found, monitor.part(0, 0)
        found = {
            task: KINDS[task].redetect(
                take.audio, rate, KINDS[task].step(), quiet, earlier.get(task)
            )
            for task in lacking
        }
        for task in lacking:
            found[task] = KINDS[task].with_gaps(found[task], take.gaps, take.audio.shape, rate)
    else:
        found = diagnose(take.audio, rate, monitor, lacking, take.gaps)
    return replace(take, found=take.found | found, offsets=offsets(take.audio))


def _must_match(quantity: str, found: int, wanted: int) -> None:
    if found != wanted:
        raise InputError(
            f"It has {quantity.format(found)}, but the open recording has "
            f"{quantity.format(wanted)}. Convert the original to match it."
        )
