"""Running a method over a whole recording: channels, pieces, threads and progress."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from spare_engine.audio import MIN_RATE, Audio, Samples, read_mirrored
from spare_engine.diagnosis.clipping import Clipping, find_clipping
from spare_engine.diagnosis.noise import estimate_sigma
from spare_engine.methods.solution import Choice
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.settings import Levels, Settings, per_channel
from spare_engine.workers import Workers

if TYPE_CHECKING:
    from spare_engine.methods.piece import PieceRestorer, Restored

_DIAGNOSIS_SHARE = 0.01
_QUEUED_PER_THREAD = 4  # Enough that no thread idles behind a slow piece.
_MAX_PIECES_AHEAD = 256

Damage = tuple[Levels | float, ...]  # For each channel: its clip levels, or its σ.
_Channels = dict[int, Future["Restored"]]


@dataclass
class Work:
    """The `iterations` spent, and for each channel the patterns that a social method chose."""

    iterations: int
    choices: list[list[Choice]]


@dataclass(frozen=True)
class Report:
    """What a restoration found and spent: `clipping` for declip, or `sigma` for denoise."""

    clipping: Clipping | None
    sigma: tuple[float, ...] | None
    iterations: int
    seconds: float


def restore(
    audio: Audio,
    rate: float,
    settings: Settings,
    write: Callable[[Samples], object],
    *,
    monitor: Monitor = UNWATCHED,
    threads: int | None = None,
) -> Report:
    """Restore `audio`, and hand the result to `write` in order, in chunks of (frames, channels)."""
    started = time.perf_counter()
    channels = audio.shape[1]
    diagnosing = monitor.part(0, _DIAGNOSIS_SHARE)
    clipping, sigma = None, None
    damage: Damage
    if settings.task == "declip":
        given = per_channel("levels", settings.levels, channels) if settings.levels else None
        clipping = find_clipping(audio, given, diagnosing)
        damage = clipping.levels
    else:
        sigma = settings.sigma or estimate_sigma(audio, rate, diagnosing)
        damage = sigma = per_channel("sigma", sigma, channels)

    restoring = monitor.part(_DIAGNOSIS_SHARE, 1)
    work = repair(audio, rate, settings, damage, write, monitor=restoring, threads=threads)
    return Report(clipping, sigma, work.iterations, time.perf_counter() - started)


def repair(
    audio: Audio,
    rate: float,
    settings: Settings,
    damage: Damage,
    write: Callable[[Samples], object],
    *,
    span: range | None = None,
    monitor: Monitor = UNWATCHED,
    threads: int | None = None,
) -> Work:
    """`restore`, for `damage` that is known already.

    With a `span`, only those frames are worked on and written. They equal those of a whole run.
    """
    span = range(audio.shape[0]) if span is None else span
    work = Work(0, [[] for _ in damage])
    with Workers(threads, monitor) as workers:
        restorer = workers.result(workers.submit(lambda _: _restorer(settings, rate, damage)))
        for chunk in _overlap_add(audio, span, restorer, workers, work, monitor):
            write(chunk)
    monitor.report(1)
    return work


def warm_up(monitor: Monitor = UNWATCHED) -> None:
    """Compile the kernels, or load them from the cache, so that the next run starts at once."""
    tones = np.sin(np.arange(256)[:, None] * [0.1, 0.37]).sum(axis=1, keepdims=True).clip(-1, 1)
    for settings in (Settings("declip", "plain"), Settings("denoise", "social", sigma=(0.5,))):
        restore(tones, MIN_RATE, settings, lambda _: None, monitor=monitor, threads=1)


def _restorer(settings: Settings, rate: float, damage: Damage) -> "PieceRestorer":
    # Importing the compiler takes a second, which the window and `spare --help` should not wait.
    from spare_engine.methods.piece import PieceRestorer  # noqa: PLC0415

    return PieceRestorer(settings, rate, damage)


def _overlap_add(
    audio: Audio,
    span: range,
    restorer: "PieceRestorer",
    workers: Workers,
    work: Work,
    monitor: Monitor,
) -> Iterator[Samples]:
    """Add the pieces up in order, and yield each finished stretch. The `work` is kept count of."""
    length, channels = audio.shape
    pieces = restorer.pieces(length, span)
    carried: Samples = np.zeros((0, channels))
    for index, (piece, futures) in enumerate(_queued(audio, pieces, restorer, workers)):
        start, stop = restorer.writes(piece)
        estimate = np.zeros((stop - start, channels))
        estimate[: len(carried)] = carried
        for channel, future in futures.items():
            restored = workers.result(future)
            estimate[:, channel] += restored.segment
            work.iterations += restored.iterations
            work.choices[channel] += restored.choices
            monitor.report((index + channel / channels) / len(pieces))

        # Later pieces add nothing before the start of the next one.
        settled = restorer.writes(pieces[index + 1])[0] if index + 1 < len(pieces) else length
        carried = estimate[settled - start :]
        first = max(start, span.start)
        chunk = np.array(audio[first : max(min(settled, span.stop), first)])
        for channel in range(channels):
            summed = estimate[first - start :, channel][: len(chunk)]
            chunk[:, channel] = restorer.finish(chunk[:, channel], summed, channel)
        yield chunk
        monitor.report((index + 1) / len(pieces))


def _queued(
    audio: Audio, pieces: list[range], restorer: "PieceRestorer", workers: Workers
) -> Iterator[tuple[range, _Channels]]:
    """Each piece with the work on its damaged channels, while later pieces are under way."""
    queue: deque[tuple[range, _Channels]] = deque()
    for piece in pieces:
        excerpt = read_mirrored(audio, *restorer.reads(piece))
        futures = {
            channel: workers.submit(partial(restorer.restore, piece, signal, channel))
            for channel, signal in enumerate(excerpt.T)
            if restorer.needs_work(signal, channel)
        }
        queue.append((piece, futures))
        while queue and (
            not queue[0][1]
            or len(queue) > _MAX_PIECES_AHEAD
            or sum(len(each) for _, each in queue) > _QUEUED_PER_THREAD * workers.threads
        ):
            yield queue.popleft()
    yield from queue
