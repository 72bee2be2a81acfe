"""The methods that restore each channel frame by frame: plain, social and Block Thresholding."""

from abc import abstractmethod
from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.bounds import Bounds, Levels
from spare_engine.framework.framing import Framing
from spare_engine.framework.loop import Observer
from spare_engine.framework.transform import Transform
from spare_engine.methods import plain, social
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.methods.settings import Settings
from spare_engine.methods.solution import Choice, Solution
from spare_engine.monitor import Monitor

PIECE_FRAMES = 32  # Also the most that a social block keeps.


class Framewise(Restorer):
    """Its pieces are ranges of the `framing`'s frames. A subclass poses the `problem`.

    If it filters the signal first, the filter reaches `margin` samples either way.
    """

    margin = 0
    fault = "clipped"  # What its unknown samples are, if it has such.

    def __init__(self, settings: Settings, rate: float) -> None:
        self._settings = settings
        self.framing = Framing(settings.frame_duration, rate)
        redundancy = settings.redundancy if settings.uses("redundancy") else 1
        self.transform = Transform(self.framing.length, redundancy)

    def pieces(self, length: int, span: range) -> list[range]:
        frames = range(self.framing.count(length))
        first = max(span.start - self.margin, 0) // self.framing.hop // PIECE_FRAMES * PIECE_FRAMES
        stop = self.framing.count(min(span.stop + self.margin, length))
        starts = range(first, stop, PIECE_FRAMES) if span else ()
        return [frames[start : start + PIECE_FRAMES] for start in starts]

    def reads(self, piece: range) -> tuple[int, int]:
        context = self._settings.context
        start, stop = self.framing.span(piece.start - context, piece.stop + context)
        return start - self.margin, stop + self.margin

    def writes(self, piece: range) -> tuple[int, int]:
        start, stop = self.framing.span(piece.start, piece.stop)
        return start - self.margin, stop + self.margin

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        return [
            partial(self._restore, piece, signal, frames, channel)
            for channel, signal in enumerate(excerpt.T)
            if self.is_damaged(signal, frames, channel)
        ]

    @abstractmethod
    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool: ...

    @abstractmethod
    def problem(self, signal: Samples, frames: Indices, channel: int) -> Problem: ...

    @abstractmethod
    def segment(self, problem: Problem, restored: Floats, signal: Samples, channel: int) -> Samples:
        """What a piece adds, once the frames of its `problem` are `restored`."""

    def filtered(self, signal: Samples, channel: int) -> Samples:
        """As the loop sees it, a `margin` shorter at each end."""
        return signal

    def known(self, signal: Samples, frames: Indices, channel: int) -> Bounds:
        """Which samples are to be rebuilt, and within what."""
        return Bounds(signal, signal)

    def levels_at(self, sample: int, channel: int) -> Levels | None:
        """The levels that the samples to rebuild lie past, if there are such."""
        return None

    def damaged_frames(self, problem: Problem) -> Indices:
        """The frames to restore: those with damage, apart from the context."""
        context = self._settings.context
        return context + np.flatnonzero(problem.damaged[context : len(problem.damaged) - context])

    def solve(
        self, problem: Problem, frames: Indices, monitor: Monitor, observer: Observer | None = None
    ) -> Solution:
        method = plain.restore_frames if self._settings.method == "plain" else social.restore_frames
        return method(problem, frames, self.transform, self._settings, monitor, observer)

    def _joined(self, frames: Floats, problem: Problem) -> Samples:
        """The signal that the `frames` add up to without their context, at the input's level."""
        context = self._settings.context
        return self.framing.overlap_add(frames[context : len(frames) - context]) * problem.scale

    def _restore(
        self, piece: range, signal: Samples, samples: Indices, channel: int, monitor: Monitor
    ) -> Restored:
        problem = self.problem(signal, samples, channel)
        restored, frames = problem.observed.copy(), self.damaged_frames(problem)
        solution = Solution(restored[frames], 0)
        if len(frames):
            solution = self.solve(problem, frames, monitor)
            restored[frames] = problem.post_filter(solution.estimate, frames, self.transform)
        context, segment = self._settings.context, self.segment(problem, restored, signal, channel)
        choices = []
        for span, entropies in solution.choices:
            ends = (self.framing.middle(piece.start - context + n) for n in (span.start, span.stop))
            choices.append(Choice(range(*ends), entropies))
        return Restored([channel], segment[:, None], solution.iterations, choices)
