"""The options of levelling."""

from dataclasses import dataclass

from spare_engine.methods.settings import shared_quality
from spare_engine.options import Quantity, number_option
from spare_engine.steps.step import Step


@dataclass(frozen=True, kw_only=True)
class Level(Step):
    task = "level"
    amount: float = number_option(
        100.0,
        "Amount",
        "How much of the difference in loudness between the voices goes.",
        Quantity("%", limits=(0, 100), usual=(0, 100)),
        form="PERCENT",
    )
    quality: str = shared_quality()
