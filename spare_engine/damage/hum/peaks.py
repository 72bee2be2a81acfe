"""Candidates for lines: peaks that stay in the spectrum when all else is at its quietest."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.damage.hum.bands import Bands, fast_length
from spare_engine.damage.hum.slow import Indices, Real, power
from spare_engine.monitor import Monitor

LOWEST_HZ = 30
HIGHEST_HZ = 20_000
# The top of each range and the seconds of its frames. A high line drifts over more hertz.
_RANGES = ((1_500, 0.5), (5_000, 0.2), (HIGHEST_HZ, 0.08))
_LEAST_FRAMES = 5  # Side by side. A shorter excerpt gets shorter frames.
_SILENT = 1e-4  # Of the usual frame's power.
_QUIET_QUANTILE = 0.25
_NEIGHBOURS = 10  # On either side.
_LEAST_DB = 7
_SLACK_BINS = 0.2
_HANN_LOSS_DB = 5.6  # Times the square of the distance from a bin's middle.


class Peak(NamedTuple):
    hertz: float
    level: float  # In units of its channel's scale.
    decibels: float  # Over its neighbours.
    swing: float  # The median over the quiet quantile, in dB.
    channel: int
    slack: float  # How far off `hertz` may be.


def steady_peaks(bands: Bands, monitor: Monitor, highest: float = HIGHEST_HZ) -> list[Peak]:
    """The peaks of each channel's quiet quantile over time, up to `highest` hertz."""
    peaks: list[Peak] = []
    for channel in np.flatnonzero(bands.scales).tolist():
        monitor.check()
        bottom: float = LOWEST_HZ
        for top, seconds in _RANGES:
            limit = min(top, highest, 0.495 * bands.rate)
            if bottom < limit:
                frame = min(seconds, bands.seconds / _LEAST_FRAMES)
                peaks += _peaks(bands, channel, bottom, limit, frame)
            bottom = top
    return peaks


def spectrogram(
    bands: Bands, channel: int, bottom: float, top: float, seconds: float
) -> tuple[Real, Real]:
    """Frequencies from `bottom` to `top`, and the squared amplitudes as (frequencies, frames)."""
    first = max(int(bottom * bands.span), 0)
    bins = bands.bins[channel, first : int(top * bands.span)]
    count = fast_length(len(bins))
    pace = count / bands.span
    start = round(-bands.times[0] * pace)
    signal = (np.fft.ifft(bins, count) * count)[start : start + int(bands.seconds * pace)]
    length = fast_length(int(seconds * pace))
    window = np.hanning(length + 1)[:-1].astype(np.float32)
    frames = sliding_window_view(signal, length)[:: length // 2]
    spectra = power(np.fft.fft(frames * (2 * window / window.mean()), norm="forward"))
    return first / bands.span + np.arange(length) * pace / length, spectra.T


def _peaks(bands: Bands, channel: int, bottom: float, top: float, seconds: float) -> list[Peak]:
    margin = 2 * _NEIGHBOURS / seconds
    grid, spectra = spectrogram(bands, channel, bottom - margin, top + margin, seconds)
    totals = spectra.sum(axis=0)
    spectra = np.sort(spectra[:, totals >= _SILENT * np.median(totals)], axis=1)
    quiet, usual = (
        10 * np.log10(spectra[:, int(share * spectra.shape[1])] + 1e-18)
        for share in (_QUIET_QUANTILE, 0.5)
    )
    around = sliding_window_view(np.pad(quiet, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    heights = quiet - np.sort(around, axis=1)[:, _NEIGHBOURS]
    tops = (quiet[1:-1] > quiet[:-2]) & (quiet[1:-1] >= quiet[2:]) & (heights[1:-1] > _LEAST_DB)
    places = np.flatnonzero(tops) + 1
    shifts, step = _vertex(usual, places), float(grid[1] - grid[0])
    hertz = grid[places] + shifts * step
    levels = 10 ** ((usual[places] + _HANN_LOSS_DB * shifts**2) / 20)
    rows = np.column_stack([hertz, levels, heights[places], (usual - quiet)[places]])
    wanted = rows[(bottom <= hertz) & (hertz < top)].tolist()
    return [Peak._make([*row, channel, _SLACK_BINS * step]) for row in wanted]


def _vertex(values: Real, places: Indices) -> Real:
    """How far from `places` the parabolas through their neighbours peak."""
    before, at, after = (values[places + step] for step in (-1, 0, 1))
    bend = np.maximum(2 * at - before - after, 1e-6)
    return np.asarray(np.clip((after - before) / (2 * bend), -0.6, 0.6), np.float64)
