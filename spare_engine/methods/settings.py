"""The options that choose a method and tune it, whatever it is to mend."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from spare_engine.errors import InputError
from spare_engine.framework.patterns import BUILT_IN_NAMES, Pattern, built_in
from spare_engine.options import Options, as_list, choice, is_number, option

FRAME_MS_LIMITS = (4.0, 500.0)
QUALITIES = ("draft", "standard", "best")
USUAL_SENSITIVITY = 50
ITERATIVE = ("plain", "social")  # The methods that run the paper's loop.
FRAMEWISE = (*ITERATIVE, "block")


class _Content(NamedTuple):
    frame_ms: float
    context: int
    pattern_side: int


_CONTENTS = {"music": _Content(64.0, 5, 5), "speech": _Content(32.0, 1, 3)}


def method_option(**others: str) -> Any:
    """The choice of fusion, plain, social, or one of the `others`, which come with their help."""
    help = (
        "Fusion combines several models of the sound, adapts them to the recording, and restores "
        "best. Plain keeps the strongest frequencies of each moment. Social also weighs their "
        "neighbours, so it favours held notes and attacks."
    )
    return option(
        "fusion", "Method", " ".join([help, *others.values()]), "fusion", *ITERATIVE, *others
    )


def sensitivity_option(instead: str) -> Any:
    """For a step whose damage a detector marks, unless that is given under `instead`."""
    return option(
        None,
        "Sensitivity",
        "How readily the finder takes a sample for damaged, from 0 to 100. Given, it marks samples "
        "even in a recording that seems sound.",
        check=checked_sensitivity,
        words="sensitivity {:g}".format,
        form="0..100",
        instead=instead,
        own=True,
    )


def checked_sensitivity(value: Any) -> float | None:
    if value is not None and not (is_number(value) and 0 <= value <= 100):
        raise InputError(f"sensitivity cannot be {value!r}. Give 0 to 100; the usual is 50.")
    return None if value is None else float(value)


def _frame_ms(value: Any) -> float | None:
    if value is None:
        return None
    shortest, longest = FRAME_MS_LIMITS
    if not (is_number(value) and shortest <= value <= longest):
        raise InputError(
            f"The frame length cannot be {value!r}. Give {shortest:g} to {longest:g} milliseconds."
        )
    return float(value)


def _patterns(value: Any) -> tuple[Pattern | str, ...]:
    entries = list(BUILT_IN_NAMES) if value is None else as_list(value)
    if not entries:
        raise InputError("No pattern is chosen. Social needs at least one.")
    for index, entry in enumerate(entries):
        if isinstance(entry, str):
            choice("A pattern's name", entry, BUILT_IN_NAMES)
        elif not isinstance(entry, Pattern):
            entries[index] = Pattern(f"pattern {index + 1}", entry)
    return tuple(entries)


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    method: str = method_option()
    model: str = option(
        "analysis",
        "Model",
        "Analysis looks for a signal with a clean spectrum. Synthesis builds the signal from a "
        "few tones. They usually sound much alike.",
        "analysis",
        "synthesis",
        only={"method": ITERATIVE},
    )
    redundancy: int = option(
        2,
        "Redundancy",
        "How finely pitch is resolved. Each step up takes about twice as long; 2 suits most "
        "recordings.",
        1,
        2,
        4,
        only={"method": ITERATIVE},
        words="redundancy {}".format,
    )
    content: str = option(
        "music",
        "Content",
        "Music uses frames of 64 ms, for held notes. Speech uses 32 ms, to follow syllables.",
        "music",
        "speech",
        only={"method": FRAMEWISE},
    )
    quality: str = option(
        "standard",
        "Quality",
        "Draft is quick enough to try things out. Best takes about five times as long as "
        "Standard, for a slightly truer result.",
        *QUALITIES,
        only={"method": ("fusion",)},
    )
    frame_ms: float | None = option(
        None,
        "Frame length",
        "Longer frames suit held notes, and shorter ones keep attacks sharp. By default it "
        "follows the content.",
        only={"method": FRAMEWISE},
        check=_frame_ms,
        words="frames of {:g} ms".format,
        form="MS",
    )
    patterns: tuple[Pattern | str, ...] = option(
        BUILT_IN_NAMES,
        "Patterns",
        "The shapes of sound that Social tries on each stretch; it keeps the one that fits best. "
        "Fewer are quicker.",
        only={"method": ("social",)},
        check=_patterns,
        words=lambda patterns: " + ".join(getattr(one, "name", one) for one in patterns),
        form="NAME,...",
        hint=f"From {', '.join(BUILT_IN_NAMES)}.",
    )
    exact: bool = option(
        False,
        "Paper's schedule",
        "Take the paper's small steps, to reproduce its experiments. About ten times slower, and "
        "seldom better.",
        only={"method": ITERATIVE},
        words=lambda _: "paper's schedule",
    )

    @property
    def _content(self) -> _Content:
        return _CONTENTS["speech" if self.content == "speech" else "music"]

    @property
    def frame_duration(self) -> float:
        """The frame length in milliseconds."""
        return self.frame_ms or self._content.frame_ms

    @property
    def context(self) -> int:
        """b, the frames on each side that a block looks at but does not keep."""
        return self._content.context if self.method == "social" else 0

    @property
    def pattern_set(self) -> tuple[Pattern, ...]:
        """`patterns`, with each name replaced by the built-in grid for the content."""
        side = self._content.pattern_side
        return tuple(built_in(one, side) if isinstance(one, str) else one for one in self.patterns)


def shared_quality() -> Any:
    """For a step that has one quality, and yet must take the option that every repair takes."""
    help = "Every repair takes it. This one is alike at each."
    return option("standard", "Quality", help, *QUALITIES, only={"task": ()})
