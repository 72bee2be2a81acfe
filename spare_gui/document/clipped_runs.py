"""Finding the clipped run before or after a place."""

import numpy as np

from spare_engine.diagnosis.clipping import clipped_samples
from spare_gui.document.summary import BUCKET
from spare_gui.document.take import Take


def neighbouring_run(take: Take, frame: int, *, forward: bool) -> int | None:
    """The first frame of the nearest run in any channel. Repaired runs count, to be inspected."""
    take, levels = take.clipped_source, take.levels
    lows, highs = take.summary.extremes
    touched = np.zeros(lows.shape[1], bool)
    for low, high, level in zip(lows, highs, levels, strict=True):
        touched |= clipped_samples(low, level)[0] | clipped_samples(high, level)[1]
    buckets = np.flatnonzero(touched) * BUCKET
    ahead = buckets[buckets + BUCKET > frame] if forward else buckets[buckets < frame][::-1]
    for start in map(int, ahead):
        first = max(start - 1, 0)  # One frame more shows whether a run is already under way.
        chunk = take.audio[first : start + BUCKET]
        clipped = np.any(
            [clipped_samples(*pair) for pair in zip(chunk.T, levels, strict=True)], (0, 1)
        )
        onsets = first + np.flatnonzero(np.diff(clipped.astype(int), prepend=int(start > 0)) > 0)
        onsets = onsets[onsets > frame] if forward else onsets[onsets < frame][::-1]
        if len(onsets):
            return int(onsets[0])
    return None
