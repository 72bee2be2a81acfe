"""Following a series from one excerpt through the others, and making lines of what they show."""

import numpy as np

from spare_engine.damage.hum.bands import Bands
from spare_engine.damage.hum.judging import clear_lines
from spare_engine.damage.hum.lines import Line
from spare_engine.damage.hum.measuring import Series, measure
from spare_engine.damage.hum.series import is_mains
from spare_engine.damage.hum.slow import Flags, Real
from spare_engine.damage.hum.tracking import DRIFT
from spare_engine.monitor import Monitor

_FILLING_DB = 5  # Enough clarity for a line below a clear one: a series seldom has gaps.
_MOST_MISSED = 0.4
_LEAST_HELD = 0.45
_LEAST_OF_LEVEL = 0.2


def sightings(
    series: Series, excerpts: list[Bands], home: int, monitor: Monitor
) -> dict[int, Series]:
    """`series` in each excerpt that has it, by index. It is from the one at `home`."""
    seen = {home: series}
    for onwards in (range(home + 1, len(excerpts)), range(home - 1, -1, -1)):
        # Drift adds up, so each excerpt is searched around the frequency in the one before.
        fundamental = series.fundamental
        for index in onwards:
            if other := _sighting(series, excerpts[index], fundamental, monitor):
                seen[index], fundamental = other, other.fundamental
    return seen


def pooled(seen: list[Series]) -> tuple[float, Real]:
    """The middle of the fundamental's range, and the levels as (channels, harmonics).

    A level is from the excerpt where that line is clearest, or 0 if too few excerpts show it.
    """
    fundamentals = [series.fundamental for series in seen]
    shown = np.array([_shown(series) for series in seen])
    clearest = np.where(shown, [series.clarity for series in seen], 0).argmax(axis=0)
    levels = np.take_along_axis(np.array([series.levels for series in seen]), clearest[None], 0)[0]
    return (min(fundamentals) + max(fundamentals)) / 2, levels * (shown.mean(axis=0) > 1 / 3)


def lines_of(fundamental: float, levels: Real) -> list[Line]:
    """The harmonics that have a level in some channel."""
    return [
        Line(order * fundamental, tuple(own), fundamental)
        for order, own in enumerate(levels.T.tolist(), 1)
        if any(own)
    ]


def _sighting(series: Series, bands: Bands, near: float, monitor: Monitor) -> Series | None:
    """`series` in another excerpt, if it is there with a fundamental `near` that frequency."""
    known = clear_lines(series)
    guides = series.levels * known
    # Minutes may lie between two excerpts, in which a machine strays further than one search sees.
    for shift in (0,) if is_mains(near) else (0, -DRIFT, DRIFT):
        other = measure(bands, near * (1 + shift), guides, monitor)
        alike = (other.held > _LEAST_HELD) & (other.levels > _LEAST_OF_LEVEL * guides)
        if (known & clear_lines(other) & alike).any():
            return other
    return None


def _shown(series: Series) -> Flags:
    """Which harmonics show in which channels, given that the series is there."""
    clear = clear_lines(series)
    under_clear = np.cumsum(clear[:, ::-1], axis=1)[:, ::-1] > 0
    return np.asarray(under_clear & (series.clarity > _FILLING_DB) & (series.missed < _MOST_MISSED))
