"""The one description of a restoration. The API, the command line and the window all read it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from spare_engine.errors import InputError
from spare_engine.framework.patterns import BUILT_IN_NAMES, Pattern, built_in
from spare_engine.noise_profile import NoiseProfile

_Value = TypeVar("_Value")

FRAME_MS_LIMITS = (4.0, 500.0)
ITERATIVE = ("plain", "social")  # The methods that run the paper's loop.
METHODS = {"declip": ("fusion", *ITERATIVE), "denoise": ("fusion", *ITERATIVE, "block")}
_FRAMEWISE = (*ITERATIVE, "block")


class Levels(NamedTuple):
    """Where one channel is clipped. `None` stands for a side that is not."""

    low: float | None
    high: float | None


class _Content(NamedTuple):
    frame_ms: float
    context: int
    pattern_side: int


_CONTENTS = {"music": _Content(64.0, 5, 5), "speech": _Content(32.0, 1, 3)}


@dataclass(frozen=True)
class Option:
    """How a setting is offered. `only` gives the values of other settings under which it acts."""

    label: str
    help: str
    choices: tuple[Any, ...] = ()
    only: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


def _option(default: Any, label: str, help: str, *choices: Any, **only: tuple[str, ...]) -> Any:
    return field(default=default, metadata={"option": Option(label, help, choices, only)})


@dataclass(frozen=True)
class Settings:
    """Checked settings. `levels` and `sigma` hold one entry for all channels, or one for each."""

    task: str = _option(
        "declip",
        "Task",
        "Declip rebuilds peaks that were cut flat. Denoise takes out steady hiss, hum and rumble.",
        "declip",
        "denoise",
    )
    method: str = _option(
        "fusion",
        "Method",
        "Fusion combines several models of the sound, adapts them to the recording, and restores "
        "best. Plain keeps the strongest frequencies of each moment. Social also weighs their "
        "neighbours, so it favours held notes and attacks. Block is Block Thresholding, a classic "
        "denoiser.",
        "fusion",
        "plain",
        "social",
        "block",
    )
    model: str = _option(
        "analysis",
        "Model",
        "Analysis looks for a signal with a clean spectrum. Synthesis builds the signal from a "
        "few tones. They usually sound much alike.",
        "analysis",
        "synthesis",
        method=ITERATIVE,
    )
    redundancy: int = _option(
        2,
        "Redundancy",
        "How finely pitch is resolved. Each step up takes about twice as long; 2 suits most "
        "recordings.",
        1,
        2,
        4,
        method=ITERATIVE,
    )
    content: str = _option(
        "music",
        "Content",
        "Music uses frames of 64 ms, for held notes. Speech uses 32 ms, to follow syllables.",
        "music",
        "speech",
        method=_FRAMEWISE,
    )
    quality: str = _option(
        "standard",
        "Quality",
        "Draft is quick enough to try things out. Best takes about four times as long as "
        "Standard, for a slightly truer result.",
        "draft",
        "standard",
        "best",
        method=("fusion",),
    )
    levels: tuple[Levels, ...] | None = _option(
        None,
        "Clip levels",
        "Samples at or past these levels are rebuilt. By default the flat tops are found in each "
        "channel.",
        task=("declip",),
    )
    sigma: tuple[float, ...] | None = _option(
        None,
        "Noise level",
        "Take the noise for white hiss of this RMS level. By default its spectrum is estimated in "
        "each channel.",
        task=("denoise",),
    )
    noise: NoiseProfile | None = _option(  # noqa: RUF009  It gives a field.
        None,
        "Noise profile",
        "The spectrum of the noise, learnt from a stretch in which it is alone. By default it is "
        "estimated under the signal.",
        task=("denoise",),
    )
    reduction: float | None = _option(
        None,
        "Reduction",
        "The most by which the noise is turned down, in dB. 10 to 20 dB leaves a natural "
        "background. By default Fusion stops at 28 dB, and the other methods have no limit.",
        task=("denoise",),
    )
    frame_ms: float | None = _option(
        None,
        "Frame length",
        "Longer frames suit held notes, and shorter ones keep attacks sharp. By default it "
        "follows the content.",
        method=_FRAMEWISE,
    )
    patterns: tuple[Pattern | str, ...] = _option(
        BUILT_IN_NAMES,
        "Patterns",
        "The shapes of sound that Social tries on each stretch; it keeps the one that fits best. "
        "Fewer are quicker.",
        method=("social",),
    )
    wiener: bool = _option(
        True,
        "Smooth the result",
        "A last Wiener filter, which softens the warbling that denoising can leave.",
        method=ITERATIVE,
        task=("denoise",),
    )
    exact: bool = _option(
        False,
        "Paper's schedule",
        "Take the paper's small steps, to reproduce its experiments. About ten times slower, and "
        "seldom better.",
        method=ITERATIVE,
    )

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            if option.choices:
                object.__setattr__(self, name, _choice(name, getattr(self, name), option.choices))
        for name, convert in _CONVERTERS.items():
            object.__setattr__(self, name, convert(getattr(self, name)))
        if self.method not in METHODS[self.task]:
            usable = ", ".join(METHODS[self.task])
            raise InputError(f"The method {self.method} cannot {self.task}. Use one of: {usable}.")
        for name in ("levels", "sigma", "noise", "reduction"):
            if getattr(self, name) is not None and not self.uses(name):
                raise InputError(f"{name} does not apply to {self.task}. Leave it out.")
        if self.sigma and self.noise:
            raise InputError("Both sigma and noise are given. Give one of them.")

    def uses(self, name: str) -> bool:
        """Whether the setting `name` has any effect, given the others."""
        return all(getattr(self, other) in values for other, values in OPTIONS[name].only.items())

    @property
    def frame_duration(self) -> float:
        """The frame length in milliseconds."""
        return self.frame_ms or _CONTENTS[self.content].frame_ms

    @property
    def context(self) -> int:
        """b, the frames on each side that a block looks at but does not keep."""
        return _CONTENTS[self.content].context if self.method == "social" else 0

    @property
    def pattern_set(self) -> tuple[Pattern, ...]:
        """`patterns`, with each name replaced by the built-in grid for the content."""
        side = _CONTENTS[self.content].pattern_side
        return tuple(built_in(one, side) if isinstance(one, str) else one for one in self.patterns)


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Settings)}


def per_channel(name: str, values: Sequence[_Value], channels: int) -> tuple[_Value, ...]:
    """Spread one value over all channels, or check that there is one for each."""
    if len(values) not in (1, channels):
        raise InputError(
            f"{name} is given for {len(values)} channels, but the audio has {channels}. "
            "Give it once, or once for each channel."
        )
    return tuple(values) * (channels // len(values))


def _choice(name: str, value: Any, choices: tuple[Any, ...]) -> Any:
    if isinstance(value, bool) or not np.isscalar(value) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. Use one of: {', '.join(map(str, choices))}.")
    return choices[choices.index(value)]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]


def _levels(value: Any) -> tuple[Levels, ...] | None:
    if value is None:
        return None
    entries = [-value, value] if _is_number(value) else _as_list(value)
    nested = entries and all(isinstance(entry, list | tuple | np.ndarray) for entry in entries)
    pairs = [_as_list(entry) for entry in entries] if nested else [entries]
    for pair in pairs:
        numbers = [side for side in pair if side is not None]
        valid = len(pair) == 2 and all(map(_is_number, numbers))
        if not valid or (len(numbers) == 2 and numbers[0] >= numbers[1]):
            raise InputError(
                f"levels cannot be {value!r}. Give a low level under a high one, "
                "as in (-0.3, 0.3): sample values, not decibels."
            )
    return tuple(Levels(*(s if s is None else float(s) for s in pair)) for pair in pairs)


def _sigma(value: Any) -> tuple[float, ...] | None:
    if value is None:
        return None
    entries = _as_list(value)
    if not entries or not all(_is_number(entry) and entry >= 0 for entry in entries):
        raise InputError(f"sigma cannot be {value!r}. Give the noise's RMS level, as in 0.01.")
    return tuple(map(float, entries))


def _noise(value: Any) -> NoiseProfile | None:
    if not (value is None or isinstance(value, NoiseProfile)):
        raise InputError("noise is no noise profile. Learn one from a sample of the noise alone.")
    return value


def _reduction(value: Any) -> float | None:
    if value is None:
        return None
    if not (_is_number(value) and value >= 0):
        raise InputError(f"reduction cannot be {value!r}. Give 0 or more decibels, as in 12.")
    return float(value)


def _switch(name: str, value: Any) -> bool:
    if not np.isscalar(value) or value not in (True, False):
        raise InputError(f"{name} cannot be {value!r}. Use True or False.")
    return bool(value)


def _frame_ms(value: Any) -> float | None:
    if value is None:
        return None
    shortest, longest = FRAME_MS_LIMITS
    if not (_is_number(value) and shortest <= value <= longest):
        raise InputError(
            f"The frame length cannot be {value!r}. Give {shortest:g} to {longest:g} milliseconds."
        )
    return float(value)


def _patterns(value: Any) -> tuple[Pattern | str, ...]:
    entries = list(BUILT_IN_NAMES) if value is None else _as_list(value)
    if not entries:
        raise InputError("No pattern is chosen. Social needs at least one.")
    for index, entry in enumerate(entries):
        if isinstance(entry, str):
            _choice("A pattern's name", entry, BUILT_IN_NAMES)
        elif not isinstance(entry, Pattern):
            entries[index] = Pattern(f"pattern {index + 1}", entry)
    return tuple(entries)


_CONVERTERS: dict[str, Any] = {
    "levels": _levels,
    "sigma": _sigma,
    "noise": _noise,
    "reduction": _reduction,
    "frame_ms": _frame_ms,
    "patterns": _patterns,
    "wiener": partial(_switch, "wiener"),
    "exact": partial(_switch, "exact"),
}
