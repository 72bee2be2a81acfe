"""Restoring one open file into another."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from spare_engine.audio import Audio, Cropped, Difference
from spare_engine.edits.blocks import BlockAudio, DiskStore
from spare_engine.edits.edit import Edit, Edits
from spare_engine.edits.renderer import render
from spare_engine.edits.report import Report, places_of
from spare_engine.errors import FileError, InputError
from spare_engine.files.containers.markers import cut
from spare_engine.files.delivery import AS_IT_IS, Delivery
from spare_engine.files.reader import Reader
from spare_engine.files.writer import Export, check_delivery, choose_subtype, export
from spare_engine.level import offsets
from spare_engine.monitor import Monitor
from spare_engine.region import EVERYWHERE, Pasted, Region, check_region
from spare_engine.workers import thread_count


@dataclass(frozen=True)
class Recipe:
    """What is done to each file."""

    edits: Edits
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
    region = EVERYWHERE
    if recipe.channel is not None:
        region = region._replace(channels=(_channel(recipe.channel, format.speakers),))
    with ExitStack() as stack:
        recorded = around = _stored(reader, stack, monitor.part(0, 0.01))
        span = span_in_frames(recipe.span, format.rate, recorded.shape[0]) if recipe.span else None
        region = region._replace(span=span or region.span)
        if recipe.onto:
            around = _twin(
                recipe.onto, recorded.shape, format.rate, stack, monitor.part(0.01, 0.01)
            )
        rendering = render(
            recorded,
            format.rate,
            list(_confined(recipe.edits, region, recorded.shape)),
            gaps=reader.format.gaps,
            monitor=replace(monitor.part(0.01, 0.99), threads=thread_count(recipe.threads)),
        )
        restored: Audio = rendering.audio
        found = rendering.report.found
        places = places_of(found, recorded.shape[0], format.rate, format.speakers, span)
        report = replace(rendering.report.without_audio(), places=places, offsets=offsets(recorded))
        if span and recipe.onto:
            patch = Cropped(restored, span)
            restored = Pasted(around, patch, region.inside(around.shape), format.rate)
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


def _confined(edits: Edits, region: Region, shape: Sequence[int]) -> Iterator[Edit]:
    for edit in edits:
        check_region(edit.region, shape)
        own = edit.region.shared_with(region)
        if own.span and own.channels:
            yield Edit(edit.step, own)


def _channel(given: str, speakers: list[str]) -> int:
    for index, name in enumerate(speakers):
        if given.lower() in (name.lower(), str(index + 1)):
            return index
    raise InputError(f"It has no channel {given}. Give one of: {', '.join(speakers)}.")


def _stored(reader: Reader, stack: ExitStack, monitor: Monitor) -> BlockAudio:
    store = stack.enter_context(closing(DiskStore(reader.format.channels, reader.format.dtype)))
    return BlockAudio.of_chunks(store, reader.chunks(monitor))


def span_in_frames(seconds: tuple[float, float], rate: int, length: int) -> range:
    start, stop = (round(min(end * rate, length)) for end in seconds)
    if start >= stop:
        raise InputError(
            f"The span holds none of its {length / rate:.2f} s. Give one inside the recording."
        )
    return range(start, stop)


def _twin(
    path: Path, shape: Sequence[int], rate: int, stack: ExitStack, monitor: Monitor
) -> BlockAudio:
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
