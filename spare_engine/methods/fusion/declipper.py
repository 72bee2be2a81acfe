"""Fusion's declipper: x ← shrink(clamp(x + m·(x − x_before))), under a falling threshold."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel
from spare_engine.framework.framing import Framing, fast_size
from spare_engine.framework.stft import Stft, energies
from spare_engine.methods.fusion.framed import declip_frames
from spare_engine.methods.fusion.gaps import Gaps
from spare_engine.methods.fusion.priors import Prior, Recurring, Social
from spare_engine.monitor import Monitor

LONGEST_SECONDS = 0.4  # No frame is longer.

# These follow the gaps' crowding. Long gaps with little between them take more iterations, a
# threshold that falls further, and more of the plain method.
_EFFORT = (0.0, 0.1, 0.5, 0.9), (0.25, 0.7, 1.0, 1.6)
_LAST_THRESHOLD = (0.6, 0.9), (5e-5, 2e-5)
_PLAIN_SHARE = (0.6, 0.9), (0.25, 0.4)

_RIPPLE_THRESHOLD = 0.006
_PILOT = 20  # Iterations of PEW, after which the frame length and the axes can be judged.
_INERTIA = 2.3
_TRIAL_SECONDS = tuple(0.0116 * 2**octave for octave in range(5))  # 12 to 186 ms.
_SURROUNDINGS = 0.4  # Seconds on either side.
_LOG_FLOOR = 0.06
_STRETCH, _LONGEST_CHOICE = 2.4, 0.26


class Chain(NamedTuple):
    """One run of the loop. Thresholds are shares of the largest coefficient.

    It has a model for each of the `ratios` to the frame length that suits the signal. They are of
    low rank, or else `social`, which suits what never repeats, such as speech.
    """

    iterations: int
    ratios: tuple[float, ...]
    first_threshold: float
    seed: int = 0
    social: bool = False


class Plain(NamedTuple):
    """The paper's plain method, with frames of this `ratio` to the length that suits the signal."""

    ratio: float


Member = Chain | Plain


def declip(
    gaps: Gaps, rate: float, member: Member, ripple: float, monitor: Monitor
) -> tuple[Floats, int]:
    """The estimate, and the iterations spent. The known samples are trusted up to the `ripple`."""
    if isinstance(member, Plain):
        loop = _Loop(gaps, np.geomspace(1e-2, 1e-3, _PILOT), monitor.part(0, 0.05))
        signal = loop.pilot(rate, 0)
        framing = Framing(1000 * member.ratio * suitable_length(gaps, signal, rate), rate)
        return declip_frames(gaps, signal, framing, monitor.part(0.05, 1))

    iterations = round(member.iterations * float(np.interp(gaps.crowding, *_EFFORT)))
    last = max(float(np.interp(gaps.crowding, *_LAST_THRESHOLD)), _RIPPLE_THRESHOLD * ripple)
    loop = _Loop(gaps, np.geomspace(member.first_threshold, last, iterations), monitor)
    signal, generator = loop.pilot(rate, member.seed), np.random.default_rng(member.seed)
    priors = [
        Social(stft, signal) if member.social else Recurring(stft, signal, generator)
        for stft in _grids(gaps, rate, signal, member.ratios, member.seed)
    ]
    loop.run(priors, iterations)
    return loop.estimate, iterations


def weight(member: Member, members: Sequence[Member], gaps: Gaps) -> float:
    """The share of `member` in the mean of all the `members`."""
    plain = sum(isinstance(one, Plain) for one in members)
    share = float(np.interp(gaps.crowding, *_PLAIN_SHARE)) if plain else 0.0
    return share / plain if isinstance(member, Plain) else (1 - share) / (len(members) - plain)


def suitable_length(gaps: Gaps, signal: Floats, rate: float) -> float:
    """The frame length in seconds, from the one in which the clipped parts are sparsest.

    Sparsity is measured as the bits that the coefficients would take to code. A gap is bridged best
    by frames over twice as long as those. All lengths are judged on the same broad surroundings of
    the gaps, or a long frame would win by taking in the silence beside a syllable.
    """
    costs = []
    for seconds in _TRIAL_SECONDS:
        stft, nearness = gaps.surroundings(_length(seconds * rate), round(_SURROUNDINGS * rate))
        bits = np.log(energies(stft.analyse(signal)) + np.float32(_LOG_FLOOR**2)).mean(axis=(0, 2))
        costs.append(np.average(bits, weights=nearness))
    best = min(max(int(np.argmin(costs)), 1), len(costs) - 2)
    before, at, after = costs[best - 1 : best + 2]
    between = np.clip((before - after) / max(2 * (before - 2 * at + after), 1e-6), -1, 1)
    sparsest = _TRIAL_SECONDS[best] * 2 ** (round(2 * between) / 2)
    return float(min(_STRETCH * sparsest, _LONGEST_CHOICE))


def _length(samples: float) -> int:
    return 16 * fast_size(max(round(samples / 16), 1))


def _grids(
    gaps: Gaps, rate: float, signal: Floats, ratios: Sequence[float], seed: int
) -> Iterator[Stft]:
    """Each lies between the others, so that taking turns makes up for their small overlap."""
    seconds = suitable_length(gaps, signal, rate)
    for index, ratio in enumerate(ratios):
        shift = (index / len(ratios) + 0.37 * seed) % 1
        yield gaps.stft(_length(rate * min(seconds * ratio, 0.93 * LONGEST_SECONDS)), shift)


class _Loop:
    """Its momentum lasts from one set of models to the next: heavy clipping is mended by that."""

    def __init__(self, gaps: Gaps, thresholds: Samples, monitor: Monitor) -> None:
        self._gaps, self._thresholds, self._monitor = gaps, thresholds, monitor
        self.estimate = gaps.recorded * np.float32(1 + 2 * gaps.crowding**2)
        self._before = self.estimate.copy()
        self._steps = 0

    def pilot(self, rate: float, seed: int) -> Floats:
        """Take the first steps, with PEW, and return the signal that they reach."""
        signal = self._gaps.filled(self.estimate)
        priors = [Social(stft, signal) for stft in _grids(self._gaps, rate, signal, (1, 1), seed)]
        self._thresholds = self._thresholds * priors[0].top
        self.run(priors, _PILOT)
        return self._gaps.filled(self.estimate)

    def run(self, priors: Sequence[Prior], until: int) -> None:
        """The `priors` take turns, up to step `until`."""
        gaps = self._gaps
        signal, shrunk = gaps.signal.copy(), np.zeros_like(gaps.signal)
        thresholds = self._thresholds[self._steps : until].tolist()
        for prior, threshold in zip(itertools.cycle(priors), thresholds):
            self._monitor.report(self._steps / len(self._thresholds))
            ahead, momentum = self._before, self._steps / (self._steps + _INERTIA)
            _extrapolate(self.estimate, np.float32(momentum), ahead)
            gaps.project(ahead, signal)
            prior.shrink(signal, threshold, shrunk)
            gaps.take(shrunk, ahead)
            self.estimate, self._before, self._steps = ahead, self.estimate, self._steps + 1


@kernel
def _extrapolate(present: Floats, momentum: np.float32, before: Floats) -> None:
    for i in range(len(present)):
        before[i] = present[i] + momentum * (present[i] - before[i])
