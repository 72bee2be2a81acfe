"""The search for hum in a set of excerpts: from peaks to series, and from those to lines."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from spare_engine.damage.hum import judging
from spare_engine.damage.hum.bands import Bands
from spare_engine.damage.hum.lines import Line
from spare_engine.damage.hum.measuring import Series, measure
from spare_engine.damage.hum.peaks import HIGHEST_HZ, Peak, steady_peaks
from spare_engine.damage.hum.pooling import lines_of, pooled, sightings
from spare_engine.damage.hum.programme import changing_share
from spare_engine.damage.hum.series import families, guides_of, is_mains, mains_near
from spare_engine.damage.hum.tracking import DRIFT
from spare_engine.monitor import Monitor

_LEAST_SECONDS = 0.75
_MOST_SWING_DB = 4
_FAMILIES = 10
_LEAST_MACHINE_DB = 14  # A lower peak is not worth measuring, but for the mains.
_FAILURES = 2  # Hum is nearly always the plainest family, so the search soon gives up.
_MAINS_TOP_HZ = 1_500
_HEADROOM = 1.5  # A series is measured past its last peak, as that is the finer test.
_LEAST_HARMONICS = 3
_LEAST_MAINS_HARMONICS = 20
_SAME_HZ = 0.5
_SAME_SHARE = 3e-4


def search(excerpts: list[Bands], monitor: Monitor, *, mains_only: bool = False) -> list[Line]:
    """The lines of each series that looks like hum in one excerpt, and lasts through the others."""
    excerpts = [bands for bands in excerpts if bands.seconds >= _LEAST_SECONDS]
    if not excerpts:
        return []
    sizes = [size for bands in excerpts for size in np.sqrt(bands.powers) * bands.scales]
    rms = float(np.hypot.reduce(sizes) / np.sqrt(len(excerpts)))
    lines: list[Line] = []
    # For each excerpt, the series that have been followed through it.
    settled: list[list[Series]] = [[] for _ in excerpts]
    for home, bands in enumerate(excerpts):
        for series in _suspects(bands, settled[home], rms, mains_only, monitor):
            seen = sightings(series, excerpts, home, monitor)
            for index, own in enumerate(settled):
                own.append(seen.get(index, series))
            if judging.lasts(series.fundamental, len(seen), len(excerpts)):
                lines += lines_of(*pooled(list(seen.values())))
    return lines


def _suspects(
    bands: Bands, settled: list[Series], rms: float, mains_only: bool, monitor: Monitor
) -> Iterator[Series]:
    """The series that look like hum in one excerpt, but for those that are `settled` by then."""
    peaks = steady_peaks(bands, monitor, _MAINS_TOP_HZ if mains_only else HIGHEST_HZ)
    peaks = [peak for peak in peaks if peak.swing < _MOST_SWING_DB]
    if not peaks:
        return
    changing, failures = changing_share(bands, peaks), 0
    for fundamental, family in _candidates(peaks, mains_only, monitor):
        if failures >= _FAILURES and not is_mains(fundamental):
            return
        if any(abs(fundamental / other.fundamental - 1) < DRIFT / 2 for other in settled):
            continue
        least = _LEAST_MAINS_HARMONICS if is_mains(fundamental) else _LEAST_HARMONICS
        count = max(int(_HEADROOM * max(peak.hertz for peak in family) / fundamental), least)
        series = measure(bands, fundamental, guides_of(family, bands, fundamental, count), monitor)
        series = _without(series, settled)
        if is_mains(series.fundamental):
            found = judging.is_mains_hum(series, changing, rms)
        else:
            found = not mains_only and judging.is_machine(series, bands.seconds, changing, rms)
            failures += not found
        if found:
            yield series


def _candidates(
    peaks: list[Peak], mains_only: bool, monitor: Monitor
) -> list[tuple[float, list[Peak]]]:
    """The families that are worth measuring, those of the mains first."""
    mains, others = [], []
    for fundamental, family in islice(families(peaks), _FAMILIES):
        monitor.check()
        if hertz := mains_near(fundamental):
            mains.append((hertz, family))
        elif not mains_only and family[0].decibels > _LEAST_MACHINE_DB:
            others.append((fundamental, family))
    return mains + others


def _without(series: Series, settled: list[Series]) -> Series:
    """`series` with no clarity in the lines that are those of a `settled` one."""
    clarity = series.clarity.copy()
    hertz = series.hertz[:, None]
    for other in settled:
        same = np.abs(hertz - other.hertz) < _SAME_HZ + _SAME_SHARE * hertz
        clarity[judging.clear_lines(other) @ same.T] = 0
    return replace(series, clarity=clarity)
