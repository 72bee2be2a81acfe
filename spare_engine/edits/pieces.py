"""Running one edit over audio: its pieces, the threads, and the fades at its region's edges."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames
from spare_engine.edits.edit import Edit
from spare_engine.methods.restorer import Restored, Restorer
from spare_engine.methods.solution import Choice
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import FADE_SECONDS, crossfaded, overlap, united, weights
from spare_engine.steps.effect import Effect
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


class Pass:
    """A resolved `edit`, going over `audio`.

    spans  the frames that it may change: those of its region, in which its damage lies
    """

    def __init__(self, audio: Audio, rate: float, edit: Edit, workers: Workers) -> None:
        self._audio, self._rate, self._workers = audio, rate, workers
        self._region, self._edge = edit.region.inside(audio.shape), edit.step.edge_seconds * rate
        self._found = edit.damage.regions if edit.damage else ()
        shared = (one.shared_with(self._region) for one in self._found or [self._region])
        self.spans = united(one.span for one in shared if one.channels)
        self.work = Work(0, [[] for _ in range(audio.shape[1])])
        # It may have to compile kernels, and only a worker can be left in the middle of that.
        self._restorer = workers.result(workers.submit(lambda _: self._make_restorer(edit)))

    def pieces(self, spans: Sequence[range], *, draft: bool = False) -> list[range]:
        """Those that add to the `spans`. The `draft` ones leave the grid, to hold little else."""
        length = self._audio.shape[0]
        if draft and spans:
            return self._restorer.draft_pieces(length, range(spans[0].start, spans[-1].stop))
        each = (piece for span in spans for piece in self._restorer.pieces(length, span))
        return list(dict.fromkeys(each))

    def context(self, piece: range) -> range:
        """The frames on which a piece depends. Past an end of the audio it reads a mirror image."""
        (start, stop), more = self._restorer.reads(piece), self._restorer.overreach
        start, stop, length = start - more, stop + more, self._audio.shape[0]
        return range(max(min(start, 2 * length - stop - 2), 0), min(max(stop, 1 - start), length))

    def writes(self, piece: range) -> range:
        return overlap(range(*self._restorer.writes(piece)), range(self._audio.shape[0]))

    def outcome(self) -> str:
        """See `Restorer.outcome`."""
        return self._restorer.outcome()

    def counted(self) -> Any:
        """See `Restorer.counted`."""
        return self._restorer.counted()

    def output(
        self, spans: Sequence[range], monitor: Monitor, *, draft: bool = False
    ) -> Iterator[tuple[int, Samples]]:
        """Chunks that fill the `spans`, in order, each with its first frame."""
        waiting = deque(spans)
        for done, summed in self._overlap_add(self.pieces(spans, draft=draft), monitor):
            while waiting and waiting[0].start < done.stop:
                if own := overlap(waiting[0], done):
                    yield own.start, self._finished(own, summed[own.start - done.start :])
                if waiting[0].stop > done.stop:
                    break
                waiting.popleft()

    def _make_restorer(self, edit: Edit) -> Restorer:
        if isinstance(edit.step, Effect):
            return edit.step.restorer(self._rate, self._region, self._audio.shape[0])
        return KINDS[edit.step.task].restorer(edit.step, self._rate, edit.damage, self._audio)

    def _finished(self, span: range, summed: Samples) -> Samples:
        recorded, shape = self._audio[span.start : span.stop], self._audio.shape
        frames = np.arange(span.start, span.stop, dtype=np.int64)
        restored = self._restorer.finish(recorded, summed[: len(span)], frames)
        weight = weights([self._region], span, shape, self._edge)
        if self._found:
            found = weights(self._found, span, shape, FADE_SECONDS * self._rate)
            weight = np.minimum(weight, found)
        return crossfaded(recorded, restored, weight)

    def _overlap_add(
        self, pieces: list[range], monitor: Monitor
    ) -> Iterator[tuple[range, Samples]]:
        """Add the pieces up in order, and yield each stretch to which no later one adds."""
        restorer, channels = self._restorer, self._audio.shape[1]
        carried: Samples = np.zeros((0, channels))
        for index, (piece, futures) in enumerate(self._queued(pieces, monitor)):
            start, stop = restorer.writes(piece)
            summed = np.zeros((stop - start, channels))
            summed[: len(carried)] = carried
            own = monitor.part(index / len(pieces), (index + 1) / len(pieces))
            for number, future in enumerate(futures):
                part = own.part(number / len(futures), (number + 1) / len(futures))
                restored = self._workers.result(future, part)
                if restored.segment is not None:
                    for channel, added in zip(restored.channels, restored.segment.T, strict=True):
                        summed[:, channel] += added
                self.work.iterations += restored.iterations
                self.work.choices[restored.channels[0]] += restored.choices
                part.report(1)
            if index + 1 < len(pieces):
                stop = min(stop, restorer.writes(pieces[index + 1])[0])
            carried = summed[stop - start :]
            yield range(start, stop), summed
            own.report(1)

    def _queued(
        self, pieces: list[range], monitor: Monitor
    ) -> Iterator[tuple[range, list[Future[Restored]]]]:
        """Each piece with its tasks, while later pieces are under way."""
        audio, restorer, workers = self._audio, self._restorer, self._workers
        queue: deque[tuple[range, list[Future[Restored]]]] = deque()
        for piece in pieces:
            reads = restorer.reads(piece)
            excerpt = restorer.excerpt(audio, *reads, Monitor(cancelled=monitor.cancelled))
            tasks = restorer.tasks(piece, excerpt, mirrored_frames(audio.shape[0], *reads))
            queue.append((piece, list(map(workers.submit, tasks))))
            while queue and (
                not queue[0][1]
                or len(queue) > _MAX_PIECES_AHEAD
                or sum(len(each) for _, each in queue) > _QUEUED_PER_THREAD * workers.threads
            ):
                yield queue.popleft()
        yield from queue


def mend(
    audio: Audio,
    rate: float,
    step: Step,
    damage: Any,
    write: Callable[[Samples], object],
    *,
    span: range | None = None,
    monitor: Monitor = UNWATCHED,
    threads: int | None = None,
) -> Work:
    """A pass that keeps no blocks: `write` gets all frames in chunks, or those of a `span`."""
    span = range(audio.shape[0]) if span is None else span
    with Workers(threads, monitor) as workers:
        going = Pass(audio, rate, Edit(step, damage=damage), workers)
        done, spans = span.start, [own for one in going.spans if (own := overlap(one, span))]
        for start, chunk in going.output(spans, monitor):
            write(np.concatenate([audio[done:start], chunk]))
            done = start + len(chunk)
        write(audio[done : span.stop])
    monitor.report(1)
    return going.work
