"""`Settings` as plain JSON data, and back. docs/batch.md describes the keys.

The keys are those of `OPTIONS`. Only a value that JSON has no type for needs a word here.
"""

import base64
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import MAX_CHANNELS, check_limits
from spare_engine.errors import InputError
from spare_engine.files.json_file import check_keys
from spare_engine.files.pattern_file import entries_from, rows_of
from spare_engine.framework.patterns import Pattern
from spare_engine.noise_profile import NoiseProfile
from spare_engine.settings import OPTIONS, Settings

_EXACT_VALUES = 70_000  # As float64 in Base64, this many take three quarters of a preset's 1 MB.
_ENCODINGS = {"float64": "<f8", "millibel16": "<i2"}
_SILENT = -(2**15)  # The millibels that stand for no power at all.
_MESSAGE_LETTERS = 120


def to_data(settings: Settings) -> dict[str, Any]:
    """Each setting that acts, even at its default, which a later release may change."""
    defaults = Settings(task=settings.task)
    return {
        name: _plain(getattr(settings, name))
        for name in OPTIONS
        if settings.uses(name) or getattr(settings, name) != getattr(defaults, name)
    }


def from_data(data: Any, task: str = Settings.task) -> Settings:
    """A missing key takes its default, or `task`. Bad data raises `InputError` with the key."""
    if not isinstance(data, dict):
        raise InputError('"settings" must be in braces, as in {"task": "declip"}.')
    check_keys(data, OPTIONS, '"settings"')
    settings = Settings(task=task)
    for name in filter(data.__contains__, OPTIONS):  # One by one, to know which is at fault.
        value = data[name]
        try:
            if value is not None and name in _READERS:
                value = _READERS[name](value)
            elif isinstance(value, str):  # The window shows the choices with capitals.
                value = value.strip().lower()
            elif isinstance(value, list) and len(value) > MAX_CHANNELS:
                raise InputError(f"It is past the limit of {MAX_CHANNELS} channels. Shorten it.")
            settings = replace(settings, **{name: value})
        except InputError as error:
            raise InputError(f'At "{name}": {_shortened(str(error))}') from error
        except (OverflowError, RecursionError) as error:
            raise InputError(f'At "{name}": The value is far too large. Correct it.') from error
    return settings


def _plain(value: Any) -> Any:
    if isinstance(value, Pattern):
        return {"name": value.name, "rows": rows_of(value.grid)}
    if isinstance(value, NoiseProfile):
        return _profile_data(value)
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _profile_data(profile: NoiseProfile) -> dict[str, Any]:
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


def _profile(fields: Any) -> NoiseProfile:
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


def _patterns(patterns: Any) -> list[Pattern | str]:
    return [entry.pattern() for entry in entries_from(patterns) if entry.used]


def _shortened(message: str) -> str:
    """A message quotes the bad value, which may be a megabyte long. Its remedy is at the end."""
    if len(message) <= 2 * _MESSAGE_LETTERS:
        return message
    return f"{message[:_MESSAGE_LETTERS]} … {message[-_MESSAGE_LETTERS:]}"


_READERS: dict[str, Callable[[Any], Any]] = {"patterns": _patterns, "noise": _profile}
