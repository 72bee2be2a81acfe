"""The options of declipping."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spare_engine.damage.kind import MethodStep
from spare_engine.errors import InputError
from spare_engine.framework.bounds import Levels
from spare_engine.level import decibel_range
from spare_engine.options import as_list, for_channels, is_number, option


def _levels(value: Any) -> tuple[Levels, ...] | None:
    if value is None:
        return None
    entries = [-value, value] if is_number(value) else for_channels(value)
    nested = entries and all(isinstance(entry, list | tuple | np.ndarray) for entry in entries)
    pairs = [as_list(entry) for entry in entries] if nested else [entries]
    for pair in pairs:
        numbers = [side for side in pair if side is not None]
        valid = len(pair) == 2 and all(map(is_number, numbers))
        if not valid or (len(numbers) == 2 and numbers[0] >= numbers[1]):
            raise InputError(
                f"levels cannot be {value!r}. Give a low level under a high one, "
                "as in (-0.3, 0.3): sample values, not decibels."
            )
    return tuple(Levels(*(s if s is None else float(s) for s in pair)) for pair in pairs)


def _in_words(levels: tuple[Levels, ...]) -> str:
    lows, highs = ([one for one in side if one is not None] for side in zip(*levels, strict=True))
    sides = (("upper", highs), ("lower", lows))
    return ", ".join(f"{name} level {decibel_range(side, 2)}" for name, side in sides if side)


@dataclass(frozen=True, kw_only=True)
class Declip(MethodStep):
    """`levels` holds one entry for all channels, or one for each."""

    task = "declip"
    levels: tuple[Levels, ...] | None = option(
        None,
        "Clip levels",
        "Samples at or past these levels are rebuilt. By default the flat tops are found in each "
        "channel.",
        check=_levels,
        words=_in_words,
        form="LOW,HIGH",
        hint="Full scale is 1; write none for a side that is whole.",
        own=True,
    )
