"""`spare render`."""

import argparse
import json
import os
from dataclasses import replace
from pathlib import Path

from spare_engine.audio import Audio, Cropped
from spare_engine.batch.recipe import Recipe, span_in_frames, with_markers
from spare_engine.batch.runner import suffix_for
from spare_engine.cli.console import FILE_FAILED, Interruption, complain, progress_bar, say
from spare_engine.cli.options import check_folder, delivery_from, files_read, format_from
from spare_engine.edits.take import Take
from spare_engine.errors import Cancelled, FileError, InputError
from spare_engine.export.labels import read_labels
from spare_engine.export.order import Order
from spare_engine.export.report import History
from spare_engine.files.containers.markers import cut, remarked
from spare_engine.files.format import Format
from spare_engine.files.messages import describe_export, describe_new_name
from spare_engine.files.writer import Export, check_delivery, check_target, choose_subtype
from spare_engine.monitor import Monitor
from spare_engine.project.decoding import Decoded
from spare_engine.project.storing import check_project, reading


def run(parsed: argparse.Namespace) -> int:
    path, target = parsed.inputs[0], Path(parsed.output)
    _check_call(parsed, target)
    try:
        project = check_project(path)
    except FileError as error:
        raise FileError(f"{path}: {error}") from error
    row = _row(project, parsed.take)
    if not parsed.split:  # This much can be told before the audio is loaded.
        channels, rate = delivery_from(parsed).shape_of(Format(project.rate, project.channels, ""))
        check_target(target, channels, [path, *project.inputs], rate)
        _refuse([target] * os.path.exists(target), parsed)
    with Interruption() as stop, progress_bar(path.name) as bar:
        try:
            name, take, written = _export(
                project, row, parsed, Monitor(bar.progress, lambda: bool(stop.status))
            )
        except Cancelled:
            complain(f"{path}: Interrupted.")
            return stop.status
    if written.taken:
        complain(f"{path}: {describe_new_name(written.taken, written.path)}")
    if parsed.json:
        say(json.dumps(_record(path, name, take, written)))
    else:
        words = describe_export(replace(written, taken=None))
        as_tracks = f"as {len(written.tracks):,} tracks " * bool(written.tracks)
        say(f"{path}: Wrote “{name}” {as_tracks}to {written.path}. {words}".rstrip())
    return FILE_FAILED if written.taken else 0


def _check_call(parsed: argparse.Namespace, target: Path) -> None:
    if parsed.split:
        check_folder(target)
    else:
        choose_subtype(target, format_from(parsed, target)[1])
        check_delivery(target, delivery_from(parsed))
    if bool(parsed.span) != parsed.trim:
        raise InputError("--trim writes only a span. Give it together with --span, or neither.")


def _refuse(existing: list[Path], parsed: argparse.Namespace) -> None:
    if existing and not parsed.overwrite:
        raise FileError(f"{existing[0]} exists. Choose another name, or add --overwrite.")


def _row(project: Decoded, given: str | None) -> int:
    """In the list of takes. A name comes before a number, and its own case before any other."""
    names = list(project.names.values())
    if given is None:
        return list(project.names).index(project.pair[1])
    numbers = [str(number) for number in range(1, len(names) + 1)]
    folded = [name.casefold() for name in names]
    for wanted, known in ((given, names), (given.casefold(), folded), (given, numbers)):
        if known.count(wanted) > 1:
            raise InputError(f"Several takes are called {given}. Give the number of one, from 1.")
        if wanted in known:
            return known.index(wanted)
    raise InputError(f"The project has no take {given}. Give one of: {', '.join(names)}.")


def _export(
    project: Decoded, row: int, parsed: argparse.Namespace, monitor: Monitor
) -> tuple[str, Take, Export]:
    try:
        with reading():
            state = project.load(monitor.part(0, 0.5)).state
    except FileError as error:
        raise FileError(f"{parsed.inputs[0]}: {error}") from error
    take, name = list(state.names.items())[row]
    format = replace(take.format, metadata=remarked(take.format.metadata, state.markers))
    delivery, labels = delivery_from(parsed), read_labels(parsed.markers) if parsed.markers else ()
    format = with_markers(format, take.audio, labels, delivery, monitor.part(0.5, 0.5))
    audio: Audio | None = take.removed() if parsed.removed else take.audio
    if audio is None:
        raise InputError(f"Nothing was removed from “{name}”. Choose a take that has edits.")
    if parsed.span:
        span = span_in_frames(parsed.span, format.rate, take.length)
        audio, format = Cropped(audio, span), replace(format, metadata=cut(format.metadata, span))
    target = Path(parsed.output)
    kind, subtype = format_from(parsed, None if parsed.split else target)
    if parsed.split:
        recipe = Recipe((), subtype, format=kind, delivery=delivery)
        target = Path(os.path.abspath(target) + suffix_for(Path(), format, recipe))
    inputs = [*parsed.inputs, *project.inputs, *files_read(parsed)]
    subtype = choose_subtype(target, subtype, format.subtype)
    order = Order(audio, format, target, subtype, delivery, inputs)
    _refuse(order.existing(), parsed)
    return (
        name,
        take,
        order.write(History.of(take), monitor.part(0.5, 1), overwrite=parsed.overwrite),
    )


def _record(path: Path, name: str, take: Take, written: Export) -> dict[str, object]:
    return {
        "input": str(path),
        "output": str(written.path),
        "take": name,
        "steps": [step.task for step in take.steps],
        **written.record,
    }
