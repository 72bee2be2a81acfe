"""Restoring a recording in pieces that do not depend on each other.

The pieces lie on a fixed grid and overlap-add to the whole, so neither the number of threads nor
the way in which the audio is stored can change a sample.
"""

from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Samples
from spare_engine.diagnosis.clipping import clipped_samples
from spare_engine.framework.framing import Framing
from spare_engine.framework.transform import Transform
from spare_engine.methods import plain, social
from spare_engine.methods.declipping import Declipping, keep_consistent
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.problem import Problem
from spare_engine.monitor import Monitor
from spare_engine.settings import Levels, Settings

PIECE_FRAMES = 32  # Also the most that a social block keeps.


class PieceRestorer:
    """One of the eight methods, for channels whose `damage` is known: clip levels, or σ."""

    def __init__(self, settings: Settings, rate: float, damage: Sequence[Levels | float]) -> None:
        self._settings = settings
        self._damage = damage
        self._framing = Framing(settings.frame_duration, rate)
        self._transform = Transform(self._framing.length, settings.redundancy)

    def pieces(self, length: int, span: range) -> list[range]:
        """The frames of each piece that adds to `span`, in a recording of `length` samples."""
        frames = range(self._framing.count(length))
        first = span.start // self._framing.hop // PIECE_FRAMES * PIECE_FRAMES
        starts = range(first, self._framing.count(span.stop), PIECE_FRAMES) if span else ()
        return [frames[start : start + PIECE_FRAMES] for start in starts]

    def reads(self, piece: range) -> tuple[int, int]:
        """The samples that a piece needs. They may reach past the ends of the recording."""
        context = self._settings.context
        return self._framing.span(piece.start - context, piece.stop + context)

    def writes(self, piece: range) -> tuple[int, int]:
        """The samples that a piece adds to."""
        return self._framing.span(piece.start, piece.stop)

    def needs_work(self, signal: Samples, channel: int) -> bool:
        """Whether the samples that a piece `reads` hold any damage."""
        damage = self._damage[channel]
        if isinstance(damage, Levels):
            return any(side.any() for side in clipped_samples(signal, damage))
        return damage > 0

    def restore(self, signal: Samples, channel: int, monitor: Monitor) -> tuple[Samples, int]:
        """From the samples that a piece `reads`: what it `writes`, and the iterations spent."""
        problem = self._problem(self._framing.split(signal), self._damage[channel])
        context = self._settings.context
        own = slice(context, len(problem.observed) - context)
        restored = problem.observed.copy()
        frames = context + np.flatnonzero(problem.damaged[own])
        iterations = 0
        if len(frames):
            method = plain if self._settings.method == "plain" else social
            estimate, iterations = method.restore_frames(
                problem, frames, self._transform, self._settings, monitor
            )
            restored[frames] = problem.post_filter(estimate, frames, self._transform)
        return self._framing.overlap_add(restored[own]) * problem.scale, iterations

    def finish(self, recorded: Samples, estimate: Samples, channel: int) -> Samples:
        """The output for a stretch of one channel, once all its pieces are in the `estimate`."""
        damage = self._damage[channel]
        if isinstance(damage, Levels):
            return keep_consistent(recorded, estimate, damage)
        return estimate if damage > 0 else recorded

    def _problem(self, frames: Samples, damage: Levels | float) -> Problem:
        if isinstance(damage, Levels):
            return Declipping(frames, self._framing.window, damage)
        return Denoising(frames, self._framing.window, damage, wiener=self._settings.wiener)
