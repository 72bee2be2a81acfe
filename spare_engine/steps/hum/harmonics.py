"""A harmonic series: measured in one excerpt, sought in the others, and pooled over all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spare_engine.monitor import Monitor
from spare_engine.steps.hum.baseband import (
    EIGHTH_SECOND,
    FAINTEST,
    QUARTER_SECOND,
    Bands,
    Complex,
    Demodulator,
    Flags,
    Real,
    decimated,
    power,
    smoothed,
    steady_part,
)
from spare_engine.steps.hum.lines import Line
from spare_engine.steps.hum.peaks import is_mains
from spare_engine.steps.hum.tracking import DRIFT, track_phase

_AROUND_HZ = 4
_LEAST_AROUND_BINS = 10
_SHORT_SECONDS = 3
_HELD_WITHIN = 0.3  # Of the line's level.
_MISSED_UNDER = 0.5

_CLEAR_DB = 16  # Local SNR.

# Shares of the time.
_PARTLY_HELD = 0.4
_SELDOM_MISSED = 0.15

# Levels against the strongest line of the series.
_WEAKEST_BURIED = 0.03
_WEAKEST = 3e-4  # Below that, rounding errors look like lines.

_FILLING_DB = 5  # Enough local SNR for a line below a clear one: a series seldom has gaps.
_MOST_MISSED = 0.4
_LEAST_HELD = 0.45
_LEAST_OF_LEVEL = 0.2


@dataclass(frozen=True)
class HarmonicSeries:
    """One excerpt's view of a series. The arrays are (channels, harmonics), from the first on."""

    fundamental: float
    wander: float  # The standard deviation of the frequency, as a share of it.
    levels: Real  # Amplitudes.
    local_snr: Real  # The line over what is within a few hertz of it, in dB.
    held: Real  # The share of the time for which it is seen with its own level and phase.
    missed: Real  # The share of the time for which it is seen to be gone.
    ripple: Real  # How far it strays in its best moments, in dB of its level.
    isolation: Real  # The line over the highest peak within a few hertz of it, in dB.

    @property
    def hertz(self) -> Real:
        return np.asarray(self.fundamental * np.arange(1, self.levels.shape[1] + 1))


def measure_series(
    bands: Bands, fundamental: float, guides: Real, monitor: Monitor
) -> HarmonicSeries:
    """The series near `fundamental`, with as many harmonics as `guides` has.

    `guides` holds the rough amplitudes of the lines known so far, and 0 for the others.
    """
    monitor.check()
    orders = np.arange(1.0, guides.shape[1] + 1)
    channels, known = np.nonzero((guides > 0) & (bands.scales[:, None] > 0))
    phase: Real = np.zeros(len(bands.times))
    if len(known):
        sizes = bands.relative(guides)[channels, known]
        phase = track_phase(bands, fundamental, channels, orders[known], sizes)
    demodulator = Demodulator(bands, fundamental, orders, phase)
    figures = []
    for channel in range(len(bands.scales)):
        monitor.check()
        figures.append(_figures(bands, decimated(demodulator.wide(channel))))
    sizes, *others = np.stack(figures, axis=1).astype(np.float64)
    shifts = np.gradient(phase, bands.times)[bands.inside] / (2 * np.pi)
    centre, wander = fundamental + float(np.median(shifts)), float(shifts.std()) / fundamental
    return HarmonicSeries(centre, wander, sizes * bands.scales[:, None], *others)


def crests(bands: Bands, hertz: float) -> Real:
    """The highest amplitude that each channel keeps up for a moment at about `hertz`."""
    channels = np.arange(len(bands.scales))
    narrow = decimated(Demodulator(bands, hertz, np.ones(len(channels))).wide(channels))
    return np.asarray(np.abs(smoothed(narrow, EIGHTH_SECOND)).max(axis=1) * bands.scales)


def _figures(bands: Bands, narrow: Complex) -> Real:
    """The arrays of a `HarmonicSeries`, for one channel."""
    inside = bands.inside.astype(np.float32)
    width = QUARTER_SECOND if bands.seconds > _SHORT_SECONDS else EIGHTH_SECOND
    local = smoothed(narrow * inside, width) / np.maximum(smoothed(inside, width), 1e-3)
    sizes = np.sort(np.abs(local[:, bands.inside]), axis=1)
    # The programme mostly adds to a line, so a low quantile is a first guess at its level.
    guess = sizes[:, [sizes.shape[1] // 3]] + FAINTEST
    narrow = narrow / guess
    steady, weights = steady_part(narrow, bands.inside)
    size = np.abs(steady) + 1e-6

    spectra = power(np.fft.fft((narrow - steady) * weights, norm="forward"))
    most = min(max(round(_AROUND_HZ * bands.span), _LEAST_AROUND_BINS), len(inside) // 2)
    # The median of the power of noise is log 2 of its mean.
    beside = np.sort(spectra[:, np.r_[-most:0, 1 : most + 1]], axis=1)
    local_snr, isolation = (
        20 * np.log10(size[:, 0] * weights.mean(axis=1) / np.sqrt(around + 1e-20) + 1e-9)
        for around in (beside[:, most] / np.log(2), beside[:, -1])
    )

    local = smoothed(narrow * weights, width) / (smoothed(weights, width) + 1e-30)
    strays = np.sort(np.abs(local - steady)[:, bands.inside] / size, axis=1)
    held = (strays < _HELD_WITHIN).mean(axis=1)
    missed = (sizes < _MISSED_UNDER * size * guess).mean(axis=1)
    ripple = 20 * np.log10(strays[:, strays.shape[1] // 4] + 1e-6)
    return np.stack([(size * guess)[:, 0], local_snr, held, missed, ripple, isolation])


def clear_lines(series: HarmonicSeries) -> Flags:
    """The lines that are there throughout, beyond doubt."""
    clear = (series.local_snr > _CLEAR_DB) & (series.missed < _SELDOM_MISSED)
    held = clear & (series.held > _PARTLY_HELD)
    strongest = (series.levels * held).max(axis=1, keepdims=True)
    # A sequenced beat has faint lines at all multiples of its tempo, but they come in bursts.
    buried = clear & (series.levels > _WEAKEST_BURIED * strongest) & (strongest > 0)
    return np.asarray((held | buried) & (series.levels > _WEAKEST * strongest))


def observations(
    series: HarmonicSeries, excerpts: list[Bands], home: int, monitor: Monitor
) -> dict[int, HarmonicSeries]:
    """`series` in each excerpt that has it, by index. It is from the one at `home`."""
    seen, guides = {home: series}, series.levels * clear_lines(series)
    for onwards in (range(home + 1, len(excerpts)), range(home - 1, -1, -1)):
        # Drift adds up, so each excerpt is searched around the frequency in the one before.
        fundamental = series.fundamental
        for index in onwards:
            if other := observation(guides, excerpts[index], fundamental, monitor):
                seen[index], fundamental = other, other.fundamental
    return seen


def pooled(seen: list[HarmonicSeries]) -> tuple[float, Real]:
    """The middle of the fundamental's range, and the levels as (channels, harmonics).

    A level is from the excerpt where that line is clearest, or 0 if too few excerpts show it.
    """
    fundamentals = [series.fundamental for series in seen]
    shown = np.array([_shown(series) for series in seen])
    clearest = np.where(shown, [series.local_snr for series in seen], 0).argmax(axis=0)
    levels = np.take_along_axis(np.array([series.levels for series in seen]), clearest[None], 0)[0]
    return (min(fundamentals) + max(fundamentals)) / 2, levels * (shown.mean(axis=0) > 1 / 3)


def lines_of(fundamental: float, levels: Real) -> list[Line]:
    """The harmonics that have a level in some channel."""
    return [
        Line(order * fundamental, tuple(own), fundamental)
        for order, own in enumerate(levels.T.tolist(), 1)
        if any(own)
    ]


def levels_of(lines: Sequence[Line]) -> Real:
    """The highest level of each harmonic among `lines`, as (channels, harmonics)."""
    orders = [round(line.hertz / line.fundamental) for line in lines]
    levels = np.zeros((len(lines[0].levels), max(orders)))
    np.maximum.at(levels.T, np.subtract(orders, 1), [line.levels for line in lines])
    return levels


def observation(guides: Real, bands: Bands, near: float, monitor: Monitor) -> HarmonicSeries | None:
    """The series whose levels are `guides`, if it is there with a fundamental `near` that."""
    # Minutes may lie between two excerpts, in which a machine strays further than one search sees.
    for shift in (0,) if is_mains(near) else (0, -DRIFT, DRIFT):
        other = measure_series(bands, near * (1 + shift), guides, monitor)
        alike = (other.held > _LEAST_HELD) & (other.levels > _LEAST_OF_LEVEL * guides)
        if ((guides > 0) & clear_lines(other) & alike).any():
            return other
    return None


def _shown(series: HarmonicSeries) -> Flags:
    """Which harmonics show in which channels, given that the series is there."""
    clear = clear_lines(series)
    under_clear = np.cumsum(clear[:, ::-1], axis=1)[:, ::-1] > 0
    return np.asarray(
        under_clear & (series.local_snr > _FILLING_DB) & (series.missed < _MOST_MISSED)
    )
