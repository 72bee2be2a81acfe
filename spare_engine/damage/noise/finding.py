"""Measuring a noise's spectrum: from a sample of it alone, or blind, under the signal."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.damage.noise.audibility import is_audible
from spare_engine.damage.noise.floor import noise_floor
from spare_engine.damage.noise.mains import with_hum
from spare_engine.damage.noise.profile import Noise, NoiseProfile
from spare_engine.damage.noise.spectra import excerpts, mean_power, powers, profile_length
from spare_engine.errors import InputError
from spare_engine.level import offsets
from spare_engine.monitor import UNWATCHED, Monitor

_SHORTEST_SAMPLE_SECONDS = 0.02
_FLOOR_FRAMES = 24  # A recording that is too short for as many gets shorter frames.
_SHORTEST_FRAME = 16
_LOWEST_HZ = 35


def learn_noise(
    audio: Audio, rate: float, span: range | None = None, monitor: Monitor = UNWATCHED
) -> NoiseProfile:
    """The mean spectrum of `audio`, or of a `span` of it, which holds the noise alone."""
    span = range(audio.shape[0]) if span is None else span
    if len(span) < _SHORTEST_SAMPLE_SECONDS * rate:
        raise InputError("The noise sample is too short. Give a second or so of the noise alone.")
    return NoiseProfile(rate, mean_power(audio, rate, span, monitor))


def find_noise(audio: Audio, rate: float, monitor: Monitor = UNWATCHED) -> Noise:
    """The floor under the signal, and mains hum. Audio too short to tell gets no noise."""
    parts = excerpts(audio, rate, range(audio.shape[0]), monitor.part(0, 0.2))
    profile = _estimate(parts, rate, monitor.part(0.2, 0.8))
    return Noise(profile, is_audible(parts, rate, monitor.part(0.8, 1)), offsets(audio))


def _estimate(parts: list[Samples], rate: float, monitor: Monitor) -> NoiseProfile:
    channels = parts[0].shape[1]
    length = profile_length(rate, channels)
    bins = np.linspace(0, 1, length // 2 + 1)
    power = np.zeros((channels, len(bins)))
    for channel in range(channels):
        signals = [part[:, channel] for part in parts]
        sounding = int(max(map(np.count_nonzero, signals)))
        short = min(length // 2, 1 << (4 * sounding // _FLOOR_FRAMES).bit_length() >> 1)
        if short >= _SHORTEST_FRAME:
            places, floor = noise_floor([powers(signal, short) for signal in signals])
            floor = np.exp(np.interp(bins, places, np.log(floor))) if len(floor) else 0 * bins
            # Many a good recording has infrasound. No one hears it, so it is not sought out.
            audible = int(_LOWEST_HZ * length / rate)
            floor[:audible] = np.minimum(floor[:audible], floor[audible])
            power[channel] = with_hum(floor, signals, rate)
        monitor.report((channel + 1) / channels)
    return NoiseProfile(rate, power)
