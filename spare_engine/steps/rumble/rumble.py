"""What lies under the programme: all the time, or in thumps."""

from dataclasses import dataclass, replace
from typing import Self

from spare_engine.region import Region, Regions
from spare_engine.steps.finding import Finding


@dataclass(frozen=True, eq=False)
class Rumble(Finding):
    """Steady rumble lies under the `cutoff` in Hz, in some `channels`. Without any, that is 0.

    decibels  its level against the programme's, unless the user has named the cut-off
    thumps    each in one channel, and under the `voice`'s lowest frequency
    """

    cutoff: float = 0
    channels: tuple[int, ...] = ()
    decibels: float | None = None
    thumps: Regions = ()
    voice: float = 0

    def shifted(self, span: range, length: int) -> Self:
        thumps = tuple(
            Region(range(own.start + span.start, own.stop + span.start), channels)
            for own, channels in self.thumps
        )
        return replace(super().shifted(span, length), thumps=thumps)

    @property
    def thump_count(self) -> int:
        """One that is in several channels counts once."""
        return len({thump.span for thump in self.thumps})


def describe_rumble(rumble: Rumble) -> str:
    parts, count = [], rumble.thump_count
    if rumble.cutoff and rumble.decibels is None:
        parts.append(f"all under {rumble.cutoff:g} Hz")
    elif rumble.cutoff:
        parts.append(f"rumble under {rumble.cutoff:g} Hz, at {rumble.decibels:+z.0f} dB")
    if count:
        parts.append(f"{count:,} thump{'s' * (count > 1)} of air")
    words = ", and ".join(parts) or "no rumble found"
    return words[0].upper() + words[1:]
