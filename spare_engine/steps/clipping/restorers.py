"""Declipping a recording, by the paper's methods or by fusion."""

from dataclasses import replace
from functools import partial

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.bounds import Bounds, Levels
from spare_engine.framework.channel_groups import related_channels
from spare_engine.learned.inference import BLOCK
from spare_engine.methods.crossfade import CrossfadedRestorer
from spare_engine.methods.declipping import Declipping
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.fusion.ensemble import Ensemble
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.bandwidth import Ratio
from spare_engine.steps.clipping.low_cut import RINGING_SECONDS, UNDOING_SECONDS
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping, Overloads
from spare_engine.steps.clipping.sample_mask import MaskDetector

_GROUPING_STRIDE = 7


class _Declipper(Restorer):
    """Its segments are the signal itself, of which only the clipped samples are used.

    Where the detector marked those, they are instead what is to be added: the excess that was cut
    off, through the low-cut if there was one.
    """

    def _begin(self, rate: float, damage: Clipping, audio: Audio) -> None:
        self._rate, self._damage = rate, damage
        self._detectors = {
            channel: MaskDetector(audio, channel, rate, one.sample_mask, damage.regions)
            for channel, one in enumerate(damage.channels)
            if one.sample_mask and not one.sample_mask.whole
        }
        if ratios := [one.sample_mask.ratio for one in damage.channels if one.sample_mask]:
            block = max(BLOCK * one.down // one.up + 2 * one.down * one.reduces for one in ratios)
            self.overreach = block + round(UNDOING_SECONDS * rate) + 1

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        excerpt = np.array(super().excerpt(audio, start, stop, monitor))
        frames = mirrored_frames(audio.shape[0], start, stop)
        for channel, overloads in enumerate(self._damage.channels):
            # The detector is slow, and only here can it be cancelled. It keeps what it has marked.
            self._overloads(channel, frames, monitor)
            if overloads.low_cut:
                first, last = int(frames.min()), int(frames.max())
                undone = overloads.low_cut.undone(audio, channel, self._rate, first, last + 1)
                excerpt[:, channel] = undone[frames - first]
        return excerpt

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        restored = np.array(recorded)
        for channel, overloads in enumerate(self._damage.channels):
            signal = recorded[:, channel]
            if overloads.sample_mask:
                restored[:, channel] = overloads.undone(signal, frames) + summed[:, channel]
            elif overloads:
                restored[:, channel] = overloads.bounds(signal, frames).clamp(summed[:, channel])
        return restored

    def _overloads(self, channel: int, frames: Indices, monitor: Monitor = UNWATCHED) -> Overloads:
        """With the marks of these `frames`."""
        overloads = self._damage.channels[channel]
        if overloads.sample_mask is None or channel not in self._detectors:
            return overloads
        runs = self._detectors[channel].runs(range(frames.min(), frames.max() + 1), monitor)
        return replace(overloads, sample_mask=replace(overloads.sample_mask, runs=runs))

    def _as_recorded(self, excess: Samples, channel: int) -> Samples:
        low_cut = self._damage.channels[channel].low_cut
        return low_cut.apply(excess, self._rate) if low_cut else excess


class FramewiseDeclipper(Framewise, _Declipper):
    def __init__(self, step: Declip, rate: float, damage: Clipping, audio: Audio) -> None:
        super().__init__(step, rate)
        self._begin(rate, damage, audio)
        if any(channel.low_cut for channel in damage.channels):
            self.margin = round(RINGING_SECONDS * rate)

    def filtered(self, signal: Samples, channel: int) -> Samples:
        return signal[self.margin : len(signal) - self.margin]

    def known(self, signal: Samples, frames: Indices, channel: int) -> Bounds:
        return self._overloads(channel, frames).bounds(signal, frames)

    def levels_at(self, sample: int, channel: int) -> Levels:
        sides = self._damage.channels[channel].levels_along(np.array([sample]))[:, 0].tolist()
        return Levels(*(side if np.isfinite(side) else None for side in sides))

    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool:
        return bool(self.known(signal, frames, channel).unknown.any())

    def problem(self, signal: Samples, frames: Indices, channel: int) -> Problem:
        bounds = self.known(signal, frames, channel)
        lower, upper = (self.framing.split(self.filtered(side, channel)) for side in bounds)
        return Declipping(lower, upper, self.framing.window)

    def segment(self, problem: Problem, restored: Floats, signal: Samples, channel: int) -> Samples:
        assert isinstance(problem, Declipping)
        if not self._damage.channels[channel].sample_mask:
            return np.pad(self._joined(restored, problem), self.margin)
        excess = self._joined(problem.clipped * (restored - problem.observed), problem)
        return self._as_recorded(np.pad(excess, self.margin), channel)


class FusionDeclipper(CrossfadedRestorer, _Declipper):
    def __init__(self, step: Declip, rate: float, damage: Clipping, audio: Audio) -> None:
        super().__init__(rate, audio.shape[0])
        self._begin(rate, damage, audio)
        self._quality = step.quality
        ratios = {one.sample_mask and one.sample_mask.ratio for one in damage.channels if one}
        self._ratio = (ratios.pop() if len(ratios) == 1 else None) or Ratio()

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        (up, down), skipped = self._ratio, self._skipped(piece)
        overloads = [self._overloads(n, frames) for n in range(excerpt.shape[1])]
        if self._ratio.reduces:
            excerpt = self._ratio.lowered(excerpt[skipped:]).astype(excerpt.dtype)
            nearest = skipped + (2 * np.arange(len(excerpt)) * down + up) // (2 * up)
            frames = frames[nearest.clip(max=len(frames) - 1)]
        sides = [own.bounds(one, frames) for own, one in zip(overloads, excerpt.T, strict=True)]
        bounds, context = Bounds(*map(np.array, zip(*sides, strict=True))), self._context - skipped
        context = context * up // down
        clipped = np.asarray(bounds.unknown[:, context:-context].any(axis=1))
        if not clipped.any():
            return []
        tasks: list[Task] = []
        for group in related_channels(
            Bounds(*(side[:, ::_GROUPING_STRIDE] for side in bounds)).signal.T
        ):
            if clipped[group].any():
                ripple = max(self._damage.channels[channel].ripple for channel in group)
                own = Bounds(*(side[group] for side in bounds))
                ensemble = Ensemble(own, self._ratio.of(self._rate), context, self._quality, ripple)
                restore = partial(self._restore, piece, group, ensemble)
                tasks += [partial(restore, index) for index in range(len(ensemble.members))]
        return tasks

    def _restore(
        self, piece: range, group: list[int], ensemble: Ensemble, member: int, monitor: Monitor
    ) -> Restored:
        channels = [self._damage.channels[channel] for channel in group]
        output, iterations = ensemble.run(
            member, [bool(one.sample_mask) for one in channels], monitor
        )
        if output is None:
            return Restored(group, None, iterations)
        if self._ratio.reduces:
            output = np.pad(self._ratio.raised(output), ((self._skipped(piece), 0), (0, 0)))
            output = output[: len(range(*self.reads(piece)))]
        for row, channel in enumerate(group):
            if channels[row].low_cut:
                output[:, row] = self._as_recorded(output[:, row], channel)
        return Restored(group, self._crossfaded(piece, output), iterations)

    def _skipped(self, piece: range) -> int:
        """The frames that a piece reads before the first that the lower rate's grid has too."""
        return -self.reads(piece)[0] % self._ratio.down
