"""Detection of clicks, jumps and dropouts. docs/clicks.md has the reasoning."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples
from spare_engine.framework.arrays import Indices
from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import joined
from spare_engine.steps.bandwidth import Lowered, Ratio, suited_ratio
from spare_engine.steps.clicks.dropouts import dropouts, reach
from spare_engine.steps.clicks.events import Clicks, Event, Fault, holding, located, table_of
from spare_engine.steps.clicks.sample_mask import HOP, Detection, blocks_of, detections_in
from spare_engine.steps.clicks.search import ClickSearch, apart_from
from spare_engine.steps.clicks.verdict import dropouts_verdict
from spare_engine.steps.finding import Verdict
from spare_engine.steps.passages import regions_around, touches

_MOST_UNSEEN = 16  # Blocks of damaged passages that are searched at once, and not when repaired.
_CORNERS = 16  # The sharpest, which tell the bandwidth.
_BEND_RATE = 48000  # Over it, a bend is taken between samples that lie further apart.
_THRESHOLDS = (0, USUAL_SENSITIVITY, 100), np.log([0.97, 0.5, 0.05])


class _Survey(NamedTuple):
    """For each channel and block, the `cues` of `ClickSearch` and the frame of its sharpest corner.

    The `level` is the loudest channel's.
    """

    cues: Samples
    corners: Indices
    level: float
    dropouts: list[Event]

    def sharpest(self) -> list[tuple[int, int]]:
        """The frames and channels of the sharpest corners that are not a dropout's."""
        sharpness = self.cues[:, 0].copy()
        for start, stop, channel, _ in self.dropouts:
            near = blocks_of(start - HOP // 8, stop + HOP // 8)
            sharpness[channel, near.start : near.stop] = 0
        best = np.argsort(-sharpness, axis=None, kind="stable")[:_CORNERS]
        places = zip(*np.unravel_index(best, sharpness.shape), strict=True)
        return [(int(self.corners[one]), int(one[0])) for one in places if sharpness[one]]

    def cues_in(self, lowered: Lowered, channel: int) -> Samples:
        """For the blocks of the lower rate."""
        (up, down), cues = lowered.ratio, np.zeros((2, len(blocks_of(0, lowered.shape[0]))))
        for row, own in zip(cues, self.cues[channel], strict=True):
            np.maximum.at(row, self.corners[channel] * up // down // HOP, own)
        return cues


def detect_clicks(
    audio: Audio, rate: float, sensitivity: float | None = None, monitor: Monitor = UNWATCHED
) -> Clicks:
    """With a `sensitivity`, clicks are marked everywhere, even in a recording that seems sound."""
    survey, channels = _survey(audio, rate, monitor.part(0, 0.7)), audio.shape[1]
    amount = USUAL_SENSITIVITY if sensitivity is None else sensitivity
    threshold = float(np.exp(np.interp(amount, *_THRESHOLDS)))
    lowered = Lowered(audio, suited_ratio(audio, rate, survey.sharpest()))
    searches, found = [], []
    for channel in range(channels if audio.shape[0] else 0):
        gaps = _lowered([one for one in survey.dropouts if one[2] == channel], lowered.ratio)
        done, cues = 0.7 + 0.3 * channel / channels, survey.cues_in(lowered, channel)
        where, part = (lowered, channel, lowered.ratio.of(rate)), monitor.part(done, done)
        searches.append(search := ClickSearch(where, threshold, cues, survey.level, gaps, part))
        found.append(search.passages() if sensitivity is None else (Verdict.SURE, [search.blocks]))
    of_gaps = dropouts_verdict(table_of(survey.dropouts), rate)
    best = max([of_gaps, Verdict.POSSIBLE, *(verdict for verdict, _ in found)])
    damaged = {n: passages for n, (verdict, passages) in enumerate(found) if verdict is best}
    gaps = survey.dropouts if of_gaps is best or sensitivity is not None else []
    clicks = _collected(searches, damaged, gaps, threshold, lowered, rate)
    monitor.report(1)
    doubtful = best is Verdict.POSSIBLE and any(clicks.counts)
    return replace(clicks, doubtful=doubtful, ratio=lowered.ratio)


def _collected(
    searches: list[ClickSearch],
    damaged: dict[int, list[range]],
    gaps: list[Event],
    threshold: float,
    lowered: Lowered,
    rate: float,
) -> Clicks:
    """The `gaps`, and the clicks in the `damaged` passages of each channel."""
    shape, ratio = lowered.audio.shape, lowered.ratio
    blocks = {n: [block for one in passages for block in one] for n, passages in damaged.items()}
    if sum(len(set(own) - set(searches[n].seen)) for n, own in blocks.items()) <= _MOST_UNSEEN:
        found = (one for n, own in blocks.items() for one in searches[n].look(own))
        return located(Clicks.of([*gaps, *_raised(found, lowered)]), shape, rate)
    unseen = np.sum([searches[n].unseen(passages) for n, passages in damaged.items()], axis=0)
    seen = (searches[n].seen.get(block, []) for n, own in blocks.items() for block in own)
    clicks = Clicks.of([*gaps, *_raised((one for some in seen for one in some), lowered)])
    counts = np.add(clicks.counts, [*unseen, 0, 0]).round().astype(int)
    regions = list(located(clicks, shape, rate).regions)
    for channel, passages in damaged.items():
        spans = ratio.frames_of(HOP * np.array([(one.start, one.stop) for one in passages]))
        regions += regions_around(spans, channel, shape[0], rate)
    return Clicks(
        clicks.events, tuple(counts.tolist()), threshold, tuple(damaged), regions=joined(regions)
    )


def events_in(
    audio: Audio, rate: float, clicks: Clicks, channel: int, span: range, monitor: Monitor
) -> list[Event]:
    """All that touch `span` in one channel, and perhaps some beside it."""
    known = [tuple(one) for one in clicks.near(span.start - HOP, span.stop + HOP, rate).tolist()]
    events = [one for one in known if one[2] == channel]
    if clicks.threshold is None or channel not in clicks.channels:
        return events
    events, detections = [one for one in events if one[3] >= Fault.DROPOUT], []
    lowered, (up, down) = Lowered(audio, clicks.ratio), clicks.ratio
    rate = clicks.ratio.of(rate)
    for block in blocks_of(
        span.start * up // down, min(-(-span.stop * up // down), lowered.shape[0])
    ):
        monitor.check()
        frames = range(block * HOP * down // up, (block + 1) * HOP * down // up)
        if touches(clicks.regions, channel, frames):
            detections += detections_in(lowered, channel, block, rate, clicks.threshold)
    return events + _raised(apart_from(detections, _lowered(events, clicks.ratio), rate), lowered)


def _lowered(events: list[Event], ratio: Ratio) -> list[Event]:
    up, down = ratio
    return [(a * up // down, -(-b * up // down), channel, fault) for a, b, channel, fault in events]


def _raised(detections: Iterable[Detection], lowered: Lowered) -> list[Event]:
    """Their events, in the recording's own frames."""
    table = table_of(one.event for one in detections)
    table[:, :2] = lowered.ratio.frames_of(table[:, :2]).clip(0, lowered.audio.shape[0])
    return list(map(tuple, table.tolist()))


class EventLog:
    """It records the events that a repair meets, so that the result need not give an estimate.

    Those at the frames to `keep` are passed over.
    """

    def __init__(self, audio: Audio, rate: float, clicks: Clicks, keep: Sequence[int]) -> None:
        self._audio, self._rate, self._clicks, self._keep = audio, rate, clicks, keep
        self._tables: list[Indices] = []

    def look(self, channel: int, span: range, monitor: Monitor) -> Indices:
        """`events_in`, as a table. Any thread may ask."""
        table = table_of(events_in(self._audio, self._rate, self._clicks, channel, span, monitor))
        table = table[~holding(table, self._keep, self._rate)]
        if self._keep or not self._clicks.whole:
            self._tables.append(table.copy())
        return table

    def counted(self) -> Clicks | None:
        if not self._tables:
            return None
        table = np.unique(np.concatenate(self._tables), axis=0)
        counts = np.bincount(table[:, 3], minlength=len(Fault))[: Fault.GIVEN].tolist()
        counts += self._clicks.counts[Fault.GIVEN :]
        return replace(self._clicks, events=table, counts=tuple(counts), threshold=None)


def completed(audio: Audio, rate: float, clicks: Clicks, monitor: Monitor) -> Clicks:
    """`clicks` with the events of all its blocks."""
    (frames, channels), events = audio.shape, set[Event]()
    for start in range(0, frames, 64 * HOP):
        for channel in range(channels):
            events.update(
                events_in(audio, rate, clicks, channel, range(start, start + 64 * HOP), monitor)
            )
    whole = Clicks.of(events)
    return replace(clicks, events=whole.events, counts=whole.counts, threshold=None, channels=())


def _survey(audio: Audio, rate: float, monitor: Monitor) -> _Survey:
    (frames, channels), margin = audio.shape, reach(rate)
    cues, powers = np.zeros((channels, 2, len(blocks_of(0, frames)))), np.zeros(channels)
    corners, lag = np.zeros(cues[:, 0].shape, np.int64), max(round(rate / _BEND_RATE), 1)
    events: list[Event] = []
    stride = max(CHUNK_SAMPLES // channels, 4 * margin) // HOP * HOP
    for start in range(0, frames, stride):
        first, stop = max(start - margin, 0), min(start + stride, frames)
        for channel, signal in enumerate(np.ascontiguousarray(audio[first : stop + margin].T)):
            runs = ((first + one, first + other) for one, other in dropouts(signal, rate))
            events += [(*run, channel, Fault.DROPOUT) for run in runs if start <= run[0] < stop]
            own = signal[start - first : stop - first]
            peak = float(max(own.max(), -own.min())) or 1
            own = own / peak
            powers[channel] = np.hypot(
                powers[channel], peak * own.std() * (len(own) / frames) ** 0.5
            )
            bends = _bends(own, lag)
            largest, total = bends.max(axis=1), bends.sum(axis=1)
            # A tick in a near silence is sharp too, but the loud ones matter more.
            crest = largest / (total + 1e-9)
            sharpness = crest * (largest / 4) * np.float64(peak)
            blocks = np.arange(start // HOP, start // HOP + len(bends))
            cues[channel][:, blocks] = sharpness, crest
            corners[channel, blocks] = np.minimum(blocks * HOP + bends.argmax(axis=1), frames - 1)
        monitor.report(stop / frames)
    return _Survey(cues, corners, float(powers.max()), events)


def _bends(signal: Samples, lag: int) -> Samples:
    """The size of the second difference, as (blocks, `HOP`)."""
    padded = np.pad(signal, (0, -len(signal) % HOP + 2 * lag), "edge")
    slopes = padded[lag:] - padded[:-lag]
    return np.abs(slopes[lag:] - slopes[:-lag]).reshape(-1, HOP)
