"""Hum in words."""

from collections.abc import Sequence

from spare_engine.damage.hum.lines import Hum

_WHINE_HZ = 400
_MOST_LISTED = 3


def describe_hum(hum: Hum) -> str:
    if not hum.lines:
        return "No hum found"
    fundamentals = sorted({line.fundamental for line in hum.lines})
    name = "Hum" if fundamentals[0] < _WHINE_HZ else "Whine"
    if len(hum.lines) == 1:
        return f"{name}: {list_hertz([hum.lines[0].hertz])}"
    count = f", {len(hum.lines)} lines" * (len(hum.lines) > len(fundamentals))
    return f"{name}: {list_hertz(fundamentals)}{count}"


def list_hertz(frequencies: Sequence[float]) -> str:
    listed = ", ".join(f"{hertz:.0f}" for hertz in frequencies[:_MOST_LISTED])
    more = len(frequencies) - _MOST_LISTED
    return f"{listed} Hz" + f" and {more} more" * (more > 0)
