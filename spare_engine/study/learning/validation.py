"""Validation cases: short segments of a recording on which a pattern is tried and scored."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.framing import OVERLAP
from spare_engine.framework.loop import TOLERANCE
from spare_engine.framework.patterns import Pattern
from spare_engine.framework.projections import Constraint
from spare_engine.methods import social
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.problem import Problem
from spare_engine.monitor import Monitor
from spare_engine.steps.holdout import ObservedProblem
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import MethodStep

_FRAMES = 24  # That a stretch keeps.
_MOST_LOOKS = 192  # Stretches of one channel that are searched for damage.
_MOST_CASES = 16
_SETTING_UP = 6  # What a run costs outside the loop, in iterations.


class Score(NamedTuple):
    """The squared `error` that a pattern left, and the `work` spent, in coefficients shrunk."""

    error: float
    work: int


class _Segment(NamedTuple):
    """A `piece` of one `channel`. Its frames add up in full over the samples in `whole`."""

    piece: range
    channel: int
    whole: range
    signal: Samples  # What the piece reads, with the numbers of those `samples`.
    samples: Indices


class _FastDecay(Problem):
    """A problem whose threshold falls quickly."""

    def __init__(self, problem: Problem) -> None:
        self.scale, self.observed, self.damaged = problem.scale, problem.observed, problem.damaged
        self._problem, self._slowest = problem, np.float32(problem.fast_decay)

    def constraint(self, blocks: Indices) -> Constraint:
        return self._problem.constraint(blocks)

    def threshold(self, blocks: Indices) -> Floats:
        return self._problem.threshold(blocks)

    def decay(self, blocks: Indices, *, trial: bool) -> Floats:
        return np.minimum(self._problem.decay(blocks, trial=trial), self._slowest)


class ValidationCase(ABC):
    """`untouched` is the error before any repair. It is zero if there is nothing to score."""

    untouched: float

    def __init__(
        self, restorer: Framewise, step: MethodStep, stretch: _Segment, problem: Problem
    ) -> None:
        self._restorer, self._step, self._stretch, self._problem = restorer, step, stretch, problem
        self._frames = restorer.damaged_frames(problem)
        self.samples = len(stretch.whole)

    @property
    def likely_work(self) -> float:
        decay = _FastDecay(self._problem).decay(self._frames[None], trial=False)[0]
        return float(self._work(np.log(TOLERANCE) / np.log(decay)))

    def score(self, pattern: Pattern, monitor: Monitor) -> Score:
        problem, frames, transform = self._problem, self._frames, self._restorer.transform
        step = replace(self._step, patterns=(pattern,))
        solution = social.restore_frames(_FastDecay(problem), frames, transform, step, monitor)
        restored = problem.observed.copy()
        restored[frames] = problem.post_filter(solution.estimate, frames, transform)
        return Score(self._error(restored), self._work(solution.iterations))

    def __bool__(self) -> bool:
        return len(self._frames) > 0 and self.untouched > 0

    @abstractmethod
    def _error(self, restored: Floats) -> float: ...

    def _work(self, iterations: float) -> int:
        block = int(self._frames[-1] + 1 - self._frames[0]) + 2 * self._step.context
        return round((iterations + _SETTING_UP) * block * self._restorer.transform.size)


class _AgainstOriginal(ValidationCase):
    """It scores the very samples that a repair would put out."""

    def __init__(
        self, restorer: Framewise, step: MethodStep, stretch: _Segment, pair: tuple[Audio, Audio]
    ) -> None:
        _, channel, whole, signal, samples = stretch
        super().__init__(restorer, step, stretch, restorer.problem(signal, samples, channel))
        self._recorded, original = (audio[whole.start : whole.stop] for audio in pair)
        self._answer = original[:, channel].astype(np.float64)
        self.untouched = _energy(self._recorded[:, channel] - self._answer)

    def _error(self, restored: Floats) -> float:
        restorer, (piece, channel, whole, signal, _) = self._restorer, self._stretch
        segment = restorer.segment(self._problem, restored, signal, channel)
        summed = np.zeros(self._recorded.shape)
        summed[:, channel] = segment[whole.start - restorer.writes(piece)[0] :][: len(whole)]
        output = restorer.finish(self._recorded, summed, np.arange(whole.start, whole.stop))
        return _energy(output[:, channel] - self._answer)


class _HeldOut(ValidationCase):
    def __init__(
        self,
        restorer: Framewise,
        step: MethodStep,
        stretch: _Segment,
        generator: np.random.Generator,
    ) -> None:
        piece, channel, whole, signal, samples = stretch
        seen = samples[restorer.margin : len(samples) - restorer.margin]
        known = restorer.known(restorer.filtered(signal, channel), seen, channel)
        observed = ObservedProblem(
            restorer.problem(signal, samples, channel), known, restorer.framing, generator
        )
        held_out = KINDS[step.task].hold_out(step, observed)
        super().__init__(restorer, step, stretch, held_out.problem)
        first = whole.start - restorer.reads(piece)[0] - restorer.margin
        self._scored = first + np.flatnonzero(held_out.scored[first : first + len(whole)])
        self._answer = [side[self._scored] for side in held_out.answer]
        self.untouched = self._error(held_out.problem.observed)

    def _error(self, restored: Floats) -> float:
        output = self._restorer.framing.overlap_add(restored)[self._scored] * self._problem.scale
        return _energy(output - np.clip(output, *self._answer))


def choose_cases(
    audio: Audio,
    rate: float,
    step: MethodStep,
    damage: Any,
    *,
    span: range,
    channels: Sequence[int],
    original: Audio | None,
    work: float,
    generator: np.random.Generator,
    monitor: Monitor,
) -> list[ValidationCase]:
    """As many as one pattern can go through with so much `work`, drawn by their damage."""
    restorer = KINDS[step.task].restorer(step, rate, damage, audio)
    assert isinstance(restorer, Framewise)
    places = _places(restorer, span, channels, generator)
    weights = np.zeros(len(places))
    for index, (piece, channel) in enumerate(places):
        weights[index] = _weight(restorer, _read(restorer, audio, piece, channel, monitor), span)
        monitor.report((index + 1) / len(places))
    damaged = np.flatnonzero(weights)
    if not len(damaged):
        raise InputError(
            f"There is nothing to learn from: no damage for {step.task.capitalize()} was found "
            "here. Select a short stretch that has some, or open the card of another repair."
        )

    def drawn() -> Iterator[ValidationCase]:
        for index in damaged[np.argsort(generator.exponential(1 / weights[damaged]))]:
            piece, channel = places[index]
            stretch = _read(restorer, audio, piece, channel, monitor)
            if original is None:
                yield _HeldOut(restorer, step, stretch, generator)
            else:
                yield _AgainstOriginal(restorer, step, stretch, (audio, original))

    cases: list[ValidationCase] = []
    for case in filter(None, drawn()):
        cases.append(case)
        work -= case.likely_work
        if work < case.likely_work / 2 or len(cases) == _MOST_CASES:
            break
    if not cases:
        cause = "too little here is sound" if original is None else "here it equals the original"
        raise InputError(f"There is nothing to learn from: {cause}. Select another stretch.")
    return cases


def _places(
    restorer: Framewise, span: range, channels: Sequence[int], generator: np.random.Generator
) -> list[tuple[range, int]]:
    """Pieces whose whole parts tile the `span`, in each channel, or an even sample of them."""
    hop, stride = restorer.framing.hop, _FRAMES + 1 - OVERLAP
    hops = -(-span.stop // hop) - span.start // hop
    count = -(-hops // stride)
    first = span.start // hop - (count * stride - hops) // 2
    total = count * len(channels)
    edges = np.linspace(0, total, min(total, _MOST_LOOKS) + 1).astype(np.int64)
    picks = (divmod(int(pick), len(channels)) for pick in generator.integers(edges[:-1], edges[1:]))
    return [
        (range(first + tile * stride, first + tile * stride + _FRAMES), channels[side])
        for tile, side in picks
    ]


def _read(
    restorer: Framewise, audio: Audio, piece: range, channel: int, monitor: Monitor
) -> _Segment:
    length, hop, reads = audio.shape[0], restorer.framing.hop, restorer.reads(piece)
    whole = range(max(piece.start * hop, 0), min((piece.stop + 1 - OVERLAP) * hop, length))
    signal = restorer.excerpt(audio, *reads, Monitor(cancelled=monitor.cancelled))[:, channel]
    return _Segment(piece, channel, whole, signal, mirrored_frames(length, *reads))


def _weight(restorer: Framewise, stretch: _Segment, span: range) -> int:
    """How many of its samples in the `span` are damaged."""
    piece, channel, whole, signal, samples = stretch
    if not restorer.is_damaged(signal, samples, channel):
        return 0
    damaged, start = restorer.known(signal, samples, channel).unknown, restorer.reads(piece)[0]
    if not damaged.any() and restorer.problem(signal, samples, channel).damaged.any():
        damaged = signal != 0  # Noise leaves no sample unknown, and is wherever there is sound.
    own = slice(max(whole.start, span.start) - start, min(whole.stop, span.stop) - start)
    return int(damaged[own].sum())


def _energy(signal: Samples) -> float:
    return float(np.sum(np.square(signal, dtype=np.float64)))
