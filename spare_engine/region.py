"""A place in a recording: a span of frames, in some channels."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import MAX_CHANNELS, Audio, Samples
from spare_engine.errors import InputError
from spare_engine.options import as_list, is_number

EDGE_SECONDS = 0.01  # The fade at either end of a span that the user chose.
FADE_SECONDS = 0.05  # That of a region that a detector found, which leaves room for it.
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

    def shared_with(self, other: "Region") -> "Region":
        channels = tuple(channel for channel in self.channels if channel in other.channels)
        return Region(overlap(self.span, other.span), channels)

    def inside(self, shape: Sequence[int]) -> "Region":
        """Its part that lies in a recording of this `shape`."""
        return Region.whole(shape).shared_with(self)

    def covers(self, shape: Sequence[int]) -> bool:
        return self.inside(shape) == Region.whole(shape)


Regions = tuple[Region, ...]

EVERYWHERE = Region.whole((sys.maxsize, MAX_CHANNELS))  # In a recording of any shape.


def region_given(span: Any = None, channels: Any = None) -> Region:
    """From a user's (start, stop) in frames, and list of channels. `None` stands for all."""
    region = EVERYWHERE
    if span is not None:
        ends = [span.start, span.stop] if isinstance(span, range) else as_list(span)
        if not (len(ends) == 2 and all(map(_is_index, ends)) and ends[0] < ends[1]):
            raise InputError(
                f"span cannot be {span!r}. Give its first frame and the one after its last, as "
                "in (0, 48000)."
            )
        region = region._replace(span=range(*(min(int(end), sys.maxsize) for end in ends)))
    if channels is not None:
        numbers = list(channels) if isinstance(channels, range | set) else as_list(channels)
        if not (numbers and all(_is_index(one) and one < MAX_CHANNELS for one in numbers)):
            raise InputError(
                f"channels cannot be {channels!r}. Give their numbers from 0, as in [1]."
            )
        region = region._replace(channels=tuple(sorted(set(map(int, numbers)))))
    return region


def check_region(region: Region, shape: Sequence[int]) -> None:
    """Refuse one that misses the recording. A span may run past its end."""
    if region.span != EVERYWHERE.span and not region.inside(shape).span:
        raise InputError(
            f"The span from frame {region.span.start:,} on holds none of the recording's "
            f"{shape[0]:,} frames. Give one inside it."
        )
    if region.channels != EVERYWHERE.channels and max(region.channels) >= shape[1]:
        raise InputError(
            f"There is no channel {max(region.channels)}. They count from 0, and the last is "
            f"{shape[1] - 1}."
        )


def overlap(one: range, other: range) -> range:
    start = max(one.start, other.start)
    return range(start, max(min(one.stop, other.stop), start))


def united(spans: Iterable[range]) -> list[range]:
    """In order, with those that touch as one."""
    return [one.span for one in joined(Region(span, (0,)) for span in spans)]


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
    return tuple(one._replace(span=overlap(one.span, span)) for one in regions if one.touches(span))


def touched(regions: Regions, edges: NDArray[Any], channel: int | None = None) -> NDArray[np.bool_]:
    """Which stretches between these rising `edges` touch a region, in a `channel` or in any."""
    spans = [span for span, channels in regions if channel is None or channel in channels]
    begun = np.searchsorted(sorted(span.start for span in spans), edges[1:])
    ended = np.searchsorted(sorted(span.stop for span in spans), edges[:-1], "right")
    return np.asarray(begun > ended)


def weights(regions: Iterable[Region], span: range, shape: Sequence[int], fade: float) -> Samples:
    """For the frames of `span`, as (frames, channels): 1 in the `regions`, and 0 outside them.

    Each takes `fade` frames to come in and to go out, but not at an end of the recording.
    """
    result = np.zeros((len(span), shape[1]))
    for own, channels in (one for one in regions if one.touches(span)):
        shared, length = overlap(own, span), min(fade, len(own) / 2)
        weight, ramp = np.ones(len(shared)), int(length) + 1
        for edge in (own.start, own.stop):
            near = overlap(range(edge - ramp, edge + ramp), shared)
            if near and length and 0 < edge < shape[0]:
                inside = np.abs(np.arange(near.start, near.stop) + 0.5 - edge)
                part = weight[near.start - shared.start : near.stop - shared.start]
                np.minimum(part, np.sin(np.pi / 2 * (inside / length).clip(max=1)) ** 2, out=part)
        part = result[shared.start - span.start : shared.stop - span.start]
        for channel in channels:
            np.maximum(part[:, channel], weight, out=part[:, channel])
    return result


def crossfaded(before: Samples, after: Samples, weight: Samples) -> Samples:
    """Where the `weight` is 0 or 1, the result is one of the two bit for bit."""
    if weight.min(initial=1) == 1:
        return after
    result, fading = np.where(weight == 1, after, before), np.nonzero((weight > 0) & (weight < 1))
    faded = before[fading] + weight[fading] * (after[fading] - before[fading])
    result[fading] = faded.astype(before.dtype)
    return result


@dataclass(frozen=True, eq=False)
class Pasted:
    """`base`, with `patch` in a `region` that is as long. It is worked out as it is read."""

    base: Audio
    patch: Audio
    region: Region
    rate: float

    @property
    def shape(self) -> tuple[int, ...]:
        return self.base.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        span, first = range(self.shape[0])[frames], self.region.span.start
        chunk, shared = np.array(self.base[frames]), overlap(span, self.region.span)
        if shared:
            under = chunk[shared.start - span.start : shared.stop - span.start]
            weight = weights([self.region], shared, self.shape, EDGE_SECONDS * self.rate)
            under[:] = crossfaded(
                under, self.patch[shared.start - first : shared.stop - first], weight
            )
        return chunk


def clock(seconds: float, decimals: int = 3) -> str:
    """A time as m:ss.fff, or h:mm:ss.fff from an hour on."""
    ticks = round(max(seconds, 0) * 10**decimals)
    whole, fraction = divmod(ticks, 10**decimals)
    minutes, second = divmod(whole, 60)
    hours, minute = divmod(minutes, 60)
    text = f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def describe_regions(regions: Regions, length: int, rate: float, speakers: Sequence[str]) -> str:
    """Such as "3:10 to 4:02, in L". Nothing, if they are all over the recording."""
    channels = sorted({channel for region in regions for channel in region.channels})
    spans = [one.span for one in joined((Region(span, (0,)) for span, _ in regions), round(rate))]
    words = []
    if len(spans) > _MOST_LISTED:
        words.append(f"in {len(spans):,} places")
    elif spans and sum(map(len, spans)) < length - 2 * rate:
        times = (
            f"{clock(s.start // rate, 0)} to {clock(np.ceil(s.stop / rate), 0)}" for s in spans
        )
        words.append(" and ".join(times))
    if 0 < len(channels) < len(speakers):
        words.append(f"in {', '.join(speakers[channel] for channel in channels)}")
    return ", ".join(words)


def _is_index(value: Any) -> bool:
    whole = isinstance(value, int) and not isinstance(value, bool)
    return bool((whole or (is_number(value) and value == int(value))) and value >= 0)
