"""One handle for each polarity, over the clip levels of any number of channels.

A side is −1 for the lower level and +1 for the upper one.
"""

import math
from collections.abc import Sequence

from spare_engine.framework.bounds import Levels
from spare_engine.steps.clipping.overloads import Clipping

SIDES = (-1, 1)
ChannelLevels = tuple[Levels, ...]


def lasting_levels(clipping: Clipping) -> ChannelLevels:
    """The levels that hold throughout. Those of wraps and of a quieter part are not among them."""
    result = []
    for channel in clipping.channels:
        tops = {one.side: one.level for one in channel.ceilings if one.lasts}
        result.append(Levels(tops.get(-1), tops.get(1)))
    return tuple(result)


def shortened(levels: ChannelLevels) -> ChannelLevels:
    """One entry where all channels agree, so that it suits a recording of any layout."""
    return levels[:1] if len(set(levels)) == 1 else levels


def outermost(levels: ChannelLevels, side: int, channels: Sequence[int]) -> float | None:
    """Where the handle stands."""
    present = (levels[channel][side > 0] for channel in channels)
    return max((one for one in present if one is not None), key=lambda x: side * x, default=None)


def moved(
    levels: ChannelLevels, found: ChannelLevels, side: int, channels: Sequence[int], to: float
) -> ChannelLevels:
    """`levels` with a handle moved `to` a level.

    The `channels` keep their distance in dB, and one that has no level beside others that do gets
    none. Back at what was `found`, each has exactly that again.
    """
    handle, home = outermost(levels, side, channels), outermost(found, side, channels)
    result = list(levels)
    for channel in channels:
        level = levels[channel][side > 0]
        if home is not None and math.isclose(to, home, rel_tol=1e-6):
            level = found[channel][side > 0]
        elif handle is None or level == handle:
            level = to
        elif level is not None and side * level > 0:
            level *= to / handle
        low, high = (levels[channel].low, level) if side > 0 else (level, levels[channel].high)
        if low is None or high is None or low < high:
            result[channel] = Levels(low, high)
    return tuple(result)
