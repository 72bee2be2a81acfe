"""Clipping in words."""

from spare_engine.damage.clipping.overloads import Clipping
from spare_engine.level import decibel_range

_HEAVY = 0.5


def describe_clipping(clipping: Clipping) -> str:
    if not clipping.clipped:
        return "No clipping found"
    percent = 100 * clipping.share
    amount = f"{percent:.1f} %" if percent >= 0.1 else f"{clipping.clipped:,} samples"
    severity = "Heavily clipped" if clipping.share > _HEAVY else "Clipped"
    channels = clipping.channels
    if traced := [channel.traced for channel in channels if channel.traced]:
        amount = "about " * (not clipping.whole) + amount
        if cuts := [one.low_cut.hertz for one in traced if one.low_cut]:
            hertz = float(f"{sum(cuts) / len(cuts):.2g}")
            return f"{severity} {amount}, then low-cut near {hertz:g} Hz"
        if any(one.curve for one in traced):
            return f"Softly saturated, with {amount} flattened"
        return f"{severity} {amount}, with tops that are no longer flat"
    levels = [ceiling.level for channel in channels for ceiling in channel.ceilings]
    levels = levels or [side for pair in clipping.levels for side in pair if side is not None]
    wrapped = ", wrapped round" * any(channel.wraps for channel in channels)
    return f"{severity}: {amount} at {decibel_range(levels)}{wrapped}"
