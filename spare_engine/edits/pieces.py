"""Running one step over a recording: channels, pieces, threads and progress."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames
from spare_engine.framework.arrays import Indices
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.methods.solution import Choice
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import Region, Regions, weights
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import Step
from spare_engine.workers import Workers

_QUEUED_PER_THREAD = 4  # Enough that no thread idles behind a slow piece.
_MAX_PIECES_AHEAD = 256


@dataclass
class Work:
    """The `iterations` spent, and for each channel the patterns that a social method chose."""

    iterations: int
    choices: list[list[Choice]]


def mend(
    audio: Audio,
    rate: float,
    step: Step,
    damage: Any,
    write: Callable[[Samples], object],
    *,
    span: range | None = None,
    hasty: bool = False,
    monitor: Monitor = UNWATCHED,
    threads: int | None = None,
) -> Work:
    """Mend known `damage`, and hand the result to `write` in chunks of (frames, channels).

    With a `span`, only those frames are worked on and written. They equal those of a whole run,
    unless it is `hasty`. Nothing changes outside the regions of the damage.
    """
    length, channels = audio.shape
    span = range(length) if span is None else span
    work = Work(0, [[] for _ in range(channels)])
    with Workers(threads, monitor) as workers:
        making = workers.submit(lambda _: KINDS[step.task].restorer(step, rate, damage, audio))
        restorer = workers.result(making)
        pieces = (restorer.draft_pieces if hasty else restorer.pieces)(length, span)
        if damage.regions:
            restorer = _Confined(restorer, damage.regions, audio.shape, rate)
        for chunk in _overlap_add(audio, span, pieces, restorer, workers, work, monitor):
            write(chunk)
    monitor.report(1)
    return work


class _Confined(Restorer):
    """A `restorer` that works only in `regions`."""

    def __init__(
        self, restorer: Restorer, regions: Regions, shape: tuple[int, ...], rate: float
    ) -> None:
        self._restorer, self._regions, self._shape, self._rate = restorer, regions, shape, rate
        self._ends = np.array([(span.start, span.stop) for span, _ in regions]).T

    def pieces(self, length: int, span: range) -> list[range]:
        return self._restorer.pieces(length, span)

    def reads(self, piece: range) -> tuple[int, int]:
        return self._restorer.reads(piece) if self._near(*self.writes(piece)) else (0, 0)

    def writes(self, piece: range) -> tuple[int, int]:
        return self._restorer.writes(piece)

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        return self._restorer.excerpt(audio, start, stop, monitor) if start < stop else audio[:0]

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        return self._restorer.tasks(piece, excerpt, frames) if len(frames) else []

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        span = range(frames[0], frames[-1] + 1) if len(frames) else range(0)
        if not (near := self._near(span.start, span.stop)):
            return recorded
        restored = self._restorer.finish(recorded, summed, frames)
        weight = weights(near, span, self._shape, self._rate)
        faded = (recorded + weight * (restored - recorded)).astype(recorded.dtype)
        return np.where(weight == 1, restored, np.where(weight > 0, faded, recorded))

    def _near(self, start: int, stop: int) -> list[Region]:
        touching = (self._ends[0] < stop) & (self._ends[1] > start) & (start < stop)
        return [self._regions[index] for index in np.flatnonzero(touching)]


def _overlap_add(
    audio: Audio,
    span: range,
    pieces: list[range],
    restorer: Restorer,
    workers: Workers,
    work: Work,
    monitor: Monitor,
) -> Iterator[Samples]:
    """Add the pieces up in order, and yield each finished stretch. The `work` is kept count of."""
    length, channels = audio.shape
    carried: Samples = np.zeros((0, channels))
    for index, (piece, futures) in enumerate(_queued(audio, pieces, restorer, workers, monitor)):
        start, stop = restorer.writes(piece)
        summed = np.zeros((stop - start, channels))
        summed[: len(carried)] = carried
        own = monitor.part(index / len(pieces), (index + 1) / len(pieces))
        for number, future in enumerate(futures):
            part = own.part(number / len(futures), (number + 1) / len(futures))
            restored = workers.result(future, part)
            if restored.segment is not None:
                for channel, added in zip(restored.channels, restored.segment.T, strict=True):
                    summed[:, channel] += added
            work.iterations += restored.iterations
            work.choices[restored.channels[0]] += restored.choices
            part.report(1)

        # Later pieces add nothing before the start of the next one.
        settled = restorer.writes(pieces[index + 1])[0] if index + 1 < len(pieces) else length
        carried = summed[settled - start :]
        first = max(start, span.start)
        frames = np.arange(first, min(settled, span.stop), dtype=np.int64)
        recorded = audio[first : first + len(frames)]
        yield restorer.finish(recorded, summed[first - start :][: len(frames)], frames)
        own.report(1)


def _queued(
    audio: Audio, pieces: list[range], restorer: Restorer, workers: Workers, monitor: Monitor
) -> Iterator[tuple[range, list[Future[Restored]]]]:
    """Each piece with its tasks, while later pieces are under way."""
    queue: deque[tuple[range, list[Future[Restored]]]] = deque()
    for piece in pieces:
        reads = restorer.reads(piece)
        excerpt = restorer.excerpt(audio, *reads, Monitor(cancelled=monitor.cancelled))
        frames = mirrored_frames(audio.shape[0], *reads)
        queue.append((piece, list(map(workers.submit, restorer.tasks(piece, excerpt, frames)))))
        while queue and (
            not queue[0][1]
            or len(queue) > _MAX_PIECES_AHEAD
            or sum(len(each) for _, each in queue) > _QUEUED_PER_THREAD * workers.threads
        ):
            yield queue.popleft()
    yield from queue
