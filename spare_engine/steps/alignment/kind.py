"""Misaligned channels, as a kind of damage."""

from dataclasses import replace
from typing import Any

from spare_engine.audio import Audio
from spare_engine.errors import InputError
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region
from spare_engine.steps.alignment.detection import Misalignment, detect_misalignment
from spare_engine.steps.alignment.options import LONGEST_DELAY, Align
from spare_engine.steps.alignment.restorer import Aligner
from spare_engine.steps.kind import Change, Kind

_DEAD_IF_COPIED = {"neither": None, "left": 1, "right": 0}


def as_given(found: Misalignment, step: Align) -> Misalignment:
    """What the `step` says takes the place of what was `found`. A copy needs no aligning."""
    if not step.damage_given:
        return found
    if found.doubtful and step.if_found:
        found = Misalignment()  # It runs for the sake of its options, and nobody asked for this.
    if (dead := _DEAD_IF_COPIED.get(step.copy, found.dead)) is not None:
        return Misalignment(dead=dead)
    reverse = found.reversed if step.polarity == "auto" else step.polarity == "reverse"
    return Misalignment(found.delay if step.delay is None else step.delay, reverse)


class AlignmentKind(Kind[Align, Misalignment]):
    step = Align
    summary = "mend a channel that is late, reversed or dead"
    cost = 0.002
    degradations = ()
    repaired_once = True

    def detect(
        self,
        audio: Audio,
        rate: float,
        step: Align,
        monitor: Monitor,
        known: Misalignment | None = None,
    ) -> Misalignment:
        found = as_given(known or detect_misalignment(audio, rate, monitor), step)
        if not self.is_present(found):
            return found
        if (channels := audio.shape[1]) != 2:
            raise InputError(
                f"Align needs two channels, and the recording has {channels}. Leave it out."
            )
        changed = 1 if found.dead is None else found.dead
        return replace(found, regions=(Region(range(audio.shape[0]), (changed,)),))

    def is_present(self, damage: Misalignment) -> bool:
        return damage.present

    def in_region(self, damage: Misalignment, region: Region, audio: Audio) -> Misalignment:
        regions = damage.regions_in(region)
        return replace(damage, regions=regions) if regions else Misalignment()

    def describe(self, damage: Misalignment, /) -> str:
        if damage.dead is not None:
            return f"{'LR'[damage.dead]} is dead"
        size, way = abs(damage.delay), "late" if damage.delay > 0 else "early"
        faults = ["reversed in polarity"] * damage.reversed
        faults += [f"{size:g} sample{'s' * (size != 1)} {way}"] * bool(size)
        return f"R is {' and '.join(faults)}" if faults else "No misalignment found"

    def facts(self, damage: Misalignment) -> dict[str, Any]:
        return {"delay": float(damage.delay)}

    def restorer(self, step: Align, rate: float, damage: Misalignment, audio: Audio) -> Restorer:
        return Aligner(damage)

    def shortfall(self, step: Align, damage: Misalignment, change: Change) -> str:
        if change.peak or not damage.present:
            return ""
        return "Align changed nothing. Choose all channels for it."

    def to_project(self, damage: Misalignment, parts: PartWriter, /) -> dict[str, Any]:
        return {"delay": damage.delay, "reversed": damage.reversed, "dead": damage.dead}

    def from_project(self, field: Field, channels: int, parts: PartReader, /) -> Misalignment:
        found = Misalignment(
            field["delay"].number(-LONGEST_DELAY, LONGEST_DELAY),
            field["reversed"].switch(),
            field["dead"].integer(0, 1) if field["dead"] else None,
        )
        field.require(channels == 2 or not self.is_present(found), "is for two channels")
        return found
