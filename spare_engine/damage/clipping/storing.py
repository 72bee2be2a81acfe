"""Clipping in a project."""

import sys
from typing import Any

import numpy as np

from spare_engine.damage.clipping.overloads import Ceiling, Clipping, Overloads, Wraps
from spare_engine.files.fields import Field, PartReader, PartWriter, past_limit

_MAX_CEILINGS = 4096


def clipping_data(clipping: Clipping, parts: PartWriter) -> dict[str, Any]:
    return {
        "clipped": int(clipping.clipped),
        "samples": int(clipping.samples),
        "channels": [_overloads_data(channel, parts) for channel in clipping.channels],
    }


def clipping_from(field: Field, channels: int, parts: PartReader) -> Clipping:
    return Clipping(
        tuple(_overloads(one, parts) for one in field["channels"].exactly(channels)),
        field["clipped"].integer(),
        field["samples"].integer(),
    )


def _overloads_data(overloads: Overloads, parts: PartWriter) -> dict[str, Any]:
    if len(overloads.ceilings) > _MAX_CEILINGS:
        raise past_limit(f"{_MAX_CEILINGS} clip levels in a channel")
    wraps = overloads.wraps
    return {
        "ceilings": [
            {
                "side": int(one.side),
                "level": float(one.level),
                "height": None if one.height is None else float(one.height),
                "ripple": float(one.ripple),
                "start": int(one.start),
                "stop": None if one.stop == sys.maxsize else int(one.stop),
            }
            for one in overloads.ceilings
        ],
        "wraps": wraps
        and {
            "rail": float(wraps.rail),
            "places": parts.array(wraps.places, "<i8"),
            "turns": parts.array(wraps.turns, "i1"),
        },
    }


def _overloads(field: Field, parts: PartReader) -> Overloads:
    ceilings = tuple(map(_ceiling, field["ceilings"].each(0, _MAX_CEILINGS)))
    if not (wraps := field["wraps"]):
        return Overloads(ceilings)
    places = parts.rows(wraps["places"], "<i8", 1)[:, 0]
    turns = parts.rows(wraps["turns"], "i1", 1)[:, 0]
    wraps["places"].require(np.all(places[:-1] <= places[1:]), "must be in order")
    wraps["turns"].require(len(turns) == len(places), "must have a number for each place")
    return Overloads(ceilings, Wraps(wraps["rail"].number(0), places, turns))


def _ceiling(field: Field) -> Ceiling:
    field["side"].require(field["side"].integer(-1, 1), "must be -1 or 1")
    return Ceiling(
        side=field["side"].integer(-1, 1),
        level=field["level"].number(),
        height=field["height"].number() if field["height"] else None,
        ripple=field["ripple"].number(),
        start=field["start"].integer(),
        stop=field["stop"].integer() if field["stop"] else sys.maxsize,
    )
