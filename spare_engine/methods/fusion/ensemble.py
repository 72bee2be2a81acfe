"""The ensemble that fusion's declipper averages, by quality and by how much is clipped."""

import math
import threading
from bisect import bisect
from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.bounds import Bounds
from spare_engine.methods.fusion import declipper
from spare_engine.methods.fusion.clipped_samples import ClippedSamples
from spare_engine.methods.fusion.declipper import LoopMember, Member, Pilot, PlainMember
from spare_engine.monitor import Monitor

# Under these shares of clipped samples, the gaps are so short that less will do.
SLIGHT, _LIGHT, _MODERATE = 0.002, 0.06, 0.3

_SHORT = LoopMember(170, (0.25, 0.25), (0.005, 2.5e-5), social=True)
_DRAFT = LoopMember(130, (1, 1), (0.025, 1e-4))
_THIRD = LoopMember(260, (0.35, 0.7, 1.4), (0.025, 6e-5), 3)
_PAIR: list[Member] = [
    LoopMember(165, (0.35, 1), (0.025, 3e-5), 1),
    LoopMember(165, (0.25, 0.25), (0.015, 3e-5), 2, social=True),
]
_MORE: list[Member] = [LoopMember(200, (0.5, 0.5), (0.025, 3e-5), 3), PlainMember(0.35, 0.05)]
_TRIO: list[Member] = [
    LoopMember(240, (1, 1), (0.025, 6e-5), 1),
    LoopMember(170, (0.2, 0.4), (0.03, 1e-4), 2),
    PlainMember(0.3, 0.08),
]
_LONG_TRIO: list[Member] = [
    LoopMember(260, (1, 1), (0.025, 6e-5), 1),
    LoopMember(200, (0.2, 0.4), (0.03, 1e-4), 2),
    PlainMember(0.3, 0.05),
]
_BEST: list[Member] = [
    LoopMember(800, (1, 1), (0.02, 3e-5), 6),
    LoopMember(800, (0.35, 0.7, 1.4), (0.02, 3e-5), 7),
    LoopMember(800, (0.7, 1.4), (0.005, 3e-5), 8),
    LoopMember(700, (0.5, 1), (0.004, 5e-5), 9),
    LoopMember(500, (0.3, 0.6), (0.02, 2e-5), 4),
    LoopMember(300, (1, 1), (0.03, 6e-5), 1),
    LoopMember(300, (0.2, 0.4), (0.03, 1e-4), 2),
    LoopMember(600, (1, 1), (0.01, 3e-5), 10, social=True),
    LoopMember(300, (0.3, 0.3), (0.015, 3e-5), 5, social=True),
    PlainMember(0.3, 0.04),
    PlainMember(0.8, 0.03),
]
# For slight, light, moderate and heavy clipping.
_MEMBERS: dict[str, tuple[list[Member], ...]] = {
    "draft": (
        [_SHORT._replace(iterations=120)],
        [LoopMember(120, (0.5, 0.5), (0.02, 5e-5))],
        [_DRAFT],
        [_DRAFT],
    ),
    "standard": ([_SHORT], _PAIR, _TRIO, _LONG_TRIO),
    "best": (_PAIR + _MORE, _BEST, _BEST, _BEST),
}
# A channel that has no other to help it takes half the time, and needs more models at `standard`.
_ALONE: tuple[list[Member], ...] = ([], _MORE, [_THIRD], [_THIRD])

_NEIGHBOURHOOD_SECONDS = 0.025


def members_for(share: float, quality: str, channels: int) -> list[Member]:
    """For a stretch of which this `share` is clipped."""
    tier = bisect((SLIGHT, _LIGHT, _MODERATE), share)
    alone = channels == 1 and quality == "standard"
    return _MEMBERS[quality][tier] + (_ALONE[tier] if alone else [])


class Ensemble:
    """`bounds` are (channels, samples), with so many samples of `context` at each end.

    Its `members` may run in any order, on any threads. The known samples are trusted up to the
    `ripple`.
    """

    def __init__(
        self, bounds: Bounds, rate: float, context: int, quality: str, ripple: float
    ) -> None:
        self._channels = len(bounds.lower)
        if all((side == side[0]).all() for side in bounds):  # Mono in disguise: it is mended once.
            bounds = Bounds(*(side[:1] for side in bounds))
        self._bounds, self._rate, self._context, self._ripple = bounds, rate, context, ripple
        share = int(np.count_nonzero(bounds.unknown)) / bounds.lower.size
        self.members = members_for(share, quality, len(bounds.lower))
        self._adaptive = share >= SLIGHT or len(self.members) > 1
        self._lock = threading.Lock()
        self._common: tuple[ClippedSamples, Pilot] | None = None
        self._estimates: dict[int, Floats] = {}

    def run(
        self, index: int, excess: Sequence[bool], monitor: Monitor
    ) -> tuple[Samples | None, int]:
        """Run one member. Return the answer if all are now done, and the member's iterations.

        The answer is (samples, channels), with 0 at the known samples. For the channels that ask
        for the `excess`, it is only what lies past the recorded value.
        """
        clipped, pilot = self._prepared(monitor.part(0, 0))
        how = (clipped, self._rate, pilot, self.members[index], self._ripple, monitor)
        estimate, iterations = declipper.declip(*how)
        with self._lock:
            self._estimates[index] = clipped.clamped(estimate)
            if len(self._estimates) < len(self.members):
                return None, iterations
        estimates = np.array([one for _, one in sorted(self._estimates.items())], np.float64)
        mean = declipper.fused(estimates, self.members, clipped)
        answer = clipped.scattered(mean)
        if any(excess):
            answer = np.where(excess, clipped.scattered(mean - clipped.recorded), answer)
        return answer.repeat(self._channels // answer.shape[1], axis=1), iterations

    def _prepared(self, monitor: Monitor) -> tuple[ClippedSamples, Pilot]:
        """By the first thread to come."""
        with self._lock:
            if self._common is None:
                # A hard edge would spread over all frequencies, and spoil the frames that hold it.
                rise = np.sin(np.pi / 2 * (np.arange(self._context) + 0.5) / self._context) ** 2
                tapered = Bounds(*(side.copy() for side in self._bounds))
                for side in tapered:
                    side[:, : len(rise)] *= rise
                    side[:, -len(rise) :] *= rise[::-1]
                padding = 2 * math.ceil(declipper.LONGEST_SECONDS * self._rate)
                clipped = ClippedSamples(
                    tapered, padding, round(_NEIGHBOURHOOD_SECONDS * self._rate)
                )
                self._common = (
                    clipped,
                    declipper.pilot(clipped, self._rate, monitor, adaptive=self._adaptive),
                )
            return self._common
