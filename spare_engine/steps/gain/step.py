"""A change of level. The edges of its region are its ramps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.level import from_db
from spare_engine.options import Quantity, number_option
from spare_engine.steps.effect import SampleEffect


def gain_option(usual: tuple[float, float], **more: Any) -> Any:
    """Its slider spans the `usual` decibels."""
    return number_option(
        0.0,
        "Gain",
        "In decibels. It comes in and goes out over 10 ms.",
        Quantity("dB", limits=(-120, 60), usual=usual, decimals=1),
        words=lambda decibels: f"{decibels:+g} dB" if decibels else "0 dB",
        **more,
    )


@dataclass(frozen=True, kw_only=True)
class Gain(SampleEffect):
    task = "gain"
    summary = "turn it up or down"
    db: float = gain_option(usual=(-24, 24))

    def apply(self, excerpt: Samples, frames: Indices, span: range, rate: float) -> Samples:
        return np.multiply(excerpt, from_db(self.db), dtype=np.float64)
