"""Clipping, as a kind of damage."""

import math
from dataclasses import replace
from typing import Any

from spare_engine.audio import Audio
from spare_engine.level import decibel_range
from spare_engine.methods.restorer import Restorer
from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.monitor import Monitor
from spare_engine.options import per_channel
from spare_engine.region import Region
from spare_engine.steps.clipping.detection import counted, detect_clipping
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping, Overloads
from spare_engine.steps.clipping.simulation import DEGRADATIONS
from spare_engine.steps.clipping.storage import clipping_data, clipping_from
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem
from spare_engine.steps.kind import Change, Kind

_HEAVY = 0.5

_LEAST_RISE = 1e-3  # Of the highest rebuilt peak, as a share of the clip level.


def describe_clipping(clipping: Clipping) -> str:
    if not clipping.clipped:
        return "No clipping found"
    percent = 100 * clipping.share
    amount = f"{percent:.1f} %" if percent >= 0.1 else f"{clipping.clipped:,} samples"
    severity = "Heavily clipped" if clipping.share > _HEAVY else "Clipped"
    channels = clipping.channels
    if sample_mask := [channel.sample_mask for channel in channels if channel.sample_mask]:
        amount = "about " * (not clipping.whole) + amount
        if cuts := [one.low_cut.hertz for one in sample_mask if one.low_cut]:
            hertz = float(f"{sum(cuts) / len(cuts):.2g}")
            return f"{severity} {amount}, then low-cut near {hertz:g} Hz"
        if any(one.curve for one in sample_mask):
            return f"Softly saturated, with {amount} flattened"
        return f"{severity} {amount}, with tops that are no longer flat"
    levels = [ceiling.level for channel in channels for ceiling in channel.ceilings]
    levels = levels or [side for pair in clipping.levels for side in pair if side is not None]
    wrapped = ", wrapped round" * any(channel.wraps for channel in channels)
    return f"{severity}: {amount} at {decibel_range(levels)}{wrapped}"


class ClippingKind(Kind[Declip, Clipping]):
    step = Declip
    summary = "rebuild clipped peaks"
    cost = 0.1
    degradations = DEGRADATIONS
    repaired_once = True

    describe = staticmethod(describe_clipping)
    to_project = staticmethod(clipping_data)
    from_project = staticmethod(clipping_from)

    def detect(
        self,
        audio: Audio,
        rate: float,
        step: Declip,
        monitor: Monitor,
        known: Clipping | None = None,
    ) -> Clipping:
        """What is `known` is not counted anew at other levels, which would read all the audio."""
        if known is None or step.overrides_detection:
            return detect_clipping(audio, rate, step, monitor)
        if step.levels:
            return known.with_levels(per_channel("levels", step.levels, audio.shape[1]))
        return known

    def is_present(self, damage: Clipping) -> bool:
        return damage.clipped > 0

    def in_region(self, damage: Clipping, region: Region, audio: Audio) -> Clipping:
        regions = damage.regions_in(region)
        touched = {channel for _, channels in regions for channel in channels}
        channels = (one if n in touched else Overloads() for n, one in enumerate(damage.channels))
        own = replace(damage, channels=tuple(channels), regions=regions)
        if own.whole:
            own = counted(audio, own, span=region.span)
        else:
            own = replace(
                own, clipped=math.ceil(own.clipped * damage.share_in(region, audio.shape))
            )
        return replace(own, samples=len(region.span) * len(region.channels))

    def facts(self, damage: Clipping) -> dict[str, Any]:
        return {"levels": damage.levels, "clipped": damage.clipped}

    def restorer(self, step: Declip, rate: float, damage: Clipping, audio: Audio) -> Restorer:
        from spare_engine.steps.clipping import restorers  # noqa: PLC0415

        if step.method == "fusion":
            return restorers.FusionDeclipper(step, rate, damage, audio)
        return restorers.FramewiseDeclipper(step, rate, damage, audio)

    def hold_out(self, step: Declip, observed: ObservedProblem) -> HeldOutProblem:
        from spare_engine.steps.clipping import holdout  # noqa: PLC0415

        return holdout.clip_lower(observed)

    def shortfall(self, step: Declip, damage: Clipping, change: Change) -> str:
        ceilings = [ceiling for channel in damage.channels for ceiling in channel.ceilings]
        # A rippled top changes by its ripple even where nothing is rebuilt.
        least = min((abs(one.level) * (_LEAST_RISE + one.ripple) for one in ceilings), default=0)
        if change.peak > least:
            return ""
        if any(channel.sample_mask for channel in damage.channels):
            return "Declip could not rebuild the peaks. Raise its sensitivity."
        return "Declip could not rebuild the peaks. Set the clip levels a little further in."

    def oracle_options(self, damage: Clipping) -> dict[str, Any]:
        if all(channel.sample_mask for channel in damage.channels):
            return {"sensitivity": USUAL_SENSITIVITY}
        if any(channel.sample_mask for channel in damage.channels):
            return {}
        return {"levels": damage.levels[:1] if len(set(damage.levels)) == 1 else damage.levels}
