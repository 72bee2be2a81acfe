"""Writing a command out: the inverse of `arguments`."""

import os
import re
import shlex
from collections.abc import Sequence
from typing import Any

from spare_engine.cli.arguments import flag_of
from spare_engine.steps.registry import Steps, takes

_MOST_LETTERS = 2000  # Of a value. cmd.exe takes lines of 8,191.


def flags_for(steps: Steps) -> list[str] | None:
    """The flags that give the options of `steps`, or `None` if only a preset can hold them."""
    values: dict[str, Any] = {}
    for step in steps:
        named = len(steps) == 1 and step.uses("method")
        values |= ({"method": step.values["method"]} if named else {}) | step.altered
    flags = []
    for name, value in values.items():
        takers = (step for step in steps if step.uses(name) and takes(step, name, value))
        if any(getattr(step, name) != value for step in takers):
            return None  # A flag goes to all the steps that have it.
        if isinstance(value, bool):
            flags.append(flag_of(name if value else f"no_{name}"))
        elif 0 < len(text := _text(value)) <= _MOST_LETTERS:
            flags += [flag_of(name), text]
        else:
            return None
    return flags


def span_text(span: range, rate: int) -> str:
    """The shortest seconds that come back as the same frames."""

    def seconds(frame: int) -> str:
        texts = (f"{frame / rate:.{decimals}f}" for decimals in range(7))
        return next(text for text in texts if round(float(text) * rate) == frame)

    return f"{seconds(span.start)},{seconds(span.stop)}"


def command_line(words: Sequence[str], windows: bool = os.name == "nt") -> str:
    """For sh, or for cmd.exe."""
    quote = _quoted_for_cmd if windows else shlex.quote
    return " ".join(map(quote, words))


def _text(value: Any) -> str:
    """Nothing for a value that has no flag, such as a drawn pattern."""
    if isinstance(value, tuple) and value:
        parts = list(map(_text, value))
        return ("/" if isinstance(value[0], tuple) else ",").join(parts) if all(parts) else ""
    if value is None:
        return "none"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value) if isinstance(value, str | int) else ""


def _quoted_for_cmd(word: str) -> str:
    """A % acts even between quotes, so it stands outside them, escaped. No name holds a quote."""
    if re.fullmatch(r"[\w.:/\\-]+", word, re.ASCII):
        return word
    return '"' + re.sub(r"(\\*)%", r'\1\1"^%"', word) + '"'
