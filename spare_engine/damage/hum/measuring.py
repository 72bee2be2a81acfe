"""How loud, clear and steady each harmonic of a series is in one excerpt."""

from dataclasses import dataclass

import numpy as np

from spare_engine.damage.hum.bands import FAINTEST, Bands, Comb, narrowed
from spare_engine.damage.hum.slow import (
    EIGHTH_SECOND,
    QUARTER_SECOND,
    Complex,
    Real,
    blurred,
    power,
    steady_part,
)
from spare_engine.damage.hum.tracking import follow
from spare_engine.monitor import Monitor

_AROUND_HZ = 4
_LEAST_AROUND_BINS = 10
_SHORT_SECONDS = 3
_HELD_WITHIN = 0.3  # Of the line's level.
_MISSED_UNDER = 0.5


@dataclass(frozen=True)
class Series:
    """One excerpt's view of a series. The arrays are (channels, harmonics), from the first on."""

    fundamental: float
    wander: float  # The standard deviation of the frequency, as a share of it.
    levels: Real  # Amplitudes.
    clarity: Real  # The line over what is within a few hertz of it, in dB.
    held: Real  # The share of the time for which it is seen with its own level and phase.
    missed: Real  # The share of the time for which it is seen to be gone.
    ripple: Real  # How far it strays in its best moments, in dB of its level.

    @property
    def hertz(self) -> Real:
        return np.asarray(self.fundamental * np.arange(1, self.levels.shape[1] + 1))


def measure(bands: Bands, fundamental: float, guides: Real, monitor: Monitor) -> Series:
    """The series near `fundamental`, with as many harmonics as `guides` has.

    `guides` holds the rough amplitudes of the lines known so far, and 0 for the others.
    """
    monitor.check()
    orders = np.arange(1.0, guides.shape[1] + 1)
    channels, known = np.nonzero((guides > 0) & (bands.scales[:, None] > 0))
    phase: Real = np.zeros(len(bands.times))
    if len(known):
        sizes = bands.relative(guides)[channels, known]
        phase = follow(bands, fundamental, channels, orders[known], sizes)
    comb = Comb(bands, fundamental, orders, phase)
    figures = []
    for channel in range(len(bands.scales)):
        monitor.check()
        figures.append(_figures(bands, narrowed(comb.wide(channel))))
    sizes, *others = np.stack(figures, axis=1).astype(np.float64)
    shifts = np.gradient(phase, bands.times)[bands.inside] / (2 * np.pi)
    centre, wander = fundamental + float(np.median(shifts)), float(shifts.std()) / fundamental
    return Series(centre, wander, sizes * bands.scales[:, None], *others)


def crests(bands: Bands, hertz: float) -> Real:
    """The highest amplitude that each channel keeps up for a moment at about `hertz`."""
    channels = np.arange(len(bands.scales))
    narrow = narrowed(Comb(bands, hertz, np.ones(len(channels))).wide(channels))
    return np.asarray(np.abs(blurred(narrow, EIGHTH_SECOND)).max(axis=1) * bands.scales)


def _figures(bands: Bands, narrow: Complex) -> Real:
    """The arrays of a `Series`, for one channel."""
    inside = bands.inside.astype(np.float32)
    width = QUARTER_SECOND if bands.seconds > _SHORT_SECONDS else EIGHTH_SECOND
    local = blurred(narrow * inside, width) / np.maximum(blurred(inside, width), 1e-3)
    sizes = np.sort(np.abs(local[:, bands.inside]), axis=1)
    # The programme mostly adds to a line, so a low quantile is a first guess at its level.
    guess = sizes[:, [sizes.shape[1] // 3]] + FAINTEST
    narrow = narrow / guess
    steady, weights = steady_part(narrow, bands.inside)
    size = np.abs(steady) + 1e-6

    spectra = power(np.fft.fft((narrow - steady) * weights, norm="forward"))
    most = min(max(round(_AROUND_HZ * bands.span), _LEAST_AROUND_BINS), len(inside) // 2)
    # The median of the power of noise is log 2 of its mean.
    around = np.sort(spectra[:, np.r_[-most:0, 1 : most + 1]], axis=1)[:, most] / np.log(2)
    clarity = 20 * np.log10(size[:, 0] * weights.mean(axis=1) / np.sqrt(around + 1e-20) + 1e-9)

    local = blurred(narrow * weights, width) / (blurred(weights, width) + 1e-30)
    strays = np.sort(np.abs(local - steady)[:, bands.inside] / size, axis=1)
    held = (strays < _HELD_WITHIN).mean(axis=1)
    missed = (sizes < _MISSED_UNDER * size * guess).mean(axis=1)
    ripple = 20 * np.log10(strays[:, strays.shape[1] // 4] + 1e-6)
    return np.stack([(size * guess)[:, 0], clarity, held, missed, ripple])
