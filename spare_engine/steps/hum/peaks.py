"""Peak picking: the spectral peaks that stay when all else is at its quietest.

They are grouped into harmonic series. What comes and goes beside them is the programme.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.monitor import Monitor
from spare_engine.steps.hum.baseband import Bands, Flags, Indices, Real, fast_length, power

LOWEST_HZ = 30
HIGHEST_HZ = 20_000
# The top of each range and the seconds of its frames. A high line drifts over more hertz.
RANGES = ((1_500, 0.5), (5_000, 0.2), (HIGHEST_HZ, 0.08))
_LEAST_FRAMES = 5  # Side by side. A shorter excerpt gets shorter frames.
_SILENT = 1e-4  # Of the usual frame's power.
_QUIET_QUANTILE = 0.25
_NEIGHBOURS = 10  # On either side.
_LEAST_DB = 7
_SLACK_BINS = 0.2
_HANN_LOSS_DB = 5.6  # Times the square of the distance from a bin's middle.

MOST_HARMONICS = 128
MAINS_HZ = (50, 60)
_MAINS_SLACK = 0.006  # A tenth of a semitone. Both frequencies lie well between two notes.
_HIGHEST_ORDER = 60
_GAP_COST = 0.35  # Under a half, so that a series of odd harmonics holds together.

_PROGRAMME_TOP_HZ = 4_000
_PROGRAMME_FRAME_SECONDS = 0.25
_LINE_HZ = 10  # A line spreads this far in such a frame.
_BAND_BINS = 4
_NOISE_MEAN = 2.5  # In such a band, steady noise has a mean under so many times its quiet quantile.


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
        for top, seconds in RANGES:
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
    baseband_rate = count / bands.span
    start = round(-bands.times[0] * baseband_rate)
    signal = (np.fft.ifft(bins, count) * count)[start : start + int(bands.seconds * baseband_rate)]
    length = fast_length(int(seconds * baseband_rate))
    window = np.hanning(length + 1)[:-1].astype(np.float32)
    frames = sliding_window_view(signal, length)[:: length // 2]
    spectra = power(np.fft.fft(frames * (2 * window / window.mean()), norm="forward"))
    return first / bands.span + np.arange(length) * baseband_rate / length, spectra.T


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
    shifts, step = vertex(usual, places), float(grid[1] - grid[0])
    hertz = grid[places] + shifts * step
    levels = 10 ** ((usual[places] + _HANN_LOSS_DB * shifts**2) / 20)
    rows = np.column_stack([hertz, levels, heights[places], (usual - quiet)[places]])
    wanted = rows[(bottom <= hertz) & (hertz < top)].tolist()
    return [Peak._make([*row, channel, _SLACK_BINS * step]) for row in wanted]


def vertex(values: Real, places: Indices) -> Real:
    """How far from `places` the parabolas through their neighbours peak."""
    before, at, after = (values[places + step] for step in (-1, 0, 1))
    bend = np.maximum(2 * at - before - after, 1e-6)
    return np.asarray(np.clip((after - before) / (2 * bend), -0.6, 0.6), np.float64)


def harmonic_groups(peaks: list[Peak]) -> Iterator[tuple[float, list[Peak]]]:
    """Each fundamental with its peaks, the plainest first. A peak is in one group only."""
    left = sorted(peaks, key=lambda peak: -peak.decibels)
    while left:
        fundamental, members = _harmonic_group(left)
        yield fundamental, [left[index] for index in np.flatnonzero(members)]
        left = [left[index] for index in np.flatnonzero(~members)]


def guides_of(peaks: list[Peak], bands: Bands, fundamental: float, count: int) -> Real:
    """The amplitudes of `peaks` as (channels, harmonics), for at most `count` harmonics."""
    room = min(HIGHEST_HZ, bands.rate / 2) // fundamental
    guides = np.zeros((len(bands.scales), int(np.clip(min(count, room), 1, MOST_HARMONICS))))
    for peak in peaks:
        order = round(peak.hertz / fundamental)
        between = abs(peak.hertz / fundamental - order) > 0.25
        if 1 <= order <= guides.shape[1] and not between:
            guides[peak.channel, order - 1] = peak.level * bands.scales[peak.channel]
    return guides


def is_mains(hertz: float) -> bool:
    return any(abs(hertz / mains - 1) < _MAINS_SLACK for mains in MAINS_HZ)


def mains_near(fundamental: float) -> float | None:
    """The mains frequency that a group with this fundamental would stem from.

    A rectifier hums mostly on the even harmonics, and a stray peak can suggest the octave below.
    """
    return next(filter(is_mains, (fundamental, fundamental / 2, fundamental * 2)), None)


def _harmonic_group(peaks: list[Peak]) -> tuple[float, Flags]:
    """The series through the first peak that has most members and fewest gaps.

    The arrays have a row for each harmonic that the first peak could be.
    """
    hertz, _, decibels, _, _, slack = np.array(peaks).T
    trust = (decibels / slack) ** 2
    own = np.arange(1, min(max(int(hertz[0] / LOWEST_HZ), 1), _HIGHEST_ORDER) + 1)
    fundamentals = hertz[0] / own
    orders = np.maximum(np.rint(hertz / fundamentals[:, None]), 1)
    # The first peak's own error grows with the order, until a fit to all members has mended it.
    for doubt in (np.minimum(slack[0] * hertz / hertz[0], 2 * slack), 0.5 * slack):
        members = np.abs(hertz - orders * fundamentals[:, None]) <= slack + doubt + 1e-4 * hertz
        members[:, 0] = True
        weights = trust * orders * members
        fundamentals = weights @ hertz / (weights * orders).sum(axis=1)
    taken = np.zeros((len(own), int(orders.max()) + 1), bool)
    taken[np.nonzero(members)[0], orders[members].astype(np.intp)] = True
    # The score of each series, if it ended at each order. It must reach the first peak.
    ends, counts = np.arange(taken.shape[1]), taken.cumsum(axis=1)
    scores = np.where(ends >= own[:, None], counts - _GAP_COST * (ends - counts), -np.inf)
    best, end = np.unravel_index(scores.argmax(), scores.shape)
    fundamental = float(fundamentals[best])
    # Far past its end, a peak fits a series by chance. Only the mains has such stragglers.
    last = np.inf if mains_near(fundamental) else 2 * end + 1
    return fundamental, members[best] & (orders[best] <= last)


def programme_share(bands: Bands, peaks: list[Peak]) -> float:
    """The share of the loudest channel's power that is neither in `peaks` nor in steady noise."""
    channel = int(bands.scales.argmax())
    grid, spectra = spectrogram(
        bands, channel, LOWEST_HZ, _PROGRAMME_TOP_HZ, _PROGRAMME_FRAME_SECONDS
    )
    free = np.ones(len(grid), np.float32)
    for peak in peaks:
        if peak.channel == channel:
            free[slice(*np.searchsorted(grid, [peak.hertz - _LINE_HZ, peak.hertz + _LINE_HZ]))] = 0
    powers = np.add.reduceat(spectra * free[:, None], np.arange(0, len(grid), _BAND_BINS))
    floors = np.sort(powers, axis=1)[:, int(_QUIET_QUANTILE * powers.shape[1])]
    # A Hann window spreads a squared amplitude over 1.5 bins, and that is twice the power.
    changing = float(np.maximum(powers.mean(axis=1) - _NOISE_MEAN * floors, 0).sum()) / 3
    return changing / float(bands.powers[channel])
