"""Waveforms: the peaks and the RMS of each column of pixels, or the samples themselves."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spare_engine.audio import Samples
from spare_engine.edits.blocks import BlockAudio
from spare_engine.edits.peak_cache import BUCKET, COARSE, root_means
from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.steps.clipping.overloads import Overloads
from spare_gui.document.clipped_runs import Marked, in_regions, sample_marks
from spare_gui.drawing.picture import Canvas, Picture, packed, rgb
from spare_gui.look.theme import Theme

DEPTH_DB = 60  # Of the dB scale.
_MARK_PIXELS = 3
_RMS_SECONDS = 0.03
_RMS_VALUES = 32  # Of each column at most, which keeps an hour quick to draw.
_Mask = NDArray[np.bool_]


class AmplitudeScale(NamedTuple):
    """Between an amplitude and its height, from −1 to 1 for ±`limit`."""

    limit: float
    decibels: bool = False

    def height(self, amplitudes: ArrayLike) -> Samples:
        shares = np.asarray(amplitudes) / self.limit
        if not self.decibels:
            return np.asarray(shares)
        sizes = 1 + 20 / DEPTH_DB * np.log10(np.maximum(np.abs(shares), 10 ** (-DEPTH_DB / 20)))
        return np.asarray(np.copysign(sizes, shares))

    def amplitude(self, height: float) -> float:
        size = 10 ** ((abs(height) - 1) * DEPTH_DB / 20) if self.decibels else abs(height)
        return math.copysign(size * self.limit, height)


@dataclass(frozen=True)
class Excerpt:
    """Each take's `samples` at `frames`, as (channels, frames), and their marks."""

    frames: NDArray[np.int64]
    samples: list[Samples]
    clipped: list[_Mask]
    rebuilt: list[_Mask]


def excerpt(takes: tuple[Marked, ...], canvas: Canvas, monitor: Monitor) -> Excerpt:
    first, stop = math.floor(canvas.start), math.ceil(canvas.stop) + 1
    chunks, lanes = [one.take.audio[first:stop] for one in takes], list(canvas.channels)
    found = Excerpt(first + np.arange(len(chunks[0])), [chunk.T[lanes] for chunk in chunks], [], [])
    for shown, chunk in zip(takes, chunks, strict=True):
        repaired = np.array([_repaired(shown, found.frames, channel) for channel in lanes])
        flat = shown.flat[first:stop] if repaired.any() else chunk
        marked = sample_marks(shown.clipping, flat, first).T[lanes]
        found.clipped.append(marked & ~repaired)
        found.rebuilt.append(marked & repaired)
    return found


def waveform(
    shown: Marked, canvas: Canvas, scale: AmplitudeScale, theme: Theme, monitor: Monitor
) -> Picture:
    """One take, with its flat tops marked and its rebuilt peaks in a colour of their own."""
    frames, low, high = _extremes(shown.take.audio, canvas)
    under, over = _touched(shown, canvas, frames, low, high)
    rows, rms = _Rows(canvas.lane_height, scale), _rms(shown.take, canvas, frames)
    rms = np.minimum(rms, np.maximum(high, -low).clip(0))
    core = rows.within(-rms, rms)
    body = rows.between(low, high) | core
    indices = body.view(np.uint8) + core.view(np.uint8) * np.uint8(3)
    edges = np.append(frames, math.ceil(canvas.stop))
    for lane, channel in enumerate(canvas.channels):
        repaired = _repaired(shown, frames, channel)
        inside = in_regions(shown.clipping, edges, channel)
        levels = shown.clipping.channels[channel].levels_along(frames)
        if sample_mask := shown.clipping.channels[
            channel
        ].sample_mask:  # Each top is its own level.
            tops = np.array(_extremes(shown.flat, canvas)[1:])[:, lane]
            marked = np.array([under[lane], over[lane]]) | (not sample_mask.whole)
            levels = np.where(marked & np.isfinite(tops), tops, levels)
        for level, past, sign in zip(levels, (under, over), (-1, 1), strict=True):
            if past[lane].any():
                outside = sign * (rows.of(level) - rows.all)
                indices[lane][body[lane] & past[lane] & ~repaired & (outside > -_MARK_PIXELS)] = 2
                indices[lane][body[lane] & repaired & inside & (outside > 0)] = 3
        if wraps := shown.clipping.channels[channel].wraps:  # A wrap is a jump from rail to rail.
            wrapped, _ = Overloads(wraps=wraps).touched(low[lane], high[lane], edges)
            indices[lane][body[lane] & wrapped & inside & ~repaired] = 2
    return _picture(
        canvas, indices, rgb(theme.plot, theme.wave, theme.clipped, theme.rebuilt, theme.rms)
    )


def overview(
    shown: Marked, canvas: Canvas, limit: float, theme: Theme, monitor: Monitor
) -> Picture:
    """All channels in one lane, with a bar along the top wherever any is clipped."""
    frames, low, high = _extremes(shown.take.audio, canvas)
    clipped = np.any(_touched(shown, canvas, frames, low, high), axis=(0, 1))
    clipped &= ~_repaired(shown, frames)
    body = _Rows(canvas.height, AmplitudeScale(limit)).between(low.min(0)[None], high.max(0)[None])
    indices = body.astype(np.uint8)
    indices[:, :_MARK_PIXELS, clipped] = 2
    return _picture(canvas, indices, rgb(theme.plot, theme.idle, theme.clipped))


def overlay(
    takes: tuple[Marked, ...],
    colours: tuple[str, ...],
    canvas: Canvas,
    scale: AmplitudeScale,
    theme: Theme,
    monitor: Monitor,
) -> Picture:
    """Takes over each other. What all share is grey, so the colours show where they differ."""
    rows = _Rows(canvas.lane_height, scale)
    indices = np.zeros((len(canvas.channels), canvas.lane_height, canvas.width), np.uint8)
    for bit, shown in enumerate(takes):
        indices |= rows.between(*_extremes(shown.take.audio, canvas)[1:]).view(np.uint8) << bit
    return _picture(canvas, indices, _blends(colours, theme.plot, theme.idle))


@lru_cache(4)
def _blends(colours: tuple[str, ...], none: str, shared: str) -> NDArray[np.uint8]:
    """A colour for each set of the takes, which has a bit for each."""
    palette = rgb(*[none] * (1 << len(colours)))
    for index in range(1, len(palette)):
        palette[index] = rgb(*(c for bit, c in enumerate(colours) if index >> bit & 1)).mean(axis=0)
    if len(colours) > 1:
        palette[-1] = rgb(shared)
    return palette


class _Rows:
    """The pixel rows of a lane, from the top down."""

    def __init__(self, count: int, scale: AmplitudeScale) -> None:
        self.all = np.arange(count, dtype=np.int16)[:, None]
        self._scale = scale

    def of(self, values: Samples) -> NDArray[np.int16]:
        share = np.clip(0.5 - 0.5 * self._scale.height(values), -0.5, 1.5)
        return np.asarray(np.floor(share * len(self.all)), np.int16)

    def within(self, low: Samples, high: Samples) -> _Mask:
        return np.asarray((self.all > self.of(high)[:, None]) & (self.all < self.of(low)[:, None]))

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


def _extremes(audio: BlockAudio, canvas: Canvas) -> tuple[NDArray[np.int64], Samples, Samples]:
    """Each column's first frame, and its lowest and highest sample as (channels, columns).

    A column that is not read yet has a low of +∞ and a high of −∞.
    """
    frames = np.linspace(canvas.start, canvas.stop, canvas.width, endpoint=False).astype(np.int64)
    first, stop = int(frames[0]), math.ceil(canvas.stop)
    channels = list(canvas.channels)
    if stop - first >= BUCKET * canvas.width:
        bucket = _bucket(canvas)
        lows, highs, _ = audio.peaks(range(first, stop), bucket)
        starts = frames // bucket - first // bucket
    else:
        lows = highs = audio[first:stop].T
        starts = frames - first
    starts = starts[starts < lows.shape[1]]
    low = np.full((len(channels), canvas.width), np.inf, lows.dtype)
    high = -low
    for lane, channel in enumerate(channels if len(starts) else ()):
        low[lane, : len(starts)] = np.minimum.reduceat(lows[channel], starts)
        high[lane, : len(starts)] = np.maximum.reduceat(highs[channel], starts)
    return frames, low, high


def _bucket(canvas: Canvas) -> int:
    return COARSE if canvas.stop - canvas.start >= 2 * COARSE * canvas.width else BUCKET


def _rms(take: Take, canvas: Canvas, frames: NDArray[np.int64]) -> Samples:
    """As (lanes, columns). There is none close up, where waves show, or around an offset."""
    rms, bucket = np.zeros((len(canvas.channels), canvas.width)), _bucket(canvas)
    first = int(frames[0]) // bucket
    buckets = take.audio.peaks(range(int(frames[0]), math.ceil(canvas.stop)), bucket)[2]
    stride = max(buckets.shape[1] // (_RMS_VALUES * canvas.width), 1)
    values, starts = buckets[list(canvas.channels), ::stride], (frames // bucket - first) // stride
    starts = starts[starts < values.shape[1]]
    column = (canvas.stop - canvas.start) / canvas.width / take.format.rate
    if len(starts) and column >= _RMS_SECONDS / 30 and not any(take.offsets):
        window = np.hanning(2 * int(_RMS_SECONDS / column / 2) + 3)[1:-1]
        reach = len(window) // 2
        for lane, levels in enumerate(root_means(values, starts).astype(np.float64)):
            powers = np.convolve(np.pad(levels**2, reach, "edge"), window / window.sum(), "valid")
            rms[lane, : len(starts)] = np.sqrt(powers)
    return rms


def _touched(
    shown: Marked, canvas: Canvas, frames: NDArray[np.int64], low: Samples, high: Samples
) -> _Mask:
    """The columns that are clipped below and above, as (2, lanes, columns)."""
    edges = np.append(frames, math.ceil(canvas.stop))
    lanes = [
        shown.clipping.channels[channel].touched(low[lane], high[lane], edges)
        & in_regions(shown.clipping, edges, channel)
        for lane, channel in enumerate(canvas.channels)
    ]
    return np.stack(lanes, axis=1)


def _repaired(shown: Marked, frames: NDArray[np.int64], channel: int | None = None) -> _Mask:
    """In one `channel`, or else in all."""
    masks = np.zeros((shown.take.format.channels, len(frames)), bool)
    for span, channels in shown.repaired:
        masks[list(channels)] |= (frames >= span.start) & (frames < span.stop)
    return np.asarray(masks.all(axis=0) if channel is None else masks[channel])


def _picture(canvas: Canvas, indices: NDArray[np.uint8], palette: NDArray[np.uint8]) -> Picture:
    pixels = packed(palette).take(indices.reshape(-1, canvas.width))
    return Picture(canvas.start, canvas.stop, pixels)
