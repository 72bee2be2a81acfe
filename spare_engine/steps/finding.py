"""What every detector says beside its own figures: how sure it is, and where the damage lies."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Self

from spare_engine.files.fields import Field
from spare_engine.region import Region, Regions


class Verdict(IntEnum):
    """One press repairs what is `SURE`, and offers what is `POSSIBLE`."""

    NONE = 0
    POSSIBLE = 1
    SURE = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """A kind's damage. If some of it is sure, what is only possible is left out.

    doubtful  it may as well be a part of the programme
    regions   where it lies. A repair changes nothing outside them, and fades in and out inside
              them, so they leave room for that. Without any, it may be anywhere.
    """

    doubtful: bool = False
    regions: Regions = ()

    def regions_in(self, region: Region) -> Regions:
        """The parts of `region` in which it may lie."""
        shared = (one.shared_with(region) for one in self.regions or [region])
        return tuple(one for one in shared if one.span and one.channels)

    def share_in(self, region: Region, shape: tuple[int, ...]) -> float:
        """How much of the place where it may lie is in `region`."""
        sizes = (
            sum(len(span) * len(channels) for span, channels in self.regions_in(one))
            for one in (region, Region.whole(shape))
        )
        return next(sizes) / max(next(sizes), 1)

    def shifted(self, span: range, length: int) -> Self:
        """From the frames of `span`, in which it was found, to a recording of `length`."""
        regions = (Region(moved(own, span, length), channels) for own, channels in self.regions)
        return replace(self, regions=tuple(regions))


def moved(frames: range, span: range, length: int) -> range:
    """`frames` of `span`, in a recording of `length`. What reaches an end of the span goes on."""
    start = span.start + frames.start if frames.start else 0
    return range(start, span.start + frames.stop if frames.stop < len(span) else length)


def regions_data(regions: Regions) -> list[dict[str, list[int]]]:
    return [
        {"span": [int(span.start), int(span.stop)], "channels": list(map(int, channels))}
        for span, channels in regions
    ]


def finding_data(finding: Finding) -> dict[str, Any]:
    return {"doubtful": bool(finding.doubtful), "regions": regions_data(finding.regions)}


def regions_from(field: Field, shape: tuple[int, ...]) -> Regions:
    def region(one: Field) -> Region:
        channels = (own.integer(0, shape[1] - 1) for own in one["channels"].each(1, shape[1]))
        return Region(one["span"].span(shape[0]), tuple(channels))

    return tuple(map(region, field.each())) if field else ()


def finding_fields(field: Field, shape: tuple[int, ...]) -> dict[str, Any]:
    """A project without them has damage that is sure, and that may be anywhere."""
    return {
        "doubtful": bool(field["doubtful"]) and field["doubtful"].switch(),
        "regions": regions_from(field["regions"], shape),
    }
