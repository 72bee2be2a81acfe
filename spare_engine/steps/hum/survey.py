"""A cheap look at the whole recording: short spectra at intervals, and their steady peaks.

It only says where a close look may pay. Nothing that it keeps grows with the recording's length
but a few numbers for each block.
"""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio
from spare_engine.monitor import Monitor
from spare_engine.steps.hum.baseband import Real, fast_length
from spare_engine.steps.hum.peaks import HIGHEST_HZ, LOWEST_HZ, MAINS_HZ, RANGES, vertex
from spare_engine.workers import each

_HOP_SECONDS = 0.5, 1.5
_USUAL_PROBES = 600
_BLOCK_PROBES = 8
_QUIET_RANK = 1  # The second quietest probe of a block, so that one may be a dropout.
_NEIGHBOURS = 10  # On either side.
_LEAST_DB = 8
_MOST_SWING_DB = 3
_FAINTEST = 1e-3  # Of the block's strongest bin. No one would hear such a line.
_MAINS_ORDERS = 20
_MAINS_SLACK_HZ, _MAINS_SLACK = 0.3, 0.003
_LEAST_OTHER_DB = 18
_SAME_SHARE = 0.002
_SAME_BLOCKS = 8


class Probes:
    """Amplitude spectra of about so many `seconds`, in which a sinusoid has its own amplitude."""

    def __init__(self, audio: Audio, rate: float, seconds: float) -> None:
        self._audio = audio
        self.length = fast_length(round(seconds * rate))
        self.bin_hertz = rate / self.length
        self._window = 4 * np.hanning(self.length + 1)[:-1].astype(np.float32)

    def at(self, start: int, top: float) -> Real:
        """As (channels, bins), up to `top` hertz. What is silent or not finite gives 0."""
        from scipy.fft import rfft  # noqa: PLC0415  Slow to load, but it keeps its twiddle factors.

        samples = self._audio[start : start + self.length]
        count = min(int(top / self.bin_hertz), self.length // 2) + 1
        spectra = np.zeros((samples.shape[1], count))
        for channel, own in enumerate(map(np.ascontiguousarray, samples.T)):
            swing = float(own.max()) - float(own.min())
            if float(np.finfo(own.dtype).tiny) < swing < np.inf:
                frame = ((own - own[0]) / swing).astype(np.float32, copy=False) * self._window
                spectra[channel] = np.abs(rfft(frame, norm="forward")[:count])
                spectra[channel] *= swing
        return spectra


class Suspect(NamedTuple):
    """A block in which the mains, or some other line, stands out by so many `decibels`."""

    decibels: float
    hertz: float
    channel: int
    span: range

    def goes_on_from(self, other: "Suspect") -> bool:
        """Whether both are likely to be one sound, such as a drone in one piece of music."""
        near = abs(self.span.start - other.span.start) < _SAME_BLOCKS * len(self.span)
        return near and abs(self.hertz / other.hertz - 1) < _SAME_SHARE


def suspects(audio: Audio, rate: float, monitor: Monitor) -> tuple[list[Suspect], list[Suspect]]:
    """The blocks that may hold mains hum, and those that may hold other lines, plainest first."""
    probes, frames = Probes(audio, rate, RANGES[0][1]), audio.shape[0]
    hop = np.clip(frames / _USUAL_PROBES, *(rate * np.array(_HOP_SECONDS)))
    count = max(round(frames / hop / _BLOCK_PROBES), 1)
    starts = np.linspace(0, frames - probes.length, count * _BLOCK_PROBES).astype(int)

    def look(block: list[int], own: Monitor) -> tuple[list[Suspect], list[Suspect]]:
        span, peaks = range(block[0], block[-1] + probes.length), _steady(probes, block, own)
        return _mains(peaks, span), _others(peaks, span)

    mains: list[Suspect] = []
    others: list[Suspect] = []
    before: list[Suspect] = []
    for own, lines in each(look, starts.reshape(count, -1).tolist(), monitor):
        mains += own
        # Most notes are over by the next block.
        others += [
            line._replace(span=range(earlier.span.start, line.span.stop))
            for line in lines
            for earlier in before
            if abs(line.hertz / earlier.hertz - 1) < _SAME_SHARE
        ][:1]
        before = lines
    return sorted(mains, key=_plainness), sorted(others, key=_plainness)


def _plainness(suspect: Suspect) -> float:
    return -suspect.decibels


def _steady(probes: Probes, starts: list[int], monitor: Monitor) -> Real:
    """The peaks that last through the probes at `starts`, as rows of height, hertz and channel."""
    # A high line drifts over more hertz, so the bins there are pooled.
    edges, bottom = [], 0
    for top, seconds in RANGES:
        edges.append(np.arange(bottom, top / probes.bin_hertz, round(RANGES[0][1] / seconds)))
        bottom = int(edges[-1][-1]) + 1
    bins = np.concatenate(edges).astype(np.intp)
    bins, pooled = bins[bins < probes.length // 2], []
    for start in starts:
        monitor.check()
        pooled.append(np.maximum.reduceat(probes.at(start, HIGHEST_HZ), bins, axis=1))
    ranked, found = np.sort(pooled, axis=0), [np.zeros((0, 3))]
    for channel in np.flatnonzero(ranked[_QUIET_RANK].any(axis=1)).tolist():
        own = ranked[[_QUIET_RANK, len(starts) // 2], channel]
        quiet, usual = 20 * np.log10(own / own.max() + 1e-9)
        kernel = np.r_[np.ones(_NEIGHBOURS - 1), 0, 0, 0, np.ones(_NEIGHBOURS - 1)]
        around = np.convolve(np.pad(quiet, _NEIGHBOURS, "reflect"), kernel / kernel.sum(), "valid")
        steady = (quiet - around > _LEAST_DB) & (usual - quiet < _MOST_SWING_DB)
        steady &= own[0] > _FAINTEST * own.max()
        tops = steady[1:-1] & (quiet[1:-1] > quiet[:-2]) & (quiet[1:-1] >= quiet[2:])
        places = np.flatnonzero(tops) + 1
        hertz = np.interp(places + vertex(usual, places), np.arange(len(bins)), bins)
        rows = [(quiet - around)[places], hertz * probes.bin_hertz, np.full(len(places), channel)]
        found.append(np.column_stack(rows))
    peaks = np.concatenate(found)
    return np.asarray(peaks[peaks[:, 1] >= LOWEST_HZ])


def _mains(peaks: Real, span: range) -> list[Suspect]:
    """The mains that has most of the `peaks`, if any has one. Low harmonics fit least by chance."""
    heights, hertz, channels = peaks.T
    found = []
    for mains in MAINS_HZ:
        orders = np.rint(hertz / mains)
        near = np.abs(hertz - orders * mains) < _MAINS_SLACK_HZ + _MAINS_SLACK * hertz
        shares = (heights - _LEAST_DB) / np.sqrt(orders) * near * (orders <= _MAINS_ORDERS)
        if shares.any():
            sums = np.bincount(channels.astype(np.intp), shares)
            found.append(Suspect(float(sums.max()), mains, int(sums.argmax()), span))
    return sorted(found, key=_plainness)[:1]


def _others(peaks: Real, span: range) -> list[Suspect]:
    highest = peaks[np.argsort(-peaks[:, 0])[:3]].tolist()
    return [
        Suspect(db, hertz, int(own), span) for db, hertz, own in highest if db > _LEAST_OTHER_DB
    ]
