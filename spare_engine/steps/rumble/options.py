"""The options of rumble removal."""

from dataclasses import dataclass

from spare_engine.methods.settings import shared_quality
from spare_engine.options import Quantity, number_option, option
from spare_engine.steps.step import Step

CUTOFF_LIMITS = (5, 300)


@dataclass(frozen=True, kw_only=True)
class Derumble(Step):
    task = "derumble"
    cutoff: float | None = number_option(
        None,
        "Cut-off",
        "Take out all that lies under this frequency, everywhere. By default it is put between "
        "the rumble and the programme's lowest sound.",
        Quantity("Hz", limits=CUTOFF_LIMITS, usual=(10, 120)),
        own=True,
    )
    thumps: bool = option(
        True,
        "Thumps of air",
        "Also take the thumps of p and b out of speech, only where they are.",
        words=lambda _: "not thumps",
    )
    quality: str = shared_quality()
