"""The command line's grammar. Each step declares its own options."""

import argparse
import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from spare_engine.errors import InputError
from spare_engine.files.delivery import DESTINATIONS, MIX, PEAKS, Delivery
from spare_engine.files.writer import FORMATS, SUBTYPES
from spare_engine.methods.settings import Settings
from spare_engine.presets.preset_file import built_in_presets, find_preset
from spare_engine.steps.degradations import DEGRADATIONS, TASK_OF
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import OPTIONS, STEPS, options_of
from spare_engine.steps.spectral.step import SpectralRepair
from spare_engine.study.design import Study
from spare_engine.study.quality import METRICS
from spare_engine.version import __version__

COMMANDS = {
    "repair": "find what is wrong, and repair that",
    **{task: kind.summary for task, kind in KINDS.items()},
    SpectralRepair.task: SpectralRepair.summary,
    "render": "export a take of a project, without the window",
    "inspect": "tell the format of files, the damage in them, and what repair would do",
    "study": "damage clean files, restore them, and tabulate the gains",
}
_TAG_NAMES = {"TRACK": "TRACKNUMBER", "YEAR": "DATE"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break with tomorrow's new option.
        super().__init__(allow_abbrev=False, **keywords)
        # So that `--levels -0.3,0.3` is a value, and not an unknown option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def parse(arguments: list[str]) -> argparse.Namespace:
    """The arguments by name. A wrong call raises `InputError`."""
    parser = _Parser(
        prog="spare",
        usage="spare [FILE...]\n       spare COMMAND IN... -o OUT [options]",
        description="Repair damaged recordings. Without a command, open the window.",
    )
    parser.add_argument("--version", action="version", version=f"SPARE {__version__}")
    commands = parser.add_subparsers(
        dest="command", title="commands", metavar="COMMAND", prog="spare"
    )
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        if name == "study":
            _add_study(command)
        elif name == "render":
            _add_project(command)
            _add_export(command)
        elif name == "inspect":
            command.add_argument("inputs", metavar="FILE", nargs="+", type=Path, help="recordings")
            command.add_argument(
                "--json", action="store_true", help="print a line of JSON for each"
            )
        else:
            _add_files(command)
            _add_export(command)
            _add_settings(command, name)
    parsed = parser.parse_args(arguments)
    if parsed.command is None:
        parser.error("no command is given")
    return parsed


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _add_files(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("inputs", metavar="IN", nargs="+", type=Path, help="recordings, or folders of them")
    add("-o", "--output", metavar="OUT", required=True, help="an audio file, or a folder")
    add("--overwrite", action="store_true", help="replace an output that exists")
    add("--json", action="store_true", help="print one line of JSON for each file")
    add("--summary", type=Path, metavar="TABLE", help="save what was found and done, as .csv")
    add("--span", type=_span, metavar="START,STOP", help="restore only these seconds")
    add("--onto", type=Path, metavar="FILE", help="put the span into this version of the recording")
    add("--channel", metavar="NAME", help="restore only this one: L, R, C and so on, or from 1")
    add("--threads", type=_count, metavar="N", help="by default, one for each core")
    names = ", ".join(path.stem for path in built_in_presets())
    text = f"Start from a preset file, a preset that you saved, or one of: {names}."
    add("--preset", type=_preset, metavar="FILE", help=f"{text} Other flags override it.")


def _add_project(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("inputs", metavar="PROJECT", nargs=1, type=Path, help="a .spare file")
    add(
        "-o", "--output", metavar="OUT", required=True, help="an audio file, or a folder for tracks"
    )
    add("--take", metavar="NAME", help="its name, or its number in the list; by default, B")
    add("--span", type=_span, metavar="START,STOP", help="with --trim, write only these seconds")
    add("--overwrite", action="store_true", help="replace an output that exists")
    add("--json", action="store_true", help="print one line of JSON")


def _add_export(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("export").add_argument
    text = "start from the usual settings for this use; other flags override them"
    add("--for", dest="destination", choices=DESTINATIONS, help=text)
    add("--format", choices=FORMATS, help="of the files in a folder; by default, as the input")
    add("--subtype", choices=SUBTYPES[".wav"], help="by default, as the input")
    add("--dither", action=argparse.BooleanOptionalAction, default=True, help="for integers")
    text = "over full scale: write float, turn the file down, or limit them"
    add("--peaks", choices=PEAKS, help=f"{text}; by default only a float file keeps them")
    text = f"limit true peaks to this; with --peaks limit, it is {Delivery.ceiling:g} by default"
    add("--ceiling", type=float, metavar="DBTP", help=text)
    add("--loudness", type=float, metavar="LUFS", help="set the integrated loudness")
    add("--mono", action="store_const", const=MIX, help="mix the channels to one")
    add("--mono-from", dest="mono", metavar="NAME", help="write only this channel: L, R, or from 1")
    add("--rate", type=_count, metavar="HZ", help="resample to this")
    text = "title, artist, album, track or any other; it may recur, and no text removes the tag"
    add("--tag", type=_tag, action="append", default=[], metavar="NAME=TEXT", help=text)
    add("--cover", type=Path, metavar="FILE", help="a JPEG or PNG picture")
    add("--markers", type=Path, metavar="FILE", help="Audacity's labels, in place of the markers")
    text = "a file for each track, in the folder OUT; without markers, the gaps are found"
    add("--split", action="store_true", help=text)
    for name, text in (
        ("cue", "a cue sheet"),
        ("labels", "the markers, as Audacity's labels"),
        ("report", "a report in HTML"),
    ):
        add(f"--{name}", action=argparse.BooleanOptionalAction, help=f"also write {text}")
    add("--removed", action="store_true", help="write what was taken out, not what is left")
    add("--trim", action="store_true", help="write only the span")


def _add_settings(command: argparse.ArgumentParser, task: str) -> None:
    tasks = [task] if task in STEPS else list(STEPS)
    add = partial(command.add_argument, default=argparse.SUPPRESS)
    if task not in STEPS:
        text = f"From {', '.join(STEPS)}, in the order to take them. By default, those found."
        add("--steps", type=_names, metavar="STEP,...", help=text)
    defaults = {name: v for one in list(tasks)[::-1] for name, v in STEPS[one]().values.items()}
    for name, option in options_of(tasks).items():
        flag, default = flag_of(name), defaults[name]
        if option.choices:
            text = f"{option.help} (default: {default})"
            add(flag, type=type(default), choices=option.choices, help=text)
        elif isinstance(default, bool):
            text = f"{option.help} (default: {'on' if default else 'off'})"
            add(flag, action=argparse.BooleanOptionalAction, help=text)
        elif not option.form:  # A switch that is automatic unless it is given.
            add(flag, action=argparse.BooleanOptionalAction, help=option.help)
        elif name == "regions":  # The flag may recur.
            text = f"{option.help} {option.hint}"
            add(flag, type=_regions, action="extend", metavar=option.form, help=text)
        else:
            forms: dict[str, Callable[[str], Any]] = {"FILE": Path, "NAME,...": _names}
            convert = forms.get(option.form, _numbers)
            add(flag, type=convert, metavar=option.form, help=f"{option.help} {option.hint}")
    if "patterns" in defaults:
        add("--pattern-file", type=Path, metavar="FILE", help="a saved set of patterns")


def _tag(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and re.fullmatch(r"[ -<>-}]+", name) and name.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not as in artist=Ella")
    return _TAG_NAMES.get(name.strip().upper(), name.strip().upper()), value


def _add_study(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("inputs", metavar="FILE", nargs="+", type=Path, help="clean recordings")
    add("-o", "--output", metavar="TABLE", required=True, help="a .csv file; a rerun resumes it")
    text = f"from {', '.join(DEGRADATIONS)} (default: {Study.damage})"
    add("--damage", choices=DEGRADATIONS, metavar="NAME", help=text)
    add("--task", choices=dict.fromkeys(TASK_OF.values()), help="the usual damage of this repair")
    for spec in DEGRADATIONS.values():
        if detail := spec.detail:
            text, choices = f"for {spec.name}. {detail.help}", list(detail.choices)
            if choices:
                add(f"--{detail.name}", choices=choices, help=f"{text} (default: {choices[0]})")
            else:
                add(f"--{detail.name}", type=Path, metavar="FILE", help=text)
    units = (f"{one.unit} for {name}" for name, one in DEGRADATIONS.items() if one.unit != "dB")
    add("--levels", metavar="N,...", help=f"input SDRs or SNRs in dB, or {', '.join(units)}")
    for name, values in (
        ("methods", OPTIONS["method"].choices),
        ("models", OPTIONS["model"].choices),
        ("redundancies", OPTIONS["redundancy"].choices),
        ("qualities", OPTIONS["quality"].choices),
        ("metrics", METRICS),
    ):
        default = ",".join(map(str, getattr(Study, name)))
        text = f"from {', '.join(map(str, values))} (default: {default or 'none'})"
        flags = [f"--{name}", *["--quality"] * (name == "qualities")]
        add(*flags, type=_names, default=default, metavar="A,B", help=text)
    add(
        "--content",
        choices=Settings.declared()["content"].choices,
        default=Study.content,
        help="default: music",
    )
    add("--patterns", type=_names, metavar="A,B", help=f"for social. {OPTIONS['patterns'].hint}")
    add("--pattern-file", type=Path, metavar="FILE", help="for social: a saved set of patterns")
    add("--exact", action="store_true", help=OPTIONS["exact"].help)
    add("--seconds", type=float, metavar="S", help="use only the start of each file")
    add("--mono", action="store_true", help="mix each file down first")
    add("--rate", type=_count, metavar="HZ", help="resample each file first; the paper uses 16000")
    add("--overwrite", action="store_true", help="start the table afresh")
    add("--json", action="store_true", help="print each row as a line of JSON")


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _preset(name: str) -> Path:
    try:
        return find_preset(name)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).removesuffix(".")) from None


def _span(text: str) -> tuple[float, float]:
    with suppress(ValueError):
        start, stop = map(float, text.split(","))
        if 0 <= start < stop < math.inf:
            return start, stop
    raise argparse.ArgumentTypeError(f"{text!r} is not a start and a later stop, such as 1.5,4")


def _regions(text: str) -> list[Any]:
    return [_numbers(part) for part in text.split("/")]


def _numbers(text: str) -> Any:
    if text == "auto":
        return None
    if "/" in text:  # It parts the channels.
        return [_numbers(part) for part in text.split("/")]
    try:
        numbers = [None if part == "none" else float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, such as 0.3") from None
    return numbers[0] if len(numbers) == 1 else numbers
