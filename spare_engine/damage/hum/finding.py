"""Finding the lines that are worth removing, or those that the user names."""

import numpy as np

from spare_engine.audio import Audio
from spare_engine.damage.hum.bands import Bands
from spare_engine.damage.hum.excerpts import read_excerpts, spread_spans
from spare_engine.damage.hum.lines import Hum, Line
from spare_engine.damage.hum.measuring import Series, crests, measure
from spare_engine.damage.hum.peaks import HIGHEST_HZ, Peak, steady_peaks
from spare_engine.damage.hum.pooling import lines_of, pooled, sightings
from spare_engine.damage.hum.searching import search
from spare_engine.damage.hum.series import MOST_HARMONICS, guides_of
from spare_engine.damage.hum.tracking import DRIFT
from spare_engine.monitor import UNWATCHED, Monitor

_LEAST_HALVED_SECONDS = 4
_ROOM_HZ = 500  # Above the highest line, for its band and its neighbours.
_GUIDING_HARMONICS = 10  # Higher up, the peaks of notes fit the series too easily.


def find_hum(audio: Audio, rate: float, monitor: Monitor = UNWATCHED) -> Hum:
    """The steady lines of `audio` that are damage, and loud enough to be heard."""
    frames, top = audio.shape[0], HIGHEST_HZ + _ROOM_HZ
    spans = spread_spans(audio, rate)
    lines = search(read_excerpts(audio, rate, spans, top, monitor), monitor)
    if not lines and len(spans) == 1 and frames > _LEAST_HALVED_SECONDS * rate:
        # Mains hum need not outlast the programme: it may start late, or fade with it.
        halves = [range(frames // 2), range(frames // 2, frames)]
        lines = search(read_excerpts(audio, rate, halves, top, monitor), monitor, mains_only=True)
    return Hum(tuple(sorted(lines)))


def lines_at(
    audio: Audio,
    rate: float,
    hertz: float,
    *,
    harmonics: bool,
    reach: float = 0.0,
    monitor: Monitor = UNWATCHED,
) -> tuple[Line, ...]:
    """The line that the user names, and with `harmonics` its multiples that show.

    It moves to the plainest steady peak within `reach` hertz, or within the usual drift.
    """
    hertz, reach = float(hertz), max(reach, DRIFT * hertz)
    top = max(HIGHEST_HZ, hertz + reach) + _ROOM_HZ
    excerpts = read_excerpts(audio, rate, spread_spans(audio, rate), top, monitor)
    nothing = (Line(hertz, (0.0,) * audio.shape[1], hertz),)
    if not excerpts or not 0 < hertz < rate / 2:
        return nothing
    peaks = [steady_peaks(bands, monitor) for bands in excerpts]
    near = [
        (peak.decibels - peak.swing, peak.hertz, index)
        for index, own in enumerate(peaks)
        for peak in own
        if abs(peak.hertz - hertz) <= reach + peak.slack
    ]
    _, snapped, home = max(near, default=(0, hertz, len(excerpts) // 2))
    count = MOST_HARMONICS if harmonics else 1
    series = _named_series(excerpts[home], peaks[home], snapped, count, monitor)
    fundamental, levels = pooled(list(sightings(series, excerpts, home, monitor).values()))
    if not levels.any():
        # Nothing is steady there, so the line may take whatever comes and goes at its pitch.
        fundamental = snapped
        levels[:, 0] = np.max([crests(bands, snapped) for bands in excerpts], axis=0)
    elif not levels[:, 0].any():
        levels[:, 0] = series.levels[:, 0] * levels.any(axis=1)
    return tuple(lines_of(fundamental, levels)) or nothing


def _named_series(
    bands: Bands, peaks: list[Peak], hertz: float, count: int, monitor: Monitor
) -> Series:
    """The first `count` multiples of `hertz`, followed by way of the `peaks` near them."""
    multiples = [
        peak
        for peak in peaks
        if (order := round(peak.hertz / hertz)) <= _GUIDING_HARMONICS
        and abs(peak.hertz - order * hertz) <= peak.slack + DRIFT / 2 * peak.hertz
    ]
    return measure(bands, hertz, guides_of(multiples, bands, hertz, count), monitor)
