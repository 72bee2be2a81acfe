"""The options of hum removal."""

from dataclasses import dataclass
from typing import Any

from spare_engine.errors import InputError
from spare_engine.methods.settings import shared_quality
from spare_engine.options import as_list, is_number, option
from spare_engine.steps.hum.lines import list_hertz
from spare_engine.steps.step import Step

LOWEST_HZ = 10
MOST_LINES = 1000


def _frequencies(name: str, label: str, help: str, words: str) -> Any:
    def check(value: Any) -> tuple[float, ...] | None:
        entries = [] if value is None else as_list(value)
        if len(entries) > MOST_LINES:
            raise InputError(f"{name} is past the limit of {MOST_LINES} frequencies. Shorten it.")
        if not all(is_number(entry) and entry >= LOWEST_HZ for entry in entries):
            raise InputError(
                f"{name} cannot be {value!r}. Give frequencies of {LOWEST_HZ} Hz or more, as in 50."
            )
        return tuple(sorted(set(map(float, entries)))) or None

    def in_words(value: tuple[float, ...]) -> str:
        return words.format(list_hertz(value))

    return option(None, label, help, check=check, words=in_words, form="HZ,...", own=True)


@dataclass(frozen=True, kw_only=True)
class Dehum(Step):
    """It takes out the lines that are found and those that are named, but none to `keep`."""

    task = "dehum"
    lines: tuple[float, ...] | None = _frequencies(
        "lines", "Added lines", "Take out these lines too, each by itself.", "also {}"
    )
    fundamentals: tuple[float, ...] | None = _frequencies(
        "fundamentals",
        "Added series",
        "Take out these lines too, each with its harmonics.",
        "also {} with harmonics",
    )
    keep: tuple[float, ...] | None = _frequencies(
        "keep", "Kept lines", "Leave the lines at these frequencies in the sound.", "not {}"
    )
    phone: bool = option(
        True,
        "A phone's buzz",
        "Also subtract the bursts of a mobile phone, where they are found.",
        words=lambda _: "not the phone",
        own=True,
    )
    quality: str = shared_quality()
