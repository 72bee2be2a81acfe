"""Denoising a recording, by the paper's methods or by fusion."""

from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.damage.noise.options import Denoise
from spare_engine.damage.noise.profile import Noise
from spare_engine.damage.noise.whitening import Whitening
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.axes import related_channels
from spare_engine.framework.loop import Observer
from spare_engine.level import from_db
from spare_engine.methods import block_thresholding
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.fading import Fading
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.fusion.denoiser import Denoiser
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Restored, Restorer, Task, digital_silence
from spare_engine.methods.solution import Solution
from spare_engine.monitor import Monitor

_COLOURED = 10  # A noise's highest bin over its median one.


class _Denoiser(Restorer):
    """An offset is subtracted as it is, since shrinking it away would cost some of the bass."""

    _step: Denoise
    _offsets: tuple[float, ...]

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        if any(self._offsets):
            depth = 1 if self._step.reduction is None else 1 - from_db(-self._step.reduction)
            sounding = (recorded != 0) | (summed != 0)
            summed = summed + depth * sounding * np.array(self._offsets)
        return super().finish(recorded, summed, frames)


class FramewiseDenoiser(Framewise, _Denoiser):
    def __init__(self, step: Denoise, rate: float, damage: Noise) -> None:
        super().__init__(step, rate)
        self._step, self._damage, self._offsets = step, damage.centred, damage.offsets
        self._whitening = Whitening(self._damage, rate, self.framing.length)
        self.margin = self._whitening.margin

    def filtered(self, signal: Samples, channel: int) -> Samples:
        return self._whitening.whiten(signal, channel)

    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool:
        return bool(self._damage.power[channel].any())

    def problem(self, signal: Samples, frames: Indices, channel: int) -> Problem:
        white, sigma = self.filtered(signal, channel), self._whitening.sigma[channel]
        wiener = self._step.wiener or not self._step.uses("wiener")
        return Denoising(self.framing.split(white), self.framing.window, sigma, wiener=wiener)

    def solve(
        self, problem: Problem, frames: Indices, monitor: Monitor, observer: Observer | None = None
    ) -> Solution:
        if self._step.method != "block":
            return super().solve(problem, frames, monitor, observer)
        assert isinstance(problem, Denoising)
        return block_thresholding.restore_frames(problem, frames, self.transform)

    def segment(self, problem: Problem, restored: Floats, signal: Samples, channel: int) -> Samples:
        noise = self._whitening.colour(self._joined(problem.observed - restored, problem), channel)
        if self._step.reduction is not None:
            noise *= 1 - from_db(-self._step.reduction)
        noise[digital_silence(signal)[self._step.context * self.framing.hop :][: len(noise)]] = 0
        return noise


class FusionDenoiser(Fading, _Denoiser):
    def __init__(self, step: Denoise, rate: float, damage: Noise, length: int) -> None:
        super().__init__(rate, length)
        self._step, self._damage, self._offsets = step, damage.centred, damage.offsets
        power = self._damage.power
        coloured = bool(np.any(power.max(axis=1) > _COLOURED * np.median(power, axis=1)))
        noise = partial(self._damage.through, rate=rate)
        self._denoiser = Denoiser(noise, rate, step.quality, step.reduction, coloured=coloured)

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
