"""The short-time Fourier transform of a whole stretch, on which fusion projects and shrinks."""

import numpy as np

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.compiled import kernel
from spare_engine.framework.shrinkages import squared_magnitudes
from spare_engine.framework.transform import Transform


class Stft:
    """Frames of `length` samples at the `starts`, which lie on a grid `overlap` frames deep.

    Signals are (channels, samples), and coefficients (channels, frames, 2·bins) as in `Transform`.
    White noise of deviation σ gets the energy σ² in each bin. `synthesise` undoes `analyse`
    wherever all the grid's frames are present.
    """

    def __init__(self, length: int, overlap: int, starts: Indices, channels: int) -> None:
        self.starts, self.length = starts, length
        self._transform = Transform(length, 1)
        self.bins = self._transform.bins
        # Frames that overlap only by half need a broader window, or their edges go unseen.
        window = np.hanning(length + 1)[:-1] ** (0.7 if overlap == 2 else 1)
        window /= np.sqrt(np.mean(window**2))
        cover = np.tile((window**2).reshape(overlap, -1).sum(axis=0), overlap)
        self.window, self._dual = window.astype(np.float32), (window / cover).astype(np.float32)
        self._frames = np.empty((channels, len(starts), length), np.float32)

    def empty(self) -> Floats:
        return np.empty((*self._frames.shape[:2], 2 * self.bins), np.float32)

    def analyse(self, signal: Floats, out: Floats | None = None) -> Floats:
        out = self.empty() if out is None else out
        _cut(signal, self.starts, self.window, self._frames)
        self._transform.analyse(self._frames, out)
        return out

    def synthesise(self, coefficients: Floats, onto: Floats) -> None:
        """Add the signal of the `coefficients` to `onto`."""
        self._transform.synthesise(coefficients, self._frames)
        _overlap_add(self._frames, self.starts, self._dual, onto)


def energies(coefficients: Floats, out: Floats | None = None) -> Floats:
    """|Z|², as (channels, frames, bins)."""
    if out is None:
        out = np.empty((*coefficients.shape[:2], coefficients.shape[2] // 2), np.float32)
    squared_magnitudes(coefficients.ravel(), out.ravel())
    return out


@kernel
def _cut(signal: Floats, starts: Indices, window: Floats, frames: Floats) -> None:
    for channel in range(len(signal)):
        for frame in range(len(starts)):
            source, target = signal[channel, starts[frame] :], frames[channel, frame]
            for i in range(len(window)):
                target[i] = source[i] * window[i]


@kernel
def _overlap_add(frames: Floats, starts: Indices, window: Floats, signal: Floats) -> None:
    for channel in range(len(signal)):
        for frame in range(len(starts)):
            source, target = frames[channel, frame], signal[channel, starts[frame] :]
            for i in range(len(window)):
                target[i] += source[i] * window[i]
