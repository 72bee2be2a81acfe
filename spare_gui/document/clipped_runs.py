"""Finding the clipped run before or after a place."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.region import touched
from spare_engine.steps.clipping.overloads import Clipping
from spare_gui.document.peak_cache import BUCKET
from spare_gui.document.take import Take


def clipped_buckets(take: Take, clipping: Clipping) -> Mask:
    """Which buckets of the take's peak cache hold a sample that `clipping` counts."""
    lows, highs = take.peak_cache.extremes
    frames = BUCKET * np.arange(lows.shape[1] + 1)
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


def neighbouring_run(take: Take, frame: int, *, forward: bool) -> int | None:
    """The first frame of the nearest run in any channel. Repaired runs count, to be inspected."""
    take, clipping = take.clipped_source, take.clipping
    buckets = np.flatnonzero(clipped_buckets(take, clipping)) * BUCKET
    ahead = buckets[buckets + BUCKET > frame] if forward else buckets[buckets < frame][::-1]
    for start in map(int, ahead):
        first = max(start - 1, 0)  # One frame more shows whether a run is already under way.
        chunk = take.audio[first : start + BUCKET]
        clipped = sample_marks(clipping, chunk, first).any(axis=1)
        onsets = first + np.flatnonzero(np.diff(clipped.astype(int), prepend=int(start > 0)) > 0)
        onsets = onsets[onsets > frame] if forward else onsets[onsets < frame][::-1]
        if len(onsets):
            return int(onsets[0])
    return None
