"""What PEW and the speech network would keep of the same few seconds."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, read_mirrored
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Floats
from spare_engine.learned.cells import frame_length
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise

_SECONDS = 4


class GainMaps(NamedTuple):
    """The recording's `levels` in dB and two sets of gains, as (frames, bins), over a `span`."""

    span: range
    rate: float
    levels: Floats
    pew: Floats
    network: Floats


def gain_maps(
    audio: Audio, rate: float, step: Denoise, noise: Noise, *, sample: int, channel: int
) -> GainMaps:
    """Around `sample`, on the network's frames, before the reduction limits them."""
    # These load the compiler, which importing this module must not.
    from spare_engine.framework.stft import Stft, energies  # noqa: PLC0415
    from spare_engine.methods.fusion.resolution import social_gains  # noqa: PLC0415
    from spare_engine.methods.network import learned_gains  # noqa: PLC0415

    length, count = frame_length(rate), min(round(_SECONDS * rate), audio.shape[0])
    first = min(max(sample - count // 2, 0), audio.shape[0] - count)
    signal = read_mirrored(audio, first - length // 2, first + count + length // 2)[:, channel]
    if not (signal.any() and noise.profile.power[channel].any()):
        raise InputError("There is no noise at this moment. Pick another.")
    peak, starts = np.float64(np.abs(signal).max()), np.arange(0, count + 1, length // 2)
    stft = Stft(length, 2, starts.astype(np.int64), 1)
    coefficients = stft.analyse(((signal - signal.mean()) / peak).astype(np.float32)[None])
    power = step.overestimation * noise.centred.through(stft.window, rate)[channel] / peak**2
    moving = noise.envelope.gains(first + starts)[:, [channel]] if noise.envelope else 1
    unit = (moving * np.sqrt(np.maximum(power, 1e-16)).repeat(2)).astype(np.float32)
    levels = 10 * np.log10(energies(coefficients)[0] + 1e-20) + np.float32(20 * np.log10(peak))
    pew, network = (
        social_gains(coefficients / unit)[0],
        learned_gains(energies(coefficients)[0], step.overestimation),
    )
    return GainMaps(range(first, first + count), rate, levels, pew, network)
