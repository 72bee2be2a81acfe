"""Filling a long gap at the right level. docs/clicks.md has the reasoning.

A predictor carries the tones some way into it, and dies away. Noise with the spectrum of the two
sides makes up for what is then missing.
"""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.autoregression import extrapolated, predictor
from spare_engine.framework.framing import fast_size
from spare_engine.framework.spectrogram import Spectrogram, smoothed
from spare_engine.methods import janssen
from spare_engine.monitor import Monitor

CONTEXT_SECONDS = 0.25
# Up to the first length there is no noise, which could only add to the error of a good prediction.
_NOISY_SECONDS = (0.085, 0.13)
_SOLVED_SECONDS = 0.25  # A longer gap is predicted from each side alone.
_ORDER_SECONDS, _FIT_SECONDS, _REACH_SECONDS, _FLOOR = 0.04, 0.2, 0.6, 3e-5
_SIDE_SECONDS, _LEAST_SIDE_SECONDS = (0.12, CONTEXT_SECONDS), 0.02
_FRAME_SECONDS, _EDGE_SECONDS = 0.046, 0.02
_BAND_BINS, _LEVEL_FRAMES, _MOST_RAISED = 2, 2, 2.0


def fill_gap(
    signal: Samples, gap: range, rate: float, quality: str, seed: int, monitor: Monitor
) -> Samples:
    """The samples of the `gap` in one channel. Channels that share the `seed` keep their image."""
    seconds = len(gap) / rate
    if seconds <= _SOLVED_SECONDS:
        predicted = janssen.interpolate_gap(signal, gap, rate, quality, monitor)
    else:
        predicted = _from_each_side(signal, gap, rate, monitor)
    if amount := float(np.interp(seconds, _NOISY_SECONDS, (0, 1))):
        predicted = predicted + amount * _missing_noise(signal, gap, predicted, rate, seed)
    return predicted


def _sides(signal: Samples, gap: range, count: int) -> tuple[list[Samples], float]:
    """What precedes the gap and what follows it, each running towards it; and their offset."""
    sides = [signal[max(gap.start - count, 0) : gap.start], signal[gap.stop :][:count][::-1]]
    centre = float(sum(side.sum() for side in sides) / max(sum(map(len, sides)), 1))
    return [side - centre for side in sides], centre


def _from_each_side(signal: Samples, gap: range, rate: float, monitor: Monitor) -> Samples:
    sides, centre = _sides(signal, gap, round(_FIT_SECONDS * rate))
    reach = min(len(gap), round(_REACH_SECONDS * rate))
    fade, result = np.cos(np.pi / 2 * np.arange(reach) / reach) ** 2, np.full(len(gap), centre)
    for side, way in zip(sides, (1, -1), strict=True):
        monitor.check()
        taps = predictor([side], round(_ORDER_SECONDS * rate), _FLOOR)
        result[::way][:reach] += fade * extrapolated(side, taps, reach)
    return result


def _missing_noise(
    signal: Samples, gap: range, predicted: Samples, rate: float, seed: int
) -> Samples:
    """In each band and at each moment, what the `predicted` samples lack of the sides' power."""
    count = round(np.clip(len(gap) / rate, *_SIDE_SECONDS) * rate)
    sides, centre = _sides(signal, gap, count)
    usable = [side for side in sides if len(side) >= _LEAST_SIDE_SECONDS * rate]
    if not usable:
        return np.zeros(len(gap))
    margin = round(_FRAME_SECONDS * rate)
    total, generator = len(gap) + 2 * margin, np.random.default_rng(seed)
    noises = [_noise_like(side, total, generator) for side in (usable[0], usable[-1])]
    late = np.clip((np.arange(total) - margin) / len(gap), 0, 1)
    noise = np.sqrt(1 - late) * noises[0] + np.sqrt(late) * noises[1]
    before, after = (np.pad(side, (margin, 0))[-margin:] for side in sides)
    bridged = np.concatenate([before, predicted - centre, after[::-1]])

    grid = Spectrogram(total, rate, _FRAME_SECONDS)
    spectra = grid.analyse(np.array([noise, bridged, *noises]))
    powers = smoothed(np.abs(spectra) ** 2, _BAND_BINS, axis=2)
    own, present = smoothed(powers[:2], _LEVEL_FRAMES, axis=1)
    first, last = powers[2:, 3:-3].mean(axis=1)
    place = np.clip((grid.starts + grid.length / 2 - margin) / len(gap), 0, 1)[:, None]
    wanted = ((1 - place) * np.sqrt(first) + place * np.sqrt(last)) ** 2
    gains = np.sqrt(np.maximum(wanted - present, 0) / (own + 1e-30)).clip(max=_MOST_RAISED)
    inward = np.minimum(np.arange(len(gap)), np.arange(len(gap))[::-1]) / (_EDGE_SECONDS * rate)
    shaped = grid.synthesise(spectra[:1] * gains)[0, margin:-margin]
    return np.asarray(shaped * np.sin(np.pi / 2 * inward.clip(max=1)))


def _noise_like(side: Samples, count: int, generator: np.random.Generator) -> Samples:
    """Steady noise with the spectrum of a `side`, above all of its end: its phases are turned."""
    window = np.sin(np.pi * ((np.arange(len(side)) + 0.5) / len(side)) ** 2)
    size = fast_size(max(count, len(side)))
    spectrum = np.fft.rfft(side * window, size) * np.sqrt(size / (window @ window))
    turns = np.exp(2j * np.pi * generator.random(len(spectrum)))
    return np.fft.irfft(spectrum * turns, size)[:count]
