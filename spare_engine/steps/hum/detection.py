"""Hum detection: from peaks to harmonic series, and from those to the lines worth removing.

A few excerpts show what lasts through the recording, and a survey points at what does not.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from spare_engine.audio import Audio
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import Region, Regions, joined
from spare_engine.steps.finding import Verdict
from spare_engine.steps.hum.baseband import Bands
from spare_engine.steps.hum.classification import Context, Grade, grade, verdict_of
from spare_engine.steps.hum.extent import extent_of
from spare_engine.steps.hum.harmonics import (
    HarmonicSeries,
    clear_lines,
    crests,
    levels_of,
    lines_of,
    measure_series,
    observation,
    observations,
    pooled,
)
from spare_engine.steps.hum.lines import Extent, Hum, Line, channels_of
from spare_engine.steps.hum.peaks import (
    HIGHEST_HZ,
    MOST_HARMONICS,
    Peak,
    guides_of,
    harmonic_groups,
    is_mains,
    mains_near,
    programme_share,
    steady_peaks,
)
from spare_engine.steps.hum.sampling import middle, read_excerpts, spread_spans
from spare_engine.steps.hum.survey import Suspect, suspects
from spare_engine.steps.hum.tracking import DRIFT

_LEAST_HALVED_SECONDS = 4
_ROOM_HZ = 500  # Above the highest line, for its band and its neighbours.
_TOP_HZ = HIGHEST_HZ + _ROOM_HZ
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

_MOST_SUSPECTS = 12, 3  # Close looks in vain, for the mains and for other lines.
_MOST_SERIES = 12
_SAME_PEAK = 0.01
_BRIEF_SHARE = 0.5


@dataclass(frozen=True)
class _Detection:
    """The `lines` of one series. It is `brief` if most of the recording's excerpts lack it."""

    lines: tuple[Line, ...]
    verdict: Verdict
    brief: bool
    regions: Regions = ()

    @property
    def fundamental(self) -> float:
        return self.lines[0].fundamental

    def explains(self, suspect: Suspect) -> bool:
        order = max(round(suspect.hertz / self.fundamental), 1)
        return abs(suspect.hertz / (order * self.fundamental) - 1) < _SAME_PEAK and any(
            region.touches(suspect.span) and suspect.channel in region.channels
            for region in self.regions
        )


def detect_hum(
    audio: Audio, rate: float, monitor: Monitor = UNWATCHED, *, survey: bool = True
) -> Hum:
    """The steady lines of `audio` that are damage or may be, and are loud enough to be heard.

    Without the `survey`, what sounds only between the excerpts is missed.
    """
    frames, spans = audio.shape[0], spread_spans(audio, rate)
    sampling, placing = monitor.part(0, 0), monitor.part(0, 0.4)
    found = _search(read_excerpts(audio, rate, spans, _TOP_HZ, sampling), sampling)
    if len(spans) == 1 and frames > _LEAST_HALVED_SECONDS * rate and not _sure(found):
        # Mains hum need not outlast the programme: it may start late, or fade with it.
        halves = [range(frames // 2), range(frames // 2, frames)]
        excerpts = read_excerpts(audio, rate, halves, _TOP_HZ, sampling)
        late = _search(excerpts, sampling, mains_only=True)
        found = _sure(late) or found or late
    found = _sure(found) or found
    shares = np.linspace(0, 1, len(found) + 1).tolist()
    found = [
        _placed(audio, rate, one, placing.part(start, stop))
        for one, start, stop in zip(found, shares, shares[1:], strict=False)
    ]
    if survey and len(spans) > 1:
        found = _with_brief(audio, rate, found, monitor.part(0.4, 1))
    return _hum_of(_sure(found) or found)


def _sure(found: list[_Detection]) -> list[_Detection]:
    return [one for one in found if one.verdict is Verdict.SURE]


def _placed(audio: Audio, rate: float, found: _Detection, monitor: Monitor) -> _Detection:
    """With its regions. A brief series is measured anew in them, and must show in each."""
    regions, looking = extent_of(audio, rate, found.lines, monitor), monitor.part(1, 1)
    if not regions:  # It was seen, so it is only too weak for the probes.
        return replace(found, regions=(Region(range(audio.shape[0]), channels_of(found.lines)),))
    if not found.brief:
        return replace(found, regions=regions)

    def seen_in(spans: list[range]) -> list[HarmonicSeries]:
        excerpts = read_excerpts(audio, rate, spans, _TOP_HZ, looking)
        seen = (observation(guides, bands, found.fundamental, looking) for bands in excerpts)
        return list(filter(None, seen))

    guides = levels_of(found.lines)
    if len(regions) > 1:  # In a long recording, some notes pass for it in the probes.
        shown = (one for one in regions if seen_in([middle(audio, rate, one.span)]))
        regions = tuple(shown) or regions
    longest = max((region.span for region in regions), key=len)
    seen = seen_in(spread_spans(audio, rate, longest))
    lines = tuple(lines_of(*pooled(seen))) if seen else ()
    return replace(found, lines=max(lines, found.lines, key=len), regions=regions)


def _with_brief(
    audio: Audio, rate: float, found: list[_Detection], monitor: Monitor
) -> list[_Detection]:
    """`found`, and what a close look shows in the blocks that the survey suspects."""
    found, looking = list(found), monitor.part(1, 1)
    mains, others = suspects(audio, rate, monitor)
    for queue, looks in zip((mains, others), _MOST_SUSPECTS, strict=True):
        tried: list[Suspect] = []
        for suspect in queue:
            sure = _sure(found)
            if len(tried) == looks or len(found) >= _MOST_SERIES or (sure and queue is others):
                break
            if any(one.explains(suspect) for one in (sure if queue is mains else found)):
                continue
            if sum(map(suspect.goes_on_from, tried)) > 1:
                continue
            spans = [middle(audio, rate, suspect.span)]
            excerpts = read_excerpts(audio, rate, spans, _TOP_HZ, looking)
            new = _search(excerpts, looking, mains_only=queue is mains, chosen=True)
            # Only what is sure can add to the hum that is sure, or replace what is possible.
            known = sure or any(one.explains(suspect) for one in found)
            new = _sure(new) or ([] if known else new)
            placed = [_placed(audio, rate, one, looking) for one in new]
            found += placed
            if not any(one.explains(suspect) for one in _sure(placed)):
                tried.append(suspect)
    return found


def _hum_of(found: list[_Detection]) -> Hum:
    """A series that was found in several places has each line at its highest level."""
    series: dict[float, list[_Detection]] = {}
    for one in found:
        same = (other for other in series if abs(one.fundamental / other - 1) < DRIFT / 2)
        series.setdefault(next(same, one.fundamental), []).append(one)
    lines, extents = [], []
    for fundamental, own in series.items():
        lines += lines_of(fundamental, levels_of([line for one in own for line in one.lines]))
        spans = joined(Region(span, (0,)) for one in own for span, _ in one.regions)
        extents += [Extent(fundamental, span) for span, _ in spans]
    return Hum(
        tuple(sorted(lines)),
        tuple(extents),
        doubtful=bool(found) and not _sure(found),
        regions=joined(region for one in found for region in one.regions),
    )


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


def _search(
    excerpts: list[Bands], monitor: Monitor, *, mains_only: bool = False, chosen: bool = False
) -> list[_Detection]:
    """Each series that looks like hum in one excerpt, judged by all of them.

    `chosen` excerpts are the likeliest of many, and do not stand for the recording.
    """
    excerpts = [bands for bands in excerpts if bands.seconds >= _LEAST_SECONDS]
    if not excerpts:
        return []
    sizes = [size for bands in excerpts for size in np.sqrt(bands.powers) * bands.scales]
    rms = float(np.hypot.reduce(sizes) / np.sqrt(len(excerpts)))
    top = _MAINS_TOP_HZ if mains_only else HIGHEST_HZ
    peaks = [
        [peak for peak in steady_peaks(bands, monitor, top) if peak.swing < _MOST_SWING_DB]
        for bands in excerpts
    ]
    if not any(peaks):
        return []
    shares = list(map(programme_share, excerpts, peaks))
    # Hum is plainest in a pause, so the programme of the other excerpts counts there too.
    contexts = [
        Context(bands.seconds, max(share, float(np.median(shares))), rms)
        for bands, share in zip(excerpts, shares, strict=True)
    ]
    found = []
    # For each excerpt, the series that have been tracked through it.
    settled: list[list[HarmonicSeries]] = [[] for _ in excerpts]
    for home, bands in enumerate(excerpts):
        candidates = _candidates(peaks[home], mains_only, monitor)
        for series in _hum_series(bands, candidates, settled[home], contexts[home], monitor):
            seen = observations(series, excerpts, home, monitor)
            grades = [grade(_without(own, settled[n]), contexts[n]) for n, own in seen.items()]
            share = 0 if chosen else len(seen) / len(excerpts)
            verdict = verdict_of(series.fundamental, grades, share)
            for index, own in enumerate(settled):
                own.append(seen.get(index, series))
            lines = tuple(lines_of(*pooled(list(seen.values()))))
            if verdict and lines:
                found.append(_Detection(lines, verdict, brief=share <= _BRIEF_SHARE))
    return found


def _hum_series(
    bands: Bands,
    candidates: list[tuple[float, list[Peak]]],
    settled: list[HarmonicSeries],
    context: Context,
    monitor: Monitor,
) -> Iterator[HarmonicSeries]:
    """The series that may be hum in one excerpt, but for those that are `settled` by then."""
    failures = 0
    for fundamental, group in candidates:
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
        own = grade(series, context)
        failures += own < Grade.PLAIN and not is_mains(series.fundamental)
        if own:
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
