"""Audio that is worked out from other audio as it is read, and so takes no room."""

from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Audio, Samples

_FADE_SECONDS = 0.01


@dataclass(frozen=True)
class Difference:
    """`first` − `second`, such as what a restoration removed."""

    first: Audio
    second: Audio

    @property
    def shape(self) -> tuple[int, ...]:
        return self.first.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        return self.first[frames] - self.second[frames]


@dataclass(frozen=True)
class Cropped:
    """The frames of `audio` within `span`."""

    audio: Audio
    span: range

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.span), self.audio.shape[1]

    def __getitem__(self, frames: slice, /) -> Samples:
        wanted = self.span[frames]
        return self.audio[wanted.start : wanted.stop]


class Patched:
    """`base`, with `patch` in its place from frame `start` on."""

    def __init__(self, base: Audio, patch: Audio, start: int) -> None:
        self.shape = base.shape
        self._base, self._patch = base, patch
        self._start, self._stop = start, start + patch.shape[0]

    def __getitem__(self, frames: slice, /) -> Samples:
        start, stop, _ = frames.indices(self.shape[0])
        chunk = self._base[start:stop]
        first, last = max(start, self._start), min(stop, self._stop)
        if first >= last:
            return chunk
        chunk = chunk.copy()
        under = chunk[first - start : last - start]
        patch = self._patch[first - self._start : last - self._start]
        under[:] = self._laid_over(under, patch, first)
        return chunk

    def _laid_over(self, under: Samples, patch: Samples, first: int) -> Samples:
        return patch


class Spliced(Patched):
    """The patch fades in and out within its own span.

    So its edges have no step, and every sample outside it is the base's. An edge at an end of the
    recording needs no fade. With a `channel`, the others are the base's throughout.
    """

    def __init__(
        self, base: Audio, patch: Audio, start: int, rate: float, channel: int | None = None
    ) -> None:
        super().__init__(base, patch, start)
        self._patched = np.array([channel in (None, one) for one in range(base.shape[1])])
        self._fade = min(_FADE_SECONDS * rate, patch.shape[0] / 2)

    def _laid_over(self, under: Samples, patch: Samples, first: int) -> Samples:
        weight = self._weight(np.arange(first, first + len(patch), dtype=np.float64))[:, None]
        faded = np.where(weight < 1, under + weight * (patch - under), patch)
        return np.where(self._patched, faded, under)

    def _weight(self, frames: Samples) -> Samples:
        inside = np.full(len(frames), self._fade)
        if self._start > 0:
            inside = np.minimum(inside, frames - self._start + 0.5)
        if self._stop < self.shape[0]:
            inside = np.minimum(inside, self._stop - frames - 0.5)
        return np.asarray(0.5 - 0.5 * np.cos(np.pi * inside / self._fade))
