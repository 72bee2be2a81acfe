"""The options of channel alignment."""

from dataclasses import dataclass

from spare_engine.methods.settings import shared_quality
from spare_engine.options import Quantity, number_option, option
from spare_engine.steps.step import Step

LONGEST_DELAY = 2000


def _unless_auto(words: dict[str, str]) -> dict[str, object]:
    return {"own": True, "words": lambda choice: words.get(choice, "")}


@dataclass(frozen=True, kw_only=True)
class Align(Step):
    """The right channel is fitted to the left, which stays as it is unless it is dead."""

    task = "align"
    polarity: str = option(
        "auto",
        "Polarity",
        "Whether to reverse the polarity of the right channel.",
        *("auto", "keep", "reverse"),
        **_unless_auto({"keep": "polarity kept", "reverse": "R reversed"}),
    )
    copy: str = option(
        "auto",
        "Copy",
        "The channel to put in the place of a dead one.",
        *("auto", "neither", "left", "right"),
        **_unless_auto({"neither": "no copy", "left": "L on both", "right": "R on both"}),
    )
    delay: float | None = number_option(
        None,
        "Delay",
        "By how many samples the right channel is late. It is moved back by as many.",
        Quantity("samples", limits=(-LONGEST_DELAY, LONGEST_DELAY), usual=(-20, 20), decimals=2),
        own=True,
    )
    quality: str = shared_quality()
