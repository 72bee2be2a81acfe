"""The command line's grammar. The restoration's options come from `Settings`."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from spare_engine import __version__
from spare_engine.errors import InputError
from spare_engine.framework.patterns import BUILT_IN_NAMES
from spare_engine.settings import OPTIONS, Settings

COMMANDS = {"declip": "rebuild clipped peaks", "denoise": "take out steady hiss"}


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
        usage="spare [FILE]\n       spare COMMAND IN... -o OUT [options]",
        description="Repair clipped and noisy recordings. Without a command, open the window.",
    )
    parser.add_argument("--version", action="version", version=f"SPARE {__version__}")
    commands = parser.add_subparsers(dest="task", title="commands", metavar="COMMAND", prog="spare")
    for task, summary in COMMANDS.items():
        command = commands.add_parser(task, help=summary, description=f"{summary.capitalize()}.")
        _add_files(command)
        _add_settings(command, task)
    parsed = parser.parse_args(arguments)
    if parsed.task is None:
        parser.error("no command is given")
    return parsed


def settings_from(parsed: argparse.Namespace) -> Settings:
    given = {name: getattr(parsed, name, None) for name in OPTIONS}
    return Settings(**{name: value for name, value in given.items() if value is not None})


def _add_files(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("inputs", metavar="IN", nargs="+", type=Path, help="the recordings, which stay unchanged")
    add("-o", "--output", metavar="OUT", required=True, help="a .wav or .flac file, or a folder")
    add("--subtype", choices=("FLOAT", "PCM_24", "PCM_16"), help="by default, as the input")
    add("--overwrite", action="store_true", help="replace an output that exists")
    add("--json", action="store_true", help="print one line of JSON for each file")
    add("--threads", type=_count, metavar="N", help="by default, one for each core")


def _add_settings(command: argparse.ArgumentParser, task: str) -> None:
    defaults = Settings(task=task)
    for name, option in OPTIONS.items():
        if name == "task" or option.only.get("task", task) != task:
            continue
        flag, default = f"--{name.replace('_', '-')}", getattr(defaults, name)
        if option.choices:
            text = f"{option.help} (default: {default})"
            command.add_argument(flag, type=type(default), choices=option.choices, help=text)
        elif default is True:
            text = f"Leave this out: {option.help}"
            command.add_argument(f"--no-{name}", dest=name, action="store_false", help=text)
        elif default is False:
            command.add_argument(flag, action="store_true", help=option.help)
        else:
            convert, form, hint = _VALUES[name]
            command.add_argument(flag, type=convert, metavar=form, help=f"{option.help} {hint}")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _numbers(text: str) -> Any:
    try:
        numbers = [None if part == "none" else float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, such as 0.3") from None
    return numbers[0] if len(numbers) == 1 else numbers


_VALUES: dict[str, tuple[Any, str, str]] = {
    "levels": (_numbers, "LOW,HIGH", "Full scale is 1; write none for a side that is whole."),
    "sigma": (_numbers, "RMS", "Full scale is 1."),
    "frame_ms": (_numbers, "MS", ""),
    "patterns": (lambda text: text.split(","), "NAME,...", f"From {', '.join(BUILT_IN_NAMES)}."),
}
