"""The options of denoising."""

from dataclasses import dataclass
from typing import Any

from spare_engine.damage.kind import MethodStep
from spare_engine.damage.noise.finding import learn_noise
from spare_engine.damage.noise.profile import NoiseProfile
from spare_engine.damage.noise.storing import PROFILE_CODEC
from spare_engine.errors import InputError
from spare_engine.level import to_db
from spare_engine.methods.settings import ITERATIVE, method_option
from spare_engine.options import for_channels, is_number, option


def _sigma(value: Any) -> tuple[float, ...] | None:
    if value is None:
        return None
    entries = for_channels(value)
    if not entries or not all(is_number(entry) and entry >= 0 for entry in entries):
        raise InputError(f"sigma cannot be {value!r}. Give the noise's RMS level, as in 0.01.")
    return tuple(map(float, entries))


def _noise(value: Any) -> NoiseProfile | None:
    if not (value is None or isinstance(value, NoiseProfile)):
        raise InputError("noise is no noise profile. Learn one from a sample of the noise alone.")
    return value


def _reduction(value: Any) -> float | None:
    if value is None:
        return None
    if not (is_number(value) and value >= 0):
        raise InputError(f"reduction cannot be {value!r}. Give 0 or more decibels, as in 12.")
    return float(value)


@dataclass(frozen=True, kw_only=True)
class Denoise(MethodStep):
    """`sigma` holds one entry for all channels, or one for each."""

    task = "denoise"
    method: str = method_option(block="Block is Block Thresholding, a classic denoiser.")
    sigma: tuple[float, ...] | None = option(
        None,
        "Noise level",
        "Take the noise for white hiss of this RMS level. By default its spectrum is estimated in "
        "each channel.",
        check=_sigma,
        words=lambda sigma: f"noise {to_db(sigma[0]):.1f} dBFS",
        form="RMS",
        hint="Full scale is 1.",
        instead="noise",
        own=True,
    )
    noise: NoiseProfile | None = option(  # noqa: RUF009  It gives a field.
        None,
        "Noise profile",
        "The spectrum of the noise, learnt from a stretch in which it is alone. By default it is "
        "estimated under the signal.",
        check=_noise,
        words=lambda noise: f"learnt noise at {to_db(max(noise.sigma)):.1f} dBFS",
        form="FILE",
        hint="The file holds the noise alone.",
        learn=learn_noise,
        instead="sigma",
        own=True,
        codec=PROFILE_CODEC,
    )
    reduction: float | None = option(
        None,
        "Reduction",
        "The most by which the noise is turned down, in dB. 10 to 20 dB leaves a natural "
        "background. By default Fusion stops at 28 dB, and the other methods have no limit.",
        check=_reduction,
        words="reduction {:g} dB".format,
        form="DB",
    )
    wiener: bool = option(
        True,
        "Smooth the result",
        "A last Wiener filter, which softens the warbling that denoising can leave.",
        only={"method": ITERATIVE},
        words=lambda _: "not smoothed",
    )
