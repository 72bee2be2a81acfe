"""The methods that restore each channel frame by frame: plain, social and Block Thresholding."""

from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.diagnosis.level import from_db
from spare_engine.framework.arrays import Indices
from spare_engine.framework.framing import Framing
from spare_engine.framework.loop import Observer
from spare_engine.framework.transform import Transform
from spare_engine.methods import block_thresholding, plain, social
from spare_engine.methods.declipping import Declipping
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Damage, Restored, Restorer, Task, digital_silence
from spare_engine.methods.solution import Choice, Solution
from spare_engine.methods.whitening import Whitening
from spare_engine.monitor import Monitor
from spare_engine.overloads import Clipping
from spare_engine.settings import Settings

PIECE_FRAMES = 32  # Also the most that a social block keeps.


class Framewise(Restorer):
    """Its pieces are ranges of the `framing`'s frames."""

    def __init__(self, settings: Settings, rate: float, damage: Damage) -> None:
        super().__init__(settings, damage)
        self.framing = Framing(settings.frame_duration, rate)
        redundancy = settings.redundancy if settings.uses("redundancy") else 1
        self.transform = Transform(self.framing.length, redundancy)
        self.whitening = (
            None if isinstance(damage, Clipping) else Whitening(damage, rate, self.framing.length)
        )
        self._margin = self.whitening.margin if self.whitening else 0

    def pieces(self, length: int, span: range) -> list[range]:
        frames = range(self.framing.count(length))
        first = max(span.start - self._margin, 0) // self.framing.hop // PIECE_FRAMES * PIECE_FRAMES
        stop = self.framing.count(min(span.stop + self._margin, length))
        starts = range(first, stop, PIECE_FRAMES) if span else ()
        return [frames[start : start + PIECE_FRAMES] for start in starts]

    def reads(self, piece: range) -> tuple[int, int]:
        context = self._settings.context
        start, stop = self.framing.span(piece.start - context, piece.stop + context)
        return start - self._margin, stop + self._margin

    def writes(self, piece: range) -> tuple[int, int]:
        start, stop = self.framing.span(piece.start, piece.stop)
        return start - self._margin, stop + self._margin

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        return [
            partial(self._restore, piece, signal, frames, channel)
            for channel, signal in enumerate(excerpt.T)
            if self.is_damaged(signal, frames, channel)
        ]

    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool:
        if isinstance(self._damage, Clipping):
            return bool(self._damage.channels[channel].bounds(signal, frames).unknown.any())
        return bool(self._damage.power[channel].any())

    def problem(self, signal: Samples, frames: Indices, channel: int) -> Problem:
        split, window = self.framing.split, self.framing.window
        if isinstance(self._damage, Clipping):
            lower, upper = self._damage.channels[channel].bounds(signal, frames)
            return Declipping(split(lower), split(upper), window)
        assert self.whitening is not None
        white, sigma = self.whitening.whiten(signal, channel), self.whitening.sigma[channel]
        wiener = self._settings.wiener or not self._settings.uses("wiener")
        return Denoising(split(white), window, sigma, wiener=wiener)

    def damaged_frames(self, problem: Problem) -> Indices:
        """The frames to restore: those with damage, apart from the context."""
        context = self._settings.context
        return context + np.flatnonzero(problem.damaged[context : len(problem.damaged) - context])

    def solve(
        self, problem: Problem, frames: Indices, monitor: Monitor, observer: Observer | None = None
    ) -> Solution:
        if self._settings.method == "block":
            assert isinstance(problem, Denoising)
            return block_thresholding.restore_frames(problem, frames, self.transform)
        method = plain.restore_frames if self._settings.method == "plain" else social.restore_frames
        return method(problem, frames, self.transform, self._settings, monitor, observer)

    def _restore(
        self, piece: range, signal: Samples, samples: Indices, channel: int, monitor: Monitor
    ) -> Restored:
        problem = self.problem(signal, samples, channel)
        restored, frames = problem.observed.copy(), self.damaged_frames(problem)
        solution = Solution(restored[frames], 0)
        if len(frames):
            solution = self.solve(problem, frames, monitor)
            restored[frames] = problem.post_filter(solution.estimate, frames, self.transform)
        context = self._settings.context
        added = problem.observed - restored if self.whitening else restored
        segment = self.framing.overlap_add(added[context:][: len(piece)]) * problem.scale
        if self.whitening:
            segment = self.whitening.colour(segment, channel)
            if self._settings.reduction is not None:
                segment *= 1 - from_db(-self._settings.reduction)
            segment[digital_silence(signal)[context * self.framing.hop :][: len(segment)]] = 0
        choices = []
        for span, entropies in solution.choices:
            ends = (self.framing.middle(piece.start - context + n) for n in (span.start, span.stop))
            choices.append(Choice(range(*ends), entropies))
        return Restored([channel], segment[:, None], solution.iterations, choices)
