"""Hum in a project."""

from typing import Any

import numpy as np

from spare_engine.audio import MAX_RATE
from spare_engine.damage.hum.lines import Hum, Line
from spare_engine.damage.hum.options import MOST_LINES
from spare_engine.files.fields import Field, PartReader, PartWriter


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
