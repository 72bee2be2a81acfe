"""Clipping in words."""

from spare_engine.damage.clipping.overloads import Clipping
from spare_engine.level import decibel_range

_HEAVY = 0.5
_DITHER_RIPPLE = 0.002


def describe_clipping(clipping: Clipping) -> str:
    if not clipping.clipped:
        return "No clipping found"
    percent = 100 * clipping.share
    amount = f"{percent:.1f} %" if percent >= 0.1 else f"{clipping.clipped:,} samples"
    levels = [side for pair in clipping.levels for side in pair if side is not None]
    severity = "Heavily clipped" if clipping.share > _HEAVY else "Clipped"
    channels = clipping.channels
    ceilings = [ceiling for channel in channels for ceiling in channel.ceilings]
    kinds = {
        "blurred": any(channel.ripple > _DITHER_RIPPLE for channel in channels),
        "wrapped round": any(channel.wraps for channel in channels),
    }
    kind = "".join(f", {name}" for name, found in kinds.items() if found)
    levels = [ceiling.level for ceiling in ceilings] or levels
    return f"{severity}: {amount} at {decibel_range(levels)}{kind}"
