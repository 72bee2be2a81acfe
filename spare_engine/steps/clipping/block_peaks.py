"""Each block's peaks and largest step, from one pass. They tell the detectors where to look."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples
from spare_engine.monitor import Monitor

BLOCK = 1024


class BlockPeaks(NamedTuple):
    """For each block: its `peaks` downward and upward, and the largest of its `steps`.

    The shapes are (2, channels, blocks) and (channels, blocks). Downward peaks count as positive.
    """

    peaks: Samples
    steps: Samples


def block_peaks(audio: Audio, monitor: Monitor) -> BlockPeaks:
    frames, channels = audio.shape
    found = np.empty((3, channels, -(-frames // BLOCK)), audio[:0].dtype)
    stride = max(CHUNK_SAMPLES // channels // BLOCK, 1) * BLOCK
    for start in range(0, frames, stride):
        chunk = np.ascontiguousarray(audio[max(start - 1, 0) : start + stride].T)
        steps = np.abs(np.diff(chunk) if start else np.diff(chunk, prepend=chunk[:, :1]))
        chunk = chunk[:, 1:] if start else chunk
        starts = np.arange(0, chunk.shape[1], BLOCK)
        own = found[:, :, start // BLOCK :][:, :, : len(starts)]
        own[0] = -np.minimum.reduceat(chunk, starts, axis=1)
        own[1] = np.maximum.reduceat(chunk, starts, axis=1)
        own[2] = np.maximum.reduceat(steps, starts, axis=1)
        monitor.report((start + stride) / frames)
    return BlockPeaks(found[:2], found[2])
