"""Hum detection: from peaks to harmonic series, and from those to the lines worth removing.

It samples a few excerpts, which stand for the whole recording however long that is.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from spare_engine.audio import Audio, Samples, chunks
from spare_engine.damage.hum.baseband import Bands
from spare_engine.damage.hum.harmonics import (
    HarmonicSeries,
    clear_lines,
    crests,
    is_machine,
    is_mains_hum,
    lines_of,
    measure_series,
    observations,
    persists,
    pooled,
)
from spare_engine.damage.hum.lines import Hum, Line
from spare_engine.damage.hum.peaks import (
    HIGHEST_HZ,
    MOST_HARMONICS,
    Peak,
    guides_of,
    harmonic_groups,
    is_mains,
    mains_near,
    nonstationary_share,
    steady_peaks,
)
from spare_engine.damage.hum.tracking import DRIFT
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.workers import each

_LEAST_HALVED_SECONDS = 4
_ROOM_HZ = 500  # Above the highest line, for its band and its neighbours.
_GUIDING_HARMONICS = 10  # Higher up, the peaks of notes fit the series too easily.

_LEAST_SECONDS = 0.75
_MOST_SWING_DB = 4
_MOST_GROUPS = 10
_LEAST_MACHINE_DB = 14  # A lower peak is not worth measuring, but for the mains.
_FAILURES = 2  # Hum is nearly always the plainest group, so the search soon gives up.
_MAINS_TOP_HZ = 1_500
_HEADROOM = 1.5  # A series is measured past its last peak, as that is the finer test.
_LEAST_HARMONICS = 3
_LEAST_MAINS_HARMONICS = 20
_SAME_HZ = 0.5
_SAME_SHARE = 3e-4

_WHOLE_SECONDS = 12  # A recording up to this length is one excerpt.
_PART_SECONDS = 15
_EXCERPT_COUNTS = 3, 7
_EXCERPT_SECONDS = 4, 8
_SAMPLED_SHARE = 0.55  # Of a part. Detection should cost no more than subtracting.
_MOST_SAMPLES = (
    12_000_000  # With many channels or a high rate, excerpts get shorter, and then fewer.
)
_BLOCK_SECONDS = 0.02
_SILENT = 1e-3  # Of the loudest swing. There is no room in it for a hum that matters.


def detect_hum(audio: Audio, rate: float, monitor: Monitor = UNWATCHED) -> Hum:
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
    fundamental, levels = pooled(list(observations(series, excerpts, home, monitor).values()))
    if not levels.any():
        # Nothing is steady there, so the line may take whatever comes and goes at its pitch.
        fundamental = snapped
        levels[:, 0] = np.max([crests(bands, snapped) for bands in excerpts], axis=0)
    elif not levels[:, 0].any():
        levels[:, 0] = series.levels[:, 0] * levels.any(axis=1)
    return tuple(lines_of(fundamental, levels)) or nothing


def _named_series(
    bands: Bands, peaks: list[Peak], hertz: float, count: int, monitor: Monitor
) -> HarmonicSeries:
    """The first `count` multiples of `hertz`, tracked by way of the `peaks` near them."""
    multiples = [
        peak
        for peak in peaks
        if (order := round(peak.hertz / hertz)) <= _GUIDING_HARMONICS
        and abs(peak.hertz - order * hertz) <= peak.slack + DRIFT / 2 * peak.hertz
    ]
    return measure_series(bands, hertz, guides_of(multiples, bands, hertz, count), monitor)


def search(excerpts: list[Bands], monitor: Monitor, *, mains_only: bool = False) -> list[Line]:
    """The lines of each series that looks like hum in one excerpt, and lasts through the others."""
    excerpts = [bands for bands in excerpts if bands.seconds >= _LEAST_SECONDS]
    if not excerpts:
        return []
    sizes = [size for bands in excerpts for size in np.sqrt(bands.powers) * bands.scales]
    rms = float(np.hypot.reduce(sizes) / np.sqrt(len(excerpts)))
    lines: list[Line] = []
    # For each excerpt, the series that have been tracked through it.
    settled: list[list[HarmonicSeries]] = [[] for _ in excerpts]
    for home, bands in enumerate(excerpts):
        for series in _hum_series(bands, settled[home], rms, mains_only, monitor):
            seen = observations(series, excerpts, home, monitor)
            for index, own in enumerate(settled):
                own.append(seen.get(index, series))
            if persists(series.fundamental, len(seen), len(excerpts)):
                lines += lines_of(*pooled(list(seen.values())))
    return lines


def _hum_series(
    bands: Bands, settled: list[HarmonicSeries], rms: float, mains_only: bool, monitor: Monitor
) -> Iterator[HarmonicSeries]:
    """The series that look like hum in one excerpt, but for those that are `settled` by then."""
    peaks = steady_peaks(bands, monitor, _MAINS_TOP_HZ if mains_only else HIGHEST_HZ)
    peaks = [peak for peak in peaks if peak.swing < _MOST_SWING_DB]
    if not peaks:
        return
    nonstationary, failures = nonstationary_share(bands, peaks), 0
    for fundamental, group in _candidates(peaks, mains_only, monitor):
        if failures >= _FAILURES and not is_mains(fundamental):
            return
        if any(abs(fundamental / other.fundamental - 1) < DRIFT / 2 for other in settled):
            continue
        least = _LEAST_MAINS_HARMONICS if is_mains(fundamental) else _LEAST_HARMONICS
        count = max(int(_HEADROOM * max(peak.hertz for peak in group) / fundamental), least)
        series = measure_series(
            bands, fundamental, guides_of(group, bands, fundamental, count), monitor
        )
        series = _without(series, settled)
        if is_mains(series.fundamental):
            found = is_mains_hum(series, nonstationary, rms)
        else:
            found = not mains_only and is_machine(series, bands.seconds, nonstationary, rms)
            failures += not found
        if found:
            yield series


def _candidates(
    peaks: list[Peak], mains_only: bool, monitor: Monitor
) -> list[tuple[float, list[Peak]]]:
    """The groups that are worth measuring, those of the mains first."""
    mains, others = [], []
    for fundamental, group in islice(harmonic_groups(peaks), _MOST_GROUPS):
        monitor.check()
        if hertz := mains_near(fundamental):
            mains.append((hertz, group))
        elif not mains_only and group[0].decibels > _LEAST_MACHINE_DB:
            others.append((fundamental, group))
    return mains + others


def _without(series: HarmonicSeries, settled: list[HarmonicSeries]) -> HarmonicSeries:
    """`series` with no local SNR in the lines that are those of a `settled` one."""
    local_snr = series.local_snr.copy()
    hertz = series.hertz[:, None]
    for other in settled:
        same = np.abs(hertz - other.hertz) < _SAME_HZ + _SAME_SHARE * hertz
        local_snr[clear_lines(other) @ same.T] = 0
    return replace(series, local_snr=local_snr)


def spread_spans(audio: Audio, rate: float) -> list[range]:
    """The middles of equal parts of the recording, or all of it if it is short."""
    frames, channels = audio.shape
    seconds, affordable = frames / rate, _MOST_SAMPLES / (rate * channels)
    if seconds <= _WHOLE_SECONDS:
        return [range(frames)]
    count = int(
        np.clip(
            min(seconds / _PART_SECONDS + 1, affordable / min(_EXCERPT_SECONDS)), *_EXCERPT_COUNTS
        )
    )
    length = int(
        rate * np.clip(min(_SAMPLED_SHARE * seconds, affordable) / count, *_EXCERPT_SECONDS)
    )
    starts = [((2 * part + 1) * frames // count - length) // 2 for part in range(count)]
    return [range(start, start + length) for start in starts]


def read_excerpts(
    audio: Audio, rate: float, spans: list[range], top: float, monitor: Monitor
) -> list[Bands]:
    """The spectra of `spans` up to `top` hertz, without a silent leader or tail.

    A span that is silent or too short to hold a band is left out.
    """

    def spectra(span: range, own: Monitor) -> Bands | None:
        samples = _sounding(_read(audio, span, own), rate, own)
        return Bands(samples, rate, own, top) if len(samples) else None

    excerpts = list(filter(None, each(spectra, spans, monitor.part(0, 0))))
    loudest = max((bands.scales.max() for bands in excerpts), default=0)
    return [b for b in excerpts if b.inside.any() and b.scales.max() > _SILENT * loudest]


def _read(audio: Audio, span: range, monitor: Monitor) -> Samples:
    """A span with each channel in one run of memory, read in chunks so that it can be cancelled."""
    samples = np.empty((len(span), audio.shape[1]), audio[0:0].dtype, order="F")
    done = 0
    for chunk in chunks(audio, span):
        monitor.check()
        samples[done : done + len(chunk)] = chunk
        done += len(chunk)
    return samples


def _sounding(samples: Samples, rate: float, monitor: Monitor) -> Samples:
    """`samples` from the first block that is not silent to the last."""
    length = round(_BLOCK_SECONDS * rate)
    count = len(samples) // length
    swings = np.zeros(count)
    for channel in samples[: count * length].T:
        monitor.check()
        blocks = channel.reshape(count, length)
        swings = np.fmax(swings, blocks.max(axis=1) / 2 - blocks.min(axis=1) / 2)
    loud = np.flatnonzero(swings > _SILENT * swings.max(initial=0))
    return samples[loud[0] * length : (loud[-1] + 1) * length] if len(loud) else samples[:0]
