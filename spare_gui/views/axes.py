"""Ticks for time, amplitude and frequency."""

import math
from collections.abc import Iterable

import pyqtgraph as pg

from spare_engine.level import from_db, to_db
from spare_engine.region import clock
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.document.timeline import Timeline
from spare_gui.drawing.waveforms import DEPTH_DB, AmplitudeScale

Ticks = list[tuple[float, str]]

_TIME_TICK_PIXELS = 75
_TICK_PIXELS = 22
_LABEL_PIXELS = 16
_ROUND_RATIO = 8  # A narrower band of the log scale has too few round frequencies.
_LONG_STEPS = (15, 30, 60, 120, 300, 600, 900, 1800, 3600)


class TimeAxis(pg.AxisItem):
    """An axis in frames that is labelled in seconds, or in m:ss for a long recording."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__("bottom")
        self._timeline = timeline

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        rate = self._timeline.rate
        least = max((high - low) / rate * _TIME_TICK_PIXELS / max(pixels, 1), 1e-6)
        step = _round_step(least)
        if least > 10:
            step = next((s for s in _LONG_STEPS if s >= least), 3600 * math.ceil(least / 3600))
        step *= rate
        return [(step, [n * step for n in range(math.ceil(low / step), int(high // step) + 1)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        rate = self._timeline.rate
        decimals = max(0, -math.floor(math.log10(spacing / rate) + 1e-6))
        if self._timeline.length <= 60 * rate:
            return [f"{abs(value) / rate:.{decimals}f} s" for value in values]
        return [clock(value / rate, decimals) for value in values]


def amplitude_ticks(limit: float, pixels: float) -> Ticks:
    """Heights in a lane from −`limit` to +`limit`, with their labels."""
    step = _round_step(2 * limit * _LABEL_PIXELS / max(pixels, 1))
    values = [n * step for n in range(-int(limit / step), int(limit / step) + 1)]
    return _inside(((0.5 + value / limit / 2, f"{value:g}") for value in values), pixels)


def decibel_ticks(scale: AmplitudeScale, pixels: float) -> Ticks:
    """Heights in a lane, with their levels. On the dB scale both halves have the same."""
    least = 2 * DEPTH_DB * (_LABEL_PIXELS - 3) / max(pixels, 1)
    step = next((one for one in (3, 6, 12, 18, 24) if one >= least), 48)
    top = step * math.floor(to_db(scale.limit) / step)
    heights = [(float(scale.height(from_db(db))), db) for db in range(top, top - DEPTH_DB, -step)]
    apart = [(height, db) for height, db in heights if height * pixels > _LABEL_PIXELS]
    upper = [(0.5 + height / 2, f"{db}") for height, db in apart]
    return upper + _inside(((1 - height, label) for height, label in upper), pixels)


def frequency_ticks(scale: FrequencyScale, pixels: float) -> Ticks:
    """Heights in a lane of a spectrogram, with their labels."""
    low, high = scale.ends
    step = _round_step((high - low) * _TICK_PIXELS / max(pixels, 1))
    if scale.log and high > _ROUND_RATIO * low:
        multiples = (1, 2, 5) if pixels * math.log(700, high / low) > 8 * _TICK_PIXELS else (1,)
        values = [multiple * 10.0**power for power in range(1, 6) for multiple in multiples]
    else:
        if scale.log:  # The labels crowd at the top.
            step = _round_step(high * math.log(high / low) * _LABEL_PIXELS / max(pixels, 1))
        values = [n * step for n in range(int(low / step) + 1, int(high / step) + 1)]
    return _inside(((scale.height(value), short_hertz(value)) for value in values), pixels)


def short_hertz(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"


def _inside(ticks: Iterable[tuple[float, str]], pixels: float) -> Ticks:
    """Without the labels that would run into the next lane."""
    margin = 7 / max(pixels, 1)
    return [(height, label) for height, label in ticks if margin <= height <= 1 - margin]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= least)
