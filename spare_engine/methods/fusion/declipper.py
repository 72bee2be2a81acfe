"""Fusion's declipper: x ← shrink(clamp(x + m·(x − x_before))), under a falling threshold."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel
from spare_engine.framework.framing import Framing, fast_size
from spare_engine.framework.stft import Stft, energies
from spare_engine.methods.fusion.clipped_samples import ClippedSamples
from spare_engine.methods.fusion.plain_member import declip_frames
from spare_engine.methods.fusion.priors import NmfPrior, Prior, SocialPrior
from spare_engine.monitor import Monitor

LONGEST_SECONDS = 0.4  # No frame is longer.

# These follow the gaps' crowding. Long gaps with little between them take more iterations, and
# more of the plain method.
_EFFORT = (0.0, 0.1, 0.5, 0.9), (0.25, 0.7, 1.0, 1.6)
_PLAIN_SHARE = (0.6, 0.9), (0.22, 0.3)
_DISTRUST = (0.6, 0.8), (1.0, 0.0)  # The power of its distance by which a weight is divided.

_RIPPLE_THRESHOLD = 0.006
_PILOT, _PILOT_SECONDS = 8, 0.06  # Iterations of PEW, and their frames.
_OPENING = 0.05  # The share of a member's iterations that are PEW's, before a model is fitted.
_SPARSE = 0.1  # Crowding.
_INERTIA = 2.3
_TRIAL_SECONDS = tuple(0.0116 * 2**octave for octave in range(5))  # 12 to 186 ms.
_SURROUNDINGS = 0.4  # Seconds on either side.
_LOG_FLOOR = 0.06
_STRETCH, _USUAL_SECONDS, _LONGEST_CHOICE = 2.4, 0.2, 0.26


class LoopMember(NamedTuple):
    """One run of the loop. Its first and last `thresholds` are shares of the top coefficient.

    It has a model for each of the `ratios` to the frame length that suits the signal. They are of
    low rank, or else `social`, which suits what never repeats, such as speech.
    """

    iterations: int
    ratios: tuple[float, ...]
    thresholds: tuple[float, float]
    seed: int = 0
    social: bool = False


class PlainMember(NamedTuple):
    """The paper's plain method, with frames of this `ratio` to the length that suits the signal.

    Its sparsity grows by the share `growth` in each iteration.
    """

    ratio: float
    growth: float


Member = LoopMember | PlainMember


class Pilot(NamedTuple):
    """A rough `estimate`, from which the frame length in `seconds` and the axes can be judged."""

    estimate: Floats
    seconds: float


def pilot(clipped: ClippedSamples, rate: float, monitor: Monitor, *, adaptive: bool) -> Pilot:
    """Unless it is `adaptive`, the length is a usual one. That costs nothing."""
    if not adaptive:
        return Pilot(clipped.recorded, _USUAL_SECONDS)
    loop = _Loop(clipped, np.geomspace(1e-2, 1e-3, _PILOT), monitor)
    loop.begin(_grids(clipped, rate, _PILOT_SECONDS, (1, 1), 0, social=True), _PILOT)
    return Pilot(loop.estimate, suitable_length(clipped, clipped.filled(loop.estimate), rate))


def declip(
    clipped: ClippedSamples,
    rate: float,
    rough: Pilot,
    member: Member,
    ripple: float,
    monitor: Monitor,
) -> tuple[Floats, int]:
    """The estimate, and the iterations spent. The known samples are trusted up to the `ripple`."""
    if isinstance(member, PlainMember):
        framing = Framing(1000 * member.ratio * rough.seconds, rate)
        return declip_frames(
            clipped, clipped.filled(rough.estimate), framing, member.growth, monitor
        )

    iterations = round(member.iterations * float(np.interp(clipped.crowding, *_EFFORT)))
    first, last = member.thresholds
    loop = _Loop(
        clipped, np.geomspace(first, max(last, _RIPPLE_THRESHOLD * ripple), iterations), monitor
    )
    grids = partial(_grids, clipped, rate, rough.seconds, seed=member.seed)
    if member.social and clipped.crowding < _SPARSE:  # Its first axes are as good as later ones.
        loop.begin(grids(member.ratios, social=True), iterations)
        return loop.estimate, iterations
    loop.begin(grids(member.ratios[:1] * 2, social=True), round(_OPENING * iterations))
    signal, generator = clipped.filled(loop.estimate), np.random.default_rng(member.seed)
    priors = [
        SocialPrior(stft, signal) if member.social else NmfPrior(stft, signal, rate, generator)
        for stft in grids(member.ratios, social=member.social)
    ]
    loop.run(priors, iterations)
    return loop.estimate, iterations


def fused(estimates: Samples, members: Sequence[Member], clipped: ClippedSamples) -> Samples:
    """Their mean, in which one that lies far from the others' counts for less."""
    plain = np.array([isinstance(one, PlainMember) for one in members])
    share = float(np.interp(clipped.crowding, *_PLAIN_SHARE))
    weights = np.where(plain, share / max(plain.sum(), 1), (1 - share) / np.sum(~plain))
    weights /= weights.sum()
    if len(members) > 2:
        mean = np.einsum("m,mp->p", weights, estimates)
        distances = np.sqrt(np.square(estimates - mean).sum(axis=1)) / (1 - weights) + 1e-30
        weights *= distances ** -float(np.interp(clipped.crowding, *_DISTRUST))
    return np.asarray(np.einsum("m,mp->p", weights / weights.sum(), estimates))


def suitable_length(clipped: ClippedSamples, signal: Floats, rate: float) -> float:
    """The frame length in seconds, from the one in which the clipped parts are sparsest.

    Sparsity is measured as the bits that the coefficients would take to code. A gap is bridged best
    by frames over twice as long as those. All lengths are judged on the same broad surroundings of
    the gaps, or a long frame would win by taking in the silence beside a syllable.
    """
    costs = []
    for seconds in _TRIAL_SECONDS:
        stft, nearness = clipped.surroundings(_length(seconds * rate), round(_SURROUNDINGS * rate))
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
    clipped: ClippedSamples,
    rate: float,
    seconds: float,
    ratios: Sequence[float],
    seed: int,
    *,
    social: bool,
) -> Iterator[Stft]:
    """Each lies between the others, so that taking turns makes up for their small overlap."""
    for index, ratio in enumerate(ratios):
        length = _length(rate * min(seconds * ratio, 0.93 * LONGEST_SECONDS))
        yield clipped.stft(length, (index / len(ratios) + 0.37 * seed) % 1, neighbours=social)


class _Loop:
    """Its momentum lasts from one set of models to the next: heavy clipping is mended by that."""

    def __init__(self, clipped: ClippedSamples, thresholds: Samples, monitor: Monitor) -> None:
        self._clipped, self._thresholds, self._monitor = clipped, thresholds, monitor
        self.estimate = clipped.recorded * np.float32(1 + 2 * clipped.crowding**2)
        self._before = self.estimate.copy()
        self._steps = 0

    def begin(self, grids: Iterator[Stft], steps: int) -> None:
        """Take the first `steps`, with PEW."""
        signal = self._clipped.filled(self.estimate)
        priors = [SocialPrior(stft, signal) for stft in grids]
        self._thresholds = self._thresholds * priors[0].top
        self.run(priors, steps)

    def run(self, priors: Sequence[Prior], until: int) -> None:
        """The `priors` take turns, up to step `until`."""
        clipped = self._clipped
        signal, shrunk = clipped.signal.copy(), np.zeros_like(clipped.signal)
        thresholds = self._thresholds[self._steps : until].tolist()
        for prior, threshold in zip(itertools.cycle(priors), thresholds):
            self._monitor.report(self._steps / len(self._thresholds))
            ahead, momentum = self._before, self._steps / (self._steps + _INERTIA)
            _extrapolate(self.estimate, np.float32(momentum), ahead)
            clipped.project(ahead, signal)
            prior.shrink(signal, threshold, shrunk)
            clipped.take(shrunk, ahead)
            self.estimate, self._before, self._steps = ahead, self.estimate, self._steps + 1


@kernel
def _extrapolate(present: Floats, momentum: np.float32, before: Floats) -> None:
    for i in range(len(present)):
        before[i] = present[i] + momentum * (present[i] - before[i])
