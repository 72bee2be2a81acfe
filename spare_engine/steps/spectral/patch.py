"""A region with the sound around it, and its spectrograms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spare_engine.audio import Samples
from spare_engine.boxes import Box, Boxes, bounds
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Complexes, Floats, Mask
from spare_engine.framework.spectrogram import Spectrogram, power_of
from spare_engine.region import EDGE_SECONDS, Region, united, weights

_LEAK_BINS = 1.5  # A window spreads a tone so far.
_SHARPNESS = 6  # The bins that a band should have.
_FRAME_SECONDS = (0.023, 0.186)


@dataclass(frozen=True, eq=False)
class Patch:
    """The `boxes` to mend in a `signal` of shape (channels, samples), whose peak is near 1.

    The `others` are boxes nearby. What they hold says nothing of the wanted sound.
    """

    signal: Floats
    rate: float
    boxes: Boxes
    others: Boxes = ()

    @cached_property
    def spans(self) -> list[range]:
        return united(range(box.start, box.stop) for box in self.boxes)

    @cached_property
    def gate(self) -> Floats:
        """1 in the boxes' time. It falls to 0 within `EDGE_SECONDS` of it."""
        count, edge = self.signal.shape[1], round(EDGE_SECONDS * self.rate)
        around = [Region(range(max(s.start - edge, 0), s.stop + edge), (0,)) for s in self.spans]
        return weights(around, range(count), (count, 1), edge)[:, 0].astype(np.float32)

    @property
    def fitting_seconds(self) -> float:
        """The shortest frames that tell its bands from their neighbours."""
        times = [box.stop - box.start for box in self.boxes]
        height = np.average([box.high - box.low for box in self.boxes], weights=times)
        return float(np.clip(_SHARPNESS / height, *_FRAME_SECONDS))


class View:
    """A patch in frames of so many `seconds`.

    frames  those that touch the boxes
    inside  their cells that do
    cover   the share of each of their windows that lies in the boxes' time
    """

    def __init__(self, patch: Patch, seconds: float) -> None:
        self.patch, count = patch, patch.signal.shape[1]
        self.grid = grid = Spectrogram(count, patch.rate, seconds)
        self.times: Samples = (grid.starts + grid.length / 2) / patch.rate
        self.frames = self._frames_of(bounds(patch.boxes))
        self.inside = self.cells_of(patch.boxes)[self.frames]
        sums = np.append(0, np.cumsum(np.hanning(grid.length) ** 2))
        ends = np.array([(span.start, span.stop) for span in patch.spans])
        under = sums[(ends[:, :, None] - grid.starts[self.frames]).clip(0, grid.length)]
        self.cover: Floats = (np.diff(under, axis=1).sum(axis=(0, 1)) / sums[-1]).astype(np.float32)

    @cached_property
    def coefficients(self) -> Complexes:
        return self.grid.analyse(self.patch.signal)

    @cached_property
    def power(self) -> Floats:
        return power_of(self.coefficients)

    def cells_of(self, boxes: Sequence[Box]) -> Mask:
        hertz = self.grid.hertz
        cells, leak = np.zeros((len(self.times), len(hertz)), bool), _LEAK_BINS * hertz[1]
        for box in boxes:
            low, high = np.searchsorted(hertz, (box.low - leak, box.high + leak))
            cells[self._frames_of(box), low:high] = True
        return cells

    def surroundings(self) -> tuple[Floats, Samples]:
        """The power of the frames that hold only wanted sound, and their times.

        If there are none, all frames stand in, with the boxes bridged from above and below.
        """
        spoilt, grid = self.cells_of(self.patch.boxes + self.patch.others), self.grid
        whole = (grid.starts >= 0) & (grid.starts + grid.length <= self.patch.signal.shape[1])
        for sound in (~spoilt.any(axis=1) & whole, ~spoilt.any(axis=1)):
            if np.count_nonzero(sound) > 1:
                return self.power[sound], self.times[sound]
        if not (rows := np.flatnonzero(~spoilt.all(axis=1))).size:
            raise InputError(
                "The region leaves no sound around it to go by. Make it smaller, or use Gain."
            )
        bridged = (
            np.interp(grid.hertz, grid.hertz[~spoilt[row]], self.power[row, ~spoilt[row]])
            for row in rows
        )
        return np.array(list(bridged), np.float32), self.times[rows]

    def masked(self, shares: Floats | Mask) -> Floats:
        """The signal of these `shares` of the cells inside. All channels have the same."""
        own = self.coefficients[:, self.frames] * (shares * self.inside)
        return self.grid.synthesise(own, self.frames)

    def _frames_of(self, box: Box) -> slice:
        ends = (box.start - self.grid.length + 1, box.stop)
        return slice(*np.searchsorted(self.grid.starts, ends).tolist())
