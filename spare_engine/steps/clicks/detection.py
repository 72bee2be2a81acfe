"""Detection of clicks, jumps and dropouts. docs/clicks.md has the reasoning."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples
from spare_engine.framework.arrays import Indices
from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import joined
from spare_engine.steps.clicks.dropouts import dropouts, reach
from spare_engine.steps.clicks.events import Clicks, Event, Fault, located, table_of
from spare_engine.steps.clicks.sample_mask import HOP, blocks_of, detections_in
from spare_engine.steps.clicks.search import ClickSearch, apart_from
from spare_engine.steps.clicks.verdict import dropouts_verdict
from spare_engine.steps.finding import Verdict
from spare_engine.steps.passages import regions_around, touches

_MOST_UNSEEN = 16  # Blocks of damaged passages that are searched at once, and not when repaired.
_THRESHOLDS = (0, USUAL_SENSITIVITY, 100), np.log([0.97, 0.5, 0.05])


class _Survey(NamedTuple):
    """The `cues` of `ClickSearch` for each channel, the loudest one's `level`, and the dropouts."""

    cues: Samples
    level: float
    dropouts: list[Event]


def detect_clicks(
    audio: Audio, rate: float, sensitivity: float | None = None, monitor: Monitor = UNWATCHED
) -> Clicks:
    """With a `sensitivity`, clicks are marked everywhere, even in a recording that seems sound."""
    survey, channels = _survey(audio, rate, monitor.part(0, 0.7)), audio.shape[1]
    amount = USUAL_SENSITIVITY if sensitivity is None else sensitivity
    threshold = float(np.exp(np.interp(amount, *_THRESHOLDS)))
    searches, found = [], []
    for channel, cues in enumerate(survey.cues if audio.shape[0] else ()):
        gaps = [one for one in survey.dropouts if one[2] == channel]
        done = 0.7 + 0.3 * channel / channels
        where, part = (audio, channel, rate), monitor.part(done, done)
        searches.append(search := ClickSearch(where, threshold, cues, survey.level, gaps, part))
        found.append(search.passages() if sensitivity is None else (Verdict.SURE, [search.blocks]))
    of_gaps = dropouts_verdict(table_of(survey.dropouts), rate)
    best = max([of_gaps, Verdict.POSSIBLE, *(verdict for verdict, _ in found)])
    damaged = {n: passages for n, (verdict, passages) in enumerate(found) if verdict is best}
    gaps = survey.dropouts if of_gaps is best or sensitivity is not None else []
    clicks = _collected(searches, damaged, gaps, threshold, audio.shape, rate)
    monitor.report(1)
    return replace(clicks, doubtful=best is Verdict.POSSIBLE and any(clicks.counts))


def _collected(
    searches: list[ClickSearch],
    damaged: dict[int, list[range]],
    gaps: list[Event],
    threshold: float,
    shape: tuple[int, ...],
    rate: float,
) -> Clicks:
    """The `gaps`, and the clicks in the `damaged` passages of each channel."""
    blocks = {n: [block for one in passages for block in one] for n, passages in damaged.items()}
    if sum(len(set(own) - set(searches[n].seen)) for n, own in blocks.items()) <= _MOST_UNSEEN:
        events = [one.event for n, own in blocks.items() for one in searches[n].look(own)]
        return located(Clicks.of([*gaps, *events]), shape, rate)
    unseen = np.sum([searches[n].unseen(passages) for n, passages in damaged.items()], axis=0)
    seen = (searches[n].seen.get(block, []) for n, own in blocks.items() for block in own)
    clicks = Clicks.of([*gaps, *(one.event for some in seen for one in some)])
    counts = np.add(clicks.counts, [*unseen, 0, 0]).round().astype(int)
    regions = list(located(clicks, shape, rate).regions)
    for channel, passages in damaged.items():
        spans = HOP * np.array([(one.start, one.stop) for one in passages])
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
    for block in blocks_of(span.start, min(span.stop, audio.shape[0])):
        monitor.check()
        if touches(clicks.regions, channel, range(block * HOP, (block + 1) * HOP)):
            detections += detections_in(audio, channel, block, rate, clicks.threshold)
    return events + [one.event for one in apart_from(detections, events, rate)]


class EventLog:
    """It keeps the events that a repair meets, so that the result need not give an estimate."""

    def __init__(self, audio: Audio, rate: float, clicks: Clicks) -> None:
        self._audio, self._rate, self._clicks = audio, rate, clicks
        self._tables: list[Indices] = []

    def look(self, channel: int, span: range, monitor: Monitor) -> Indices:
        """`events_in`, as a table. Any thread may ask."""
        table = table_of(events_in(self._audio, self._rate, self._clicks, channel, span, monitor))
        if not self._clicks.whole:
            self._tables.append(table.copy())
        return table

    def counted(self) -> Clicks | None:
        if not self._tables:
            return None
        table = np.unique(np.concatenate(self._tables), axis=0)
        counts = np.bincount(table[:, 3], minlength=len(Fault))[: Fault.DROPOUT].tolist()
        counts += self._clicks.counts[Fault.DROPOUT :]
        return replace(self._clicks, events=table, counts=tuple(counts), threshold=None)


def completed(audio: Audio, rate: float, clicks: Clicks, monitor: Monitor) -> Clicks:
    """`clicks` with the events of all its blocks."""
    (frames, channels), events = audio.shape, set[Event]()
    for start in range(0, frames, 64 * HOP):
        for channel in range(channels):
            events.update(
                events_in(audio, rate, clicks, channel, range(start, start + 64 * HOP), monitor)
            )
    return replace(Clicks.of(events), doubtful=clicks.doubtful, regions=clicks.regions)


def _survey(audio: Audio, rate: float, monitor: Monitor) -> _Survey:
    (frames, channels), margin = audio.shape, reach(rate)
    cues, powers = np.zeros((channels, 2, len(blocks_of(0, frames)))), np.zeros(channels)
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
            bends, starts = (
                np.abs(np.diff(own, 2, append=own[-1:].repeat(2))),
                np.arange(0, len(own), HOP),
            )
            largest, total = (one.reduceat(bends, starts) for one in (np.maximum, np.add))
            # A tick in a near silence is sharp too, but the loud ones matter more.
            crest = largest / (total + 1e-9)
            sharpness = crest * (largest / 4) * np.float64(peak)
            cues[channel, :, start // HOP :][:, : len(starts)] = sharpness, crest
        monitor.report(stop / frames)
    return _Survey(cues, float(powers.max()), events)
