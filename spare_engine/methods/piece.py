"""Restoring a recording in pieces that do not depend on each other.

The pieces lie on a fixed grid and overlap-add to the whole, so neither the number of threads nor
the way in which the audio is stored can change a sample.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.diagnosis.clipping import clipped_samples
from spare_engine.framework.arrays import Indices
from spare_engine.framework.framing import Framing
from spare_engine.framework.loop import Observer
from spare_engine.framework.transform import Transform
from spare_engine.methods import block_thresholding, plain, social
from spare_engine.methods.declipping import Declipping, keep_consistent
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.problem import Problem
from spare_engine.methods.solution import Choice, Solution
from spare_engine.monitor import Monitor
from spare_engine.settings import Levels, Settings

PIECE_FRAMES = 32  # Also the most that a social block keeps.


class Restored(NamedTuple):
    """The `segment` that a piece adds to the output. The `choices` count in samples."""

    segment: Samples
    iterations: int
    choices: list[Choice]


class PieceRestorer:
    """A method, for channels whose `damage` is known: clip levels, or σ."""

    def __init__(self, settings: Settings, rate: float, damage: Sequence[Levels | float]) -> None:
        self._settings = settings
        self._damage = damage
        self.framing = Framing(settings.frame_duration, rate)
        redundancy = settings.redundancy if settings.uses("redundancy") else 1
        self.transform = Transform(self.framing.length, redundancy)

    def pieces(self, length: int, span: range) -> list[range]:
        """The frames of each piece that adds to `span`, in a recording of `length` samples."""
        frames = range(self.framing.count(length))
        first = span.start // self.framing.hop // PIECE_FRAMES * PIECE_FRAMES
        starts = range(first, self.framing.count(span.stop), PIECE_FRAMES) if span else ()
        return [frames[start : start + PIECE_FRAMES] for start in starts]

    def reads(self, piece: range) -> tuple[int, int]:
        """The samples that a piece needs. They may reach past the ends of the recording."""
        context = self._settings.context
        return self.framing.span(piece.start - context, piece.stop + context)

    def writes(self, piece: range) -> tuple[int, int]:
        """The samples that a piece adds to."""
        return self.framing.span(piece.start, piece.stop)

    def needs_work(self, signal: Samples, channel: int) -> bool:
        """Whether the samples that a piece `reads` hold any damage."""
        damage = self._damage[channel]
        if isinstance(damage, Levels):
            return any(side.any() for side in clipped_samples(signal, damage))
        return damage > 0

    def restore(self, piece: range, signal: Samples, channel: int, monitor: Monitor) -> Restored:
        """Restore one channel of a piece, from the samples that it `reads`."""
        problem = self.problem(signal, channel)
        restored, frames = problem.observed.copy(), self.damaged_frames(problem)
        solution = Solution(restored[frames], 0)
        if len(frames):
            solution = self.solve(problem, frames, monitor)
            restored[frames] = problem.post_filter(solution.estimate, frames, self.transform)
        context = self._settings.context
        segment = self.framing.overlap_add(restored[context:][: len(piece)]) * problem.scale
        choices = []
        for span, entropies in solution.choices:
            ends = (self.framing.middle(piece.start - context + n) for n in (span.start, span.stop))
            choices.append(Choice(range(*ends), entropies))
        return Restored(segment, solution.iterations, choices)

    def problem(self, signal: Samples, channel: int) -> Problem:
        frames, window, damage = (
            self.framing.split(signal),
            self.framing.window,
            self._damage[channel],
        )
        if isinstance(damage, Levels):
            return Declipping(frames, window, damage)
        wiener = self._settings.wiener or not self._settings.uses("wiener")
        return Denoising(frames, window, damage, wiener=wiener)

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

    def finish(self, recorded: Samples, estimate: Samples, channel: int) -> Samples:
        """The output for a stretch of one channel, once all its pieces are in the `estimate`."""
        damage = self._damage[channel]
        if isinstance(damage, Levels):
            return keep_consistent(recorded, estimate, damage)
        return estimate if damage > 0 else recorded
