"""Hum, as a kind of damage: which lines a step takes out, and how a project stores them."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from spare_engine.audio import MAX_RATE, Audio
from spare_engine.errors import InputError
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions, joined
from spare_engine.steps.finding import regions_data, regions_from
from spare_engine.steps.hum.detection import detect_hum, lines_at
from spare_engine.steps.hum.lines import Extent, Hum, Line, describe_hum
from spare_engine.steps.hum.options import MOST_LINES, Dehum
from spare_engine.steps.hum.phone import FRAME_HZ, detect_phone
from spare_engine.steps.hum.simulation import DEGRADATIONS
from spare_engine.steps.hum.subtraction import HumSubtractor
from spare_engine.steps.kind import Change, Kind

# A line is measured a little differently each time, and people round its frequency.
_SLACK_HZ, _SLACK_SHARE = 1.0, 0.003

_LEAST_SHARE = 0.01  # Of the lines' power.


def is_among(hertz: float, others: Iterable[float] | None) -> bool:
    return any(abs(hertz - one) <= max(_SLACK_HZ, _SLACK_SHARE * one) for one in others or ())


def with_phone(hum: Hum, phone: Regions) -> Hum:
    """It is sure, so lines that are in doubt are left out. So are its own harmonics."""
    if not phone:
        return hum
    lines = tuple(
        line
        for line in (() if hum.doubtful else hum.lines)
        if not is_among(line.fundamental, [FRAME_HZ * round(line.fundamental / FRAME_HZ)])
    )
    if not lines:
        return Hum(phone=phone, regions=phone)
    regions = hum.regions and joined([*hum.regions, *phone])
    return replace(hum, lines=lines, phone=phone, regions=regions)


def selected_lines(found: Hum, audio: Audio, rate: float, step: Dehum, monitor: Monitor) -> Hum:
    """Those that were `found` and those that `step` names, but none that it keeps."""
    return with_phone(_selected_lines(found, audio, rate, step, monitor), found.phone * step.phone)


def _selected_lines(found: Hum, audio: Audio, rate: float, step: Dehum, monitor: Monitor) -> Hum:
    if found.doubtful and step.if_found and step.damage_given:
        found = Hum()  # It runs for the sake of its options, and nobody asked for these.
    lines, named = list(found.lines), set()
    for given, harmonics in ((step.fundamentals, True), (step.lines, False)):
        for hertz in given or ():
            if hertz >= rate / 2:
                raise InputError(
                    f"There can be no line at {hertz:g} Hz at this sample rate. "
                    f"Give one under {rate / 2:g} Hz."
                )
            known = [line.hertz for line in lines]
            added = lines_at(audio, rate, hertz, harmonics=harmonics, monitor=monitor)
            lines += [line for line in added if not is_among(line.hertz, known)]
            asked = [line.hertz for line in added]
            named |= {line.fundamental for line in lines if is_among(line.hertz, asked)}
    going = tuple(sorted(line for line in lines if not is_among(line.hertz, step.keep)))
    if not (going and named):
        return replace(found, lines=going, phone=()) if going else Hum()
    # A named series goes on between the places where it was found.
    length, extents = audio.shape[0], [one for one in found.extents if one.fundamental not in named]
    for fundamental in sorted(named):
        ends = {end for span in found.spans(fundamental, length) for end in (span.start, span.stop)}
        extents += [
            Extent(fundamental, range(*own)) for own in pairwise(sorted({0, length, *ends}))
        ]
    return Hum(going, tuple(extents))


def hum_data(hum: Hum, parts: PartWriter) -> dict[str, Any]:
    rows = [(line.hertz, line.fundamental, *line.levels) for line in hum.lines]
    extents = [{"series": series, "span": [span.start, span.stop]} for series, span in hum.extents]
    lines = parts.array(rows, "<f8") if rows else None
    return {"lines": lines, "extents": extents, "phone": regions_data(hum.phone)}


def hum_from(field: Field, channels: int, parts: PartReader) -> Hum:
    phone = regions_from(field["phone"], (sys.maxsize, channels))
    if not field["lines"]:
        return Hum(phone=phone)
    rows = parts.rows(field["lines"], "<f8", 2 + channels)
    pitches, levels = rows[:, :2], rows[:, 2:]
    sound = np.all((pitches >= 1) & (pitches < MAX_RATE)) and np.all(
        (levels >= 0) & (levels < np.inf)
    )
    field["lines"].require(sound and len(rows) <= 10 * MOST_LINES, "is no list of lines")
    lines = (Line(hertz, tuple(own), series) for hertz, series, *own in rows.tolist())
    extents = (
        Extent(one["series"].number(1, MAX_RATE), one["span"].span(sys.maxsize))
        for one in (field["extents"].each() if field["extents"] else ())
    )
    return Hum(tuple(lines), tuple(extents), phone)


def _detect(audio: Audio, rate: float, monitor: Monitor) -> Hum:
    hum = detect_hum(audio, rate, monitor.part(0, 0.8))
    return with_phone(hum, detect_phone(audio, rate, monitor.part(0.8, 1)))


class HumKind(Kind[Dehum, Hum]):
    step = Dehum
    summary = "take out hum, whine and a phone's buzz"
    cost = 0.01
    degradations = DEGRADATIONS
    confounds_detectors = True

    describe = staticmethod(describe_hum)
    to_project = staticmethod(hum_data)
    from_project = staticmethod(hum_from)

    def detect(
        self, audio: Audio, rate: float, step: Dehum, monitor: Monitor, known: Hum | None = None
    ) -> Hum:
        found = known or _detect(audio, rate, monitor)
        return selected_lines(found, audio, rate, step, monitor.part(1, 1))

    def redetect(
        self, audio: Audio, rate: float, step: Dehum, monitor: Monitor, earlier: Hum | None
    ) -> Hum:
        found = detect_hum(audio, rate, monitor, survey=earlier is None or bool(earlier.lines))
        phone = earlier.phone if earlier else detect_phone(audio, rate, monitor.part(1, 1))
        return self.detect(audio, rate, step, monitor.part(1, 1), with_phone(found, phone))

    def is_present(self, damage: Hum) -> bool:
        return bool(damage.lines or damage.phone)

    def in_region(self, damage: Hum, region: Region, audio: Audio) -> Hum:
        def sounds(line: Line) -> bool:
            spans = damage.spans(line.fundamental, audio.shape[0])
            heard = any(line.levels[n] for n in region.channels) or not any(line.levels)
            return heard and any(map(region.touches, spans))

        regions = damage.regions_in(region)
        lines = tuple(filter(sounds, damage.lines)) if regions else ()
        phone = (one.shared_with(region) for one in damage.phone)
        return replace(damage, lines=lines, phone=tuple(filter(all, phone)), regions=regions)

    def facts(self, damage: Hum) -> dict[str, Any]:
        return {"lines": tuple(line.hertz for line in damage.lines)}

    def restorer(self, step: Dehum, rate: float, damage: Hum, audio: Audio) -> Restorer:
        return HumSubtractor(rate, damage, audio.shape[0])

    def shortfall(self, step: Dehum, damage: Hum, change: Change) -> str:
        power = sum(np.mean(np.square(line.levels)) / 2 for line in damage.lines)
        # A brief hum has little power in a long recording, however well it is taken out.
        level = max((max(line.levels) for line in damage.lines), default=0)
        brief = len(damage.extents) > 1 or damage.regions or damage.phone
        if change.power > _LEAST_SHARE * power or (brief and change.peak > level / 2):
            return ""
        return "Dehum took out next to nothing. The lines are too unsteady; try Denoise."

    def oracle_options(self, damage: Hum) -> dict[str, Any]:
        return {"fundamentals": tuple({line.fundamental for line in damage.lines})}
