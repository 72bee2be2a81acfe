"""Clipping detection. docs/diagnosis.md has the reasoning."""

from dataclasses import dataclass, replace

import numpy as np

from spare_engine.audio import Audio, Cropped, Samples
from spare_engine.level import offsets
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.options import per_channel
from spare_engine.region import joined
from spare_engine.steps.bandwidth import Ratio
from spare_engine.steps.clipping.block_peaks import block_peaks
from spare_engine.steps.clipping.classification import ChannelClassifier, Classified
from spare_engine.steps.clipping.flat_tops import Side
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Ceiling, Clipping, Overloads, Wraps
from spare_engine.steps.clipping.oversampling import classify_lowered, ratio_at_peaks
from spare_engine.steps.clipping.places import densest, regions_of
from spare_engine.steps.clipping.sample_mask import MaskDetector
from spare_engine.steps.clipping.verdict import levels_verdict
from spare_engine.steps.clipping.wraps import detect_wraps
from spare_engine.steps.finding import Verdict
from spare_engine.workers import each


def detect_clipping(
    audio: Audio, rate: float, step: Declip | None = None, monitor: Monitor = UNWATCHED
) -> Clipping:
    """The overloads of each channel, as far as `step` does not overrule them, and their count."""
    (frames, channels), step = audio.shape, step or Declip()
    given = per_channel("levels", step.levels, channels) if step.levels else None
    if not frames:
        return Clipping.at(given) if given else Clipping((Overloads(),) * channels)
    found = block_peaks(audio, monitor.part(0, 0.4))
    wraps = [detect_wraps(audio, found, n, step.wrapped, monitor) for n in range(channels)]
    whole: Audio = audio
    if any(wraps):
        whole = _Unwrapped(audio, wraps)
        found = block_peaks(whole, monitor.part(0.4, 0.4))
    sides = [
        [Side(whole, channel, s, found.peaks[int(s > 0), channel], offset) for s in (-1, 1)]
        for channel, offset in enumerate(offsets(whole))
    ]
    flats = list(each(_flat_tops, sides, monitor.part(0.4, 0.45)))
    ratio = Ratio() if any(flats) or any(wraps) else ratio_at_peaks(audio, rate, found.peaks)
    classified = []
    for channel, flat in enumerate(flats):
        part = monitor.part(0.45, 0.8).part(channel / channels, (channel + 1) / channels)
        if wraps[channel]:
            one = Classified(Overloads(flat, wraps[channel]), Verdict.SURE)
        elif ratio.reduces:
            one = classify_lowered(sides[channel], rate, ratio, step, part)
        else:
            one = ChannelClassifier(sides[channel], rate, part).classify(
                flat, step, exact=any(flats)
            )
        if one.overloads and not one.verdict:
            span = densest(one.overloads, found.peaks[:, channel], frames, rate)
            offset = sides[channel][0].offset
            one = one._replace(
                verdict=levels_verdict(audio, channel, rate, one.overloads, span, offset)
            )
        classified.append(one)
        part.report(1)
    best = max(one.verdict for one in classified)
    if not step.damage_given:
        classified = [
            one if _counts(one, classified) else Classified(Overloads()) for one in classified
        ]
    regions = (
        region
        for channel, one in enumerate(classified)
        for region in regions_of(one, found.peaks[:, channel], channel, frames, rate)
    )
    clipping = Clipping(
        tuple(one.overloads for one in classified),
        doubtful=best is Verdict.POSSIBLE and not step.damage_given,
        regions=joined(regions),
    )
    if given:
        return counted(audio, clipping.with_levels(given), monitor.part(0.8, 1))
    clipping = counted(audio, clipping, monitor.part(0.8, 1))
    return replace(clipping, clipped=clipping.clipped + sum(one.unseen for one in classified))


def _counts(one: Classified, channels: list[Classified]) -> bool:
    """Beside sure clipping, what is possible is left out, unless its tops are as high."""
    sure = [other.overloads for other in channels if other.verdict is Verdict.SURE]
    levels = {abs(ceiling.level) for other in sure for ceiling in other.ceilings}
    shared = any(abs(ceiling.level) in levels for ceiling in one.overloads.ceilings)
    return not sure or one.verdict is Verdict.SURE or shared


def _flat_tops(sides: list[Side], _: Monitor) -> tuple[Ceiling, ...]:
    return tuple(filter(None, (side.flat_top() for side in sides)))


def counted(
    audio: Audio, clipping: Clipping, monitor: Monitor = UNWATCHED, span: range | None = None
) -> Clipping:
    """`clipping` with the number of samples that it holds in `audio`, or in a `span` of it."""
    span = range(audio.shape[0]) if span is None else span
    runs = [one.sample_mask.runs for one in clipping.channels if one.sample_mask]
    lengths = (np.diff(one.places.clip(span.start, span.stop))[one.sides[:-1] != 0] for one in runs)
    clipped, start = sum(int(one.sum()) for one in lengths), span.start
    exact = Clipping(tuple(replace(one, sample_mask=None) for one in clipping.channels))
    for chunk in monitor.chunks(Cropped(audio, span)) if any(exact.channels) else ():
        clipped += int(np.count_nonzero(exact.marks(np.asfortranarray(chunk), start)))
        start += len(chunk)
    return replace(clipping, clipped=clipped, samples=len(span) * audio.shape[1])


def completed(audio: Audio, rate: float, clipping: Clipping, monitor: Monitor) -> Clipping:
    """`clipping` with the marks of all its blocks, and so with its true count."""
    channels = list(clipping.channels)
    for channel, one in enumerate(channels):
        if one.sample_mask and not one.sample_mask.whole:
            detector = MaskDetector(audio, channel, rate, one.sample_mask, clipping.regions)
            runs = detector.runs(range(audio.shape[0]), monitor)
            sample_mask = replace(one.sample_mask, runs=runs, whole=True)
            channels[channel] = replace(one, sample_mask=sample_mask)
    return counted(audio, replace(clipping, channels=tuple(channels)), monitor)


@dataclass(frozen=True)
class _Unwrapped:
    audio: Audio
    wraps: list[Wraps | None]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.audio.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        chunk, numbers = np.array(self.audio[frames]), np.arange(*frames.indices(self.shape[0]))
        for signal, wraps in zip(chunk.T, self.wraps, strict=True):
            if wraps:
                signal[:] = wraps.undo(signal, numbers)
        return chunk
