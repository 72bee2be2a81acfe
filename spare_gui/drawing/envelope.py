"""Waveforms: a min/max envelope for each column of pixels, or the samples themselves."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples
from spare_engine.damage.clipping.overloads import Overloads
from spare_engine.monitor import Monitor
from spare_gui.document.summary import BUCKET
from spare_gui.document.take import Take
from spare_gui.drawing.picture import Canvas, Picture, packed, rgb
from spare_gui.look.theme import Theme

_MARK_PIXELS = 3
_Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Excerpt:
    """The `samples` of each take at `frames`, as (channels, frames), and which are `clipped`."""

    frames: NDArray[np.int64]
    samples: list[Samples]
    clipped: list[_Mask]


def excerpt(takes: tuple[Take, ...], canvas: Canvas, monitor: Monitor) -> Excerpt:
    first, stop = math.floor(canvas.start), math.ceil(canvas.stop) + 1
    chunks, lanes = [take.audio[first:stop] for take in takes], list(canvas.channels)
    frames = first + np.arange(len(chunks[0]))
    clipped = [
        take.clipping.marks(chunk, first).T[lanes] & ~_repaired(take, frames)
        for take, chunk in zip(takes, chunks, strict=True)
    ]
    return Excerpt(frames, [chunk.T[lanes] for chunk in chunks], clipped)


def waveform(take: Take, canvas: Canvas, limit: float, theme: Theme, monitor: Monitor) -> Picture:
    """One take, with its flat tops marked and its rebuilt peaks in a colour of their own."""
    frames, low, high = _extremes(take, canvas)
    under, over = _touched(take, canvas, frames, low, high)
    rows = _Rows(canvas.lane_height, limit)
    body = rows.between(low, high)
    indices = body.astype(np.uint8)
    repaired = _repaired(take, frames)
    for lane, channel in enumerate(canvas.channels):
        levels = take.clipping.channels[channel].levels_along(frames)
        if traced := take.clipping.channels[channel].traced:  # Each top is its own level.
            tops = np.array(_extremes(take.clipped_source, canvas)[1:])[:, lane]
            marked = np.array([under[lane], over[lane]]) | (not traced.whole)
            levels = np.where(marked & np.isfinite(tops), tops, levels)
        for level, past, sign in zip(levels, (under, over), (-1, 1), strict=True):
            if past[lane].any():
                outside = sign * (rows.of(level) - rows.all)
                indices[lane][body[lane] & past[lane] & ~repaired & (outside > -_MARK_PIXELS)] = 2
                indices[lane][body[lane] & repaired & (outside > 0)] = 3
        if wraps := take.clipping.channels[channel].wraps:  # A wrap is a jump from rail to rail.
            edges = np.append(frames, math.ceil(canvas.stop))
            wrapped, _ = Overloads(wraps=wraps).touched(low[lane], high[lane], edges)
            indices[lane][body[lane] & wrapped & ~repaired] = 2
    return _picture(canvas, indices, rgb(theme.plot, theme.wave, theme.clipped, theme.rebuilt))


def overview(take: Take, canvas: Canvas, limit: float, theme: Theme, monitor: Monitor) -> Picture:
    """All channels in one lane, with a bar along the top wherever any is clipped."""
    frames, low, high = _extremes(take, canvas)
    clipped = np.any(_touched(take, canvas, frames, low, high), axis=(0, 1))
    clipped &= ~_repaired(take, frames)
    body = _Rows(canvas.height, limit).between(low.min(0)[None], high.max(0)[None])
    indices = body.astype(np.uint8)
    indices[:, :_MARK_PIXELS, clipped] = 2
    return _picture(canvas, indices, rgb(theme.plot, theme.muted, theme.clipped))


def overlay(
    takes: tuple[Take, ...],
    colours: tuple[str, ...],
    canvas: Canvas,
    limit: float,
    theme: Theme,
    monitor: Monitor,
) -> Picture:
    """Takes over each other. What all share is grey, so the colours show where they differ."""
    rows = _Rows(canvas.lane_height, limit)
    indices = np.zeros((len(canvas.channels), canvas.lane_height, canvas.width), np.uint8)
    for bit, take in enumerate(takes):
        indices |= rows.between(*_extremes(take, canvas)[1:]).view(np.uint8) << bit
    palette = rgb(*[theme.plot] * (1 << len(takes)))
    for index in range(1, len(palette)):
        palette[index] = rgb(*(c for bit, c in enumerate(colours) if index >> bit & 1)).mean(axis=0)
    if len(takes) > 1:
        palette[-1] = rgb(theme.border)
    return _picture(canvas, indices, palette)


class _Rows:
    """The pixel rows of a lane that runs from +`limit` at the top to −`limit`."""

    def __init__(self, count: int, limit: float) -> None:
        self.all = np.arange(count, dtype=np.int16)[:, None]
        self._limit = limit

    def of(self, values: Samples) -> NDArray[np.int16]:
        share = np.clip(0.5 - 0.5 * values / self._limit, -0.5, 1.5)
        return np.asarray(np.floor(share * len(self.all)), np.int16)

    def between(self, low: Samples, high: Samples) -> _Mask:
        """(lanes, rows, columns): the envelope, with each column reaching to the one before."""
        top, bottom = self.of(high), self.of(low)
        drawn = top <= bottom
        joined = drawn[:, 1:] & drawn[:, :-1]
        above, below = (
            np.minimum(top[:, 1:], bottom[:, :-1]),
            np.maximum(bottom[:, 1:], top[:, :-1]),
        )
        top[:, 1:][joined], bottom[:, 1:][joined] = above[joined], below[joined]
        return np.asarray((self.all >= top[:, None]) & (self.all <= bottom[:, None]))


def _extremes(take: Take, canvas: Canvas) -> tuple[NDArray[np.int64], Samples, Samples]:
    """Each column's first frame, and its lowest and highest sample as (channels, columns).

    A column that is not read yet has a low of +∞ and a high of −∞.
    """
    frames = np.linspace(canvas.start, canvas.stop, canvas.width, endpoint=False).astype(np.int64)
    first, stop = int(frames[0]), math.ceil(canvas.stop)
    channels = list(canvas.channels)
    if stop - first >= BUCKET * canvas.width:
        lows, highs = take.summary.extremes[:, :, first // BUCKET : -(-stop // BUCKET)]
        starts = frames // BUCKET - first // BUCKET
    else:
        lows = highs = take.audio[first:stop].T
        starts = frames - first
    starts = starts[starts < lows.shape[1]]
    low = np.full((len(channels), canvas.width), np.inf, lows.dtype)
    high = -low
    for lane, channel in enumerate(channels if len(starts) else ()):
        low[lane, : len(starts)] = np.minimum.reduceat(lows[channel], starts)
        high[lane, : len(starts)] = np.maximum.reduceat(highs[channel], starts)
    return frames, low, high


def _touched(
    take: Take, canvas: Canvas, frames: NDArray[np.int64], low: Samples, high: Samples
) -> _Mask:
    """The columns that are clipped below and above, as (2, lanes, columns)."""
    edges = np.append(frames, math.ceil(canvas.stop))
    lanes = [
        take.clipping.channels[channel].touched(low[lane], high[lane], edges)
        for lane, channel in enumerate(canvas.channels)
    ]
    return np.stack(lanes, axis=1)


def _repaired(take: Take, frames: NDArray[np.int64]) -> _Mask:
    mask = np.zeros(len(frames), bool)
    for span in take.repaired:
        mask |= (frames >= span.start) & (frames < span.stop)
    return mask


def _picture(canvas: Canvas, indices: NDArray[np.uint8], palette: NDArray[np.uint8]) -> Picture:
    pixels = packed(palette).take(indices.reshape(-1, canvas.width))
    return Picture(canvas.start, canvas.stop, pixels)
