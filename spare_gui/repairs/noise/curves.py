"""A take's mean spectrum, with that of its noise, and the level of the noise over time."""

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_engine.steps.noise.spectra import mean_power
from spare_gui.document.frequency_scale import FrequencyScale

_BANDS, _MOMENTS = 200, 600
_NOTHING = 1e-20

# It is measured once for a take, though the card asks again whenever it opens.
_spectra: WeakKeyDictionary[Take, NoiseProfile] = WeakKeyDictionary()


@dataclass(frozen=True)
class NoiseCurves:
    """Levels in dB at `places` from 0 to 1 along the frequency axis.

    White noise lies at its RMS level throughout.
    """

    places: Samples
    signal: Samples
    noise: Samples


class Levels(NamedTuple):
    seconds: Samples
    decibels: Samples


def floor_over_time(
    take: Take, noise: Noise, channels: tuple[int, ...], monitor: Monitor
) -> Levels | None:
    frames = np.linspace(0, take.length, _MOMENTS).astype(np.int64)
    gains = noise.envelope.gains(frames) if noise.envelope else np.ones((len(frames), 1))
    power = np.square(gains * noise.sigma)[:, list(channels)].mean(axis=1)
    return Levels(frames / take.format.rate, 10 * np.log10(power)) if power.all() else None


def noise_curves(
    take: Take, noise: NoiseProfile, channels: tuple[int, ...], monitor: Monitor
) -> NoiseCurves:
    rate = take.format.rate
    if take not in _spectra:
        _spectra[take] = NoiseProfile(
            rate, mean_power(take.audio, rate, range(take.length), monitor)
        )
    places = np.linspace(0, 1, _BANDS + 1)
    edges = FrequencyScale(rate, log=True).hertz(places)
    signal, floor = (_in_bands(one, channels, edges, rate) for one in (_spectra[take], noise))
    return NoiseCurves((places[1:] + places[:-1]) / 2, signal, floor)


def _in_bands(
    spectrum: NoiseProfile, channels: tuple[int, ...], edges: Samples, rate: int
) -> Samples:
    """The mean power between the `edges`, so that a line of hum between two points still shows."""
    power, step = spectrum.power[list(channels)].mean(axis=0), spectrum.frequencies[1]
    borders = step * (np.arange(len(power) + 1) - 0.5)
    sums = np.interp(edges, borders, step * np.append(0, power.cumsum()))
    means = np.diff(sums) / np.diff(edges) * (rate / spectrum.rate)
    return np.asarray(10 * np.log10(np.maximum(means, _NOTHING)))
