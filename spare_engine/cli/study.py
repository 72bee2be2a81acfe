"""`spare study`."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from spare_engine.cli.console import FILE_FAILED, INTERRUPTED, complain, progress_bar
from spare_engine.cli.options import patterns_from
from spare_engine.errors import InputError
from spare_engine.files.writer import check_target
from spare_engine.steps.degradation import DegradationSpec
from spare_engine.steps.degradations import DEGRADATIONS, TASK_OF
from spare_engine.steps.kinds import KINDS
from spare_engine.study.curves import curves
from spare_engine.study.design import Excerpt, Study, parse_levels
from spare_engine.study.quality import METRICS
from spare_engine.study.sweep import FileIssue, Measurement, run_study
from spare_engine.study.table import Table, write_table


def run(parsed: argparse.Namespace) -> int:
    spec = _degradation(parsed)
    study = Study(
        files=tuple(parsed.inputs),
        damage=spec.name,
        detail=getattr(parsed, spec.detail.name) if spec.detail else None,
        levels=None if parsed.levels is None else parse_levels(parsed.levels),
        methods=parsed.methods,
        models=parsed.models,
        redundancies=tuple(int(n) if n.isdecimal() else n for n in parsed.redundancies),
        qualities=parsed.qualities,
        content=parsed.content,
        exact=parsed.exact,
        metrics=parsed.metrics,
        patterns=patterns_from(parsed),
        excerpt=Excerpt(parsed.seconds, parsed.mono, parsed.rate),
    )
    if not study.variants()[0].uses("method"):
        if study.methods != Study.methods:
            complain(
                f"{TASK_OF[study.damage].capitalize()} has one method, so --methods is ignored."
            )
    elif study.patterns is not None and "social" not in study.methods:
        complain("Only social has patterns, so they are ignored. Add it to --methods.")
    target = Path(parsed.output)
    if target.suffix.lower() != ".csv":
        raise InputError(f"{target.name} cannot hold the table. End the name in .csv.")
    check_target(target, 0, study.files)
    if parsed.overwrite:
        write_table(target, ())
    results: list[Measurement] = []
    status = 0
    try:
        with progress_bar("Study") as monitor:
            for outcome in run_study(study, Table(target), monitor):
                if isinstance(outcome, FileIssue):
                    complain(f"{outcome.path}: {outcome.message}")
                    status = FILE_FAILED if outcome.failed else status
                else:
                    results.append(outcome)
    except KeyboardInterrupt:
        complain(
            f"Interrupted. {target} has the finished rows; the same command goes on from there."
        )
        return INTERRUPTED
    lines = (json.dumps(one.row) for one in results) if parsed.json else _summary(study, results)
    for line in lines:
        print(line)
    return status


def _degradation(parsed: argparse.Namespace) -> DegradationSpec:
    """`--damage`, or else the one whose own flag is given, or else the task's first."""
    given = [
        one for one in DEGRADATIONS.values() if one.detail and getattr(parsed, one.detail.name)
    ]
    usual = KINDS[parsed.task].degradations[0] if parsed.task else DEGRADATIONS[Study.damage]
    spec = DEGRADATIONS[parsed.damage] if parsed.damage else next(iter(given), usual)
    if parsed.task not in (None, TASK_OF[spec.name]):
        raise InputError(f"{parsed.task} does not mend {spec.name}. Leave out --task.")
    for one in given:
        if one.detail and one is not spec:
            raise InputError(f"--{one.detail.name} is only for --damage {one.name}. Leave it out.")
    if spec.detail and not (spec.detail.choices or given):
        raise InputError(f"{spec.name} needs a file. Give it with --{spec.detail.name}.")
    return spec


def _summary(study: Study, results: list[Measurement]) -> Iterator[str]:
    """The means of the gain, and of each metric that could be given."""
    levels, unit = (
        sorted({one.case.damage.amount for one in results}),
        DEGRADATIONS[study.damage].unit,
    )
    titles = {"gain_db": "gain in dB", **{name: METRICS[name].label for name in study.metrics}}
    for column, title in titles.items():
        rows, style = curves(results, column), ".1f" if column == "gain_db" else ".2f"
        if not any(rows.values()):
            continue
        heading = f"Mean {title} at input" if unit == "dB" else f"Mean {title}, by {unit}"
        yield f"{heading:26}" + "".join(f"{level:7g}" for level in levels)
        before = list(curves(results, f"{column}_input").values())[:1] * (column in METRICS)
        for name, points in [*(("Damaged", one) for one in before), *rows.items()]:
            means = {point.level: format(point.mean, style) for point in points}
            yield f"{name:26}" + "".join(f"{means.get(level, 'n/a'):>7}" for level in levels)
