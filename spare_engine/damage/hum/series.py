"""Sorting peaks into harmonic series."""

from collections.abc import Iterator

import numpy as np

from spare_engine.damage.hum.bands import Bands
from spare_engine.damage.hum.peaks import HIGHEST_HZ, LOWEST_HZ, Peak
from spare_engine.damage.hum.slow import Flags, Real

MOST_HARMONICS = 128
_MAINS_HZ = (50, 60)
_MAINS_SLACK = 0.006  # A tenth of a semitone. Both frequencies lie well between two notes.
_HIGHEST_ORDER = 60
_GAP_COST = 0.35  # Under a half, so that a series of odd harmonics holds together.


def families(peaks: list[Peak]) -> Iterator[tuple[float, list[Peak]]]:
    """Each fundamental with its peaks, the plainest first. A peak is in one family only."""
    left = sorted(peaks, key=lambda peak: -peak.decibels)
    while left:
        fundamental, members = _family(left)
        yield fundamental, [left[index] for index in np.flatnonzero(members)]
        left = [left[index] for index in np.flatnonzero(~members)]


def guides_of(peaks: list[Peak], bands: Bands, fundamental: float, count: int) -> Real:
    """The amplitudes of `peaks` as (channels, harmonics), for at most `count` harmonics."""
    room = min(HIGHEST_HZ, bands.rate / 2) // fundamental
    guides = np.zeros((len(bands.scales), int(np.clip(min(count, room), 1, MOST_HARMONICS))))
    for peak in peaks:
        order = round(peak.hertz / fundamental)
        between = abs(peak.hertz / fundamental - order) > 0.25
        if 1 <= order <= guides.shape[1] and not between:
            guides[peak.channel, order - 1] = peak.level * bands.scales[peak.channel]
    return guides


def is_mains(hertz: float) -> bool:
    return any(abs(hertz / mains - 1) < _MAINS_SLACK for mains in _MAINS_HZ)


def mains_near(fundamental: float) -> float | None:
    """The mains frequency that a family with this fundamental would stem from.

    A rectifier hums mostly on the even harmonics, and a stray peak can suggest the octave below.
    """
    return next(filter(is_mains, (fundamental, fundamental / 2, fundamental * 2)), None)


def _family(peaks: list[Peak]) -> tuple[float, Flags]:
    """The series through the first peak that has most members and fewest gaps.

    The arrays have a row for each harmonic that the first peak could be.
    """
    hertz, _, decibels, _, _, slack = np.array(peaks).T
    trust = (decibels / slack) ** 2
    own = np.arange(1, min(max(int(hertz[0] / LOWEST_HZ), 1), _HIGHEST_ORDER) + 1)
    fundamentals = hertz[0] / own
    orders = np.maximum(np.rint(hertz / fundamentals[:, None]), 1)
    # The first peak's own error grows with the order, until a fit to all members has mended it.
    for doubt in (np.minimum(slack[0] * hertz / hertz[0], 2 * slack), 0.5 * slack):
        members = np.abs(hertz - orders * fundamentals[:, None]) <= slack + doubt + 1e-4 * hertz
        members[:, 0] = True
        weights = trust * orders * members
        fundamentals = weights @ hertz / (weights * orders).sum(axis=1)
    taken = np.zeros((len(own), int(orders.max()) + 1), bool)
    taken[np.nonzero(members)[0], orders[members].astype(np.intp)] = True
    # The score of each series, if it ended at each order. It must reach the first peak.
    ends, counts = np.arange(taken.shape[1]), taken.cumsum(axis=1)
    scores = np.where(ends >= own[:, None], counts - _GAP_COST * (ends - counts), -np.inf)
    best, end = np.unravel_index(scores.argmax(), scores.shape)
    fundamental = float(fundamentals[best])
    # Far past its end, a peak fits a series by chance. Only the mains has such stragglers.
    last = np.inf if mains_near(fundamental) else 2 * end + 1
    return fundamental, members[best] & (orders[best] <= last)
