"""Hum, as the chain sees it: which lines a step takes out, and how a project stores them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from spare_engine.audio import MAX_RATE, Audio
from spare_engine.damage.hum.detection import detect_hum, lines_at
from spare_engine.damage.hum.lines import Hum, Line, describe_hum
from spare_engine.damage.hum.options import MOST_LINES, Dehum
from spare_engine.damage.hum.simulation import DEGRADATIONS
from spare_engine.damage.hum.subtraction import HumSubtractor
from spare_engine.damage.kind import Change, Kind
from spare_engine.errors import InputError
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor

# A line is measured a little differently each time, and people round its frequency.
_SLACK_HZ, _SLACK_SHARE = 1.0, 0.003

_LEAST_SHARE = 0.01  # Of the lines' power.


def is_among(hertz: float, others: Iterable[float] | None) -> bool:
    return any(abs(hertz - one) <= max(_SLACK_HZ, _SLACK_SHARE * one) for one in others or ())


def selected_lines(found: Hum, audio: Audio, rate: float, step: Dehum, monitor: Monitor) -> Hum:
    lines = list(found.lines)
    for named, harmonics in ((step.fundamentals, True), (step.lines, False)):
        for hertz in named or ():
            if hertz >= rate / 2:
                raise InputError(
                    f"There can be no line at {hertz:g} Hz at this sample rate. "
                    f"Give one under {rate / 2:g} Hz."
                )
            known = [line.hertz for line in lines]
            added = lines_at(audio, rate, hertz, harmonics=harmonics, monitor=monitor)
            lines += [line for line in added if not is_among(line.hertz, known)]
    return Hum(tuple(sorted(line for line in lines if not is_among(line.hertz, step.keep))))


def hum_data(hum: Hum, parts: PartWriter) -> dict[str, Any]:
    rows = [(line.hertz, line.fundamental, *line.levels) for line in hum.lines]
    return {"lines": parts.array(rows, "<f8") if rows else None}


def hum_from(field: Field, channels: int, parts: PartReader) -> Hum:
    if not field["lines"]:
        return Hum()
    rows = parts.rows(field["lines"], "<f8", 2 + channels)
    pitches, levels = rows[:, :2], rows[:, 2:]
    sound = np.all((pitches >= 1) & (pitches < MAX_RATE)) and np.all(
        (levels >= 0) & (levels < np.inf)
    )
    field["lines"].require(sound and len(rows) <= 10 * MOST_LINES, "is no list of lines")
    return Hum(tuple(Line(hertz, tuple(own), series) for hertz, series, *own in rows.tolist()))


class HumKind(Kind[Dehum, Hum]):
    step = Dehum
    summary = "take out hum, buzz and whine"
    cost = 0.01
    degradations = DEGRADATIONS
    confounds_detectors = True

    describe = staticmethod(describe_hum)
    to_project = staticmethod(hum_data)
    from_project = staticmethod(hum_from)

    def detect(
        self, audio: Audio, rate: float, step: Dehum, monitor: Monitor, known: Hum | None = None
    ) -> Hum:
        found = known or detect_hum(audio, rate, monitor)
        return selected_lines(found, audio, rate, step, monitor.part(1, 1))

    def is_present(self, damage: Hum) -> bool:
        return bool(damage.lines)

    def facts(self, damage: Hum) -> dict[str, Any]:
        return {"lines": tuple(line.hertz for line in damage.lines)}

    def restorer(self, step: Dehum, rate: float, damage: Hum, audio: Audio) -> Restorer:
        return HumSubtractor(rate, damage, audio.shape[0])

    def shortfall(self, step: Dehum, damage: Hum, change: Change) -> str:
        power = sum(np.mean(np.square(line.levels)) / 2 for line in damage.lines)
        if change.power > _LEAST_SHARE * power:
            return ""
        return "Dehum took out next to nothing. The lines are too unsteady; try Denoise."

    def oracle_options(self, damage: Hum) -> dict[str, Any]:
        return {"fundamentals": tuple({line.fundamental for line in damage.lines})}
