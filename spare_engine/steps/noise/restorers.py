"""Denoising a recording: by the paper's methods, by fusion, or by the speech network.

The methods know only steady noise. So they see the recording divided by the noise's envelope, and
what they take out is multiplied by it again.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.channel_groups import moving_together, related_channels
from spare_engine.framework.loop import Observer
from spare_engine.methods import block_thresholding
from spare_engine.methods.crossfade import CrossfadedRestorer
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.fusion.denoiser import Denoiser
from spare_engine.methods.network import NetworkDenoiser
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Restored, Restorer, Task, digital_silence
from spare_engine.methods.settings import FRAMEWISE
from spare_engine.methods.solution import Solution
from spare_engine.monitor import Monitor
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_engine.steps.noise.whitening import Whitening

_COLOURED = 10  # A noise's highest bin over its median one.
_BLIND_OVERESTIMATION = (
    1.25  # For Fusion, an estimate that is too low costs more than one too high.
)


class _Denoiser(Restorer):
    """An offset is subtracted as it is, since shrinking it away would cost some of the bass."""

    def _set_noise(self, step: Denoise, damage: Noise) -> None:
        self._step, self._envelope, self._offsets = step, damage.envelope, np.array(damage.offsets)
        overestimation = step.overestimation * (
            1 if damage.speech is None or step.method in FRAMEWISE else _BLIND_OVERESTIMATION
        )
        self._noise = NoiseProfile(damage.profile.rate, overestimation * damage.centred.power)

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        excerpt = super().excerpt(audio, start, stop, monitor)
        if self._offsets.any():
            excerpt = excerpt - self._offsets * ~np.transpose(list(map(digital_silence, excerpt.T)))
        return excerpt

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        if self._offsets.any():
            sounding = (recorded != 0) | (summed != 0)
            left = 0 if self._step.reduction is None else self._step.least_gain(np.zeros(1))
            summed = summed + (1 - left) * sounding * self._offsets
        return super().finish(recorded, summed, frames)


class FramewiseDenoiser(Framewise, _Denoiser):
    def __init__(self, step: Denoise, rate: float, damage: Noise) -> None:
        super().__init__(step, rate)
        self._set_noise(step, damage)
        self._whitening = Whitening(
            self._noise, rate, self.framing.length, lambda hertz: 1 - step.least_gain(hertz)
        )
        self.margin = self._whitening.margin

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        excerpt = super().excerpt(audio, start, stop, monitor)
        if self._envelope:
            return excerpt / self._envelope.gains(mirrored_frames(audio.shape[0], start, stop))
        return excerpt

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        noise = summed * self._envelope.gains(frames) if self._envelope else summed
        return super().finish(recorded, noise, frames)

    def filtered(self, signal: Samples, channel: int) -> Samples:
        return self._whitening.whiten(signal, channel)

    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool:
        return bool(self._noise.power[channel].any())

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
        noise[digital_silence(signal)[self._step.context * self.framing.hop :][: len(noise)]] = 0
        return noise


class FusionDenoiser(CrossfadedRestorer, _Denoiser):
    """A piece goes to the network if all of it lies in a stretch of speech."""

    def __init__(self, step: Denoise, rate: float, damage: Noise, length: int) -> None:
        super().__init__(rate, length)
        self._set_noise(step, damage)
        self._speech = _speech(step, damage, length)
        power, quality = self._noise.power, step.quality if step.uses("quality") else "standard"
        coloured = bool(np.any(power.max(axis=1) > _COLOURED * np.median(power, axis=1)))
        noise = partial(self._noise.through, rate=rate)
        self._denoiser = Denoiser(noise, rate, quality, step.least_gain, coloured=coloured)
        least_gain = replace(step, method="network").least_gain
        caution, floor = (
            _BLIND_OVERESTIMATION * step.overestimation,
            damage.audible or not damage.bursts,
        )
        self._network = NetworkDenoiser(rate, quality, least_gain, caution, lower_floor=floor)
        self._bursts = damage.bursts

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        spoken = any(piece.start in span and piece[-1] in span for span in self._speech)
        wanted = self._noise.power.any(axis=1) | (spoken and bool(self._bursts))
        noisy = np.flatnonzero(wanted & excerpt.any(axis=0))
        grouping = partial(moving_together, rate=self._rate) if spoken else related_channels
        groups = [noisy[group].tolist() for group in grouping(excerpt[:, noisy])]
        restore = partial(self._restore, piece, frames, spoken)
        return [partial(restore, group, excerpt[:, group]) for group in groups]

    def _restore(
        self,
        piece: range,
        frames: Indices,
        spoken: bool,
        group: list[int],
        signal: Samples,
        monitor: Monitor,
    ) -> Restored:
        if spoken:
            noise = self._network.noise_in(signal, monitor)
        else:
            gains = self._envelope.gains(frames)[:, group] if self._envelope else 1
            noise = gains * self._denoiser.noise_in(signal / gains, group, monitor)
        for channel in range(len(group)):
            noise[digital_silence(signal[:, channel]), channel] = 0
        return Restored(group, self._crossfaded(piece, noise))


def _speech(step: Denoise, damage: Noise, length: int) -> tuple[range, ...]:
    """Where the noise is given, the network is no better, and worse under a light one."""
    if step.method == "network":
        return (range(length),)
    if damage.speech is None or step.content == "music":
        return ()
    return damage.speech if step.content == "auto" else (range(length),)
