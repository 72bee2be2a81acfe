"""The command line that remakes a take."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import platformdirs

from spare_engine.batch.runner import make_folder
from spare_engine.cli.spelling import command_line, flags_for, span_text
from spare_engine.presets.preset_file import Preset, write_preset
from spare_engine.presets.steps_data import step_data
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import Steps
from spare_gui.document.take import Take


@dataclass(frozen=True)
class Remake:
    """A `line` of so many `commands`, which may read `presets`."""

    line: str
    commands: int
    presets: tuple[Path, ...]


def file_of(take: Take) -> Path | None:
    """The file that holds exactly this take. A study's original is only an excerpt of its own."""
    return take.path if take.format.container else None


def float_subtype(take: Take) -> str:
    """The subtype that keeps each sample of the take as it is."""
    return "DOUBLE" if take.format.dtype == np.float64 else "FLOAT"


def remake(take: Take, origin: Path, target: Path) -> Remake:
    """From the file `origin`, which holds `take.damaged`, to `target`. It runs in a job.

    Options that no flags can give are written to a preset.
    """
    runs = _runs(take)
    files = {run: target.with_stem(f"{target.stem}-step-{n}") for n, run in enumerate(runs, 1)}
    files |= {take.damaged: origin, take: target}
    commands, presets = [], []
    for run in runs:
        assert run.source is not None and run.base is not None
        steps, chain = _as_run(run.steps, run.base), len(run.steps) > 1
        flags = flags_for(steps)
        if flags is None:
            presets.append(_stored(steps))
            flags = ["--preset", str(presets[-1])]
        elif chain:
            flags = ["--steps", ",".join(run.tasks), *flags]
        if run.span:
            flags += ["--span", span_text(run.span, run.format.rate)]
            flags += [] if run.channel is None else ["--channel", str(run.channel + 1)]
            flags += ["--onto", str(files[run.source])] if run.base is not run.source else []
        output = ["-o", str(files[run]), "--subtype", float_subtype(run)]
        command = "repair" if chain else run.tasks[0]
        commands.append(["spare", command, str(files[run.base]), *output, *flags])
    return Remake(command_line(commands), len(runs), tuple(dict.fromkeys(presets)))


def _runs(take: Take) -> list[Take]:
    """The restorations that `take` depends on, and then itself."""
    if take.base is None or take.source is None:
        return []
    return [*_runs(take.source if take.span else take.base), take]


def _as_run(steps: Steps, base: Take) -> Steps:
    """With the damage that the window did itself, which a command could not find so exactly."""
    first = steps[0]
    if base.steps or base.path or first.damage_given:
        return steps
    return replace(first, **KINDS[first.task].oracle_options(base.found[first.task])), *steps[1:]


def _stored(steps: Steps) -> Path:
    """A preset that is named for its content, so a later one never spoils an earlier command."""
    digest = hashlib.sha256(json.dumps(list(map(step_data, steps))).encode()).hexdigest()[:12]
    path = platformdirs.user_data_path("spare", appauthor=False) / "commands" / f"{digest}.json"
    make_folder(path.parent)
    write_preset(path, Preset(steps))
    return path
