"""Running a method over a whole recording: channels, pieces, threads and progress."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from spare_engine.audio import MIN_RATE, Audio, Samples, mirrored_frames, read_mirrored
from spare_engine.diagnosis.clipping import find_clipping
from spare_engine.diagnosis.noise import estimate_noise
from spare_engine.methods.restorer import Damage, Restored, Restorer
from spare_engine.methods.solution import Choice
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.noise_profile import NoiseProfile
from spare_engine.overloads import Clipping
from spare_engine.settings import Settings, per_channel
from spare_engine.workers import Workers

_DIAGNOSIS_SHARE = 0.01
_QUEUED_PER_THREAD = 4  # Enough that no thread idles behind a slow piece.
_MAX_PIECES_AHEAD = 256


@dataclass
class Work:
    """The `iterations` spent, and for each channel the patterns that a social method chose."""

    iterations: int
    choices: list[list[Choice]]


@dataclass(frozen=True)
class Report:
    """What a restoration found and spent."""

    damage: Damage
    iterations: int
    seconds: float

    @property
    def clipping(self) -> Clipping | None:
        return self.damage if isinstance(self.damage, Clipping) else None

    @property
    def sigma(self) -> tuple[float, ...] | None:
        return self.damage.sigma if isinstance(self.damage, NoiseProfile) else None


def restore(
    audio: Audio,
    rate: float,
    settings: Settings,
    write: Callable[[Samples], object],
    *,
    span: range | None = None,
    monitor: Monitor = UNWATCHED,
    threads: int | None = None,
) -> Report:
    """Restore `audio`, and hand the result to `write` in order, in chunks of (frames, channels).

    With a `span`, only those frames are worked on and written. They equal those of a whole run.
    """
    started = time.perf_counter()
    channels = audio.shape[1]
    diagnosing = monitor.part(0, _DIAGNOSIS_SHARE)
    damage: Damage
    if settings.task == "declip":
        given = per_channel("levels", settings.levels, channels) if settings.levels else None
        damage = find_clipping(audio, given, diagnosing)
    else:
        damage = given_noise(settings, rate, channels) or estimate_noise(audio, rate, diagnosing)

    restoring = monitor.part(_DIAGNOSIS_SHARE, 1)
    work = repair(
        audio, rate, settings, damage, write, span=span, monitor=restoring, threads=threads
    )
    return Report(damage, work.iterations, time.perf_counter() - started)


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
    """`restore`, for `damage` that is known already."""
    span = range(audio.shape[0]) if span is None else span
    work = Work(0, [[] for _ in range(audio.shape[1])])
    with Workers(threads, monitor) as workers:
        making = workers.submit(lambda _: _restorer(settings, rate, damage, audio.shape[0]))
        restorer = workers.result(making)
        for chunk in _overlap_add(audio, span, restorer, workers, work, monitor):
            write(chunk)
    monitor.report(1)
    return work


def given_noise(settings: Settings, rate: float, channels: int) -> NoiseProfile | None:
    """The noise that the settings name, for each channel. Without one it is to be estimated."""
    if settings.sigma:
        return NoiseProfile.white(rate, per_channel("sigma", settings.sigma, channels))
    if settings.noise is None:
        return None
    power = settings.noise.power
    if len(power) != channels:  # It was learnt from a recording of another layout.
        power = power.mean(axis=0, keepdims=True).repeat(channels, axis=0)
    return NoiseProfile(settings.noise.rate, power)


def warm_up(monitor: Monitor = UNWATCHED) -> None:
    """Compile the kernels, or load them from the cache, so that the next run starts at once."""
    tones = np.sin(np.arange(256)[:, None] * [0.1, 0.37]).sum(axis=1).clip(-1, 1)[:, None] * [1, 2]
    for settings in (
        Settings("declip", quality="draft"),
        Settings("denoise", quality="draft", sigma=(0.5,)),
        Settings("declip", "plain"),
        Settings("denoise", "social", sigma=(0.5,)),
    ):
        restore(tones, MIN_RATE, settings, lambda _: None, monitor=monitor, threads=1)


def _restorer(settings: Settings, rate: float, damage: Damage, length: int) -> Restorer:
    # Importing the compiler takes a second, which the window and `spare --help` should not wait.
    from spare_engine.methods.framewise import Framewise  # noqa: PLC0415
    from spare_engine.methods.fusion import restorers  # noqa: PLC0415

    if settings.method != "fusion":
        return Framewise(settings, rate, damage)
    if isinstance(damage, Clipping):
        return restorers.FusionDeclipper(settings, rate, damage, length)
    return restorers.FusionDenoiser(settings, rate, damage, length)


def _overlap_add(
    audio: Audio, span: range, restorer: Restorer, workers: Workers, work: Work, monitor: Monitor
) -> Iterator[Samples]:
    """Add the pieces up in order, and yield each finished stretch. The `work` is kept count of."""
    length, channels = audio.shape
    pieces = restorer.pieces(length, span)
    carried: Samples = np.zeros((0, channels))
    for index, (piece, futures) in enumerate(_queued(audio, pieces, restorer, workers)):
        start, stop = restorer.writes(piece)
        summed = np.zeros((stop - start, channels))
        summed[: len(carried)] = carried
        own = monitor.part(index / len(pieces), (index + 1) / len(pieces))
        for number, future in enumerate(futures):
            part = own.part(number / len(futures), (number + 1) / len(futures))
            restored = workers.result(future, part)
            summed[:, restored.channels] += restored.segment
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
    audio: Audio, pieces: list[range], restorer: Restorer, workers: Workers
) -> Iterator[tuple[range, list[Future[Restored]]]]:
    """Each piece with its tasks, while later pieces are under way."""
    queue: deque[tuple[range, list[Future[Restored]]]] = deque()
    for piece in pieces:
        reads = restorer.reads(piece)
        excerpt, frames = read_mirrored(audio, *reads), mirrored_frames(audio.shape[0], *reads)
        queue.append((piece, list(map(workers.submit, restorer.tasks(piece, excerpt, frames)))))
        while queue and (
            not queue[0][1]
            or len(queue) > _MAX_PIECES_AHEAD
            or sum(len(each) for _, each in queue) > _QUEUED_PER_THREAD * workers.threads
        ):
            yield queue.popleft()
    yield from queue
