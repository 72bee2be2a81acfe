"""Voices of unequal loudness, as a kind of damage."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from spare_engine.audio import MAX_RATE, Audio, Samples
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.framework.arrays import Indices
from spare_engine.metering import STEP_SECONDS, loudness_powers
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region
from spare_engine.steps.effect import SampleRestorer
from spare_engine.steps.finding import Finding
from spare_engine.steps.kind import Change, Kind
from spare_engine.steps.levelling.gain_curve import MOST_DB, levelling
from spare_engine.steps.levelling.options import Level
from spare_engine.steps.noise.mask import spoken_blocks

_OFFERED_LU = 6


@dataclass(frozen=True, eq=False)
class Unevenness(Finding):
    """The gain in `decibels`, as (channels, steps) of `hop` frames from `start` on.

    It evens out a `spread` in LU, which is damage only if that is of `speech`.
    """

    decibels: Samples
    hop: int
    spread: float = 0
    speech: bool = False
    start: int = 0

    def shifted(self, span: range, length: int) -> Self:
        return replace(super().shifted(span, length), start=self.start + span.start)

    def decibels_at(self, frames: Any) -> Samples:
        """As (frames, channels)."""
        if not (count := self.decibels.shape[1]):
            return np.zeros((len(frames), len(self.decibels)))
        places = (frames - self.start) / self.hop - 0.5
        return np.column_stack([np.interp(places, np.arange(count), row) for row in self.decibels])


class LevelKind(Kind[Level, Unevenness]):
    step = Level
    summary = "bring voices to one loudness"
    cost = 0.002
    degradations = ()

    def detect(
        self,
        audio: Audio,
        rate: float,
        step: Level,
        monitor: Monitor,
        known: Unevenness | None = None,
    ) -> Unevenness:
        if known:
            return known
        decibels, spread = levelling(loudness_powers(audio, rate, monitor.part(0, 0.9)))
        speech = spread > _OFFERED_LU and bool(spoken_blocks(audio, rate, monitor.part(0.9, 1)))
        hop = round(STEP_SECONDS * rate)
        return Unevenness(decibels.astype(np.float32), hop, spread, speech, doubtful=speech)

    def is_present(self, damage: Unevenness) -> bool:
        return damage.speech

    def in_region(self, damage: Unevenness, region: Region, audio: Audio) -> Unevenness:
        return damage

    def describe(self, damage: Unevenness, /) -> str:
        if damage.speech:
            return f"The voices differ by {damage.spread:.0f} LU"
        return "No uneven voices found"

    def facts(self, damage: Unevenness) -> dict[str, Any]:
        return {"spread": round(damage.spread, 1)}

    def restorer(self, step: Level, rate: float, damage: Unevenness, audio: Audio) -> Restorer:
        def apply(excerpt: Samples, frames: Indices) -> Samples:
            return np.asarray(excerpt * 10 ** (damage.decibels_at(frames) * step.amount / 2000))

        return SampleRestorer(apply)

    def shortfall(self, step: Level, damage: Unevenness, change: Change) -> str:
        return "" if change.peak or step.amount else "Level changed nothing. Raise its amount."

    def to_project(self, damage: Unevenness, parts: PartWriter, /) -> dict[str, Any]:
        curve = parts.array(damage.decibels.T, "<f4") if damage.decibels.size else None
        names = ("hop", "spread", "speech", "start")
        return {"decibels": curve, **{name: getattr(damage, name) for name in names}}

    def from_project(self, field: Field, channels: int, parts: PartReader, /) -> Unevenness:
        curve = field["decibels"]
        decibels = parts.rows(curve, "<f4", channels) if curve else np.zeros((0, channels))
        curve.require(np.all(np.abs(decibels) < MOST_DB + 1), "is no gain curve")
        return Unevenness(
            decibels.T,
            field["hop"].integer(1, MAX_RATE),
            field["spread"].number(0, 1000),
            field["speech"].switch(),
            field["start"].integer(),
        )
