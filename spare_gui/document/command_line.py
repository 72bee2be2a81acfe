"""The command line that makes a take again."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import platformdirs

from spare_engine.cli.arguments import COMMANDS
from spare_engine.cli.spelling import command_line, flags_for, span_text
from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.files.paths import make_folder
from spare_engine.presets.preset_file import Preset, write_preset
from spare_engine.presets.steps_data import step_data
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import Steps


class Command(NamedTuple):
    """A `line`, which may read a `preset`."""

    line: str
    preset: Path | None = None


def file_of(take: Take) -> Path | None:
    """The file that holds exactly this take. A study's original is only an excerpt of its own."""
    return take.path if take.format.container else None


def float_subtype(take: Take) -> str:
    """The subtype that keeps each sample of the take as it is."""
    return "DOUBLE" if take.format.dtype == np.float64 else "FLOAT"


def needs_project(take: Take) -> bool:
    """A command has one region for all its steps, and measures the damage afresh."""
    regions = {edit.region.inside(take.audio.shape) for edit in take.active}
    if len(regions) != 1 or any(edit.inherited for edit in take.active):
        return True
    return len(regions.pop().channels) not in (1, take.format.channels)


def repair_command(take: Take, origin: Path, target: Path) -> Command:
    """From the file `origin`, which holds the take's recording. It runs in a job.

    Options that no flags can give are written to a preset.
    """
    steps, preset = _as_run(take.steps, take.recording), None
    command = steps[0].task if len(steps) == 1 and steps[0].task in COMMANDS else "repair"
    flags = flags_for(steps)
    if flags is None:
        flags = ["--preset", str(preset := _stored(steps))]
    elif command == "repair":
        flags = ["--steps", ",".join(step.task for step in steps), *flags]
    span, channels = take.active[0].region.inside(take.audio.shape)
    if len(span) < take.length:
        flags += ["--span", span_text(span, take.format.rate)]
    if len(channels) < take.format.channels:
        flags += ["--channel", str(channels[0] + 1)]
    return Command(
        command_line(["spare", command, str(origin), *_output(take, target), *flags]), preset
    )


def render_command(take: Take, name: str, project: Path, target: Path) -> Command:
    words = ["spare", "render", str(project), *_output(take, target), f"--take={name}"]
    return Command(command_line(words))


def _output(take: Take, target: Path) -> list[str]:
    return ["-o", str(target), "--subtype", float_subtype(take)]


def _as_run(steps: Steps, recording: Take) -> Steps:
    """With the damage that the window did itself, which a command could not find so exactly."""
    first = steps[0]
    if recording.path or first.damage_given or first.task not in KINDS:
        return steps
    known = KINDS[first.task].oracle_options(recording.found[first.task])
    return replace(first, **known), *steps[1:]


def _stored(steps: Steps) -> Path:
    """A preset that is named for its content, so a later one never spoils an earlier command."""
    digest = hashlib.sha256(json.dumps(list(map(step_data, steps))).encode()).hexdigest()[:12]
    path = platformdirs.user_data_path("spare", appauthor=False) / "commands" / f"{digest}.json"
    make_folder(path.parent)
    write_preset(path, Preset(tuple(map(Edit, steps))))
    return path
