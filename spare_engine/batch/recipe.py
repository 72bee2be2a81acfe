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
from spare_engine.export.gaps import propose_markers
from spare_engine.export.labels import Label, markers_for
from spare_engine.export.order import Order
from spare_engine.export.report import History
from spare_engine.files.containers.markers import cut, remarked
from spare_engine.files.delivery import AS_IT_IS, Delivery
from spare_engine.files.format import Format
from spare_engine.files.metadata import Marker
from spare_engine.files.reader import Reader
from spare_engine.files.writer import Export, check_delivery, choose_subtype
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
    labels: Sequence[Label] = ()  # They take the place of the file's own markers.


class ExistsError(FileError):
    """A file that was to be written is there already."""


def restore_file(
    reader: Reader,
    target: Path,
    recipe: Recipe,
    monitor: Monitor,
    *,
    overwrite: bool,
    inputs: Sequence[Path],
) -> tuple[Report, Export]:
    """`target` is as `Order` has it. The first of the `inputs` is the file that is read."""
    format = reader.format
    subtype = choose_subtype(target, recipe.subtype, format.subtype)
    check_delivery(target, recipe.delivery)
    region = EVERYWHERE
    if recipe.channel is not None:
        region = region._replace(channels=(format.channel_named(recipe.channel),))
    with ExitStack() as stack:
        recorded = around = _stored(reader, stack, monitor.part(0, 0.01))
        span = span_in_frames(recipe.span, format.rate, recorded.shape[0]) if recipe.span else None
        region = region._replace(span=span or region.span)
        format = with_markers(
            format, recorded, recipe.labels, recipe.delivery, monitor.part(0.01, 0.01)
        )
        order = Order(recorded, format, target, subtype, recipe.delivery, inputs)
        if span and recipe.trim:
            shorter = replace(format, metadata=cut(format.metadata, span))
            order = replace(order, audio=Cropped(recorded, span), format=shorter)
        if (existing := order.existing()) and not overwrite:
            raise ExistsError(f"{existing[0]} exists.")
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
        history = History(inputs[0].name, recorded, reader.format, found, report.layers)
        order = replace(order, audio=restored)
        return report, order.write(history, monitor.part(0.99, 1), overwrite=overwrite)


def _confined(edits: Edits, region: Region, shape: Sequence[int]) -> Iterator[Edit]:
    for edit in edits:
        check_region(edit.region, shape)
        own = edit.region.shared_with(region)
        if own.span and own.channels:
            yield Edit(edit.step, own)


def with_markers(
    format: Format, audio: Audio, labels: Sequence[Label], delivery: Delivery, monitor: Monitor
) -> Format:
    """The `labels`, or else its own. What is to be split and has neither gets one at each gap."""
    markers: Sequence[Marker] = format.metadata.markers
    if labels:
        markers = markers_for(labels, format.rate, audio.shape[0])
    elif delivery.split and not markers:  # Nobody has looked at them, so nothing is left out.
        found = [one for one in propose_markers(audio, format.rate, monitor) if not one.left_out]
        markers = [replace(one, frame=one.frame * bool(n)) for n, one in enumerate(found)]
    return replace(format, metadata=remarked(format.metadata, markers))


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
