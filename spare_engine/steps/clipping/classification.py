"""Which kind of clipping a channel has, from the clip detector's output on a sample of its blocks.

Synthetic waves whose shape is meant, though it looks clipped, are ruled out.
"""

import itertools
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples, chunks
from spare_engine.framework.bounds import Levels
from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.monitor import Monitor
from spare_engine.steps.clipping.block_peaks import BLOCK
from spare_engine.steps.clipping.flat_tops import Side
from spare_engine.steps.clipping.low_cut import LowCut, fitted
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Ceiling, Overloads, Runs, SampleMask
from spare_engine.steps.clipping.sample_mask import HOP, BlockDetection, MaskDetector, blocks_of
from spare_engine.steps.clipping.saturation import fitted_curve
from spare_engine.steps.clipping.search import ClippingSearch
from spare_engine.steps.clipping.verdict import (
    OVERRULING_ODDS,
    POSSIBLE_ODDS,
    Evidence,
    log_odds,
    mask_verdict,
)
from spare_engine.steps.finding import Verdict
from spare_engine.steps.tonality import tonality
from spare_engine.workers import each

_MOST_BLOCKS, _FEWEST_BLOCKS = 160, 12  # For all channels together, and for each.
# The fewest and the most that are searched: without flat tops in any channel, and with them.
_WINDOWS = (16, sys.maxsize), (4, 100)
_QUIETEST = 0.06  # Of the passages' peak. Nothing under it is looked at.
_DOUBTFUL_BLOCK, _MARKED, _SURE_SAMPLE = 0.5, 0.1, 0.8  # Probabilities.
_EXPLAINED = 0.93  # Flat tops that hold this share of the sure samples are all that there is.
_STRAY_SAMPLES, _STRAY_IN_BLOCK = 40, 4
_GLANCE = 4  # With flat tops, one block in so many is looked at first.
_FEWEST_VALUES = 64  # With fewer, rounding alone makes every top flat.
_FITTED_BLOCKS = 16
_TRIALS = [LowCut.butterworth(hertz, 2) for hertz in (120, 180, 240, 300, 380)]
_TRIAL_BLOCKS, _CLEARER = 6, 1.2
# A curve is plain if it lowers the mean log energy so much. From fewer blocks it must do more.
_PLAIN_DB, _LEAST_CLIPPED, _SOFT, _SOFT_FOOT = 0.1, 0.15, 0.45, 0.7
# By sensitivity. A sample that is missed costs far more than one that is marked in vain.
_THRESHOLDS = (0, USUAL_SENSITIVITY, 100), np.log([0.9, _MARKED, 0.01])
_CLIPPED_AGAIN = 0.45  # Of the threshold, where a cut at full scale hides half of each ripple.
_LEAST_RIPPLE = 0.03

_PERIODIC = 0.999
_WHITE = 0.1  # The correlation of neighbouring samples.
_STEPPED = 0.7  # The share of samples that equal the one before.


class Classified(NamedTuple):
    """A channel's `overloads`.

    A sample mask has a `verdict`, lies within the `spans` of frames, and leaves about so many
    clipped samples `unseen`.
    """

    overloads: Overloads
    verdict: Verdict = Verdict.NONE
    spans: tuple[range, ...] = ()
    unseen: int = 0


class ChannelClassifier:
    def __init__(self, sides: Sequence[Side], rate: float, monitor: Monitor) -> None:
        audio, offset = sides[0].audio, sides[0].offset
        self._sides, self._where, self._monitor = sides, (audio, sides[0].channel, rate), monitor
        starts = np.array(blocks_of(0, audio.shape[0])) * HOP // BLOCK
        self._peaks = np.array(
            [np.maximum.reduceat(one.peaks, starts) - one.side * offset for one in sides]
        )
        self._heights = self._peaks.max(axis=0)
        self._mask = SampleMask(0.5, offset=offset)

    def classify(
        self, flat: tuple[Ceiling, ...], step: Declip, *, exact: bool, resampled: bool = False
    ) -> Classified:
        """`flat` are the tops that the exact rule found. It is `exact` if any channel has such.

        A level that is found in `resampled` audio would not hold for the recording's own samples.
        """
        asked, plain = (
            step.sensitivity is not None or bool(step.low_cut),
            Classified(Overloads(flat)),
        )
        everywhere = [range(len(self._heights))]
        passages = everywhere if asked else self._passages(flat, exact=exact)
        lower = any(side.repeats_lower for side in self._sides if exact)
        if not (passages or lower):
            return plain
        self._sample(passages := passages or everywhere)
        if flat and not (asked or lower or resampled) and self._are_all(flat):
            return plain
        detections = self._detect()
        likely = [one for one in detections if one.probabilities.clipped > _DOUBTFUL_BLOCK]
        blocks = [detection.signal for detection in _fullest(detections)]
        if not asked and flat and _odds(detections) < POSSIBLE_ODDS and is_square(blocks):
            return Classified(Overloads())
        if not asked and len(np.unique(np.concatenate(blocks))) < _FEWEST_VALUES:
            return plain
        if not (asked or resampled) and (
            ceilings := self._ceilings(likely, flat) if likely else flat
        ):
            return Classified(Overloads(ceilings))
        if not asked and (is_tone(blocks) or is_noise(blocks)):
            return plain
        if step.low_cut:
            self._set(low_cut=LowCut.butterworth(step.low_cut, step.low_cut_order))
        elif step.low_cut is None and likely:
            self._set(low_cut=self._low_cut(detections))
        if self._mask.low_cut:
            detections = self._detect()
        else:
            self._fit_curve(detections)
        verdict = Verdict.SURE if asked else self._verdict(detections, passages, flat)
        if not verdict:
            return plain
        sensitivity = USUAL_SENSITIVITY if step.sensitivity is None else step.sensitivity
        threshold = float(np.exp(np.interp(sensitivity, *_THRESHOLDS)))
        again = any(abs(abs(top.level) - 1) < 1e-3 for top in flat)
        self._set(threshold=threshold * (_CLIPPED_AGAIN if again else 1), rails=flat)
        self._measure(detections)
        return self._marked(detections, passages, verdict)

    def _passages(self, flat: tuple[Ceiling, ...], *, exact: bool) -> list[range]:
        """Those in which the detector sees more than the `flat` tops."""
        detector = MaskDetector(*self._where, self._mask)

        def beyond_flat_tops(block: int, _: Monitor) -> float:
            detection = detector.detect(block)
            if flat and is_square([detection.signal]):
                return 1
            left, marked = self._unexplained([detection], flat) if flat else (0, 0)
            explained = marked and left <= max((1 - _EXPLAINED) * marked, _STRAY_IN_BLOCK)
            return 0 if explained else detection.probabilities.clipped

        def look(blocks: list[int]) -> list[float]:
            return list(each(beyond_flat_tops, blocks, self._monitor.part(0, 0)))

        search = ClippingSearch(self._heights, self._where[2], look)
        return search.passages(*_WINDOWS[exact])

    def _are_all(self, flat: tuple[Ceiling, ...]) -> bool:
        """Whether a part of the blocks already shows that the `flat` tops are all the clipping."""
        detections = self._detect(self._blocks[::_GLANCE].tolist())
        likely = [one for one in detections if one.probabilities.clipped > _DOUBTFUL_BLOCK]
        left, marked = self._unexplained(likely, flat)
        explained = left <= max((1 - _EXPLAINED) * marked, _STRAY_SAMPLES / _GLANCE)
        return explained and not is_square([one.signal for one in _fullest(detections)])

    def _sample(self, passages: list[range]) -> None:
        """Choose the blocks to look at: the loudest in the `passages`, and others all over them."""
        blocks = np.concatenate([np.arange(one.start, one.stop) for one in passages])
        heights = self._heights[blocks]
        self._tops = self._peaks[:, blocks].max(axis=1).tolist()
        highest = min(float(self._heights[one.start : one.stop].max()) for one in passages)
        self._set(quietest=_QUIETEST * highest)
        self._loud = self._spread = self._blocks = blocks[heights >= self._mask.quietest]
        most = max(_MOST_BLOCKS // self._where[0].shape[1], _FEWEST_BLOCKS)
        if len(self._loud) > most:
            self._spread = self._loud[np.linspace(0, len(self._loud) - 1, most // 2).astype(int)]
            loudest = blocks[np.argsort(-heights, kind="stable")[: most // 2]]
            self._blocks = np.union1d(self._spread, loudest)

    def _verdict(
        self, detections: list[BlockDetection], passages: list[range], flat: tuple[Ceiling, ...]
    ) -> Verdict:
        odds, curve = _odds(detections), self._mask.curve
        if not curve and odds < (OVERRULING_ODDS if flat else POSSIBLE_ODDS):
            return Verdict.NONE
        share = sum(map(len, passages)) / len(self._heights)
        tonal = tonality(*self._where, self._frames(max(passages, key=len)))
        marked = np.mean(
            [np.mean(np.abs(one.probabilities.samples) > _MARKED) for one in detections]
        )
        verdict = mask_verdict(Evidence(odds, share, tonal, float(marked), bool(curve)))
        return Verdict.NONE if flat and verdict is Verdict.POSSIBLE else verdict

    def _marked(
        self, detections: list[BlockDetection], passages: list[range], verdict: Verdict
    ) -> Classified:
        detector = MaskDetector(*self._where, self._mask)
        marks = {detection.start // HOP: detector.sides(detection) for detection in detections}
        usual = np.mean([np.count_nonzero(marks[block]) for block in self._spread.tolist()])
        unseen, spans = len(self._loud) - len(self._blocks), tuple(map(self._frames, passages))
        # Flat tops outside the passages are yet to be marked.
        whole = not unseen and (not self._mask.rails or len(passages[0]) == len(self._heights))
        self._set(runs=Runs.of((HOP * block, one) for block, one in marks.items()), whole=whole)
        missed = round(usual * unseen)
        if self._mask.rails and len(passages[0]) < len(self._heights):
            self._set(passages=spans)
            missed += self._on_rails_outside(spans)
        return Classified(Overloads(sample_mask=self._mask), verdict, spans, missed)

    def _on_rails_outside(self, spans: tuple[range, ...]) -> int:
        (audio, channel, _), count = self._where, 0
        ends = [0, *(end for span in spans for end in (span.start, span.stop)), audio.shape[0]]
        for span in map(range, ends[::2], ends[1::2]):
            for chunk in chunks(audio, span):
                self._monitor.check()
                signal = chunk[:, channel].copy()
                for rail in self._mask.rails:
                    count += int(np.count_nonzero(rail.side * signal >= rail.side * rail.level))
        return count

    def _frames(self, blocks: range) -> range:
        return range(blocks.start * HOP, min(blocks.stop * HOP, self._where[0].shape[0]))

    def _set(self, **changes: Any) -> None:
        self._mask = replace(self._mask, **changes)

    def _detect(self, blocks: list[int] | None = None) -> list[BlockDetection]:
        detector, quiet = MaskDetector(*self._where, self._mask), self._monitor.part(0, 0)
        return list(
            each(lambda block, _: detector.detect(block), blocks or self._blocks.tolist(), quiet)
        )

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
                soft > _SOFT and _odds(detections) > POSSIBLE_ODDS / 2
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


def _odds(detections: list[BlockDetection]) -> float:
    return log_odds([detection.probabilities.clipped for detection in detections])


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
