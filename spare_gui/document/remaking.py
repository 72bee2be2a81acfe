"""The command line that remakes a take."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import platformdirs

from spare_engine.batch.running import make_folder
from spare_engine.cli.spelling import command_line, flags_for, span_text
from spare_engine.files.preset_file import Preset, write_preset
from spare_engine.files.settings_data import to_data
from spare_engine.settings import Settings
from spare_gui.document.levels import lasting_levels, shortened
from spare_gui.document.take import Take


@dataclass(frozen=True)
class Remake:
    """A `line` of as many commands as there are `steps`, which may read `presets`."""

    line: str
    steps: int
    presets: tuple[Path, ...]


def file_of(take: Take) -> Path | None:
    """The file that holds exactly this take. A study's original is only an excerpt of its own."""
    return take.path if take.format.container else None


def float_subtype(take: Take) -> str:
    """The subtype that keeps each sample of the take as it is."""
    return "DOUBLE" if take.format.dtype == np.float64 else "FLOAT"


def remake(take: Take, origin: Path, target: Path) -> Remake:
    """From the file `origin`, which holds `take.damaged`, to `target`. It runs in a job.

    Settings that no flags can give are written to a preset.
    """
    steps = _steps(take)
    files = {step: target.with_stem(f"{target.stem}-step-{n}") for n, step in enumerate(steps, 1)}
    files |= {take.damaged: origin, take: target}
    commands, presets = [], []
    for step in steps:
        assert step.source is not None
        settings, base = _as_run(step), _base(step)
        flags = flags_for(settings)
        if flags is None:
            presets.append(_stored(settings))
            flags = ["--preset", str(presets[-1])]
        if step.span:
            flags += ["--span", span_text(step.span, step.format.rate)]
            flags += ["--onto", str(files[step.source])] if base is not step.source else []
        output = ["-o", str(files[step]), "--subtype", float_subtype(step)]
        commands.append(["spare", settings.task, str(files[base]), *output, *flags])
    return Remake(command_line(commands), len(steps), tuple(dict.fromkeys(presets)))


def _base(take: Take) -> Take:
    """What the engine was given."""
    assert take.source is not None and take.settings is not None
    return take.source.clipped_source if take.settings.task == "declip" else take.source


def _steps(take: Take) -> list[Take]:
    """The restorations that `take` depends on, and then itself."""
    if take.settings is None or take.source is None:
        return []
    return [*_steps(take.source if take.span else _base(take)), take]


def _as_run(take: Take) -> Settings:
    """The take's settings, with whatever the window knew that a command could not find out."""
    settings, base = take.settings, _base(take)
    assert settings is not None
    known = base.settings is None and base.path is None  # The window did the damage itself.
    if settings.task == "declip" and (known or settings.levels):
        return replace(settings, levels=shortened(lasting_levels(take.clipping)))
    if settings.task == "denoise" and known and not (settings.sigma or settings.noise):
        white = base.noise.is_white
        return replace(settings, sigma=base.noise.sigma) if white else settings
    return settings


def _stored(settings: Settings) -> Path:
    """A preset that is named for its content, so a later one never spoils an earlier command."""
    digest = hashlib.sha256(json.dumps(to_data(settings)).encode()).hexdigest()[:12]
    path = platformdirs.user_data_path("spare", appauthor=False) / "commands" / f"{digest}.json"
    make_folder(path.parent)
    write_preset(path, Preset(settings))
    return path
