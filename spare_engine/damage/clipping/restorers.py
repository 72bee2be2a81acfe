"""Declipping a recording, by the paper's methods or by fusion."""

import math
from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.damage.clipping.options import Declip
from spare_engine.damage.clipping.overloads import Clipping
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.axes import related_channels
from spare_engine.framework.bounds import Bounds, Levels
from spare_engine.methods.declipping import Declipping
from spare_engine.methods.fading import Fading
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.fusion import declipper
from spare_engine.methods.fusion.declipper import Member
from spare_engine.methods.fusion.gaps import Gaps
from spare_engine.methods.fusion.members import members_for
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.monitor import Monitor

_NEIGHBOURHOOD_SECONDS = 0.025


class _Declipper(Restorer):
    """Its segments are the signal itself, of which only the clipped samples are used."""

    _damage: Clipping

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        restored = np.array(recorded)
        for channel, overloads in enumerate(self._damage.channels):
            if overloads:
                bounds = overloads.bounds(recorded[:, channel], frames)
                restored[:, channel] = bounds.clamp(summed[:, channel])
        return restored


class FramewiseDeclipper(Framewise, _Declipper):
    def __init__(self, step: Declip, rate: float, damage: Clipping) -> None:
        super().__init__(step, rate)
        self._damage = damage

    def known(self, signal: Samples, frames: Indices, channel: int) -> Bounds:
        return self._damage.channels[channel].bounds(signal, frames)

    def levels_at(self, sample: int, channel: int) -> Levels:
        sides = self._damage.channels[channel].levels_along(np.array([sample]))[:, 0].tolist()
        return Levels(*(side if np.isfinite(side) else None for side in sides))

    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool:
        return bool(self.known(signal, frames, channel).unknown.any())

    def problem(self, signal: Samples, frames: Indices, channel: int) -> Problem:
        lower, upper = map(self.framing.split, self.known(signal, frames, channel))
        return Declipping(lower, upper, self.framing.window)

    def segment(self, problem: Problem, restored: Floats, signal: Samples, channel: int) -> Samples:
        return self._joined(restored, problem)


class FusionDeclipper(Fading, _Declipper):
    def __init__(self, step: Declip, rate: float, damage: Clipping, length: int) -> None:
        super().__init__(rate, length)
        self._quality, self._damage = step.quality, damage

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        overloads = self._damage.channels
        sides = [
            one.bounds(signal, frames) for one, signal in zip(overloads, excerpt.T, strict=True)
        ]
        bounds = Bounds(*map(np.array, zip(*sides, strict=True)))
        clipped = np.asarray(bounds.unknown[:, self._context : -self._context].any(axis=1))
        if not clipped.any():
            return []
        tasks: list[Task] = []
        for group in related_channels(bounds.signal.T):
            if clipped[group].any():
                own = Bounds(*(side[group] for side in bounds))
                tasks += [
                    partial(self._restore, piece, group, own, m)
                    for m in members_for(own, self._quality)
                ]
        return tasks

    def _restore(
        self, piece: range, group: list[int], bounds: Bounds, member: Member, monitor: Monitor
    ) -> Restored:
        padding = 2 * math.ceil(declipper.LONGEST_SECONDS * self._rate)
        # A hard edge would spread over all frequencies, and spoil the frames that hold it.
        samples = np.arange(bounds.lower.shape[1]) + 0.5
        inside = np.minimum(np.minimum(samples, samples[::-1]) / self._context, 1)
        taper = np.sin(np.pi / 2 * inside) ** 2
        gaps = Gaps(
            Bounds(bounds.lower * taper, bounds.upper * taper),
            padding,
            round(_NEIGHBOURHOOD_SECONDS * self._rate),
        )
        ripple = max(self._damage.channels[channel].ripple for channel in group)
        estimate, iterations = declipper.declip(gaps, self._rate, member, ripple, monitor)
        segment = self._faded(piece, gaps.output(estimate))
        weight = declipper.weight(member, members_for(bounds, self._quality), gaps)
        return Restored(group, weight * segment, iterations)
