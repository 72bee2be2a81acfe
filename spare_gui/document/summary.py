"""A min/max summary of audio, from which long stretches are drawn without reading them."""

import numpy as np

from spare_engine.audio import Audio, Samples, chunks

BUCKET = 256


class Summary:
    """The lowest and highest sample in each `BUCKET` of frames.

    One thread appends while others read `extremes`, of shape (2, channels, buckets).
    """

    def __init__(self, channels: int, dtype: type[np.floating]) -> None:
        self._store: Samples = np.empty((2, channels, 0), dtype)
        self._whole_buckets = 0
        self._rest: Samples = np.empty((channels, 0), dtype)
        self.extremes: Samples = self._store
        self.peak = 0.0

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
        whole = signal.shape[1] // BUCKET
        self._whole_buckets += whole
        self._rest = signal[:, whole * BUCKET :].copy()
        self.extremes = self._store[:, :, :stop]
        self.peak = max(self.peak, float(np.abs(added).max()))

    def patched(self, audio: Audio, span: range) -> "Summary":
        """The summary of `audio`, which differs from that summarised here only within `span`."""
        first, stop = span.start // BUCKET, -(-span.stop // BUCKET)
        patch = Summary(self._store.shape[1], self._store.dtype.type)
        for chunk in chunks(audio, range(first * BUCKET, stop * BUCKET)):
            patch.append(chunk)
        extremes = self.extremes.copy()
        extremes[:, :, first:stop] = patch.extremes
        patch._store = patch.extremes = extremes
        patch.peak = float(max(extremes.max(), -extremes.min()))
        return patch
