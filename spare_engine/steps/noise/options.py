"""The options of denoising."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spare_engine.audio import Samples
from spare_engine.errors import InputError
from spare_engine.level import to_db
from spare_engine.methods.settings import (
    FRAMEWISE,
    ITERATIVE,
    USUAL_SENSITIVITY,
    checked_sensitivity,
    method_option,
)
from spare_engine.options import as_list, for_channels, is_number, option
from spare_engine.steps.noise.detection import learn_noise
from spare_engine.steps.noise.profile import NoiseProfile
from spare_engine.steps.noise.storage import PROFILE_CODEC
from spare_engine.steps.step import MethodStep

# In dB. A deeper one uncovers the peaks that stray through in a pause. Fewer do if σ is known.
# None do through the network, but the pauses of speech would be dead.
USUAL_REDUCTION, DEEP_REDUCTION, SPEECH_REDUCTION = 28, 48, 24
CURVE_LIMITS_DB = (-60, 60)
_MOST_POINTS = 64
_SENSITIVITY_DB = 0.2  # By which each of its steps raises the noise.
_TAKE_A_PROFILE = ("fusion", *FRAMEWISE)  # The methods that can be given the noise.

Curve = tuple[tuple[float, float], ...]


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


def sample_option(help: str, **more: Any) -> Any:
    return option(
        None,
        "Noise profile",
        help,
        check=_noise,
        words=lambda noise: f"learnt noise at {to_db(max(noise.sigma)):.1f} dBFS",
        form="FILE",
        hint="The file holds the noise alone.",
        learn=learn_noise,
        own=True,
        codec=PROFILE_CODEC,
        **more,
    )


def _reduction(value: Any) -> float | None:
    if value is None:
        return None
    if not (is_number(value) and value >= 0):
        raise InputError(f"reduction cannot be {value!r}. Give 0 or more decibels, as in 12.")
    return float(value)


def _curve(value: Any) -> Curve | None:
    points = [] if value is None else as_list(value)
    points = list(map(as_list, [points] if points and is_number(points[0]) else points))
    lowest, highest = CURVE_LIMITS_DB
    pairs = all(len(point) == 2 and all(map(is_number, point)) for point in points)
    if not (pairs and all(hertz > 0 and lowest <= more <= highest for hertz, more in points)):
        raise InputError(
            f"reduction_curve cannot be {value!r}. Give pairs of a frequency in Hz and "
            f"{lowest} to {highest} dB, as in [(100, -6), (8000, 6)]."
        )
    if not len(dict(points)) == len(points) <= _MOST_POINTS:
        raise InputError(
            f"reduction_curve has too many points. Give at most {_MOST_POINTS}, and each "
            "frequency once."
        )
    curve = tuple(sorted((float(hertz), float(more)) for hertz, more in points))
    return curve if any(more for _, more in curve) else None


@dataclass(frozen=True, kw_only=True)
class Denoise(MethodStep):
    """`sigma` holds one entry for all channels, or one for each."""

    task = "denoise"
    method: str = method_option(
        block="Block is Block Thresholding, a classic denoiser.",
        network="Network is a learned shrinkage for speech, which Fusion uses where it hears any.",
    )
    content: str = option(
        "auto",
        "Content",
        "Fusion gives speech to a network that also takes out traffic and crowds, and would harm "
        "music. With Auto it listens, and decides. The other methods use frames of 32 ms for "
        "speech, and otherwise of 64 ms.",
        "auto",
        "music",
        "speech",
        only={"method": _TAKE_A_PROFILE},
        words=lambda content: content.replace("auto", ""),
    )
    sigma: tuple[float, ...] | None = option(
        None,
        "Noise level",
        "Take the noise for white hiss of this RMS level. By default its spectrum is estimated in "
        "each channel.",
        only={"method": _TAKE_A_PROFILE},
        check=_sigma,
        words=lambda sigma: f"noise {to_db(sigma[0]):.1f} dBFS",
        form="RMS",
        hint="Full scale is 1.",
        instead="noise",
        own=True,
    )
    noise: NoiseProfile | None = sample_option(  # noqa: RUF009  It gives a field.
        "The spectrum of the noise, learnt from a stretch in which it is alone. By default it is "
        "estimated under the signal.",
        only={"method": _TAKE_A_PROFILE},
        instead="sigma",
    )
    reduction: float | None = option(
        None,
        "Reduction",
        "By how many dB steady noise is turned down. 6 is light, and 60 leaves silence between the "
        f"words. By default Fusion takes {SPEECH_REDUCTION} dB from speech, which keeps a quiet "
        f"room tone, {USUAL_REDUCTION} dB from music, and {DEEP_REDUCTION} dB with a set noise "
        "level. The other methods have no limit.",
        check=_reduction,
        words="reduction {:g} dB".format,
        form="DB",
    )
    reduction_curve: Curve | None = option(  # noqa: RUF009
        None,
        "Reduction curve",
        "How many dB more the noise is turned down at some frequencies, or less if negative.",
        check=_curve,
        words=lambda _: "with a reduction curve",
        form="HZ,DB/...",
        hint="As in 100,-6/8000,6.",
    )
    sensitivity: float | None = option(
        None,
        "Sensitivity",
        "How readily faint sound is taken for noise, from 0 to 100. More leaves less noise around "
        "the sound, and less keeps more of its breath and reverberation.",
        check=checked_sensitivity,
        words="sensitivity {:g}".format,
        form="0..100",
    )
    wiener: bool = option(
        True,
        "Smooth the result",
        "A last Wiener filter, which softens the warbling that denoising can leave.",
        only={"method": ITERATIVE},
        words=lambda _: "not smoothed",
    )

    def uses(self, name: str) -> bool:
        """Fusion takes the same path for any content once the noise is given."""
        idle = name == "content" and self.method == "fusion" and bool(self.sigma or self.noise)
        return super().uses(name) and not idle

    @property
    def limit(self) -> float | None:
        """The reduction in force, in dB. A curve needs one to count from."""
        unlimited = self.method in FRAMEWISE and not self.reduction_curve
        if self.reduction is not None or unlimited:
            return self.reduction
        known = self.method == "fusion" and self.sigma and self.quality != "draft"
        usual = SPEECH_REDUCTION if self.method == "network" else USUAL_REDUCTION
        return DEEP_REDUCTION if known else usual

    @property
    def overestimation(self) -> float:
        """The power that the noise is taken to have, over what it was found to have."""
        steps = 0 if self.sensitivity is None else self.sensitivity - USUAL_SENSITIVITY
        return float(10 ** (_SENSITIVITY_DB * steps / 10))

    def least_gain(self, hertz: Samples) -> Samples:
        """What is left of the noise's amplitude at these frequencies."""
        decibels = np.full(np.shape(hertz), np.inf if self.limit is None else self.limit, float)
        if self.reduction_curve:
            places, more = np.transpose(self.reduction_curve)
            decibels += np.interp(np.log(np.maximum(hertz, 1e-3)), np.log(places), more)
        return np.asarray(10 ** (-np.maximum(decibels, 0) / 20))
