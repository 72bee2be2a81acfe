"""The events of a recording in the order of their size, for the user to go through."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, read_mirrored
from spare_engine.framework.arrays import Indices
from spare_engine.monitor import Monitor
from spare_engine.steps.clicks.events import Fault

_ORDER, _SIDE, _FLOOR = 24, 160, 1e-6


class Listed(NamedTuple):
    """Events that overlap, in any of their `channels`. `size` is the peak of what is amiss."""

    span: range
    channels: tuple[int, ...]
    fault: Fault
    size: float

    @property
    def frame(self) -> int:
        return self.span[len(self.span) // 2]


def by_size(audio: Audio, events: Indices, monitor: Monitor) -> list[Listed]:
    """The largest first."""
    listed: list[Listed] = []
    for index, (start, stop, channel, fault) in enumerate(events.tolist()):
        one = Listed(range(start, stop), (channel,), Fault(fault), 0)
        one = one._replace(size=_size(audio, one))
        if listed and listed[-1].frame in one.span:
            other = listed.pop()
            channels = tuple(sorted({channel, *other.channels}))
            one = other._replace(channels=channels, size=max(one.size, other.size))
        listed.append(one)
        monitor.report((index + 1) / len(events))
    return sorted(listed, key=lambda one: -one.size)


def _size(audio: Audio, event: Listed) -> float:
    """Against a short predictor's guess. A dropout lacks what its sides have."""
    from spare_engine.framework.autoregression import predictor, solve  # noqa: PLC0415  Slow.

    excerpt = read_mirrored(audio, event.span.start - _SIDE, event.span.stop + _SIDE)
    recorded = excerpt[:, event.channels[0]].astype(np.float64)
    if event.fault >= Fault.DROPOUT:
        return float(np.abs(recorded - recorded[_SIDE]).max())
    scale = float(np.abs(recorded).max()) or 1
    guess = recorded / scale
    taps = predictor([guess[:_SIDE], guess[-_SIDE:]], _ORDER, _FLOOR)
    solve(guess, np.arange(_SIDE, len(guess) - _SIDE), taps)
    return float(np.abs(recorded - scale * guess).max())
