"""Noise, as a kind of damage."""

from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import Audio
from spare_engine.level import decibel_range
from spare_engine.methods.restorer import Restorer
from spare_engine.methods.settings import FRAMEWISE
from spare_engine.monitor import Monitor
from spare_engine.options import per_channel
from spare_engine.region import Region, joined
from spare_engine.steps.holdout import HeldOutProblem, ObservedProblem
from spare_engine.steps.kind import Change, Kind
from spare_engine.steps.noise.detection import detect_noise, envelope_for
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_engine.steps.noise.simulation import DEGRADATIONS
from spare_engine.steps.noise.storage import noise_data, noise_from

_LEAST_SHARE = 0.01  # Of the power that the reduction asks to have taken out.
_NEGLIGIBLE = 0.35  # Of its RMS level. That would move a noise by half a decibel at most.


def planned_noise(step: Denoise, rate: float, found: Noise) -> Noise:
    """The noise that the options name, or else what was `found`."""
    channels = len(found.profile.power)
    if not step.damage_given:
        return found
    if step.noise is None:
        return _white(step, rate, channels)
    power = step.noise.power
    if len(power) != channels:  # It was learnt from a recording of another layout.
        power = power.mean(axis=0, keepdims=True).repeat(channels, axis=0)
    sample = NoiseProfile(step.noise.rate, power)
    return Noise(sample, envelope=envelope_for(sample, found))


def with_oracle_sigma(step: Denoise, damage: Noise) -> Denoise:
    """A white noise that was simulated is as good as a σ that is given."""
    simulated = damage.speech is None and damage.profile.is_white and not step.damage_given
    return replace(step, sigma=damage.sigma) if simulated and step.uses("sigma") else step


def _white(step: Denoise, rate: float, channels: int) -> Noise:
    return Noise(NoiseProfile.white(rate, per_channel("sigma", step.sigma or (), channels)))


class NoiseKind(Kind[Denoise, Noise]):
    step = Denoise
    summary = "take out noise"
    cost = 0.03
    degradations = DEGRADATIONS

    to_project = staticmethod(noise_data)
    from_project = staticmethod(noise_from)

    def detect(
        self, audio: Audio, rate: float, step: Denoise, monitor: Monitor, known: Noise | None = None
    ) -> Noise:
        if step.damage_given and step.sigma:
            return _white(step, rate, audio.shape[1])
        return planned_noise(step, rate, known or detect_noise(audio, rate, monitor))

    def redetect(
        self, audio: Audio, rate: float, step: Denoise, monitor: Monitor, earlier: Noise | None
    ) -> Noise:
        given = step.damage_given and step.sigma
        return self.detect(
            audio,
            rate,
            step,
            monitor,
            None if given else detect_noise(audio, rate, monitor, earlier),
        )

    def outweighs(self, damage: Noise, change: float) -> bool:
        return change < _NEGLIGIBLE * min(damage.sigma)

    def is_present(self, damage: Noise) -> bool:
        return bool(damage.bursts) or (damage.audible and any(damage.sigma))

    def in_region(self, damage: Noise, region: Region, audio: Audio) -> Noise:
        regions = damage.regions_in(region)
        noisy = any(damage.sigma[channel] for _, channels in regions for channel in channels)
        bursts = tuple(filter(all, (one.shared_with(region) for one in damage.bursts)))
        audible = damage.audible and noisy
        return replace(damage, audible=audible, regions=regions or (region,), bursts=bursts)

    def describe(self, damage: Noise) -> str:
        noisy = {n for _, channels in damage.regions for n in channels} or range(len(damage.sigma))
        levels = [damage.sigma[channel] for channel in noisy if damage.sigma[channel] > 0]
        count = len(joined(Region(span, (0,)) for span, _ in damage.bursts))
        bursts = f"{count:,} passing noise{'s' * (count > 1)}"
        if count and not (levels and damage.audible):
            return f"{bursts} under the speech"
        if not levels:
            return "No noise found"
        faint = "" if damage.audible else ", does not stand out"
        return f"Noise floor: {decibel_range(levels)}{faint}" + f", and {bursts}" * bool(count)

    def facts(self, damage: Noise) -> dict[str, Any]:
        return {"sigma": damage.sigma}

    def restorer(self, step: Denoise, rate: float, damage: Noise, audio: Audio) -> Restorer:
        from spare_engine.steps.noise import restorers  # noqa: PLC0415

        if step.method in FRAMEWISE:
            return restorers.FramewiseDenoiser(step, rate, damage)
        return restorers.FusionDenoiser(
            with_oracle_sigma(step, damage), rate, damage, audio.shape[0]
        )

    def hold_out(self, step: Denoise, observed: ObservedProblem) -> HeldOutProblem:
        from spare_engine.steps.noise import holdout  # noqa: PLC0415

        return holdout.add_more_noise(step, observed)

    def shortfall(self, step: Denoise, damage: Noise, change: Change) -> str:
        if damage.bursts and step.method in FRAMEWISE and not damage.audible:
            return "This method knows only steady noise. Choose Fusion for noise that passes."
        depth = 1 - step.least_gain(damage.profile.frequencies).max()
        if (damage.bursts and change.peak) or change.power >= _LEAST_SHARE * depth**2 * np.mean(
            np.square(damage.sigma)
        ):
            return ""
        return "Denoise took out next to nothing. Give it a sample of the noise alone."

    def oracle_options(self, damage: Noise) -> dict[str, Any]:
        if damage.profile.is_white:
            return {"sigma": damage.sigma}
        return {"noise": damage.profile} if damage.speech is None else {}
