"""Finding where a recording is clipped. docs/diagnosis.md has the reasoning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.damage.clipping.ceilings import Side
from spare_engine.damage.clipping.overloads import Ceiling, Clipping, Overloads, Wraps
from spare_engine.damage.clipping.plateau import Blur
from spare_engine.damage.clipping.survey import survey
from spare_engine.damage.clipping.wraps import find_wraps
from spare_engine.framework.bounds import Levels
from spare_engine.level import offsets
from spare_engine.monitor import UNWATCHED, Monitor

# The least crowding and flatness of a blurred top.
_SURE = (1.4, 0.8)
_MIRRORED = (1.4, 0.74)  # If the channel's other side has one too, of about the same height.
_SECONDED = (0.7, 0.65)  # If any side has a sure one of about the same height.
_SURE_IN_PART = (2.5, 0.85)  # In a part of the recording.
_SAME_HEIGHT = 0.06


def find_clipping(
    audio: Audio, given: Sequence[Levels] | None = None, monitor: Monitor = UNWATCHED
) -> Clipping:
    """Find the overloads of each channel, or apply the levels `given` for each, and count."""
    frames, channels = audio.shape
    if not frames:
        return Clipping.at(given or [Levels(None, None)] * channels)
    found = survey(audio, monitor.part(0, 0.5))
    wraps = [find_wraps(audio, found, channel, monitor) for channel in range(channels)]
    whole: Audio = audio
    if any(wraps):
        whole = _Unwrapped(audio, wraps)
        found = survey(whole, monitor.part(0.5, 0.6))
    sides = [
        Side(whole, channel, side, found.peaks[row, channel], offset, monitor)
        for channel, offset in enumerate(offsets(whole))
        for row, side in enumerate((-1, 1))
    ]
    ceilings = _ceilings(sides)
    clipping = Clipping(
        tuple(
            Overloads((*ceilings[2 * channel], *ceilings[2 * channel + 1]), wraps[channel])
            for channel in range(channels)
        )
    )
    return counted(audio, clipping.with_levels(given) if given else clipping, monitor.part(0.6, 1))


def counted(audio: Audio, clipping: Clipping, monitor: Monitor = UNWATCHED) -> Clipping:
    """`clipping` with the number of samples that it holds in `audio`."""
    clipped = start = 0
    for chunk in monitor.chunks(audio) if any(clipping.channels) else ():
        clipped += int(np.count_nonzero(clipping.marks(chunk, start)))
        start += len(chunk)
    return replace(clipping, clipped=clipped, samples=audio.shape[0] * audio.shape[1])


def _ceilings(sides: list[Side]) -> list[list[Ceiling]]:
    sharp = [side.sharp() for side in sides]
    blurs = [None if found else side.blurred() for side, found in zip(sides, sharp, strict=True)]
    heights = [one.plateau.height or 0 for one in blurs if one and _passes(one, _SURE)]
    for pair in zip(blurs[::2], blurs[1::2], strict=True):
        both = [one.plateau.height or 0 for one in pair if one and _passes(one, _MIRRORED)]
        heights += both if len(both) == 2 and _near_any(both[0], both[1:]) else []
    result = []
    for side, top, blur in zip(sides, sharp, blurs, strict=True):
        ceilings = [top] if top else []
        if blur and _passes(blur, _SECONDED) and _near_any(blur.plateau.height or 0, heights):
            ceilings = [side.ceiling(blur.plateau)]
            for end in side.ends(ceilings[0]):
                if (lower := side.blurred(end)) and _passes(lower, _SURE_IN_PART):
                    ceilings.append(side.ceiling(lower.plateau, end))
        else:
            ceilings += side.quieter_takes()
        result.append(ceilings)
    return result


def _passes(blur: Blur, least: tuple[float, float]) -> bool:
    return blur.crowding >= least[0] and blur.flatness >= least[1]


def _near_any(height: float, others: list[float]) -> bool:
    return any(abs(height / other - 1) <= _SAME_HEIGHT for other in others)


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
