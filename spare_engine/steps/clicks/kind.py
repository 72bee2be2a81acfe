"""Clicks and dropouts, as a kind of damage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import Audio
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region
from spare_engine.steps.bandwidth import ratio_from
from spare_engine.steps.clicks.detection import detect_clicks
from spare_engine.steps.clicks.events import Clicks, Fault, given_gaps, with_unreadable
from spare_engine.steps.clicks.options import Declick
from spare_engine.steps.clicks.simulation import DEGRADATIONS
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem
from spare_engine.steps.kind import Change, Kind

_NOUNS = ("click", "jump", "dropout", "gap")


class ClicksKind(Kind[Declick, Clicks]):
    step = Declick
    summary = "rebuild clicks, crackle and dropouts"
    cost = 0.03
    degradations = DEGRADATIONS
    fills_unreadable = True

    def detect(
        self,
        audio: Audio,
        rate: float,
        step: Declick,
        monitor: Monitor,
        known: Clicks | None = None,
    ) -> Clicks:
        if step.gaps is not None:
            return given_gaps(step.gaps, audio.shape, rate)
        if known and step.sensitivity is None:
            return known
        return detect_clicks(audio, rate, step.sensitivity, monitor)

    def with_gaps(
        self, damage: Clicks, gaps: Sequence[range], shape: tuple[int, ...], rate: float
    ) -> Clicks:
        return with_unreadable(damage, gaps, shape, rate) if gaps else damage

    def is_present(self, damage: Clicks) -> bool:
        return any(damage.counts)

    def in_region(self, damage: Clicks, region: Region, audio: Audio) -> Clicks:
        events, (span, channels) = damage.events, region
        inside = (events[:, 0] < span.stop) & (events[:, 1] > span.start)
        events = events[inside & np.isin(events[:, 2], channels)]
        counts = np.bincount(events[:, 3], minlength=len(Fault))
        counts[Fault.GIVEN] = len(np.unique(events[events[:, 3] == Fault.GIVEN, 0]))
        if not damage.whole:  # The clicks and the jumps are estimates.
            share = damage.share_in(region, audio.shape)
            counts[: Fault.DROPOUT] = np.ceil(share * np.array(damage.counts[: Fault.DROPOUT]))
        regions = damage.regions_in(region)
        return replace(damage, events=events, counts=tuple(counts.tolist()), regions=regions)

    def describe(self, damage: Clicks, /) -> str:
        counts = zip(damage.counts, _NOUNS, strict=True)
        words = ", ".join(f"{n:,} {noun}{'s' * (n > 1)}" for n, noun in counts if n)
        return "About " * (not damage.whole) + words if words else "No clicks found"

    def facts(self, damage: Clicks) -> dict[str, Any]:
        dropouts = damage.counts[Fault.DROPOUT] + damage.counts[Fault.GIVEN]
        return {"clicks": sum(damage.counts) - dropouts, "dropouts": dropouts}

    def restorer(self, step: Declick, rate: float, damage: Clicks, audio: Audio) -> Restorer:
        from spare_engine.steps.clicks import restorers  # noqa: PLC0415

        if step.method == "janssen":
            return restorers.JanssenDeclicker(step, rate, damage, audio)
        return restorers.FramewiseDeclicker(step, rate, damage, audio)

    def hold_out(self, step: Declick, observed: ObservedProblem) -> HeldOutProblem:
        from spare_engine.steps.clicks import holdout  # noqa: PLC0415

        return holdout.cut_gaps(observed)

    def shortfall(self, step: Declick, damage: Clicks, change: Change) -> str:
        return "" if change.peak else "Declick changed nothing. There is no sound to rebuild from."

    def oracle_options(self, damage: Clicks) -> dict[str, Any]:
        """Gaps can be named. Clicks have to be found."""
        if not damage.counts[Fault.GIVEN] or any(damage.counts[: Fault.GIVEN]):
            return {}
        return {"gaps": np.unique(damage.events[:, :2], axis=0).tolist()}

    def to_project(self, damage: Clicks, parts: PartWriter, /) -> dict[str, Any]:
        events = parts.array(damage.events, "<i8") if len(damage.events) else None
        return {
            "events": events,
            "counts": list(damage.counts),
            "threshold": damage.threshold,
            "channels": list(damage.channels),
            "ratio": list(damage.ratio),
        }

    def from_project(self, field: Field, channels: int, parts: PartReader, /) -> Clicks:
        events = parts.rows(field["events"], "<i8", 4) if field["events"] else Clicks().events
        fits = np.all((events >= 0) & (events < [2**53, 2**53, channels, len(Fault)]))
        ordered = np.all(events[:-1, 0] <= events[1:, 0]) and np.all(events[:, 0] < events[:, 1])
        field["events"].require(fits and ordered, "is no table of events")
        counts = tuple(one.integer() for one in field["counts"].exactly(len(Fault)))
        threshold = field["threshold"].number(0, 1) if field["threshold"] else None
        searched = tuple(
            one.integer(0, channels - 1) for one in field["channels"].each(0, channels)
        )
        return Clicks(events, counts, threshold, searched, ratio_from(field["ratio"]))
