"""True peak and loudness, as ITU-R BS.1770 and EBU R 128 define them."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples, read_padded
from spare_engine.monitor import UNWATCHED, Monitor

REACH = 16  # The samples on each side from which the wave between two is worked out.
_OVERSAMPLING = 8
_MOST_OVERSHOOT = 2  # Of the wave over the sample next to it.
STEP_SECONDS = 0.1
_BLOCK_STEPS, _SHORT_TERM_STEPS = 4, 30
_RANGE_GATE_DB, _RANGE_PERCENTILES = -20, (10, 95)
_OFFSET_DB, _ABSOLUTE_GATE, _RELATIVE_GATE_DB = -0.691, -70, -10
_WEIGHTS = {"LFE": 0, "Ls": 1.41, "Rs": 1.41}
# What so many channels are taken for if none is named: quad, 5.0, 5.1, 6.1 and 7.1.
_ASSUMED = {
    4: "L R Ls Rs",
    5: "L R C Ls Rs",
    6: "L R C LFE Ls Rs",
    7: "L R C LFE Cs Ls Rs",
    8: "L R C LFE Lb Rb Ls Rs",
}
_STANDARD_RATE, _LOWEST_UNWARPED_RATE = 48000, 44100


class Readings(NamedTuple):
    """Two amplitudes, and the integrated loudness. Silence has none, nor has less than 0.4 s."""

    peak: float
    true_peak: float
    lufs: float | None


class ProgrammeLoudness(NamedTuple):
    """The figures of EBU R 128. Each is `None` where the audio is too short or quiet to have it."""

    integrated: float | None  # LUFS
    range: float | None  # LU, as in EBU Tech 3342
    true_peak: float | None  # dBTP
    max_momentary: float | None  # LUFS
    max_short_term: float | None  # LUFS


class LoudnessAnalysis(NamedTuple):
    """Two amplitudes, and the weighted power of each tenth of a second."""

    peak: float
    true_peak: float
    powers: Samples

    def programme_loudness(self, gain: float = 1) -> ProgrammeLoudness:
        """As it is after a `gain`."""
        powers, top = gain**2 * self.powers, gain * self.true_peak
        momentary, short = (_blocks(powers, steps) for steps in (_BLOCK_STEPS, _SHORT_TERM_STEPS))
        spread = None
        if len(loud := _gated(short, _RANGE_GATE_DB)):
            spread = float(np.ptp(np.percentile(10 * np.log10(loud), _RANGE_PERCENTILES)))
        return ProgrammeLoudness(
            integrated_loudness(powers),
            spread,
            20 * math.log10(top) if top > 0 else None,
            *(_lufs(float(blocks.max(initial=0))) for blocks in (momentary, short)),
        )


def measure(
    audio: Audio, rate: float, speakers: Sequence[str], monitor: Monitor = UNWATCHED
) -> Readings:
    """`speakers` names the channels, since they do not all count alike."""
    peak, true_peak, powers = analyse_loudness(audio, rate, speakers, monitor)
    return Readings(peak, true_peak, integrated_loudness(powers))


def analyse_loudness(
    audio: Audio, rate: float, speakers: Sequence[str], monitor: Monitor
) -> LoudnessAnalysis:
    from scipy.signal import sosfilt  # noqa: PLC0415  Slow to load.

    (frames, channels), step = audio.shape, round(STEP_SECONDS * rate)
    length = step * max(CHUNK_SAMPLES // channels // step, 1)
    weights = channel_weights(speakers)
    sections, state = k_weighting(rate), np.zeros((2, channels, 2))
    peak, true_peak, powers = 0.0, 0.0, []
    for start in range(0, frames, length):
        signals = surrounded(audio, start, min(start + length, frames), REACH)
        own = signals[:, REACH:-REACH]
        peak = max(peak, float(np.abs(own).max()))
        true_peak = max(true_peak, peak)
        for signal in signals:
            true_peak = float(crests(signal, true_peak)[1].max(initial=true_peak))
        weighted, state = sosfilt(sections, own.astype(np.float64), zi=state)
        steps = weighted[:, : own.shape[1] // step * step].reshape(channels, -1, step)
        powers.append(np.einsum("c,csf,csf->s", weights / step, steps, steps))
        monitor.report(min(start + length, frames) / frames)
    return LoudnessAnalysis(peak, true_peak, np.concatenate(powers))


def channel_weights(speakers: Sequence[str]) -> Samples:
    """How much the power of each channel counts. One without a speaker has a number for a name."""
    if len(speakers) == 1:  # Such as one stem of a surround mix.
        return np.ones(1)
    if len(speakers) in _ASSUMED and all(map(str.isdigit, speakers)):
        speakers = _ASSUMED[len(speakers)].split()
    return np.array([_WEIGHTS.get(name, 1.0) for name in speakers])


def surrounded(audio: Audio, start: int, stop: int, margin: int) -> Samples:
    """As (channels, frames), with so many more on each side. Past the ends lies silence."""
    return np.ascontiguousarray(read_padded(audio, start - margin, stop + margin).T)


def crests(signal: Samples, least: float) -> tuple[np.ndarray, Samples]:
    """The places where the wave may pass `least`, and its height there. `REACH` is left out."""
    sizes = np.abs(signal)
    places = REACH + np.flatnonzero(sizes[REACH:-REACH] > least / _MOST_OVERSHOOT)
    signs = np.sign(signal[places])
    rising, falling = (sizes[places] >= signs * signal[places + side] for side in (-1, 1))
    places = places[rising & falling]
    around = sliding_window_view(signal, 2 * REACH + 1)[places - REACH]
    between = np.einsum("pt,ft->fp", around, _interpolation().astype(signal.dtype))
    return places, np.abs(between).max(axis=0)


def k_weighting(rate: float) -> Samples:
    """A shelf and a high-pass, as second-order sections. The standard gives them for 48 kHz."""

    def section(hertz: float, quality: float, low: float, middle: float, high: float) -> Samples:
        k = math.tan(math.pi * hertz / rate)
        terms = np.array([[k * k, 2 * k * k, k * k], [k / quality, 0, -k / quality], [1, -2, 1]])
        poles = terms.sum(axis=0)
        return np.asarray(np.r_[np.dot([low, middle, high], terms), poles] / poles[0])

    lift = 10 ** (3.99984 / 20)
    high_pass = section(38.13547, 0.500327, 0, 0, 1.004995)
    shelf = section(1681.974, 0.707175, 1, lift**0.499667, lift)
    return np.array([shelf if rate >= _LOWEST_UNWARPED_RATE else _fitted_shelf(rate), high_pass])


def _fitted_shelf(rate: float) -> Samples:
    """The section nearest to the standard's shelf, which the bilinear transform warps at low rates.

    A section's power gain is a ratio of two sums of cos 0, cos ω and cos 2ω, so the fit is linear.
    The roots of each sum that lie inside the unit circle give its coefficients.
    """
    hertz, standard = np.linspace(0, rate / 2, 200), k_weighting(_STANDARD_RATE)[0]
    z = np.exp(2j * np.pi * hertz / _STANDARD_RATE)
    power = np.abs(np.polyval(standard[:3], z) / np.polyval(standard[3:], z)) ** 2
    cosines = np.cos(2 * np.pi * np.outer(hertz / rate, np.arange(3)))
    terms = np.column_stack([cosines, -power[:, None] * cosines[:, 1:]])
    fit = np.linalg.lstsq(terms, power)[0]

    def factor(level: float, first: float, second: float) -> Samples:
        roots = np.roots([second, first, 2 * level, first, second])
        inner = np.real(np.poly(roots[np.argsort(np.abs(roots))[:2]]))
        return np.asarray(inner * math.sqrt(abs(level + first + second)) / inner.sum())

    zeros, poles = factor(*fit[:3]), factor(1, *fit[3:])
    return np.asarray(np.r_[zeros, poles] / poles[0])


@cache
def _interpolation() -> Samples:
    """For each of the places from just after the last sample to just before the next."""
    shifts = np.arange(1 - _OVERSAMPLING, _OVERSAMPLING)[:, None] / _OVERSAMPLING
    distances = np.arange(-REACH, REACH + 1) - shifts
    window = np.i0(6 * np.sqrt(np.maximum(1 - (distances / REACH) ** 2, 0))) / np.i0(6)
    return np.asarray(np.sinc(distances) * window)


def integrated_loudness(powers: Samples) -> float | None:
    """From the weighted power of each step."""
    loud = _gated(_blocks(powers, _BLOCK_STEPS), _RELATIVE_GATE_DB)
    return _lufs(float(loud.mean())) if len(loud) else None


def _blocks(powers: Samples, steps: int) -> Samples:
    if len(powers) < steps:
        return powers[:0]
    return np.asarray(sliding_window_view(powers, steps).mean(axis=1))


def _gated(blocks: Samples, relative_db: float) -> Samples:
    blocks = blocks[blocks > 10 ** ((_ABSOLUTE_GATE - _OFFSET_DB) / 10)]
    return blocks[blocks > blocks.mean() * 10 ** (relative_db / 10)] if len(blocks) else blocks


def _lufs(power: float) -> float | None:
    return _OFFSET_DB + 10 * math.log10(power) if power > 0 else None


def loudness_powers(audio: Audio, rate: float, monitor: Monitor) -> Samples:
    """The K-weighted power of each channel in each step, as (channels, steps).

    The weighting is done on each step's spectrum, which is near enough for a detector, and quick.
    """
    from scipy.fft import rfft  # noqa: PLC0415  Slow to load.

    (frames, channels), step = audio.shape, round(STEP_SECONDS * rate)
    z = np.exp(2j * np.pi * np.fft.rfftfreq(step))
    gains = np.prod(
        [np.polyval(s[:3], z) / np.polyval(s[3:], z) for s in k_weighting(rate)], axis=0
    )
    weights = (2 * np.abs(gains) ** 2 / step**2).repeat(2).astype(np.float32)
    length, end = step * max(CHUNK_SAMPLES // channels // step, 1), frames // step * step
    powers = [np.zeros((channels, 0))]
    for start in range(0, end, length):
        chunk = audio[start : min(start + length, end)]
        peak = float(max(chunk.max(), -chunk.min())) or 1
        steps = np.ascontiguousarray(chunk.T / peak, np.float32).reshape(channels, -1, step)
        spectra = rfft(steps, overwrite_x=True).view(np.float32)
        powers.append(np.float64(peak) ** 2 * np.einsum("csf,csf,f->cs", spectra, spectra, weights))
        monitor.report(min(start + length, end) / end)
    return np.hstack(powers)
