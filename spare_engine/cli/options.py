"""From a command, its preset and its flags to a list of edits."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from spare_engine.audio import Audio
from spare_engine.cli.arguments import flag_of
from spare_engine.edits.edit import AUTOMATIC, Edit, Edits, listed, steps_of, with_shared_options
from spare_engine.errors import InputError, SpareError
from spare_engine.files.containers.tagging import read_cover
from spare_engine.files.delivery import DESTINATIONS, EXTRAS, Delivery
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.pattern_file import read_patterns
from spare_engine.files.reader import Reader
from spare_engine.files.writer import SUBTYPES
from spare_engine.level import peak
from spare_engine.presets.preset_file import read_preset
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import OPTIONS, STEPS, Steps, step_named, takes


def edits_from(parsed: argparse.Namespace) -> Edits:
    """A flag that was not given is absent from `parsed`, so it leaves the preset's value alone."""
    given = {name: value for name, value in vars(parsed).items() if name in OPTIONS}
    if (patterns := patterns_from(parsed)) is not None:
        given["patterns"] = patterns
    edits = _chosen(parsed)
    steps = steps_of(edits)
    for name, value in given.items():
        if not any(name in step.declared() for step in steps):
            tasks = " or ".join(step.task for step in steps) or "an empty list of steps"
            raise InputError(f"{flag_of(name)} does not apply to {tasks}. Leave it out.")
        if learn := OPTIONS[name].learn:
            given[name] = _learnt(value, learn)
    # Even `auto` stands in for whichever of two such options the preset has.
    rivals = (one.instead for step in steps for n, one in step.declared().items() if n in given)
    return with_shared_options(edits, dict.fromkeys(filter(None, rivals)) | given)


def delivery_from(parsed: argparse.Namespace) -> Delivery:
    peaks, ceiling = parsed.peaks, parsed.ceiling
    if ceiling is not None and peaks not in (None, "limit"):
        raise InputError(f"--ceiling is the limiter's. Leave it out, or --peaks {peaks}.")
    usual = DESTINATIONS[parsed.destination].delivery if parsed.destination else Delivery()
    given = {name: getattr(parsed, name) for name in ("loudness", "mono", "rate")}
    given |= {"peaks": peaks if ceiling is None else "limit", "ceiling": ceiling}
    switches = {name: getattr(parsed, name) for name in EXTRAS}
    return replace(
        usual,
        **{name: value for name, value in given.items() if value is not None},
        dither=parsed.dither,
        tags=tuple(parsed.tag),
        cover=parsed.cover and read_cover(parsed.cover),
        split=parsed.split,
        extras=tuple(n for n, on in switches.items() if on or (on is None and n in usual.extras)),
    )


def format_from(parsed: argparse.Namespace, file: Path | None) -> tuple[str | None, str | None]:
    """The format and the subtype. The extension of the one `file`, if there is one, has its say."""
    if file and parsed.format and file.suffix.lower() != f".{parsed.format}":
        raise InputError("A file's extension gives its format. Leave --format out.")
    if not parsed.destination:
        return parsed.format, parsed.subtype
    _, format, subtype, _ = DESTINATIONS[parsed.destination]
    format = file.suffix.lower()[1:] if file else parsed.format or format
    return format, parsed.subtype or (
        subtype if subtype in SUBTYPES.get(f".{format}", ()) else None
    )


def check_folder(place: Path) -> None:
    if place.suffix.lower() in SUBTYPES and not place.is_dir():
        raise InputError(f"The tracks cannot all go to {place}. Give -o a folder, and --format.")


def patterns_from(parsed: argparse.Namespace) -> Any:
    names, path = (getattr(parsed, name, None) for name in ("patterns", "pattern_file"))
    if path and names is not None:
        raise InputError("Both --patterns and --pattern-file are given. Give one of them.")
    return [entry.pattern() for entry in read_patterns(path) if entry.used] if path else names


def idle_flags(parsed: argparse.Namespace, steps: Steps) -> list[str]:
    """Those given that no step has a use for. `--content` is true whether it acts or not."""
    given = {name: name for name in OPTIONS if name != "content"} | {"pattern_file": "patterns"}
    idle = (flag for flag, name in given.items() if not any(step.uses(name) for step in steps))
    return [flag_of(flag) for flag in idle if flag in parsed]


def steps_flag(steps: Steps, tasks: Collection[str]) -> str:
    """The flag that takes these `tasks`, whatever is found, in the order of `steps`."""
    return f"--steps {','.join(dict.fromkeys(step.task for step in steps if step.task in tasks))}"


def refused_flags(parsed: argparse.Namespace, steps: Steps) -> list[str]:
    """Those given that none of these `steps` would take."""
    given = {name: name for name in OPTIONS} | {"pattern_file": "patterns"}
    return [
        flag_of(flag)
        for flag, name in given.items()
        if flag in parsed and not any(takes(step, name, getattr(parsed, flag)) for step in steps)
    ]


def files_read(parsed: argparse.Namespace) -> list[Path]:
    """The files that flags name, which are inputs as much as the recordings are."""
    names = (
        "preset",
        "pattern_file",
        "onto",
        "cover",
        "markers",
        *(name for name in OPTIONS if OPTIONS[name].learn),
    )
    return [path for name in names if (path := getattr(parsed, name, None))]


def _chosen(parsed: argparse.Namespace) -> Edits:
    """Steps that are named run whatever is found, with the preset's options if it has any."""
    single = parsed.command in STEPS
    names = [parsed.command] if single else getattr(parsed, "steps", None)
    offered = AUTOMATIC
    if parsed.preset:
        offered = read_preset(parsed.preset, *([parsed.command] if single else [])).edits
    if names is None:
        return offered
    if not names:
        raise InputError(f"--steps names no step. Use one or more of: {', '.join(STEPS)}.")
    by_task: dict[str, list[Edit]] = {}
    for edit in offered:
        by_task.setdefault(edit.step.task, []).append(edit)
    if single and parsed.preset and parsed.command not in by_task:
        made = " and ".join(by_task) or "do nothing"
        raise InputError(
            f"The preset {parsed.preset.stem} is made to {made}. Run `spare "
            f"{made if made in KINDS else 'repair'}` with it, or choose one that is made to "
            f"{parsed.command}."
        )
    named = (edit for name in names for edit in by_task.get(name) or [Edit(step_named(name))])
    return listed(Edit(replace(edit.step, if_found=False), edit.region) for edit in named)


def _learnt(path: Path, learn: Callable[[Audio, float], Any]) -> Any:
    try:
        with Reader(path) as reader, DiskAudio(reader.format.channels) as audio:
            for chunk in reader.chunks():
                audio.append(chunk)
            if not peak(audio):
                raise InputError("It is silent. Give a second or more of the noise alone.")
            return learn(audio, reader.format.rate)
    except SpareError as error:
        raise InputError(f"{path}: {error}") from error
