"""A place in a recording: a span of frames, in some channels."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples

FADE_SECONDS = 0.05
_MOST_LISTED = 2


class Region(NamedTuple):
    """`channels` count from 0."""

    span: range
    channels: tuple[int, ...]

    @classmethod
    def whole(cls, shape: Sequence[int]) -> "Region":
        return cls(range(shape[0]), tuple(range(shape[1])))

    def touches(self, span: range) -> bool:
        return self.span.start < span.stop and span.start < self.span.stop


Regions = tuple[Region, ...]


def joined(regions: Iterable[Region], gap: int = 0) -> Regions:
    """In order of time. Each channel's spans that are at most `gap` frames apart become one."""
    spans: dict[int, list[range]] = {}
    for span, channels in sorted(regions, key=lambda region: region.span.start):
        for own in (spans.setdefault(channel, []) for channel in channels if span):
            if own and span.start <= own[-1].stop + gap:
                own[-1] = range(own[-1].start, max(own[-1].stop, span.stop))
            else:
                own.append(span)
    shared: dict[range, list[int]] = {}
    for channel in sorted(spans):
        for span in spans[channel]:
            shared.setdefault(span, []).append(channel)
    ordered = sorted(shared, key=lambda span: (span.start, span.stop))
    return tuple(Region(span, tuple(shared[span])) for span in ordered)


def widened(regions: Iterable[Region], frames: int, length: int) -> Regions:
    """By so many `frames` on either side, within a recording of this `length`."""
    return joined(
        Region(range(max(span.start - frames, 0), min(span.stop + frames, length)), channels)
        for span, channels in regions
    )


def within(regions: Iterable[Region], span: range) -> Regions:
    """Their parts that lie in `span`."""
    return tuple(
        one._replace(span=range(max(one.span.start, span.start), min(one.span.stop, span.stop)))
        for one in regions
        if one.touches(span)
    )


def touched(regions: Regions, edges: NDArray[Any], channel: int | None = None) -> NDArray[np.bool_]:
    """Which stretches between these rising `edges` touch a region, in a `channel` or in any."""
    spans = [span for span, channels in regions if channel is None or channel in channels]
    begun = np.searchsorted(sorted(span.start for span in spans), edges[1:])
    ended = np.searchsorted(sorted(span.stop for span in spans), edges[:-1], "right")
    return np.asarray(begun > ended)


def weights(regions: Iterable[Region], span: range, shape: Sequence[int], rate: float) -> Samples:
    """For the frames of `span`, as (frames, channels): 1 in the `regions`, and 0 outside them.

    Each fades in and out within its own span, but not at an end of the recording.
    """
    result = np.zeros((len(span), shape[1]))
    for region in (one for one in regions if one.touches(span)):
        start, stop = region.span.start, region.span.stop
        frames = np.arange(max(start, span.start), min(stop, span.stop))
        inside = np.minimum(
            frames - start + 0.5 if start > 0 else np.inf,
            stop - frames - 0.5 if stop < shape[0] else np.full(len(frames), np.inf),
        ) / min(FADE_SECONDS * rate, (stop - start) / 2)
        weight, fading = np.ones(len(frames)), inside < 1
        weight[fading] = np.sin(np.pi / 2 * inside[fading]) ** 2
        part = result[frames[0] - span.start :][: len(frames)]
        for channel in region.channels:
            np.maximum(part[:, channel], weight, out=part[:, channel])
    return result


def describe_regions(regions: Regions, length: int, rate: float, speakers: Sequence[str]) -> str:
    """Such as "3:10 to 4:02, in L". Nothing, if they are all over the recording."""
    channels = sorted({channel for region in regions for channel in region.channels})
    spans = [one.span for one in joined((Region(span, (0,)) for span, _ in regions), round(rate))]
    words = []
    if len(spans) > _MOST_LISTED:
        words.append(f"in {len(spans):,} places")
    elif spans and sum(map(len, spans)) < length - 2 * rate:
        times = (f"{_clock(s.start / rate)} to {_clock(np.ceil(s.stop / rate))}" for s in spans)
        words.append(" and ".join(times))
    if 0 < len(channels) < len(speakers):
        words.append(f"in {', '.join(speakers[channel] for channel in channels)}")
    return ", ".join(words)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )
