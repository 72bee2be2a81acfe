"""Restoring one open file into another."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from spare_engine.audio import Audio, Samples
from spare_engine.diagnosis.clipping import find_clipping
from spare_engine.diagnosis.noise import estimate_noise
from spare_engine.errors import FileError, InputError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reading import Reader
from spare_engine.files.writing import Export, choose_subtype, export
from spare_engine.methods.restorer import Damage
from spare_engine.monitor import Monitor
from spare_engine.restore import Report, given_noise, repair, restore
from spare_engine.settings import Settings, per_channel
from spare_engine.splice import Spliced


@dataclass(frozen=True)
class Recipe:
    """What is done to each file."""

    settings: Settings
    subtype: str | None = None  # By default, as the input.
    span: tuple[float, float] | None = None  # The seconds to restore, if not all.
    onto: Path | None = None  # Gives the audio around the span, in place of the input.
    threads: int | None = None


def restore_file(
    reader: Reader, target: Path, recipe: Recipe, monitor: Monitor
) -> tuple[Report, Export]:
    format = reader.format
    subtype = choose_subtype(target, recipe.subtype, format.subtype)
    with ExitStack() as stack:
        recorded = around = _stored(reader, stack, monitor.part(0, 0.01))
        span = _frames(recipe.span, format.rate, recorded.shape[0]) if recipe.span else None
        if recipe.onto:
            around = _twin(
                recipe.onto, recorded.shape, format.rate, stack, monitor.part(0.01, 0.01)
            )
        restored = stack.enter_context(DiskAudio(format.channels, format.dtype))
        run = partial(_restore_span, span) if span else restore
        report = run(
            recorded,
            format.rate,
            recipe.settings,
            restored.append,
            monitor=monitor.part(0.01, 0.99),
            threads=recipe.threads,
        )
        result = Spliced(around, restored, span.start, format.rate) if span else restored
        writing = monitor.part(0.99, 1)
        return report, export(result, format.rate, target, subtype, source=format, monitor=writing)


def _stored(reader: Reader, stack: ExitStack, monitor: Monitor) -> Audio:
    audio = stack.enter_context(DiskAudio(reader.format.channels, reader.format.dtype))
    for chunk in reader.chunks(monitor):
        audio.append(chunk)
    return audio


def _frames(seconds: tuple[float, float], rate: int, length: int) -> range:
    start, stop = (round(min(end * rate, length)) for end in seconds)
    if start >= stop:
        raise InputError(
            f"The span holds none of its {length / rate:.2f} s. Give one inside the recording."
        )
    return range(start, stop)


def _twin(path: Path, shape: Sequence[int], rate: int, stack: ExitStack, monitor: Monitor) -> Audio:
    """Another version of the same recording."""
    try:
        reader = stack.enter_context(Reader(path))
        audio = _stored(reader, stack, monitor)
    except (FileError, InputError) as error:
        raise FileError(f"{path}: {error}") from error
    if (reader.format.rate, *audio.shape) != (rate, *shape):
        raise InputError(
            f"{path} differs from it in rate, channels or length. "
            "Give another version of the same recording."
        )
    return audio


def _restore_span(
    span: range,
    audio: Audio,
    rate: float,
    settings: Settings,
    write: Callable[[Samples], object],
    *,
    monitor: Monitor,
    threads: int | None,
) -> Report:
    """`restore` for a `span` alone. The damage is judged from all the audio, as in the window."""
    started, channels, diagnosing = time.perf_counter(), audio.shape[1], monitor.part(0, 0.1)
    damage: Damage
    if settings.task == "declip":
        given = per_channel("levels", settings.levels, channels) if settings.levels else None
        damage = find_clipping(audio, given, diagnosing)
    else:
        damage = given_noise(settings, rate, channels) or estimate_noise(audio, rate, diagnosing)
    repairing = monitor.part(0.1, 1)
    work = repair(
        audio, rate, settings, damage, write, span=span, monitor=repairing, threads=threads
    )
    return Report(damage, work.iterations, time.perf_counter() - started)
