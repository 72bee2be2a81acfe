"""A fade from silence or to it, over the whole of its region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.options import option
from spare_engine.steps.effect import SampleEffect

_DEPTH = 1000  # 60 dB.
# Each is the gain of a fade in, from 0 to 1 as the time goes from 0 to 1.
_CURVES: dict[str, Callable[[Samples], Samples]] = {
    "cosine": lambda time: np.sin(np.pi / 2 * time) ** 2,
    "linear": lambda time: time,
    "equal-power": lambda time: np.sin(np.pi / 2 * time),
    "exponential": lambda time: (_DEPTH**time - 1) / (_DEPTH - 1),
}


@dataclass(frozen=True, kw_only=True)
class Fade(SampleEffect):
    task = "fade"
    summary = "fade it in or out"
    direction: str = option(
        "out", "Direction", "In from silence, or out to it.", "in", "out", words=lambda _: ""
    )
    curve: str = option(
        "cosine",
        "Curve",
        "Cosine starts and ends gently. Equal-power stays loud for longest. Exponential changes "
        "evenly in decibels, as a note dies away.",
        *_CURVES,
    )

    @property
    def title(self) -> str:
        return f"Fade {self.direction}"

    @property
    def edge_seconds(self) -> float:
        return 0

    @classmethod
    def suited_to(cls, span: range, length: int) -> Self:
        return cls(direction="in" if span.start + span.stop < length else "out")

    def apply(self, excerpt: Samples, frames: Indices, span: range, rate: float) -> Samples:
        passed = frames - span.start if self.direction == "in" else span[-1] - frames
        return excerpt * _CURVES[self.curve](np.clip(passed / len(span), 0, 1))[:, None]
