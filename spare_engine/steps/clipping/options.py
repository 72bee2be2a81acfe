"""The options of declipping."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spare_engine.errors import InputError
from spare_engine.framework.bounds import Levels
from spare_engine.level import decibel_range
from spare_engine.methods.settings import sensitivity_option
from spare_engine.options import as_list, choice, for_channels, is_number, option
from spare_engine.steps.clipping.low_cut import HERTZ_LIMITS
from spare_engine.steps.step import MethodStep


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


def _low_cut(value: Any) -> float | None:
    lowest, highest = HERTZ_LIMITS
    if value is not None and not (is_number(value) and (value == 0 or lowest <= value <= highest)):
        raise InputError(
            f"low_cut cannot be {value!r}. Give {lowest:g} to {highest:g} Hz, or 0 for none."
        )
    return None if value is None else float(value)


def _order(value: Any) -> int:
    return int(choice("low_cut_order", value, (1, 2)))


def _wrapped(value: Any) -> bool | None:
    if not (value is None or isinstance(value, bool | np.bool_)):
        raise InputError(f"wrapped cannot be {value!r}. Use True, False, or None to have it found.")
    return None if value is None else bool(value)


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
        "Samples at or past these levels are rebuilt. By default the clipping is found in each "
        "channel.",
        check=_levels,
        words=_in_words,
        form="LOW,HIGH",
        hint="Full scale is 1; write none for a side that is whole.",
        own=True,
    )
    sensitivity: float | None = sensitivity_option("levels")
    low_cut: float | None = option(
        None,
        "Low-cut",
        "The cut-off of a high-pass filter that came after the clipper, or 0 for none. By default "
        "it is found from the tilt of the tops.",
        check=_low_cut,
        words=lambda hertz: f"low-cut at {hertz:g} Hz" if hertz else "no low-cut",
        form="HZ",
        instead="levels",
        own=True,
    )
    low_cut_order: int = option(
        2,
        "Slope",
        "The order of the low-cut that you give: 1 for 6 dB an octave, or 2 for 12.",
        check=_order,
        words=lambda order: f"{6 * order} dB an octave",
        form="1|2",
    )
    wrapped: bool | None = option(
        None,
        "Wrapped",
        "Whether overloads wrapped round to the opposite sign. By default that is found.",
        check=_wrapped,
        words=lambda wrapped: "wrapped round" if wrapped else "not wrapped",
        own=True,
    )

    @property
    def damage_options(self) -> dict[str, Any]:
        return super().damage_options | {"low_cut_order": self.low_cut and self.low_cut_order}

    @property
    def overrides_detection(self) -> bool:
        """Whether it overrules more than the levels."""
        return bool({"sensitivity", "low_cut", "wrapped"} & self.altered.keys())
