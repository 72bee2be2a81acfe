"""Detection of clicks, jumps and dropouts. docs/clicks.md has the reasoning."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples
from spare_engine.damage.clicks.dropouts import dropouts, reach
from spare_engine.damage.clicks.events import Clicks, Event, Fault, table_of
from spare_engine.damage.clicks.sample_mask import HOP, Detection, blocks_of, detections_in
from spare_engine.methods.settings import USUAL_SENSITIVITY
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.workers import each

_MOST_BLOCKS = 48  # Of all channels together. Half are the sharpest, and half are spread evenly.
_THRESHOLDS = (0, USUAL_SENSITIVITY, 100), np.log([0.97, 0.5, 0.05])
_SURE, _CERTAIN = 0.9, 0.97
# Sizes are shares of the recording's RMS. It is damaged if one sure event is loud, or many are not.
_LOUD, _AUDIBLE = 1.2, 0.05
_LEAST_PER_SECOND, _FEWEST = 1.0, 4


class _Survey(NamedTuple):
    """The `sharpness` of each channel's blocks, the loudest channel's `level`, and the dropouts."""

    sharpness: Samples
    level: float
    dropouts: list[Event]


def detect_clicks(
    audio: Audio, rate: float, sensitivity: float | None = None, monitor: Monitor = UNWATCHED
) -> Clicks:
    """With a `sensitivity`, clicks are marked even in a recording that seems sound."""
    survey = _survey(audio, rate, monitor.part(0, 0.7))
    amount = USUAL_SENSITIVITY if sensitivity is None else sensitivity
    threshold = float(np.exp(np.interp(amount, *_THRESHOLDS)))
    everything = spread = looked = np.arange(survey.sharpness.size)
    if len(everything) > _MOST_BLOCKS:
        spread = np.linspace(0, len(everything) - 1, _MOST_BLOCKS // 2).astype(int)
        sharpest = np.argsort(-survey.sharpness, axis=None, kind="stable")[: _MOST_BLOCKS // 2]
        looked = np.union1d(spread, sharpest)

    def look(index: int, _: Monitor) -> list[Detection]:
        channel, block = divmod(index, survey.sharpness.shape[1])
        return detections_in(audio, channel, block, rate, threshold)

    found = dict(
        zip(looked.tolist(), each(look, looked.tolist(), monitor.part(0.7, 1)), strict=True)
    )
    detections = _apart([one for some in found.values() for one in some], survey.dropouts, rate)
    seconds = min(len(looked) * HOP, audio.shape[0] * audio.shape[1]) / rate
    if sensitivity is None and not _is_damaged(detections, survey.level, seconds):
        return Clicks.of(survey.dropouts)
    sure = (
        one for one in detections if one.probability > _SURE and one.size > _AUDIBLE * survey.level
    )
    damaged = {one.event[2] for one in sure} if sensitivity is None else set(range(audio.shape[1]))
    detections = [one for one in detections if one.event[2] in damaged]
    clicks = Clicks.of([*survey.dropouts, *(one.event for one in detections)])
    if len(looked) == len(everything):
        return clicks
    usual = Clicks.of(
        one.event for index in spread.tolist() for one in found[index] if one in detections
    )
    unseen = (len(everything) - len(looked)) / len(spread)
    counts = (round(n + unseen * more) for n, more in zip(clicks.counts, usual.counts, strict=True))
    return replace(
        clicks, counts=tuple(counts), threshold=threshold, channels=tuple(sorted(damaged))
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
        detections += detections_in(audio, channel, block, rate, clicks.threshold)
    return events + [one.event for one in _apart(detections, events, rate)]


def completed(audio: Audio, rate: float, clicks: Clicks, monitor: Monitor) -> Clicks:
    """`clicks` with the events of all its blocks."""
    (frames, channels), events = audio.shape, set[Event]()
    for start in range(0, frames, 64 * HOP):
        for channel in range(channels):
            events.update(
                events_in(audio, rate, clicks, channel, range(start, start + 64 * HOP), monitor)
            )
    return Clicks.of(events)


def _survey(audio: Audio, rate: float, monitor: Monitor) -> _Survey:
    (frames, channels), margin = audio.shape, reach(rate)
    sharpness, powers = np.zeros((channels, len(blocks_of(0, frames)))), np.zeros(channels)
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
            sharpness[channel, start // HOP :][: len(starts)] = (
                largest / (total + 1e-9) * (largest / 4) * np.float64(peak)
            )
        monitor.report(stop / frames)
    return _Survey(sharpness, float(powers.max()), events)


def _apart(detections: list[Detection], gaps: list[Event], rate: float) -> list[Detection]:
    """Without those that are only the edges of the dropouts."""
    table, slack = table_of(gaps), 0.001 * rate
    return [
        one
        for one in detections
        if not np.any(
            (table[:, 0] < one.event[1] + slack)
            & (table[:, 1] > one.event[0] - slack)
            & (table[:, 2] == one.event[2])
        )
    ]


def _is_damaged(detections: list[Detection], level: float, seconds: float) -> bool:
    sizes = np.array([one.size for one in detections if one.probability > _SURE])
    many = np.sum(sizes > _AUDIBLE * level) >= max(_FEWEST, _LEAST_PER_SECOND * seconds)
    least = {Fault.CLICK.value: _LOUD * level, Fault.JUMP.value: 4 * _AUDIBLE * level}
    return bool(many) or any(
        one.probability > _CERTAIN and one.size > least[one.event[3]] for one in detections
    )
