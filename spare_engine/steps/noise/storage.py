"""Noise in a preset and in a project."""

import base64
import sys
from typing import Any

import numpy as np

from spare_engine.audio import MAX_CHANNELS, MAX_RATE, MIN_RATE, check_limits
from spare_engine.errors import InputError
from spare_engine.files.fields import Field, PartReader, PartWriter, check_keys
from spare_engine.options import Codec
from spare_engine.steps.finding import regions_data, regions_from
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.profile import Noise, NoiseProfile

_EXACT_VALUES = 70_000  # As float64 in Base64, this many take three quarters of a preset's 1 MB.
_ENCODINGS = {"float64": "<f8", "millibel16": "<i2"}
_SILENT = -(2**15)  # The millibels that stand for no power at all.
_MAX_BINS = 1 << 20
_WIDEST_DB = 200


def noise_data(noise: Noise, parts: PartWriter) -> dict[str, Any]:
    return _to_project(noise.profile, parts) | {
        "audible": noise.audible,
        "offsets": list(noise.offsets) or None,
        "course": noise.envelope and _envelope_data(noise.envelope, parts),
        "speech": None if noise.speech is None else [[s.start, s.stop] for s in noise.speech],
        "bursts": regions_data(noise.bursts),
    }


def noise_from(field: Field, channels: int, parts: PartReader) -> Noise:
    """Version 1 has only the profile."""
    profile = _from_project(field, parts)
    field.require(len(profile.power) == channels, "must have a row for each channel")
    audible = field["audible"].switch() if field["audible"] else True
    offsets = field["offsets"].exactly(channels) if field["offsets"] else []
    envelope = _envelope_from(field["course"], channels, parts) if field["course"] else None
    speech = (
        tuple(one.span(sys.maxsize) for one in field["speech"].each()) if field["speech"] else None
    )
    bursts = regions_from(field["bursts"], (sys.maxsize, channels))
    return Noise(profile, audible, tuple(one.number() for one in offsets), envelope, speech, bursts)


def _envelope_data(envelope: NoiseEnvelope, parts: PartWriter) -> dict[str, Any]:
    return {"hop": envelope.hop, "decibels": parts.array(envelope.decibels.T, "<f4")}


def _envelope_from(field: Field, channels: int, parts: PartReader) -> NoiseEnvelope:
    decibels = parts.rows(field["decibels"], "<f4", channels)
    sound = len(decibels) and np.all(np.abs(decibels) < _WIDEST_DB)
    field["decibels"].require(sound, "is no course of levels")
    return NoiseEnvelope(field["hop"].integer(1, MAX_RATE), decibels.T)


def _to_project(noise: NoiseProfile, parts: PartWriter) -> dict[str, Any]:
    power = parts.array(noise.power, "<f8")
    return {"rate": float(noise.rate), "bins": noise.power.shape[1], "power": power}


def _from_project(field: Field, parts: PartReader) -> NoiseProfile:
    power = parts.rows(field["power"], "<f8", field["bins"].integer(2, _MAX_BINS))
    sound = 1 <= len(power) <= MAX_CHANNELS and np.all((power >= 0) & (power < np.inf))
    field["power"].require(sound, "is no spectrum")
    return NoiseProfile(field["rate"].number(MIN_RATE, MAX_RATE), power)


def _to_preset(profile: NoiseProfile) -> dict[str, Any]:
    """Exact where there is room, and otherwise to the nearest hundredth of a decibel."""
    encoding, values = "float64", profile.power
    if values.size > _EXACT_VALUES:
        with np.errstate(divide="ignore"):
            millibels = np.rint(1000 * np.log10(values))
        encoding, values = "millibel16", millibels.clip(_SILENT, -_SILENT - 1)
    return {
        "rate": profile.rate,
        "channels": len(values),
        "encoding": encoding,
        "power": base64.b64encode(values.astype(_ENCODINGS[encoding]).tobytes()).decode(),
    }


def _from_preset(fields: Any) -> NoiseProfile:
    damaged = InputError("The noise profile is damaged. Learn the noise again, or write null.")
    if not isinstance(fields, dict):
        raise damaged
    check_keys(fields, ("rate", "channels", "encoding", "power"), "It")
    try:
        check_limits(fields["rate"], fields["channels"])
        data = base64.b64decode(fields["power"], validate=True)
        values = np.frombuffer(data, _ENCODINGS[fields["encoding"]])
        values = values.reshape(fields["channels"], -1)
    except (KeyError, TypeError, ValueError) as error:
        raise damaged from error
    if fields["encoding"] == "millibel16":
        values = np.where(values == _SILENT, 0, 10 ** (values / 1000))
    return NoiseProfile(fields["rate"], values)


PROFILE_CODEC = Codec(_to_preset, _from_preset, _to_project, _from_project)
