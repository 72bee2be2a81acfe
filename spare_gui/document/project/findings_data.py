"""Clipping, noise, pattern choices and settings in a project."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import MAX_CHANNELS, MAX_RATE, MIN_RATE
from spare_engine.errors import InputError
from spare_engine.files import settings_data
from spare_engine.files.pattern_file import MAX_PATTERNS
from spare_engine.noise_profile import NoiseProfile
from spare_engine.overloads import Ceiling, Clipping, Overloads, Wraps
from spare_engine.settings import Settings
from spare_gui.document.choices import Choices
from spare_gui.document.project.fields import Field, damaged
from spare_gui.document.project.parts import PartList, StoredParts, past_limit

_MAX_CEILINGS = 4096
_MAX_BINS = 1 << 20


def clipping_data(clipping: Clipping, parts: PartList) -> dict[str, Any]:
    return {
        "clipped": int(clipping.clipped),
        "samples": int(clipping.samples),
        "channels": [_overloads_data(channel, parts) for channel in clipping.channels],
    }


def clipping_from(field: Field, channels: int, parts: StoredParts) -> Clipping:
    return Clipping(
        tuple(_overloads(one, parts) for one in field["channels"].exactly(channels)),
        field["clipped"].integer(),
        field["samples"].integer(),
    )


def noise_data(noise: NoiseProfile, parts: PartList) -> dict[str, Any]:
    power = parts.array(noise.power, "<f8")
    return {"rate": float(noise.rate), "bins": noise.power.shape[1], "power": power}


def noise_from(field: Field, parts: StoredParts) -> NoiseProfile:
    power = parts.rows(field["power"], "<f8", field["bins"].integer(2, _MAX_BINS))
    sound = 1 <= len(power) <= MAX_CHANNELS and np.all((power >= 0) & (power < np.inf))
    field["power"].require(sound, "is no spectrum")
    return NoiseProfile(field["rate"].number(MIN_RATE, MAX_RATE), power)


def choices_data(choices: Choices, parts: PartList) -> dict[str, Any]:
    return {
        "names": list(choices.names),
        "channels": [
            {"edges": parts.array(edges, "<i8"), "entropies": parts.array(entropies, "<f8")}
            for edges, entropies in choices.blocks
        ],
    }


def choices_from(field: Field, channels: int, frames: int, parts: StoredParts) -> Choices:
    names, blocks = [name.text() for name in field["names"].each(1, MAX_PATTERNS)], []
    for channel in field["channels"].exactly(channels):
        edges = parts.rows(channel["edges"], "<i8", 2)
        entropies = parts.rows(channel["entropies"], "<f8", len(names))
        inside = np.all((edges >= 0) & (edges <= frames)) and np.all(edges[:, 0] <= edges[:, 1])
        channel["edges"].require(inside, "must lie within the recording")
        matching = len(entropies) == len(edges) and np.isfinite(entropies).all()
        channel["entropies"].require(matching, "must be numbers for each block")
        blocks.append((edges, entropies))
    return Choices.of_blocks(names, blocks)


def options_data(settings: Settings, parts: PartList) -> dict[str, Any]:
    """As in a preset, but with the noise profile as a part, where it is exact at any size."""
    data = settings_data.to_data(replace(settings, noise=None))
    return data | ({"noise": noise_data(settings.noise, parts)} if settings.noise else {})


def options_from(field: Field, parts: StoredParts) -> Settings:
    noise = noise_from(field["noise"], parts) if field["noise"] else None
    try:
        return replace(settings_data.from_data(field.value | {"noise": None}), noise=noise)
    except InputError as error:
        raise refused(field, error) from error


def refused(field: Field, error: InputError) -> Exception:
    """The cause that a preset's reader gives. Its remedy is for a file that a person can edit."""
    return damaged(f"in {field.place}: {str(error).split('. ')[0].rstrip('.')}")


def _overloads_data(overloads: Overloads, parts: PartList) -> dict[str, Any]:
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


def _overloads(field: Field, parts: StoredParts) -> Overloads:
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
