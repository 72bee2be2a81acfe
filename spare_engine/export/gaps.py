"""Detection of the gaps between a side's tracks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, runs_in
from spare_engine.files.metadata import Marker
from spare_engine.metering import STEP_SECONDS, loudness_powers
from spare_engine.monitor import Monitor

# These count in tenths of a second.
_TICKS = 7  # A median of so many passes over them.
_SHORTEST_GAP, _SHORTEST_TRACK, _SHORTEST_LEAD = 10, 200, 25
_BEFORE, _AFTER = 4, 15  # What a track gets of the quiet around it.
_OVER_FLOOR_DB, _UNDER_MUSIC_DB, _SILENT_DB = 6, 15, 50


def propose_markers(audio: Audio, rate: float, monitor: Monitor) -> list[Marker]:
    """One just before each track, and one for a lead-in or a run-out, to leave that out."""
    powers, hop = loudness_powers(audio, rate, monitor).sum(axis=0), round(STEP_SECONDS * rate)
    if len(powers) < _SHORTEST_LEAD or not powers.any():
        return []
    levels = 10 * np.log10(np.pad(powers, _TICKS // 2, "edge") + 1e-12 * powers.max())
    levels = np.median(sliding_window_view(levels, _TICKS), axis=1)
    # The groove is at its own level between the tracks, but the ends may be digital silence.
    inner = levels[len(levels) // 20 : -len(levels) // 20]
    floor = np.median(sliding_window_view(inner, _SHORTEST_GAP), axis=1).min()
    music = np.quantile(levels, 0.75)
    most = np.clip(floor + _OVER_FLOOR_DB, music - _SILENT_DB, music - _UNDER_MUSIC_DB)
    quiet = levels < most
    for start, stop in runs_in(~quiet):  # Such as the drop of the needle.
        quiet[start:stop] = stop - start < _SHORTEST_GAP
    if quiet.all():
        return []
    first, last = np.flatnonzero(~quiet)[[0, -1]].tolist()
    gaps = [range(*run) for run in runs_in(quiet).tolist() if first < run[0] and run[1] <= last]
    borders, shortest = [first, last], min(_SHORTEST_TRACK, len(levels) // 10)
    for gap in sorted(gaps, key=len, reverse=True):
        apart = all(abs(end - one) > shortest for one in borders for end in (gap.start, gap.stop))
        if len(gap) >= _SHORTEST_GAP and apart:
            borders.append(gap.stop)
    starts = [first - _BEFORE if first > _SHORTEST_LEAD else 0]
    starts += [border - _BEFORE for border in sorted(borders[2:])]
    markers = [Marker(hop * start, f"Track {number}") for number, start in enumerate(starts, 1)]
    if starts[0]:
        markers.insert(0, Marker(0, "Lead-in", left_out=True))
    if len(levels) - last > _SHORTEST_LEAD + _AFTER:
        markers.append(Marker(hop * (last + _AFTER), "Run-out", left_out=True))
    return markers
