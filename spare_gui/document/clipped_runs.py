"""The clipped samples of a take, to mark them and to step from one run to the next."""

from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.blocks import BlockAudio
from spare_engine.edits.peak_cache import COARSE
from spare_engine.edits.take import Take
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.region import Regions, touched
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping, Overloads


@dataclass(frozen=True, eq=False)
class Marked:
    """A `take` with its `clipping`. `flat` has the flat tops, also those that are `repaired`."""

    take: Take
    clipping: Clipping
    flat: BlockAudio
    repaired: Regions


def clipping_of(take: Take) -> Clipping:
    """What was found in its recording. One that is still being read has none."""
    found: Clipping | None = take.found.get(Declip.task)
    return found or Clipping((Overloads(),) * take.format.channels)


def marked(take: Take, clipping: Clipping | None = None) -> Marked:
    """By default with what its first Declip mended, or else with what was found."""
    edit = next((edit for edit in take.active if edit.step.task == Declip.task), None)
    clipping = clipping or (edit and edit.damage) or clipping_of(take)
    flat = take.before(edit) if edit else take.recording.audio
    return Marked(take, clipping, flat, take.covered(Declip.task))


def clipped_buckets(audio: BlockAudio, clipping: Clipping) -> Mask:
    """Which `COARSE` buckets hold a sample that `clipping` counts."""
    lows, highs, _ = audio.peaks(range(audio.shape[0]), COARSE)
    frames = COARSE * np.arange(lows.shape[1] + 1)
    found = np.zeros(lows.shape[1], bool)
    for channel, overloads in enumerate(clipping.channels):
        past = np.logical_or(*overloads.touched(lows[channel], highs[channel], frames))
        found |= past & in_regions(clipping, frames, channel)
    return found


def in_regions(clipping: Clipping, edges: Indices, channel: int) -> Mask:
    """Which stretches between the `edges` may hold any of it."""
    return touched(clipping.regions, edges, channel) | (not clipping.regions)


def sample_marks(clipping: Clipping, chunk: Samples, first: int) -> Mask:
    """The samples to show as clipped, in a `chunk` from frame `first` on."""
    edges = first + np.arange(len(chunk) + 1)
    inside = [in_regions(clipping, edges, channel) for channel in range(chunk.shape[1])]
    return np.asarray(clipping.marks(chunk, first) & np.transpose(inside))


def neighbouring_run(
    audio: BlockAudio, clipping: Clipping, frame: int, *, forward: bool
) -> int | None:
    """The first frame of the nearest run in any channel."""
    buckets = np.flatnonzero(clipped_buckets(audio, clipping)) * COARSE
    ahead = buckets[buckets + COARSE > frame] if forward else buckets[buckets < frame][::-1]
    for start in map(int, ahead):
        first = max(start - 1, 0)  # One frame more shows whether a run is already under way.
        clipped = sample_marks(clipping, audio[first : start + COARSE], first).any(axis=1)
        onsets = first + np.flatnonzero(np.diff(clipped.astype(int), prepend=int(start > 0)) > 0)
        onsets = onsets[onsets > frame] if forward else onsets[onsets < frame][::-1]
        if len(onsets):
            return int(onsets[0])
    return None
