"""The peak cache, from which long stretches of audio are drawn without reading them."""

import numpy as np

from spare_engine.audio import Audio, Samples, chunks
from spare_engine.framework.arrays import Indices

BUCKET = 256


class PeakCache:
    """The lowest and highest sample in each `BUCKET` of frames, and their RMS.

    One thread appends while others read `figures`, of shape (3, channels, buckets).
    """

    def __init__(self, channels: int, dtype: type[np.floating]) -> None:
        self._store: Samples = np.empty((3, channels, 0), dtype)
        self._whole_buckets = 0
        self._rest: Samples = np.empty((channels, 0), dtype)
        self.figures: Samples = self._store
        self.peak = 0.0

    @property
    def extremes(self) -> Samples:
        return self.figures[:2]

    def append(self, chunk: Samples) -> None:
        if not len(chunk):
            return
        signal = np.concatenate([self._rest, chunk.T], axis=1, dtype=self._store.dtype)
        starts = np.arange(0, signal.shape[1], BUCKET)
        first, stop = self._whole_buckets, self._whole_buckets + len(starts)
        if stop > self._store.shape[2]:
            grown = np.empty((*self._store.shape[:2], 2 * stop), self._store.dtype)
            grown[:, :, :first] = self._store[:, :, :first]
            self._store = grown
        added = self._store[:, :, first:stop]
        added[0] = np.minimum.reduceat(signal, starts, axis=1)
        added[1] = np.maximum.reduceat(signal, starts, axis=1)
        added[2] = root_means(signal, starts)
        whole = signal.shape[1] // BUCKET
        self._whole_buckets += whole
        self._rest = signal[:, whole * BUCKET :].copy()
        self.figures = self._store[:, :, :stop]
        self.peak = max(self.peak, float(np.abs(added[:2]).max()))

    def patched(self, audio: Audio, span: range) -> "PeakCache":
        """The cache of `audio`, which differs from that cached here only within `span`."""
        first, stop = span.start // BUCKET, -(-span.stop // BUCKET)
        patch = PeakCache(self._store.shape[1], self._store.dtype.type)
        for chunk in chunks(audio, range(first * BUCKET, stop * BUCKET)):
            patch.append(chunk)
        figures = self.figures.copy()
        figures[:, :, first:stop] = patch.figures
        patch._store = patch.figures = figures
        patch.peak = float(max(figures[1].max(), -figures[0].min()))
        return patch


def root_means(values: Samples, starts: Indices) -> Samples:
    """The RMS along the last axis, from each of the `starts` to the next."""
    counts = np.maximum(np.diff(starts, append=values.shape[-1]), 1)
    with np.errstate(over="ignore"):
        return np.asarray(np.sqrt(np.add.reduceat(np.square(values), starts, axis=-1) / counts))
