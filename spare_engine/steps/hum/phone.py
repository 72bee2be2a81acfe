"""The buzz of a GSM phone: one burst in each TDMA frame of 4.615 ms. See docs/hum.md."""

from typing import Any

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples, runs_in
from spare_engine.framework.arrays import Indices
from spare_engine.framework.framing import fast_size
from spare_engine.framework.periodogram import periodograms
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions, joined

FRAME_HZ = 26 / 0.120

_CELL_SECONDS, _FRAMES_IN_CELL = 0.48, 104  # So each harmonic has a bin of its own.
_HARMONICS, _FEWEST, _STANDS_OUT = 14, 9, 10  # The last is a power, over the neighbours' median.
_NEIGHBOURS = np.r_[-19:-2:2, 3:20:2]  # The idle frame puts side lines into every fourth bin.
_PATIENCE, _TRIAL_CELLS = 2, 6
_CLOCK_ERROR = 4e-4
_TABLE, _ROUNDS = 8192, 4
_LEAD = 0.3  # Of a frame: how long before the middle of its burst it is taken to begin.
_LEVEL_FRAMES = 53
_CRISP, _IDLE = 0.2, 0.015  # A frame is off under this share of the level; and so many must be.
_LEAST_AMPLITUDE = 1e-3  # As RMS, of the sound's own.


def detect_phone(audio: Audio, rate: float, monitor: Monitor) -> Regions:
    """A synthesiser's note can have that pitch, but leaves no frame out."""
    (frames, channels), cell = audio.shape, round(_CELL_SECONDS * rate)
    count, stride = frames // cell, max(CHUNK_SAMPLES // channels // cell, 1)
    combed = np.zeros((channels, count), bool)
    for first in range(0, count, stride):
        chunk = audio[first * cell : min(first + stride, count) * cell]
        combed[:, first : first + stride] = _has_comb(chunk.T.reshape(channels, -1, cell))
        monitor.report(min((first + stride) / count, 1))
    regions = []
    for channel in range(channels):
        runs = (Region(range(*run), (channel,)) for run in runs_in(combed[channel]).tolist())
        for cells, own in joined(runs, _PATIENCE):
            monitor.check()
            trial = audio[cells.start * cell : cells[:_TRIAL_CELLS].stop * cell][:, channel]
            if _is_keyed(_fitted(trial.astype(np.float64), rate)[1]):
                # Speech may hide its first cell, or its last.
                start, stop = (cells.start - _PATIENCE) * cell, (cells.stop + _PATIENCE) * cell
                regions.append(Region(range(max(start, 0), min(stop, frames)), own))
    return joined(regions)


def estimate_buzz(signal: Samples, rate: float) -> Samples:
    """In some seconds of one channel. If too few bursts are there to learn from, it is silent."""
    buzz, amplitudes = _fitted(signal.astype(np.float64), rate)
    heard = np.count_nonzero(amplitudes > 0.5) > _LEVEL_FRAMES / 2
    return buzz * (heard and buzz.std() > _LEAST_AMPLITUDE * signal.std())


def _has_comb(cells: Samples) -> Samples:
    bins = _FRAMES_IN_CELL * np.arange(1, _HARMONICS + 1)
    scaled = cells / (float(np.abs(cells).max()) or 1)
    powers = periodograms(scaled, np.hanning(cells.shape[2]), bins[-1] + _FRAMES_IN_CELL)
    lines = powers[..., bins] > _STANDS_OUT * np.median(
        powers[..., bins[:, None] + _NEIGHBOURS], axis=3
    )
    return np.asarray(lines.sum(axis=2) >= _FEWEST)


def _is_keyed(amplitudes: Samples) -> bool:
    """Whether frames are left out between others that are sent."""
    on = amplitudes > 1 - 2 * _CRISP
    skipped = (np.abs(amplitudes[1:-1]) < 2 * _CRISP) & on[:-2] & on[2:]
    # The idle frame comes once in 26, which chance does not.
    counts = np.bincount(np.flatnonzero(skipped) % 26, minlength=1)
    return bool(counts.max() >= max(_IDLE * on.sum(), 2, 0.2 * counts.sum()))


def _fitted(signal: Samples, rate: float) -> tuple[Samples, Samples]:
    """The buzz, and the size of each frame's burst as a share of the usual one.

    The shape of a burst and the frames that have one are fitted in turn. A frame counts by the
    inverse of what is left in it, so the shape is learnt in the pauses.
    """
    signal = (signal - signal.mean()) / (scale := float(np.abs(signal).max()) or 1)
    turns = np.arange(len(signal)) * _frame_rate(signal, rate) / rate
    turns += 1 + _LEAD - _burst_phase(np.diff(signal, prepend=signal[0]), turns, rate)
    frames, places = turns.astype(np.int64), (turns % 1 * _TABLE).astype(np.int64)
    frames -= frames[0]
    sizes, rest = np.ones(frames[-1] + 1), signal
    for _ in range(_ROUNDS):
        weights = (_inverse_powers(rest, frames) * sizes)[frames]
        series = _series(signal, places, weights, sizes[frames], rate)
        # A harmonic that is no larger than its error is more speech than buzz.
        errors = _powers_at_harmonics(weights * rest, rate) / (weights @ sizes[frames] + 1e-20) ** 2
        series *= (1 - errors[: len(series)] / (np.abs(series) ** 2 + 1e-30)).clip(0)
        shape = _TABLE * np.fft.irfft(series, _TABLE)[places]
        white, edges = _whitened(np.array([signal, shape]), rest, rate)
        raw = np.bincount(frames, white * edges) / (np.bincount(frames, edges**2) + 1e-20)
        usual = max(float(np.quantile(_running(raw, _LEVEL_FRAMES // 2), 0.9)), 1e-9)
        # A loud hiss of speech can fake a burst, but not all of its neighbours'.
        on = (raw > usual / 2) & (_running(raw.clip(-usual, usual), 7) > usual / 3)
        trust = on * _inverse_powers(white - raw[frames] * edges, frames)
        levels = _running(trust * raw, _LEVEL_FRAMES) / (_running(trust, _LEVEL_FRAMES) + 1e-20)
        sizes = on * levels.clip(max=1.5 * usual)
        rest = signal - sizes[frames] * shape
    return scale * (signal - rest), raw / usual


def _inverse_powers(signal: Samples, frames: Indices) -> Samples:
    powers = _running(np.bincount(frames, signal**2).astype(np.float64), 7)
    return np.asarray(1 / (powers + 1e-3 * powers.mean() + 1e-20))


def _powers_at_harmonics(signal: Samples, rate: float) -> Samples:
    """The mean |DFT|² around each harmonic, from the 0th."""
    size = fast_size(len(signal))
    orders = (np.fft.rfftfreq(size, 1 / rate) / FRAME_HZ + 0.5).astype(np.int64)
    powers = np.bincount(orders, np.abs(np.fft.rfft(signal, size)) ** 2)
    return np.asarray(powers / np.bincount(orders).clip(1))


def _whitened(signals: Samples, like: Samples, rate: float) -> Samples:
    size, powers = fast_size(len(like)), _powers_at_harmonics(like, rate)
    orders = np.fft.rfftfreq(size, 1 / rate) / FRAME_HZ
    gains = np.interp(orders, np.arange(len(powers)), powers + 1e-4 * powers.mean() + 1e-20) ** -0.5
    return np.fft.irfft(np.fft.rfft(signals, size) * gains, size)[:, : len(like)]


def _frame_rate(signal: Samples, rate: float) -> float:
    """By the phone's clock, against the recorder's."""
    size = 1 << max(4 * len(signal), round(rate)).bit_length()
    sizes = np.abs(np.fft.rfft(signal, size))
    tried = FRAME_HZ * (1 + np.linspace(-_CLOCK_ERROR, _CLOCK_ERROR, 401))
    orders = np.arange(1, int(min(0.45 * rate, 8000) / FRAME_HZ))
    lines = np.interp(np.outer(orders, tried) * size / rate, np.arange(len(sizes)), sizes)
    return float(tried[(lines / (lines.max(axis=1, keepdims=True) + 1e-20)).sum(axis=0).argmax()])


def _burst_phase(slopes: Samples, turns: Samples, rate: float) -> float:
    """Where in the frame the edges are."""
    places, ones = (turns % 1 * _TABLE).astype(np.int64), np.ones(len(slopes))
    energies = np.fft.irfft(_series(slopes, places, ones, ones, rate), _TABLE) ** 2
    return float(np.angle(np.fft.rfft(energies**2)[1].conj()) / (2 * np.pi) % 1)


def _series(signal: Samples, places: Indices, weights: Samples, sizes: Samples, rate: float) -> Any:
    """The Fourier series of one frame of the buzz, as far as the rate can hold it."""
    series = np.fft.rfft(np.bincount(places, weights * signal, _TABLE))
    return series[: int(np.ceil(rate / 2 / FRAME_HZ))] / (weights @ sizes + 1e-20)


def _running(values: Samples, count: int) -> Samples:
    """The mean of so many around each."""
    return np.convolve(values, np.full(count, 1 / count))[count // 2 :][: len(values)]
