"""Noise, as the chain sees it."""

from typing import Any

import numpy as np

from spare_engine.audio import Audio
from spare_engine.damage.kind import Change, Kind
from spare_engine.damage.noise.finding import find_noise
from spare_engine.damage.noise.options import Denoise
from spare_engine.damage.noise.profile import Noise, NoiseProfile
from spare_engine.damage.noise.simulation import SPOILINGS
from spare_engine.damage.noise.storing import noise_data, noise_from
from spare_engine.level import decibel_range, from_db
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.options import per_channel

_LEAST_SHARE = 0.01  # Of the power that the reduction asks to have taken out.


def given_noise(step: Denoise, rate: float, channels: int) -> Noise | None:
    """The noise that the options name, for each channel. Without one it is to be found."""
    if step.sigma:
        return Noise(NoiseProfile.white(rate, per_channel("sigma", step.sigma, channels)))
    if step.noise is None:
        return None
    power = step.noise.power
    if len(power) != channels:  # It was learnt from a recording of another layout.
        power = power.mean(axis=0, keepdims=True).repeat(channels, axis=0)
    return Noise(NoiseProfile(step.noise.rate, power))


class NoiseKind(Kind[Denoise, Noise]):
    step = Denoise
    summary = "take out steady noise"
    cost = 0.03
    spoilings = SPOILINGS

    to_project = staticmethod(noise_data)
    from_project = staticmethod(noise_from)

    def find(
        self, audio: Audio, rate: float, step: Denoise, monitor: Monitor, known: Noise | None = None
    ) -> Noise:
        return given_noise(step, rate, audio.shape[1]) or known or find_noise(audio, rate, monitor)

    def worth(self, damage: Noise) -> bool:
        return damage.audible and any(damage.sigma)

    def describe(self, damage: Noise) -> str:
        levels = [level for level in damage.sigma if level > 0]
        if not levels:
            return "No noise found"
        return f"Noise floor: {decibel_range(levels)}" + ", does not stand out" * (
            not damage.audible
        )

    def facts(self, damage: Noise) -> dict[str, Any]:
        return {"sigma": damage.sigma}

    def restorer(self, step: Denoise, rate: float, damage: Noise, audio: Audio) -> Restorer:
        from spare_engine.damage.noise import restorers  # noqa: PLC0415

        if step.method == "fusion":
            return restorers.FusionDenoiser(step, rate, damage, audio.shape[0])
        return restorers.FramewiseDenoiser(step, rate, damage)

    def shortfall(self, step: Denoise, damage: Noise, change: Change) -> str:
        depth = 1 if step.reduction is None else 1 - from_db(-step.reduction)
        if change.power >= _LEAST_SHARE * depth**2 * np.mean(np.square(damage.sigma)):
            return ""
        return "Denoise took out next to nothing. Give it a sample of the noise alone."

    def telling(self, damage: Noise) -> dict[str, Any]:
        return {"sigma": damage.sigma} if damage.profile.is_white else {}
