"""The clipped samples of a stretch, which are all that declipping has to find."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.bounds import Bounds
from spare_engine.framework.compiled import kernel
from spare_engine.framework.projections import ClipBounds
from spare_engine.framework.stft import Stft

_ONLY_BLOCK = np.zeros(1, np.int64)


class ClippedSamples:
    """The unknown samples among `bounds` of the shape (channels, samples).

    All is divided by the peak, the `scale`, so the input's level cannot change the answer. The
    `signal` has `padding` zeros at each end, where frames may overhang. An estimate is the values
    at the `places` in it. `crowding` is the share of clipped samples near a typical one of them.
    """

    def __init__(self, bounds: Bounds, padding: int, neighbourhood: int) -> None:
        observed, unknown = bounds.signal, bounds.unknown
        self.scale = float(np.abs(observed).max()) or 1.0
        self._padding = padding
        margins = ((0, 0), (padding, padding))
        self.signal = np.pad((observed / np.float64(self.scale)).astype(np.float32), margins)
        self.places: Indices = np.flatnonzero(np.pad(unknown, margins))
        self._constraint = ClipBounds(
            *((side[unknown] / self.scale).astype(np.float32)[None, None] for side in bounds)
        )
        self.recorded = self.signal.ravel()[self.places]
        self._times = np.sort(self.places % self.signal.shape[1], kind="stable")
        reach = np.searchsorted(
            self.places, np.add.outer((-neighbourhood, neighbourhood), self.places)
        )
        self.crowding = float(np.mean(reach[1] - reach[0])) / (2 * neighbourhood)

    def count_in(self, starts: Indices, length: int) -> Indices:
        """How many unknown samples lie in each frame."""
        return np.searchsorted(self._times, starts + length) - np.searchsorted(self._times, starts)

    def stft(self, length: int, shift: float, *, neighbours: bool) -> Stft:
        """Of the frames that hold an unknown sample, and perhaps their `neighbours`.

        The grid is moved by the share `shift` of a hop.
        """
        hop, (channels, samples) = length // 2, self.signal.shape
        starts = np.arange(round(shift * hop), samples - length + 1, hop, dtype=np.int64)
        needed = (
            np.convolve(self.count_in(starts, length) > 0, np.ones(1 + 2 * neighbours), "same") > 0
        )
        return Stft(length, 2, starts[needed], channels)

    def surroundings(self, length: int, reach: int) -> tuple[Stft, Indices]:
        """The frames within `reach` of an unknown sample, and how near each is to how many."""
        channels, samples = self.signal.shape
        starts = np.arange(0, samples - length + 1, length, dtype=np.int64)
        reaches = (reach // 3, 2 * reach // 3, reach)
        near = np.sum([self.count_in(starts + length // 2 - n, 2 * n) for n in reaches], axis=0)
        return Stft(length, 2, starts[near > 0], channels), near[near > 0]

    def project(self, estimate: Floats, signal: Floats) -> None:
        """Clamp `estimate` to the bounds, and put it in its places in `signal`."""
        self._constraint.project(estimate[None, None], _ONLY_BLOCK)
        _put(estimate, self.places, signal.ravel())

    def take(self, signal: Floats, estimate: Floats) -> None:
        """Move the values at the places of `signal` to `estimate`, and leave zeros there."""
        _take(signal.ravel(), self.places, estimate)

    def clamped(self, estimate: Floats) -> Floats:
        inside = estimate.copy()
        self._constraint.project(inside[None, None], _ONLY_BLOCK)
        return inside

    def filled(self, estimate: Floats) -> Floats:
        """A new `signal`, with `estimate` in it."""
        signal = self.signal.copy()
        self.project(estimate.copy(), signal)
        return signal

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each sample of the `signal`."""
        lower, upper = self.signal.copy(), self.signal.copy()
        lower.ravel()[self.places] = self._constraint.lower.ravel()
        upper.ravel()[self.places] = self._constraint.upper.ravel()
        return lower, upper

    def scattered(self, values: Samples) -> Samples:
        """As (samples, channels), at the input's level, with zeros between and no padding."""
        channels, samples = self.signal.shape
        output = np.zeros((samples - 2 * self._padding, channels))
        rows, times = np.divmod(self.places, samples)
        output[times - self._padding, rows] = values * self.scale
        return output


@kernel
def _put(values: Floats, places: Indices, signal: Floats) -> None:
    for i in range(len(places)):
        signal[np.uint64(places[i])] = values[i]


@kernel
def _take(signal: Floats, places: Indices, values: Floats) -> None:
    for i in range(len(places)):
        values[i] = signal[np.uint64(places[i])]
        signal[np.uint64(places[i])] = 0
