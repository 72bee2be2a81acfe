"""Which kind of clipping a channel has, from the clip detector's output on a sample of its blocks.

Synthetic waves whose shape is meant, though it looks clipped, are ruled out.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import Samples
from spare_engine.damage.clipping.block_peaks import BLOCK
from spare_engine.damage.clipping.flat_tops import Side
from spare_engine.damage.clipping.low_cut import LowCut, fitted
from spare_engine.damage.clipping.options import Declip
from spare_engine.damage.clipping.overloads import Ceiling, Overloads, Runs, SampleMask
from spare_engine.damage.clipping.sample_mask import HOP, BlockDetection, MaskDetector, blocks_of
from spare_engine.damage.clipping.saturation import fitted_curve
from spare_engine.framework.bounds import Levels
from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.monitor import Monitor
from spare_engine.workers import each

_MOST_BLOCKS, _FEWEST_BLOCKS = 160, 12  # For all channels together, and for each.
_GLANCED_SHARE, _FEWEST_GLANCED, _NEAR_PEAK = 0.03, 4, 0.999
_QUIETEST = 0.06  # Of the channel's peak. Nothing under it is looked at.
_DOUBTFUL_BLOCK, _SURE_SAMPLE = 0.5, 0.8  # Probabilities.
# The mean log odds of the likeliest sixth of the blocks. It takes more to overrule flat tops.
_SURE_ODDS, _OVERRULING_ODDS = 3.3, 6.0
_EXPLAINED = 0.93  # Flat tops that hold this share of the sure samples are all that there is.
_STRAY_SAMPLES = 40
_FEWEST_VALUES = 64  # With fewer, rounding alone makes every top flat.
_FITTED_BLOCKS = 16
_TRIALS = [LowCut.butterworth(hertz, 2) for hertz in (120, 180, 240, 300, 380)]
_TRIAL_BLOCKS, _CLEARER = 6, 1.2
# A curve is plain if it lowers the mean log energy so much. From fewer blocks it must do more.
_PLAIN_DB, _LEAST_CLIPPED, _SOFT, _SOFT_FOOT = 0.1, 0.15, 0.45, 0.7
# By sensitivity. A sample that is missed costs far more than one that is marked in vain.
_THRESHOLDS = (0, USUAL_SENSITIVITY, 100), np.log([0.9, 0.1, 0.01])
_CLIPPED_AGAIN = 0.45  # Of the threshold, where a cut at full scale hides half of each ripple.
_LEAST_RIPPLE = 0.03

_PERIODIC = 0.999
_WHITE = 0.1  # The correlation of neighbouring samples.
_STEPPED = 0.7  # The share of samples that equal the one before.


class ChannelClassifier:
    """`unseen` estimates the clipped samples in the blocks that it did not look at."""

    def __init__(self, sides: Sequence[Side], rate: float, monitor: Monitor) -> None:
        audio, offset = sides[0].audio, sides[0].offset
        self._sides, self._where, self._monitor = sides, (audio, sides[0].channel, rate), monitor
        self._tops = [float(one.peaks.max()) - one.side * offset for one in sides]
        heights = np.max([one.peaks - one.side * offset for one in sides], axis=0)
        starts = np.array(blocks_of(0, audio.shape[0])) * HOP // BLOCK
        heights = self._heights = np.maximum.reduceat(heights, starts)
        self._mask = SampleMask(0.5, _QUIETEST * float(heights.max()), offset)
        self._loud = self._spread = self._blocks = np.flatnonzero(heights >= self._mask.quietest)
        most = max(_MOST_BLOCKS // audio.shape[1], _FEWEST_BLOCKS)
        if len(self._loud) > most:
            self._spread = self._loud[np.linspace(0, len(self._loud) - 1, most // 2).astype(int)]
            self._blocks = np.union1d(
                self._spread, np.argsort(-heights, kind="stable")[: most // 2]
            )
        self.unseen = 0

    def overloads(self, flat: tuple[Ceiling, ...], step: Declip, *, exact: bool) -> Overloads:
        """`flat` are the tops that the exact rule found. It is `exact` if any channel has such."""
        asked = step.sensitivity is not None or bool(step.low_cut)
        if exact and not asked and self._is_plain(flat):
            return Overloads(flat)
        detections = self._detect()
        likely = [
            detection
            for detection in detections
            if detection.probabilities.clipped > _DOUBTFUL_BLOCK
        ]
        blocks = [detection.signal for detection in _fullest(detections)]
        if not asked and flat and not _is_sure(detections) and is_square(blocks):
            return Overloads()
        if not asked and len(np.unique(np.concatenate(blocks))) < _FEWEST_VALUES:
            return Overloads(flat)
        if not asked and (ceilings := self._ceilings(likely, flat) if likely else flat):
            return Overloads(ceilings)
        if not asked and (is_tone(blocks) or is_noise(blocks)):
            return Overloads(flat)
        if step.low_cut:
            self._set(low_cut=LowCut.butterworth(step.low_cut, step.low_cut_order))
        elif step.low_cut is None and likely:
            self._set(low_cut=self._low_cut(detections))
        if self._mask.low_cut:
            detections = self._detect()
        else:
            self._fit_curve(detections)
        sure = self._mask.curve or _is_sure(detections, _OVERRULING_ODDS if flat else _SURE_ODDS)
        if not asked and not sure:
            return Overloads(flat)
        sensitivity = USUAL_SENSITIVITY if step.sensitivity is None else step.sensitivity
        threshold = float(np.exp(np.interp(sensitivity, *_THRESHOLDS)))
        again = any(abs(abs(top.level) - 1) < 1e-3 for top in flat)
        self._set(threshold=threshold * (_CLIPPED_AGAIN if again else 1), rails=flat)
        self._measure(detections)
        detector = MaskDetector(*self._where, self._mask)
        marks = {detection.start // HOP: detector.sides(detection) for detection in detections}
        whole = len(self._blocks) == len(self._loud)
        usual = np.mean([np.count_nonzero(marks[block]) for block in self._spread.tolist()])
        self.unseen = round(usual * (len(self._loud) - len(self._blocks)))
        self._set(runs=Runs.of((HOP * block, one) for block, one in marks.items()), whole=whole)
        return Overloads(sample_mask=self._mask)

    def _set(self, **changes: Any) -> None:
        self._mask = replace(self._mask, **changes)

    def _detect(self, blocks: list[int] | None = None) -> list[BlockDetection]:
        detector, quiet = MaskDetector(*self._where, self._mask), self._monitor.part(0, 0)
        return list(
            each(lambda block, _: detector.detect(block), blocks or self._blocks.tolist(), quiet)
        )

    def _is_plain(self, flat: tuple[Ceiling, ...]) -> bool:
        """Whether a glance shows that there is no clipping but the `flat` tops."""
        count = max(round(_GLANCED_SHARE * len(self._loud)), _FEWEST_GLANCED)
        if 3 * count > len(self._blocks) or any(side.repeats_lower for side in self._sides):
            return False
        loudest = self._loud[self._heights[self._loud] >= _NEAR_PEAK * self._heights.max()]
        places = (np.arange(count // 2) + 0.5) / (count // 2)
        picks = (some[(places * len(some)).astype(int)] for some in (loudest, self._loud))
        detections = self._detect(np.union1d(*picks).tolist())
        if not flat:
            return all(detection.probabilities.clipped < _LEAST_CLIPPED for detection in detections)
        left, marked = self._unexplained(detections, flat)
        explained = left <= max((1 - _EXPLAINED) * marked, len(detections))
        return explained and not is_square([detection.signal for detection in detections])

    def _ceilings(
        self, detections: list[BlockDetection], flat: tuple[Ceiling, ...]
    ) -> tuple[Ceiling, ...]:
        """The levels that account for all the marks, if there are such."""
        tops, takes = {one.side: one for one in flat}, list[Ceiling]()
        for side in self._sides:
            tops |= {side.side: top} if (top := side.dithered_top(detections)) else {}
            takes += side.quieter_takes(detections)
        found = (*(tops[side] for side in sorted(tops)), *takes)
        left, marked = self._unexplained(detections, found)
        return found if left <= max((1 - _EXPLAINED) * marked, _STRAY_SAMPLES) else ()

    def _unexplained(
        self, detections: list[BlockDetection], ceilings: tuple[Ceiling, ...]
    ) -> tuple[int, int]:
        """How many of the sure marks the `ceilings` leave out, and of how many."""
        (audio, channel, _), left, marked = self._where, 0, 0
        for detection in detections:
            frames = detection.start + np.arange(len(detection.signal))
            signal = audio[detection.start : frames[-1] + 1][:, channel]
            under, over = Overloads(ceilings).clipped(signal, frames)
            held = (under | over)[np.abs(detection.probabilities.samples) > _SURE_SAMPLE]
            left, marked = left + int(np.sum(~held)), marked + len(held)
        return left, marked

    def _low_cut(self, detections: list[BlockDetection]) -> LowCut | None:
        """The detector marks better without the filter, which is then fitted better in turn.

        Behind a high one the first marks are too poor for that, so a few are simply tried.
        """
        best = _fullest(detections)
        blocks = [detection.start // HOP for detection in best]

        def through(low_cut: LowCut | None, count: int = _FITTED_BLOCKS) -> list[BlockDetection]:
            self._set(low_cut=low_cut)
            return self._detect(blocks[:count])

        def clarity(low_cut: LowCut | None) -> float:
            return sum(map(_certainty, through(low_cut, _TRIAL_BLOCKS)))

        found = None
        for _ in range(3):
            marked = [(one.start, np.trunc(one.probabilities.samples / 0.6)) for one in best]
            if not (found := fitted(*self._where, marked, found.hertz if found else 0)):
                break
            best = through(found)
        tried = {one: clarity(one) for one in _TRIALS}
        likeliest = max(tried, key=tried.__getitem__)
        return likeliest if tried[likeliest] > _CLEARER * clarity(found) else found

    def _fit_curve(self, detections: list[BlockDetection]) -> None:
        whole = (
            detection
            for detection in detections
            if len(detection.signal) == len(detections[0].signal)
        )
        loud = sorted(whole, key=lambda detection: -np.abs(detection.signal).mean())[
            :_FITTED_BLOCKS
        ]
        clipped, soft = np.mean([detection.probabilities[1:] for detection in loud], axis=0)
        if clipped > _LEAST_CLIPPED and len(loud[0].signal) == HOP:
            curve, fall = fitted_curve(
                [one.signal for one in loud], max(self._tops), self._where[2]
            )
            if fall * len(loud) > _PLAIN_DB * _FITTED_BLOCKS or (
                soft > _SOFT and _is_sure(detections, _SURE_ODDS / 2)
            ):
                self._set(curve=curve)

    def _measure(self, detections: list[BlockDetection]) -> None:
        """The ripple and the levels."""
        tops = (
            detection.heights(side, _SURE_SAMPLE)
            for detection in _fullest(detections)
            for side in (-1, 1)
        )
        ripples = [
            np.median(np.abs(np.diff(top))) / np.abs(top).mean() for top in tops if len(top) > 8
        ]
        self._set(ripple=_LEAST_RIPPLE + float(np.median(ripples or [0])))
        levels: list[float | None] = [None, None]
        for row, side in enumerate(() if self._mask.low_cut else (-1, 1)):
            heights = np.concatenate(
                [detection.heights(side, _DOUBTFUL_BLOCK) for detection in detections]
            )
            if self._mask.curve and self._tops[row] > _SOFT_FOOT * max(self._tops):
                levels[row] = side * _SOFT_FOOT * self._tops[row] + self._mask.offset
            elif len(heights) and not self._mask.curve:
                levels[row] = side * float(np.quantile(heights, 0.05)) + self._mask.offset
        self._set(levels=Levels(*levels))


def _is_sure(detections: list[BlockDetection], odds: float = _SURE_ODDS) -> bool:
    per_sample = np.sort([detection.probabilities.clipped for detection in detections]).clip(
        1e-4, 1 - 1e-5
    )
    likeliest = per_sample[-max(len(detections) // 6, 2) :]
    return bool(np.log(likeliest / (1 - likeliest)).mean() > odds)


def _fullest(detections: list[BlockDetection]) -> list[BlockDetection]:
    return sorted(detections, key=_certainty, reverse=True)[:_FITTED_BLOCKS]


def _certainty(detection: BlockDetection) -> float:
    return float(np.square(detection.probabilities.samples).sum())


def is_square(blocks: Sequence[Samples]) -> bool:
    """It moves in steps. So does sound that is clipped to two values, but at no regular pace."""
    signal = np.concatenate(blocks)
    lengths = np.diff(np.flatnonzero(np.diff(signal)))
    if len(lengths) < 4 or len(lengths) > (1 - _STEPPED) * len(signal):
        return False
    regular = np.mean(np.abs(lengths[2:] - lengths[:-2]) <= 1) > _STEPPED
    return bool(regular or len(np.unique(signal)) > 3)


def is_noise(blocks: Sequence[Samples]) -> bool:
    """A generator's is often uniform, and there would be nothing to rebuild it from."""
    return all(abs(one[1:] @ one[:-1]) < _WHITE * (one @ one) for one in blocks)


def is_tone(blocks: Sequence[Samples]) -> bool:
    """Whether it recurs from block to block as exactly as only a synthesiser's does."""
    length, likeness = max(map(len, blocks)) // 2 * 2, []
    for one, other in itertools.pairwise(one[:length] for one in blocks if len(one) >= length):
        part, energies = one[: length // 2], np.cumsum(other**2)
        products = np.fft.irfft(np.fft.rfft(other) * np.fft.rfft(part, length).conj())
        scales = (energies[len(part) :] - energies[: len(part)]) * (part @ part) + 1e-300
        likeness.append(np.max(products[1 : len(part) + 1] / np.sqrt(scales)))
    return bool(likeness and np.median(likeness) > _PERIODIC)
