"""Declaring an option once. The API, the flags, the cards, presets and records are built on it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from spare_engine.audio import MAX_CHANNELS, Audio
from spare_engine.errors import InputError

_Value = TypeVar("_Value")


class Codec(NamedTuple):
    """For a value that JSON has no type for: in a preset, and among a project's parts."""

    to_preset: Callable[..., Any]
    from_preset: Callable[..., Any]
    to_project: Callable[..., Any]
    from_project: Callable[..., Any]


class Quantity(NamedTuple):
    """A number's `unit` and `limits`. A slider spans the `usual` values."""

    unit: str
    limits: tuple[float, float]
    usual: tuple[float, float]
    decimals: int = 0


@dataclass(frozen=True)
class Option:
    """How an option is offered.

    only     the values of other options under which it acts
    check    gives the value in its one true form, or raises `InputError`
    words    a value that is not the default, for a take's record
    form     how a flag's value is written, with a `hint` for the command's help
    learn    makes the value from a recording and its rate, which is what the user gives
    instead  the option that it stands in for; both cannot be given
    own      whether a value belongs to one recording, as its clip levels do
    quantity what it measures, if it is a plain number
    """

    label: str
    help: str
    choices: tuple[Any, ...] = ()
    only: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    check: Callable[[Any], Any] | None = None
    words: Callable[[Any], str] = str
    form: str = ""
    hint: str = ""
    learn: Callable[[Audio, float], Any] | None = None
    instead: str = ""
    own: bool = False
    codec: Codec | None = None
    quantity: Quantity | None = None


def option(default: Any, label: str, help: str, *choices: Any, **more: Any) -> Any:
    """A field of `Options`."""
    return field(default=default, metadata={"option": Option(label, help, choices, **more)})


def number_option(
    default: float | None, label: str, help: str, quantity: Quantity, **more: Any
) -> Any:
    """Its check, flag and control follow from the `quantity`. `None` leaves it to a detector."""
    (low, high), unit = quantity.limits, quantity.unit

    def check(value: Any) -> float | None:
        if value is None and default is None:
            return None
        if not (is_number(value) and low <= value <= high):
            raise InputError(
                f"The {label.lower()} cannot be {value!r}. Give {low:g} to {high:g} {unit}."
            )
        return float(value)

    more = {"words": f"{label.lower()} {{:g}} {unit}".format, "form": unit.upper() or "N"} | more
    return option(default, label, help, check=check, quantity=quantity, **more)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked values. A subclass declares them with `option`."""

    def __post_init__(self) -> None:
        for name, one in self.declared().items():
            value = getattr(self, name)
            if one.choices:
                value = choice(name, value, one.choices)
            elif one.check:
                value = one.check(value)
            elif not np.isscalar(value) or value not in (True, False):
                raise InputError(f"{name} cannot be {value!r}. Use True or False.")
            else:
                value = bool(value)
            object.__setattr__(self, name, value)
        for name, one in self.declared().items():
            if one.instead and None not in (getattr(self, name), getattr(self, one.instead)):
                raise InputError(f"Both {name} and {one.instead} are given. Give one of them.")

    @classmethod
    @cache
    def declared(cls) -> dict[str, Option]:
        return {one.name: one.metadata["option"] for one in fields(cls) if one.metadata}

    @property
    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.declared()}

    @property
    def altered(self) -> dict[str, Any]:
        """The values that act, and are not the defaults."""
        values = self.values.items()
        return {n: v for n, v in values if self.uses(n) and v != getattr(type(self), n)}

    def uses(self, name: str) -> bool:
        """Whether it has the option `name`, and that has any effect given the others."""
        one = self.declared().get(name)
        return one is not None and all(getattr(self, n) in some for n, some in one.only.items())


def per_channel(name: str, values: Sequence[_Value], channels: int) -> tuple[_Value, ...]:
    """Spread one value over all channels, or check that there is one for each."""
    if len(values) not in (1, channels):
        raise InputError(
            f"{name} is given for {len(values)} channels, but the audio has {channels}. "
            "Give it once, or once for each channel."
        )
    return tuple(values) * (channels // len(values))


def for_channels(value: Any) -> list[Any]:
    """One entry for all channels, or one for each."""
    if len(entries := as_list(value)) > MAX_CHANNELS:
        raise InputError(f"The list is past the limit of {MAX_CHANNELS} channels. Shorten it.")
    return entries


def choice(name: str, value: Any, choices: tuple[Any, ...]) -> Any:
    if isinstance(value, bool) or not np.isscalar(value) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. Use one of: {', '.join(map(str, choices))}.")
    return choices[choices.index(value)]


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def as_list(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]
