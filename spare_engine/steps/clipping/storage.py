"""Clipping in a project."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spare_engine.files.fields import Field, PartReader, PartWriter, past_limit
from spare_engine.framework.arrays import Indices
from spare_engine.framework.bounds import Levels
from spare_engine.steps.bandwidth import ratio_from
from spare_engine.steps.clipping.low_cut import LowCut
from spare_engine.steps.clipping.overloads import (
    Ceiling,
    Clipping,
    Overloads,
    Runs,
    SampleMask,
    Wraps,
)
from spare_engine.steps.clipping.saturation import POWERS, InverseCurve

_MAX_CEILINGS = 4096
_NUMBERS = ("threshold", "quietest", "offset", "ripple")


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
        "ceilings": list(map(_ceiling_data, overloads.ceilings)),
        "traced": overloads.sample_mask and _mask_data(overloads.sample_mask, parts),
        "wraps": wraps
        and {
            "rail": float(wraps.rail),
            "places": parts.array(wraps.places, "<i8"),
            "turns": parts.array(wraps.turns, "i1"),
        },
    }


def _ceiling_data(ceiling: Ceiling) -> dict[str, Any]:
    return {
        "side": int(ceiling.side),
        "level": float(ceiling.level),
        "height": None if ceiling.height is None else float(ceiling.height),
        "ripple": float(ceiling.ripple),
        "start": int(ceiling.start),
        "stop": None if ceiling.stop == sys.maxsize else int(ceiling.stop),
    }


def _mask_data(sample_mask: SampleMask, parts: PartWriter) -> dict[str, Any]:
    return {
        **{name: float(getattr(sample_mask, name)) for name in _NUMBERS},
        "rails": list(map(_ceiling_data, sample_mask.rails)),
        "low_cut": sample_mask.low_cut and list(sample_mask.low_cut),
        "curve": sample_mask.curve
        and {"peak": sample_mask.curve.peak, "weights": sample_mask.curve.weights},
        "levels": list(sample_mask.levels),
        "places": parts.array(sample_mask.runs.places, "<i8"),
        "sides": parts.array(sample_mask.runs.sides, "i1"),
        "whole": sample_mask.whole,
        "ratio": list(sample_mask.ratio),
        "passages": [[one.start, one.stop] for one in sample_mask.passages],
    }


def _mask(field: Field, parts: PartReader) -> SampleMask:
    places, sides = _stairs(field, "sides", parts)
    field["sides"].require(np.all((sides >= -1) & (sides <= 1)), "must be -1, 0 or 1")
    low_cut = curve = None
    if field["low_cut"]:
        low_cut = LowCut(*(one.number(0, 1e6) for one in field["low_cut"].exactly(2)))
        field["low_cut"].require(low_cut.first >= 1, "is no high-pass")
    if field["curve"]:
        weights = (one.number(0, 1e6) for one in field["curve"]["weights"].exactly(len(POWERS)))
        curve = InverseCurve(field["curve"]["peak"].number(sys.float_info.min), tuple(weights))
    return SampleMask(
        threshold=field["threshold"].number(0, 1),
        quietest=field["quietest"].number(),
        offset=field["offset"].number(),
        rails=tuple(map(_ceiling, field["rails"].each(0, 2))),
        low_cut=low_cut,
        curve=curve,
        levels=Levels(*(one.number() if one else None for one in field["levels"].exactly(2))),
        ripple=field["ripple"].number(),
        runs=Runs(places, sides),
        whole=field["whole"].switch(),
        ratio=ratio_from(field["ratio"]),
        passages=tuple(
            one.span(sys.maxsize) for one in (field["passages"].each() if field["passages"] else ())
        ),
    )


def _stairs(field: Field, name: str, parts: PartReader) -> tuple[Indices, NDArray[np.int8]]:
    """The places at which a number changes, and its values from there on."""
    places = parts.rows(field["places"], "<i8", 1)[:, 0]
    values = parts.rows(field[name], "i1", 1)[:, 0]
    field["places"].require(np.all(places[:-1] <= places[1:]), "must be in order")
    field[name].require(len(values) == len(places), "must have a number for each place")
    return places, values


def _overloads(field: Field, parts: PartReader) -> Overloads:
    if field["traced"]:
        return Overloads(sample_mask=_mask(field["traced"], parts))
    ceilings = tuple(map(_ceiling, field["ceilings"].each(0, _MAX_CEILINGS)))
    if not (wraps := field["wraps"]):
        return Overloads(ceilings)
    return Overloads(ceilings, Wraps(wraps["rail"].number(0), *_stairs(wraps, "turns", parts)))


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
