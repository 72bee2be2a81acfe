"""Spectrograms, mean spectra and error curves, for the range in view.

Levels are in dBFS: a full-scale sine reads 0. A long range is sampled at evenly spaced frames, so
the cost follows the size of the view and not the length of the audio.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples, read_mirrored
from spare_engine.framework.framing import fast_size
from spare_engine.monitor import Monitor
from spare_gui.document.display import Style
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.drawing.picture import Canvas, Colours, Picture, packed
from spare_gui.look.theme import DARK, LIGHT, Theme

DIFFERENCE_DB = 15  # The ends of the scale on which two spectrograms are compared.

_FRAME_SECONDS = 0.04
_LEAST_BINS, _LONGEST = 100, 8  # In view, as far as so many times the usual frame gives them.
_MAX_COLUMNS = 1400
_MEAN_FRAMES = 400
_RANGE_COLUMNS = 120
_ERROR_POINTS = 300
_ERROR_FRAMES = 1 << 14
_NOTHING = 1e-18


@cache
def level_palette() -> Colours:
    """Inferno, whose lightness alone tells the level."""
    return packed(pg.colormap.get("inferno").getLookupTable(nPts=256, alpha=False))


@cache
def difference_palette(theme: Theme) -> Colours:
    """From blue through the background to orange."""
    colours = pg.ColorMap([0, 0.5, 1], [theme.accent, theme.plot, theme.clipped])
    return packed(colours.getLookupTable(nPts=255, alpha=False))


def spectrogram(audio: Audio, rate: int, canvas: Canvas, style: Style, monitor: Monitor) -> Picture:
    levels = _levels(audio, FrequencyScale.of(rate, style), canvas, monitor, style.frame_ms)
    return coloured(levels, canvas, style.floor_db, style.ceiling_db, level_palette())


def difference(
    first: Audio, second: Audio, rate: int, canvas: Canvas, style: Style, monitor: Monitor
) -> Picture:
    """How many dB `second` lies over `first`. What is under the scale's floor does not count."""
    scale = FrequencyScale.of(rate, style)
    one, other = (
        np.maximum(_levels(audio, scale, canvas, monitor, style.frame_ms), style.floor_db)
        for audio in (first, second)
    )
    palette = difference_palette(DARK if style.dark else LIGHT)
    return coloured(other - one, canvas, -DIFFERENCE_DB, DIFFERENCE_DB, palette)


def mean_spectra(
    audios: tuple[Audio, ...], scale: FrequencyScale, canvas: Canvas, monitor: Monitor
) -> tuple[Samples, list[Samples]]:
    """Heights on the `scale`, and each audio's mean level at them."""
    length = 2 * _frame_length(scale.rate)
    count = min(1 + int(4 * (canvas.stop - canvas.start) / length), _MEAN_FRAMES)
    curves = []
    for audio in audios:
        parts = [_power(some).sum(axis=(0, 1)) for some in _frames(audio, canvas, count, length)]
        curves.append(_decibels(np.sum(parts, axis=0)[1:] / count / len(canvas.channels)))
        monitor.check()
    return np.array([scale.height(f) for f in np.fft.rfftfreq(length, 1 / scale.rate)[1:]]), curves


def error_levels(
    errors: tuple[Audio, ...], canvas: Canvas, monitor: Monitor
) -> tuple[Samples, list[Samples]]:
    """Frames, and each error's RMS level around them."""
    width = canvas.stop - canvas.start
    count = max(min(_ERROR_POINTS, int(width)), 1)
    length = min(math.ceil(width / count), _ERROR_FRAMES)
    curves = []
    for error in errors:
        parts = [np.mean(some**2, axis=(1, 2)) for some in _frames(error, canvas, count, length)]
        curves.append(_decibels(np.concatenate(parts)))
        monitor.check()
    return _centres(canvas, count), curves


def _suited_length(scale: FrequencyScale, canvas: Canvas) -> int:
    """Frames are longer for a narrow band. Close up in time, they are shorter."""
    bottom, top = scale.ends
    length = _frame_length(scale.rate) * (2 if scale.log else 1)
    longest = _LONGEST * _frame_length(scale.rate)
    while length < longest and (top - bottom) * length / scale.rate < _LEAST_BINS:
        length *= 2
    while length > max((canvas.stop - canvas.start) / 4, 256):
        length //= 2
    return length


def _levels(
    audio: Audio, scale: FrequencyScale, canvas: Canvas, monitor: Monitor, frame_ms: int = 0
) -> Samples:
    """The level at each pixel, as (rows, columns): the lanes from the top, highs first."""
    width = canvas.stop - canvas.start
    length = (
        2 * fast_size(frame_ms * scale.rate // 2000) if frame_ms else _suited_length(scale, canvas)
    )
    count = int(max(min(canvas.width, _MAX_COLUMNS, 32 * width / length), 1))
    rows = canvas.lane_height
    edges = scale.hertz(np.arange(rows + 1) / rows) * length / scale.rate
    # A row with several bins shows the strongest. Lower down, rows lie between two bins.
    middles = ((edges[1:] + edges[:-1]) / 2)[np.diff(edges) < 1]
    below = np.minimum(middles.astype(int), length // 2 - 1)
    share = (middles - below).astype(np.float32)
    columns = []
    for frames in _frames(audio, canvas, count, length):
        monitor.check()
        power = _power(frames)[..., : int(edges[-1]) + 2]
        levels = _decibels(np.maximum.reduceat(power, np.rint(edges[:-1]).astype(int), axis=2))
        lower, upper = (_decibels(power[..., below + side]) for side in (0, 1))
        levels[..., np.diff(edges) < 1] = lower + share * (upper - lower)
        columns.append(levels[:, :, ::-1])
    return np.concatenate(columns).reshape(count, -1).T


def level_range(audio: Audio, rate: int, monitor: Monitor) -> tuple[int, int] | None:
    """A floor and a ceiling between which nearly all of the recording lies, if it is not silent."""
    canvas = Canvas(0, audio.shape[0], tuple(range(audio.shape[1]))[:8], _RANGE_COLUMNS, 8 * 100)
    levels = _levels(audio, FrequencyScale(rate, True), canvas, monitor)
    levels = levels[levels > 10 * math.log10(_NOTHING) + 1]
    if not len(levels):
        return None
    floor, ceiling = (5 * np.round(np.quantile(levels, (0.04, 0.9995)) / 5)).astype(int).tolist()
    ceiling = min(max(ceiling, -80), 40)
    return min(max(floor - 5, ceiling - 100), ceiling - 60), ceiling


def _frame_length(rate: int) -> int:
    return 1 << round(math.log2(_FRAME_SECONDS * rate))


def _centres(canvas: Canvas, count: int) -> Samples:
    return canvas.start + (np.arange(count) + 0.5) * (canvas.stop - canvas.start) / count


def _frames(audio: Audio, canvas: Canvas, count: int, length: int) -> Iterator[Samples]:
    """`count` frames across the canvas, a few at a time, as (frames, channels, length)."""
    starts = (_centres(canvas, count) - (length - 1) / 2).astype(int)
    channels = list(canvas.channels)
    overlapping = canvas.stop - canvas.start <= 2 * count * length
    group = max(CHUNK_SAMPLES // 2 // (length * audio.shape[1]), 1)
    for first in range(0, count, group):
        some = starts[first : first + group]
        if overlapping:
            signal = read_mirrored(audio, some[0], some[-1] + length).T[channels]
            frames = sliding_window_view(signal, length, axis=1)[:, some - some[0]]
            yield frames.transpose(1, 0, 2)
        else:
            frames = np.array([read_mirrored(audio, start, start + length) for start in some])
            yield frames.transpose(0, 2, 1)[:, channels]


@cache
def _window(length: int) -> Samples:
    return 4 * np.hanning(length + 1)[:-1].astype(np.float32)


def _power(frames: Samples) -> Samples:
    window = _window(frames.shape[2])
    spectra = np.fft.rfft(np.multiply(frames, window, order="C"), norm="forward")
    return np.asarray(np.abs(spectra) ** 2)


def _decibels(power: Samples) -> Samples:
    return np.asarray(10 * np.log10(np.maximum(power, _NOTHING)))


def coloured(values: Samples, canvas: Canvas, low: float, high: float, palette: Colours) -> Picture:
    last = len(palette) - 1
    indices = np.clip((values - low) * (last / (high - low)) + 0.5, 0, last).astype(
        np.uint8, order="C"
    )
    return Picture(canvas.start, canvas.stop, palette.take(indices), values)
