"""Between boxes in time and frequency and the pixels of a lane."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples, runs_in
from spare_engine.boxes import Box, Boxes, combined
from spare_engine.framework.arrays import Mask
from spare_gui.document.frequency_scale import FrequencyScale

_WAND_REACH, _WAND_MARGIN = 3, 2  # In pixels: to the peak that is meant, and around the result.
_RIDGE_ROWS = 15
_DEEPEST, _MOST_PICKED = 0.6, 0.25  # Of the peak's height, and of the picture.


class Lane(NamedTuple):
    """The frames `start` to `stop` of `length`, on `width` × `height` pixels from the top left."""

    start: float
    stop: float
    length: int
    scale: FrequencyScale
    width: float
    height: float

    def rectangles(self, boxes: Boxes) -> Samples:
        """Left, top, right and bottom of each. What lies under the log scale is on its edge."""
        table = np.array(boxes, float).reshape(-1, 4)
        across = (table[:, :2] - self.start) / (self.stop - self.start) * self.width
        lowest = self.scale._replace(band=None).ends[0]
        down = (1 - self.scale.heights(np.maximum(table[:, 2:], lowest))) * self.height
        return np.column_stack([across[:, 0], down[:, 1], across[:, 1], down[:, 0]])

    def boxes(self, rectangles: Samples) -> Boxes:
        """Cut to the recording. What reaches the foot of the whole scale goes down to 0 Hz."""
        lowest, highest = self.scale._replace(band=None).ends
        frames = self.start + rectangles[:, ::2] / self.width * (self.stop - self.start)
        hertz = self.scale.hertz(1 - rectangles[:, :0:-2] / self.height).round(1).clip(max=highest)
        hertz[hertz <= lowest] = 0
        rows = zip(
            frames.round().clip(0, self.length).astype(int).tolist(), hertz.tolist(), strict=True
        )
        return combined(
            Box(*span, *band) for span, band in rows if span[0] < span[1] and band[0] < band[1]
        )

    def boxes_in(self, pixels: Mask) -> Boxes:
        """The `pixels` cover the lane, in any resolution."""
        rows, columns = pixels.shape
        runs = runs_in(np.pad(pixels.T, ((0, 0), (0, 1))).ravel())
        column = runs[:, 0] // (rows + 1)
        top, bottom = (runs - (column * (rows + 1))[:, None]).T * (self.height / rows)
        step = self.width / columns
        return self.boxes(np.column_stack([column * step, top, (column + 1) * step, bottom]))

    def pixels(self, boxes: Boxes) -> Mask:
        """However small a box is, it gets one."""
        pixels = np.zeros((max(round(self.height), 1), max(round(self.width), 1)), bool)
        corners = self.rectangles(boxes).round().clip(-2, 2**20).astype(int)
        corners[:, 2:] = np.maximum(corners[:, 2:], corners[:, :2] + 1)
        for left, top, right, bottom in corners.clip(0).tolist():
            pixels[top:bottom, left:right] = True
        return pixels


def with_harmonics(boxes: Boxes, count: int, rate: float) -> Boxes:
    """At each multiple up to `count`, as far as the sample rate goes."""
    return combined(
        Box(start, stop, order * low, min(order * high, rate / 2))
        for order in range(1, count + 1)
        for start, stop, low, high in boxes
        if order * low < rate / 2
    )


def connected(levels: Samples, row: int, column: int, tolerance: float) -> Mask:
    """The ridge or burst near a pixel: all that hangs together within so many dB of its peak.

    A burst stands out from the rest of its rows, and a ridge from the rows around it. By the level
    alone, dense music would all hang together.
    """
    from scipy import ndimage  # noqa: PLC0415  Slow to load.

    ridges = ndimage.uniform_filter(levels, (1, 5))
    ridges = ridges - ndimage.uniform_filter(ridges, (_RIDGE_ROWS, 1))
    bursts = ndimage.uniform_filter(levels - np.median(levels, axis=1, keepdims=True), (7, 3))
    top, left = max(row - _WAND_REACH, 0), max(column - _WAND_REACH, 0)
    near = np.s_[top : row + _WAND_REACH + 1, left : column + _WAND_REACH + 1]
    excess = max(bursts, ridges, key=lambda one: one[near].max())
    down, across = np.unravel_index(excess[near].argmax(), excess[near].shape)
    peak = excess[near].max()
    for depth in np.linspace(min(tolerance, _DEEPEST * abs(peak)), 0, 8):
        labels, _ = ndimage.label(excess >= peak - depth, np.ones((3, 3)))
        own = labels == labels[top + down, left + across]
        if own.mean() < _MOST_PICKED:  # More has leaked into the programme.
            break
    return np.asarray(ndimage.binary_dilation(own, iterations=_WAND_MARGIN))
