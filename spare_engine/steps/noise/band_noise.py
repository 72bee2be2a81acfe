"""The steady noise in each band of each block, as the noise-level network judges it.

That network was charged for the music that it takes. So it gives the verdict, and it bounds the
finer but bolder estimate of `psd.py`.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Floats, Mask, Power
from spare_engine.framework.periodogram import periodograms
from spare_engine.learned.bands import BANDS, BINS, EDGES, FRAME_SECONDS, WIDTHS, band_levels
from spare_engine.learned.cells import frame_length
from spare_engine.learned.inference import outputs
from spare_engine.monitor import Monitor
from spare_engine.steps.noise.envelope import NoiseEnvelope, mean_decibels
from spare_engine.workers import each

NO_ODDS = -20.0
_LEAST_FRAMES, _MOST_FRAMES = 10, 240
_NETWORKS = ("noise_level", "noise_level_second")  # Trained apart, so they err differently.
_BOTH_GRIDS_BLOCKS = 8
_FLOOR_QUANTILE = 0.15
_WIDE_BINS, _WAVERING, _PLAIN_BANDS, _EMPTY = 8, 1.3, 4, 1e-8
_LEADER = 0.01  # Of the power of a quiet frame.
# In dB: an envelope that is worth a trial, and the frames that say little of the noise under it.
_LEAST_SWING, _FAINT, _STEP = 1.5, -6, 6
# In log odds. An envelope is believed if the noise shows about as well under it, or plainly.
_TIE, _MOVING_ODDS = 0.2, (-1.5, 2.5)
_TRIAL_COST = 0.7  # It is a second chance of a false alarm.
# By the log odds: how far over the network's level the finer estimate may lie, and by how much it
# may be raised towards that level, which is well over the noise's own where that lies bare.
_ODDS, _SLACK, _MOST_RAISED, _OVERESTIMATION = (2, 6), (1.25, 2.5), (1, 2), 2.5
_FEWEST_LOOKS, _LONGEST_STRIDE, _PLAIN_ODDS, _ALIKE_DB = 12, 8, (-1.5, 2.5), 3

_Judged = list[tuple[float, bool, Power, Power, Power]]  # The fields of `BandNoise`, by channel.


class BandNoise(NamedTuple):
    """Each array is for (channels, blocks), and the powers also for `BANDS`.

    odds    the log odds that there is noise whose removal does good
    moving  whether the noise follows the envelope. If not, it is steady in that block.
    level   the noise's mean power, given that there is any. White noise has σ² in every band.
    floor   the power under which the sound seldom falls
    mean    the power of the sound itself
    """

    odds: Power
    moving: Mask
    level: Power
    floor: Power
    mean: Power


def survey_bands(
    audio: Audio,
    rate: float,
    blocks: Sequence[range],
    envelope: NoiseEnvelope,
    marks: Power,
    monitor: Monitor,
) -> BandNoise:
    """`marks` describe each block's noise in dB, by cheaper means. See `_skimmed`."""
    grids = 2 if len(blocks) <= _BOTH_GRIDS_BLOCKS else 1

    def survey(block: range, own: Monitor) -> _Judged:
        # The halves of a short recording are judged better with most of the other half.
        length = min(_MOST_FRAMES, envelope.decibels.shape[1]) * envelope.hop
        start = min(block.start, blocks[-1].stop - length)
        span, found = range(start, start + length) if len(blocks) == 2 else block, []
        signals, inside = audio[span.start : span.stop].T, envelope.frames(block)
        for signal, decibels in zip(signals, envelope.decibels, strict=True):
            own.check()
            over = decibels[envelope.frames(span)] - mean_decibels(decibels[inside])
            found.append(_judged(*frame_levels(signal, rate), over, grids))
        return found

    def judged(indices: list[int], part: Monitor) -> dict[int, _Judged]:
        return dict(zip(indices, each(survey, [blocks[n] for n in indices], part), strict=True))

    by_channel = zip(*_skimmed(judged, marks, monitor), strict=True)
    fields = zip(*(zip(*channel, strict=True) for channel in by_channel), strict=True)
    return BandNoise(*map(np.array, fields))


def _skimmed(
    judged: Callable[[list[int], Monitor], dict[int, _Judged]],
    marks: Power,
    monitor: Monitor,
) -> list[_Judged]:
    """Of many blocks, one that lies between two that agree, and has their `marks`, is as they are.

    They agree if the noise is plain in both, or plainly absent.
    """
    count = len(marks)
    stride = int(np.clip(count // _FEWEST_LOOKS, 1, _LONGEST_STRIDE))
    first = [*range(0, count - 1, stride), count - 1]
    found, stand_ins = judged(first, monitor.part(0, 0.6)), {}
    for before, after in pairwise(first):
        odds = np.array([[one[0] for one in found[end]] for end in (before, after)])
        agreed = (odds > _PLAIN_ODDS[1]).all(axis=0) | (odds < _PLAIN_ODDS[0]).all(axis=0)
        for index in range(before + 1, after) if agreed.all() else ():
            apart = np.abs(marks[[before, after]] - marks[index]).max(axis=1)
            if apart.min() < _ALIKE_DB:
                stand_ins[index] = (before, after)[apart.argmin()]
    rest = [n for n in range(count) if n not in found and n not in stand_ins]
    found |= judged(rest, monitor.part(0.6, 1)) if rest else {}
    return [found[stand_ins.get(n, n)] for n in range(count)]


def frame_levels(signal: Samples, rate: float) -> tuple[Power, Mask]:
    """The `band_levels` of frames that overlap by half, and which hold no digital silence."""
    hop = frame_length(rate)
    quarters = signal[: len(signal) // hop * hop].reshape(-1, hop // 4).any(axis=1)
    sounding = np.asarray(sliding_window_view(quarters, 8)[::4].all(axis=1))
    if not sounding.any():
        return np.zeros((2, len(sounding), BANDS)), sounding
    centred = signal - signal.sum(dtype=np.float64) / max(np.count_nonzero(signal), 1)
    peak, window = float(np.abs(centred).max()) or 1.0, np.hanning(2 * hop)
    frames = sliding_window_view((centred / peak).astype(np.float32), 2 * hop)[::hop]
    own = periodograms(frames, window / np.linalg.norm(window), BINS)
    energies: Floats = np.pad(own, ((0, 0), (0, BINS - own.shape[1])))
    return band_levels(energies).astype(np.float64) + 2 * np.log(peak), sounding


def in_bands(power: Power, rate: float) -> Power:
    """The mean in each band of a spectrum that reaches from 0 to `rate` / 2, and is 0 above."""
    step = rate / 2 / (len(power) - 1)
    sums = np.append(0, np.cumsum(power))
    edges = (EDGES - 0.5) / FRAME_SECONDS / step
    return np.diff(np.interp(edges, np.arange(len(sums)) - 0.5, sums)) / np.diff(edges)


def bounded(power: Power, level: Power, odds: float, rate: float) -> Power:
    """The spectrum `power`, brought near to `level` in each band, as far as the `odds` call for."""
    own = in_bands(power, rate)
    middles = (EDGES[:-1] + EDGES[1:] - 1) / 2 / FRAME_SECONDS
    known = (own > 0) & (EDGES[1:] / FRAME_SECONDS <= rate / 2) & (level > 0)
    if not known.any():
        return power
    ratios = level[known] / own[known]
    raised = (ratios / _OVERESTIMATION).clip(1, np.interp(odds, _ODDS, _MOST_RAISED))
    factors = np.log(np.minimum(np.interp(odds, _ODDS, _SLACK) * ratios, raised))
    hertz = np.linspace(0, rate / 2, len(power))
    return np.asarray(power * np.exp(np.interp(hertz, middles[known], factors)))


def _judged(
    levels: Power, sounding: Mask, decibels: Floats, grids: int
) -> tuple[float, bool, Power, Power, Power]:
    """A false envelope smears a floor, and a true one sharpens it. So the network tries both.

    The `decibels` of the envelope count from the block's mean power.
    """
    if np.count_nonzero(sounding) < _LEAST_FRAMES:
        nothing = np.zeros(BANDS)
        return NO_ODDS, False, nothing, nothing, nothing
    powers = np.exp(levels[0])
    usable = sounding & _between_leaders(powers.sum(axis=1), sounding)
    usable = usable if np.count_nonzero(usable) >= _LEAST_FRAMES else sounding
    (odds, level), moving = _estimate(levels[:, usable], grids), False
    powers = powers[usable]
    floor = np.quantile(powers[:-2] + powers[1:-1] + powers[2:], _FLOOR_QUANTILE, axis=0) / 3
    gains = 10 ** (decibels.astype(np.float64) / 10)
    gains = (gains[:-1] + gains[1:]) / 2
    usable &= (gains > 10 ** (_FAINT / 10) * gains[sounding].mean()) & (
        np.abs(np.diff(decibels)) < _STEP
    )
    if np.ptp(decibels) > _LEAST_SWING and np.count_nonzero(usable) >= _LEAST_FRAMES:
        other, its_level = _estimate((levels - np.log(gains)[:, None])[:, usable], grids)
        if moving := other > np.clip(odds - _TIE, *_MOVING_ODDS):
            level = its_level
        odds = max(odds, other - _TRIAL_COST)
    mean = powers.mean(axis=0)
    return odds, moving, np.maximum(level, _white_part(floor, mean)), floor, mean


def _white_part(floor: Power, mean: Power) -> float:
    """The white noise under all wide bands, if some waver no more than noise alone would.

    The network holds back where that noise lies under a drone, as both may be the content.
    """
    # The last band with any sound in it is cut short by the sample rate.
    wide = np.flatnonzero((WIDTHS >= _WIDE_BINS) & (mean > _EMPTY * mean.max()))[:-1]
    plain = floor[wide] > mean[wide] * (1 - _WAVERING / np.sqrt(WIDTHS[wide]))
    return float(mean[wide].min()) if np.count_nonzero(plain) >= _PLAIN_BANDS else 0.0


def _between_leaders(powers: Power, sounding: Mask) -> Mask:
    """A leader or a tail is not of the recording, and says nothing against its noise."""
    loud = np.flatnonzero(powers > _LEADER * np.quantile(powers[sounding], 0.25))
    frames = np.arange(len(powers))
    first, last = loud[0] + 2 * (loud[0] > 0), loud[-1] - 2 * (loud[-1] < frames[-1])
    return np.asarray((frames >= first) & (frames <= last))


def _estimate(levels: Power, grids: int) -> tuple[float, Power]:
    """The mean of the networks' odds, and in each band the lower of their levels.

    They know frames that do not overlap, so every other one makes one of the `grids`.
    """
    unit = levels[0].max()
    short = levels.shape[1] < 2 * _LEAST_FRAMES
    views = [levels] if short else [levels[:, first::2] for first in range(grids)]
    found = (outputs(name, view - unit) for name in _NETWORKS for view in views)
    logs, odds = zip(*found, strict=True)
    each_level = np.array(logs, np.float64)[:, 0].reshape(len(_NETWORKS), len(views), -1)
    return float(np.mean(odds)), np.exp(unit + each_level.mean(axis=1).min(axis=0))
