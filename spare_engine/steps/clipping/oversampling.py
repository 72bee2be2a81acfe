"""Clipping in a recording that was resampled to a rate far over its band."""

from dataclasses import replace

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.monitor import Monitor
from spare_engine.steps.bandwidth import Lowered, Ratio, suited_ratio
from spare_engine.steps.clipping.block_peaks import BLOCK
from spare_engine.steps.clipping.classification import ChannelClassifier, Classified
from spare_engine.steps.clipping.flat_tops import Side
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Overloads

_FAMILIAR_RATE = 50000  # Up to here, the detector was trained on resampled sound too.
_LOUDEST = 16


def ratio_at_peaks(audio: Audio, rate: float, peaks: Samples) -> Ratio:
    """By the band of the loudest blocks. `peaks` are `BlockPeaks.peaks`."""
    if rate <= _FAMILIAR_RATE:
        return Ratio()
    heights = peaks.max(axis=0)
    best = np.argsort(-heights, axis=None, kind="stable")[:_LOUDEST]
    channels, blocks = np.unravel_index(best, heights.shape)
    middles = (BLOCK * blocks + BLOCK // 2).tolist()
    return suited_ratio(audio, rate, list(zip(middles, channels.tolist(), strict=True)))


def classify_lowered(
    sides: list[Side], rate: float, ratio: Ratio, step: Declip, monitor: Monitor
) -> Classified:
    """At the `ratio` of the rate. What it returns counts in the recording's own frames."""
    (up, down), length = ratio, sides[0].audio.shape[0]
    lowered = Lowered(sides[0].audio, ratio)
    firsts = np.arange(-(-lowered.shape[0] // BLOCK)) * down // up
    sides = [
        replace(side, audio=lowered, peaks=np.maximum.reduceat(side.peaks, firsts))
        for side in sides
    ]
    classifier = ChannelClassifier(sides, ratio.of(rate), monitor)
    found = classifier.classify((), step, exact=False, resampled=True)
    if not (mask := found.overloads.sample_mask):
        return found
    spans = (range(s.start * down // up, min(s.stop * down // up, length)) for s in found.spans)
    mask = replace(mask, runs=mask.runs.raised(ratio, length), ratio=ratio)
    return Classified(
        Overloads(sample_mask=mask), found.verdict, tuple(spans), found.unseen * down // up
    )
