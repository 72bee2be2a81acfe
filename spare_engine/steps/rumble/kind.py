"""Rumble, as a kind of damage."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import Audio
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region, joined
from spare_engine.steps.finding import Verdict, regions_data, regions_from
from spare_engine.steps.kind import Change, Kind
from spare_engine.steps.passages import regions_around
from spare_engine.steps.rumble.options import CUTOFF_LIMITS, Derumble
from spare_engine.steps.rumble.restorer import Derumbler
from spare_engine.steps.rumble.rumble import Rumble, describe_rumble
from spare_engine.steps.rumble.simulation import DEGRADATIONS
from spare_engine.steps.rumble.steady import steady_rumble
from spare_engine.steps.rumble.thumps import find_thumps


def detect_rumble(audio: Audio, rate: float, monitor: Monitor) -> Rumble:
    """A DC offset alone does not count: it is not heard, and is told of apart."""
    steady = steady_rumble(audio, rate, monitor.part(0, 0.1))
    verdict, found = max(one.verdict for one in steady), Rumble()
    if verdict:
        # Where one channel is sure of it, another's is no longer in doubt.
        channels = tuple(n for n, one in enumerate(steady) if one.verdict)
        cutoff = min(one.cutoff for one in steady if one.verdict is verdict)
        found = Rumble(cutoff, channels, max(steady[n].decibels for n in channels))
    thumps = find_thumps(
        audio, rate, found.cutoff * (verdict is Verdict.SURE), monitor.part(0.1, 1)
    )
    if thumps.verdict and thumps.verdict >= verdict:
        found = found if thumps.verdict is verdict else Rumble()
        verdict, found = thumps.verdict, replace(found, thumps=thumps.places, voice=thumps.voice)
    return _located(replace(found, doubtful=verdict is Verdict.POSSIBLE), audio.shape, rate)


def _located(rumble: Rumble, shape: tuple[int, ...], rate: float) -> Rumble:
    regions = [Region(range(shape[0]), (channel,)) for channel in rumble.channels]
    for channel in sorted(set(range(shape[1])) - set(rumble.channels)):
        spans = [(span.start, span.stop) for span, own in rumble.thumps if channel in own]
        regions += regions_around(np.array(spans), channel, shape[0], rate)
    everywhere = len(rumble.channels) == shape[1]
    return replace(rumble, regions=() if everywhere else joined(regions))


class RumbleKind(Kind[Derumble, Rumble]):
    step = Derumble
    summary = "take out rumble, DC and thumps of air"
    cost = 0.003
    degradations = DEGRADATIONS
    confounds_detectors = True

    describe = staticmethod(describe_rumble)

    def detect(
        self,
        audio: Audio,
        rate: float,
        step: Derumble,
        monitor: Monitor,
        known: Rumble | None = None,
    ) -> Rumble:
        found = known or detect_rumble(audio, rate, monitor)
        if step.cutoff is None:
            return found
        thumps = () if found.doubtful else found.thumps
        return Rumble(step.cutoff, tuple(range(audio.shape[1])), None, thumps, found.voice)

    def is_present(self, damage: Rumble) -> bool:
        return bool(damage.channels or damage.thumps)

    def in_region(self, damage: Rumble, region: Region, audio: Audio) -> Rumble:
        thumps = tuple(
            one
            for one in damage.thumps
            if one.touches(region.span) and one.channels[0] in region.channels
        )
        channels = tuple(one for one in damage.channels if one in region.channels)
        steady = damage if channels else replace(damage, cutoff=0)
        return replace(steady, channels=channels, thumps=thumps, regions=damage.regions_in(region))

    def facts(self, damage: Rumble) -> dict[str, Any]:
        return {"cutoff": float(damage.cutoff) or None, "thumps": damage.thump_count}

    def restorer(self, step: Derumble, rate: float, damage: Rumble, audio: Audio) -> Restorer:
        return Derumbler(rate, damage, audio.shape[0], thumps=step.thumps)

    def shortfall(self, step: Derumble, damage: Rumble, change: Change) -> str:
        if change.peak or step.thumps or damage.channels:
            return ""
        return "Derumble changed nothing. It found only thumps, and is set to leave those."

    def oracle_options(self, damage: Rumble) -> dict[str, Any]:
        return {"cutoff": damage.cutoff} if damage.cutoff else {}

    def to_project(self, damage: Rumble, parts: PartWriter, /) -> dict[str, Any]:
        return {
            "cutoff": damage.cutoff,
            "channels": list(damage.channels),
            "decibels": damage.decibels,
            "thumps": regions_data(damage.thumps),
            "voice": damage.voice,
        }

    def from_project(self, field: Field, channels: int, parts: PartReader, /) -> Rumble:
        (lowest, highest), listed = CUTOFF_LIMITS, field["channels"].each(0, channels)
        thumps = regions_from(field["thumps"], (sys.maxsize, channels))
        return Rumble(
            field["cutoff"].number(lowest * bool(listed), highest),
            tuple(one.integer(0, channels - 1) for one in listed),
            field["decibels"].number() if field["decibels"] else None,
            thumps,
            field["voice"].number(lowest * bool(thumps), highest),
        )
