"""`spare study`."""

import argparse
import json
from pathlib import Path

from spare_engine.cli.console import FILE_FAILED, INTERRUPTED, complain, progress_bar
from spare_engine.cli.options import patterns_from
from spare_engine.errors import InputError
from spare_engine.files.writing import check_target
from spare_engine.study.design import Excerpt, Study, parse_levels
from spare_engine.study.summary import curves
from spare_engine.study.sweep import Measured, Trouble, run_study
from spare_engine.study.table import Table, write_table


def run(parsed: argparse.Namespace) -> int:
    study = Study(
        files=tuple(parsed.inputs),
        task=parsed.task,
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
    if study.patterns is not None and "social" not in study.methods:
        complain("Only social has patterns, so they are ignored. Add it to --methods.")
    target = Path(parsed.output)
    if target.suffix.lower() != ".csv":
        raise InputError(f"{target.name} cannot hold the table. End the name in .csv.")
    check_target(target, 0, study.files)
    if parsed.overwrite:
        write_table(target, ())
    results: list[Measured] = []
    status = 0
    try:
        with progress_bar("Study") as monitor:
            for outcome in run_study(study, Table(target), monitor):
                if isinstance(outcome, Trouble):
                    complain(f"{outcome.path}: {outcome.message}")
                    status = FILE_FAILED if outcome.failed else status
                else:
                    results.append(outcome)
    except KeyboardInterrupt:
        complain(
            f"Interrupted. {target} has the finished rows; the same command goes on from there."
        )
        return INTERRUPTED
    for line in [json.dumps(one.row) for one in results] if parsed.json else _summary(results):
        print(line)
    return status


def _summary(results: list[Measured]) -> list[str]:
    gains = curves(results, "gain_db")
    if not gains:
        return []
    levels = sorted({one.case.input_db for one in results})
    lines = [f"{'Mean gain in dB at input':26}" + "".join(f"{level:7g}" for level in levels)]
    for name, points in gains.items():
        means = {point.input_db: f"{point.mean:.1f}" for point in points}
        lines.append(f"{name:26}" + "".join(f"{means.get(level, 'n/a'):>7}" for level in levels))
    return lines
