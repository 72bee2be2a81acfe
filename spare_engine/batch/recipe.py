"""Restoring one open file into another."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from spare_engine.audio import Audio
from spare_engine.edits.report import Report, places_of
from spare_engine.edits.running import run_chain
from spare_engine.edits.splice import Cropped, Difference, Spliced
from spare_engine.errors import FileError, InputError
from spare_engine.files.containers.markers import cut
from spare_engine.files.delivery import AS_IT_IS, Delivery
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reader import Reader
from spare_engine.files.writer import Export, check_delivery, choose_subtype, export
from spare_engine.monitor import Monitor
from spare_engine.steps.registry import Steps


@dataclass(frozen=True)
class Recipe:
    """What is done to each file."""

    steps: Steps
    subtype: str | None = None  # By default, as the input.
    span: tuple[float, float] | None = None  # The seconds to restore, if not all.
    onto: Path | None = None  # Gives the audio around the span, in place of the input.
    threads: int | None = None
    channel: str | None = None  # The name or the number of the only one to restore.
    format: str | None = None  # By default, as the input.
    delivery: Delivery = AS_IT_IS
    removed: bool = False  # Write what the repair took out, in place of its result.
    trim: bool = False  # Write only the span.


def restore_file(
    reader: Reader, target: Path, recipe: Recipe, monitor: Monitor, *, overwrite: bool
) -> tuple[Report, Export]:
    format = reader.format
    subtype = choose_subtype(target, recipe.subtype, format.subtype)
    check_delivery(target, recipe.delivery)
    channel = None if recipe.channel is None else _channel(recipe.channel, format.speakers)
    with ExitStack() as stack:
        recorded = around = _stored(reader, stack, monitor.part(0, 0.01))
        span = _frames(recipe.span, format.rate, recorded.shape[0]) if recipe.span else None
        if recipe.onto:
            around = _twin(
                recipe.onto, recorded.shape, format.rate, stack, monitor.part(0.01, 0.01)
            )
        restored, report = run_chain(
            recorded,
            format.rate,
            recipe.steps,
            lambda _: stack.enter_context(DiskAudio(format.channels, format.dtype)),
            span=span,
            gaps=reader.format.gaps,
            monitor=monitor.part(0.01, 0.99),
            threads=recipe.threads,
        )
        places = places_of(report.found, recorded.shape[0], format.rate, format.speakers, span)
        report = replace(report, places=places)
        if span or channel is not None:
            restored = Spliced(around, restored, span.start if span else 0, format.rate, channel)
        if recipe.removed:
            restored = Difference(around, restored)
        if span and recipe.trim:
            restored = Cropped(restored, span)
            format = replace(format, metadata=cut(format.metadata, span))
        how = (restored, format.rate, target, subtype)
        writing = monitor.part(0.99, 1)
        return report, export(
            *how, source=format, delivery=recipe.delivery, overwrite=overwrite, monitor=writing
        )


def _channel(given: str, speakers: list[str]) -> int:
    for index, name in enumerate(speakers):
        if given.lower() in (name.lower(), str(index + 1)):
            return index
    raise InputError(f"It has no channel {given}. Give one of: {', '.join(speakers)}.")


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
