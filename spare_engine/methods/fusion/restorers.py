"""Fusion over a whole recording: pieces of a few seconds that fade into each other."""

import math
from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.framework.axes import related_channels
from spare_engine.methods.fusion import declipper, denoiser
from spare_engine.methods.fusion.declipper import Chain, Member, Plain
from spare_engine.methods.fusion.gaps import Gaps
from spare_engine.methods.restorer import Damage, Restored, Restorer, Task, digital_silence
from spare_engine.monitor import Monitor
from spare_engine.noise_profile import NoiseProfile
from spare_engine.overloads import Bounds, Clipping
from spare_engine.settings import Settings

_PIECE_SECONDS = 5.0
_FADE_SECONDS = 0.05  # Either side of a border between pieces.
_CONTEXT_SECONDS = 0.25  # Read beyond that.
_NEIGHBOURHOOD_SECONDS = 0.025

# The results of a quality's members are averaged.
_MEMBERS: dict[str, list[Member]] = {
    "draft": [Chain(140, (1, 1), 0.01)],
    "standard": [
        Plain(0.42),
        Chain(280, (0.5, 1, 1.4), 0.02, 1),
        Chain(280, (0.3, 0.6), 0.02, 2),
        Chain(280, (0.3, 0.3), 0.01, social=True),
    ],
    "best": [
        Chain(950, (1, 1), 0.01),
        Chain(950, (0.7, 1.4), 0.005, 1),
        Chain(750, (0.35, 0.7, 1, 2), 0.02, 2),
        Chain(750, (0.3, 0.6), 0.02, 3),
        Chain(600, (0.3, 0.3), 0.01, social=True),
        Plain(0.35),
        Plain(0.8),
    ],
}
# Where under this share of the samples is clipped, the gaps are so short that less will do.
_SLIGHT = 0.002
_FOR_SLIGHT: dict[str, list[Member]] = {
    "draft": [Chain(140, (0.5, 0.5), 0.003)],
    "standard": [Chain(220, (0.5, 0.5), 0.003), Chain(220, (0.25, 0.25), 0.003, social=True)],
    "best": _MEMBERS["standard"],
}


class _Fusion(Restorer):
    """Its pieces are ranges of samples, all of about one length."""

    def __init__(self, settings: Settings, rate: float, damage: Damage, length: int) -> None:
        super().__init__(settings, damage)
        self._rate, self._length = rate, length
        self._fade, self._context = round(_FADE_SECONDS * rate), round(_CONTEXT_SECONDS * rate)

    def pieces(self, length: int, span: range) -> list[range]:
        count = math.ceil(length / (_PIECE_SECONDS * self._rate))
        pieces = (range(n * length // count, (n + 1) * length // count) for n in range(count))
        first, stop = span.start - self._fade, span.stop + self._fade
        return [piece for piece in pieces if span and piece.stop > first and piece.start < stop]

    def reads(self, piece: range) -> tuple[int, int]:
        start, stop = self.writes(piece)
        return start - self._context, stop + self._context

    def writes(self, piece: range) -> tuple[int, int]:
        return piece.start - self._fade, piece.stop + self._fade

    def _faded(self, piece: range, signal: Samples) -> Samples:
        """What a piece writes of a `signal` as long as what it reads."""
        segment = np.array(signal[self._context : -self._context], np.float64)
        rise = np.sin(np.pi / 4 * (np.arange(2 * self._fade) + 0.5) / self._fade)[:, None] ** 2
        if piece.start > 0:
            segment[: len(rise)] *= rise
        if piece.stop < self._length:
            segment[-len(rise) :] *= rise[::-1]
        return segment


class FusionDeclipper(_Fusion):
    _damage: Clipping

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
                tasks += [partial(self._restore, piece, group, own, m) for m in self._members(own)]
        return tasks

    def _members(self, bounds: Bounds) -> list[Member]:
        slight = bounds.unknown.mean() < _SLIGHT
        return (_FOR_SLIGHT if slight else _MEMBERS)[self._settings.quality]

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
        weight = declipper.weight(member, self._members(bounds), gaps)
        return Restored(group, weight * segment, iterations)


class FusionDenoiser(_Fusion):
    _damage: NoiseProfile

    def __init__(self, settings: Settings, rate: float, damage: NoiseProfile, length: int) -> None:
        super().__init__(settings, rate, damage, length)
        self._denoiser = denoiser.Denoiser(damage, rate, settings)

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        noisy = np.flatnonzero(self._damage.power.any(axis=1) & excerpt.any(axis=0))
        groups = [noisy[group].tolist() for group in related_channels(excerpt[:, noisy])]
        return [partial(self._restore, piece, group, excerpt[:, group]) for group in groups]

    def _restore(
        self, piece: range, group: list[int], signal: Samples, monitor: Monitor
    ) -> Restored:
        noise = self._denoiser.noise_in(signal, group, monitor)
        for channel in range(len(group)):
            noise[digital_silence(signal[:, channel]), channel] = 0
        return Restored(group, self._faded(piece, noise))
