"""`spare repair`, and the command of each step."""

import argparse
import json
import os
from dataclasses import replace
from pathlib import Path

from spare_engine.batch.inputs import AUDIO_SUFFIXES, find_items
from spare_engine.batch.outcome import Outcome, Status, tally, write_summary
from spare_engine.batch.recipe import Recipe
from spare_engine.batch.runner import Batch
from spare_engine.cli.console import FILE_FAILED, Interruption, complain, progress_bar, say
from spare_engine.cli.options import (
    check_folder,
    delivery_from,
    edits_from,
    files_read,
    format_from,
    idle_flags,
    refused_flags,
    steps_flag,
)
from spare_engine.edits.edit import steps_of
from spare_engine.edits.report import Report
from spare_engine.errors import FileError, InputError
from spare_engine.export.labels import read_labels
from spare_engine.files.messages import describe_export, describe_new_name, describe_target
from spare_engine.files.paths import make_folder
from spare_engine.files.writer import check_delivery, check_target, choose_subtype
from spare_engine.methods.settings import Settings
from spare_engine.monitor import Monitor
from spare_engine.steps.registry import Steps, ignored_by


def run(parsed: argparse.Namespace) -> int:
    output, as_file = Path(parsed.output), _names_a_file(parsed)
    _check_call(parsed)
    recipe = _recipe(parsed)
    steps = steps_of(recipe.edits)
    if (idle := idle_flags(parsed, steps)) and (words := ignored_by(steps, idle, "--{}")):
        complain(words)
    items, others = find_items(parsed.inputs, output), files_read(parsed)
    if not as_file:
        make_folder(output)
    if parsed.split and len(parsed.inputs) == 1 and not os.path.isdir(parsed.inputs[0]):
        as_file = True  # The tracks of one recording need no folder of their own inside OUT.
    if parsed.summary:
        check_target(parsed.summary, 0, [*others, *(item.source for item in items)])
        if parsed.summary.exists() and not parsed.overwrite:
            raise FileError(f"{parsed.summary} exists. Choose another name, or add --overwrite.")
    batch = Batch(items, recipe, output, as_file=as_file, overwrite=parsed.overwrite, others=others)
    outcomes = []
    with Interruption() as stop, progress_bar(f"All {len(items):,}", len(items) > 1) as bar:
        watched = Monitor(bar.progress, lambda: bool(stop.status))
        for outcome in batch.run(watched, lambda item: progress_bar(item.source.name)):
            outcomes.append(outcome)
            _tell(outcome, steps, parsed)
    # A script that goes on to use a name must learn that another file has it.
    renamed = any(outcome.written and outcome.written.taken for outcome in outcomes)
    if parsed.summary:
        summary = write_summary(parsed.summary, outcomes, overwrite=parsed.overwrite)
        if summary != parsed.summary:
            complain(describe_new_name(parsed.summary, summary))
            renamed = True
    if len(items) > 1 and not parsed.json:
        say(tally(outcomes))
    for outcome in outcomes:
        if outcome.status is Status.NOT_DONE:
            complain(f"{outcome.source}: Interrupted.")
            return stop.status
    done = all(outcome.status is Status.DONE for outcome in outcomes)
    return 0 if done and not renamed else FILE_FAILED


def _recipe(parsed: argparse.Namespace) -> Recipe:
    file = Path(parsed.output) if _names_a_file(parsed) else None
    delivery, (format, subtype) = delivery_from(parsed), format_from(parsed, file)
    if file or format:
        choose_subtype(example := file or Path(f"*.{format}"), subtype)
        check_delivery(example, delivery)
    names = ("span", "onto", "threads", "channel", "removed", "trim")
    return Recipe(
        edits_from(parsed),
        subtype,
        format=format,
        delivery=delivery,
        labels=read_labels(parsed.markers) if parsed.markers else (),
        **{name: getattr(parsed, name) for name in names},
    )


def _names_a_file(parsed: argparse.Namespace) -> bool:
    """Whether -o is the result of a single file, and not a folder."""
    place = Path(parsed.output)
    if os.path.isdir(place) or parsed.output.endswith(("/", os.sep)):
        return False
    if parsed.split:
        check_folder(place)
        return False
    if len(parsed.inputs) == 1 and not os.path.isdir(parsed.inputs[0]):
        choose_subtype(place, parsed.subtype)
        return True
    if place.suffix.lower() in AUDIO_SUFFIXES:
        raise InputError(f"Several inputs cannot all go to {place}. Give -o a folder.")
    return False


def _check_call(parsed: argparse.Namespace) -> None:
    if parsed.onto and not parsed.span:
        raise InputError("--onto gives the audio around a span. Add --span, or leave it out.")
    if parsed.trim and not parsed.span:
        raise InputError("--trim writes only a span. Add --span, or leave it out.")
    if parsed.summary and parsed.summary.suffix.lower() != ".csv":
        raise InputError(f"{parsed.summary.name} cannot hold the summary. End the name in .csv.")


def _tell(outcome: Outcome, steps: Steps, parsed: argparse.Namespace) -> None:
    source, report, written = outcome.source, outcome.report, outcome.written
    if outcome.problem:
        remedy = " Choose another name, or add --overwrite." * (outcome.status is Status.SKIPPED)
        complain(f"{source}: {outcome.problem}{remedy}")
    for warning in (*outcome.warnings, *outcome.unmended):
        complain(f"{source}: {warning}")
    if report is None or written is None:
        return
    if written.taken:
        complain(f"{source}: {describe_new_name(written.taken, written.path)}")
        written = replace(written, taken=None)
    if not parsed.json:
        unclipped = report.facts.get("clipped") == 0
        found = outcome.found + " (--levels sets it by hand)" * unclipped
        done = f"Wrote {describe_target(written, str(written.path))} in {report.seconds:.1f} s."
        say(f"{source}: {found}. {done} {describe_export(written)}".rstrip())
        if report.possible:
            say(f"{source}: {_offer(report, steps, parsed)}")
        return
    record = {
        "input": str(source),
        "output": str(written.path),
        "task": parsed.command,
        "steps": report.tasks,
        "possible": report.possible,
        "method": _method(steps),
        **dict.fromkeys(("levels", "clipped", "sigma")),
        **report.facts,
        "offset": report.offsets,
        "unmended": report.problems,
        **written.record,
        "seconds": report.seconds,
        "warnings": outcome.warnings,
    }
    say(json.dumps(record))


def _offer(report: Report, steps: Steps, parsed: argparse.Namespace) -> str:
    """--steps stands in for the whole list, so it must name the steps that ran too."""
    tasks = {*report.tasks, *report.possible}
    refused = refused_flags(parsed, tuple(step for step in steps if step.task in tasks))
    without = f"leave out {' and '.join(refused)}, and " if refused else ""
    remedy = f"To take it, {without}add {steps_flag(steps, tasks)}"
    return f"Possible, and left alone: {report.offers}. {remedy}"


def _method(steps: Steps) -> str | None:
    """That of the first step which has one."""
    return next((step.method for step in steps if isinstance(step, Settings)), None)
