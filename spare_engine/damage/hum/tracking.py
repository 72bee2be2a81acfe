"""Following the drift of a harmonic series: one phase for all its lines and channels.

Arrays have a row for each line in each channel, in units of its known level.
"""

from functools import lru_cache

import numpy as np

from spare_engine.damage.hum.bands import Bands, Comb, narrowed, turned_back, widened
from spare_engine.damage.hum.ridge import straight_phase, winding_phase
from spare_engine.damage.hum.slow import Complex, Indices, Real, blurred, power, steady_part

DRIFT = 0.006  # How far a line is sought from its frequency, as a share of it.
_MOST_DRIFT_HZ = 90  # What a wide band has room for.
_CANDIDATES = 24
_GUIDES = 8
_FASTEST_WOW_HZ = 1.5  # A record at 78 rpm turns 1.3 times a second.
_USUAL_DRIFT = 0.004
_LEAST_SIZE = 0.25
_ROUNDS = 3
_SETTLED_RADIANS = 0.05
_TERM_COST = 8  # The narrow bands are oversampled, so noise alone gains about 3 for each term.
_CHOICE_COST = 40  # For each term, when two fits compete: a winding one can follow a note.


def follow(bands: Bands, fundamental: float, channels: Indices, orders: Real, levels: Real) -> Real:
    """The fundamental's phase at `bands.times`, in radians ahead of a constant frequency.

    `channels`, `orders` and `levels` list the lines that may guide it.
    """
    # A high harmonic shows the drift magnified, but only if the programme leaves it clear.
    rows = np.argsort(-levels * np.sqrt(orders))[:_CANDIDATES]
    wide = Comb(bands, fundamental, orders[rows]).wide(channels[rows])
    wide /= levels[rows, None].astype(np.float32)
    narrow = narrowed(wide)
    ripple = power(narrow - blurred(narrow))[:, bands.inside]
    clearest = np.argsort(np.log(ripple + 1e-6).mean(axis=1))[:_GUIDES]
    wide, orders = wide[clearest], orders[rows][clearest]
    reach = min(DRIFT * fundamental, _MOST_DRIFT_HZ / orders.max())
    # The straight start finds a line that is buried, the winding one a line that wanders.
    starts = (
        straight_phase(bands, narrow[clearest], orders, reach),
        winding_phase(bands, wide, orders, reach),
    )
    fits = [_refined(bands, wide, orders, start, fundamental) for start in starts]
    return min(fits, key=lambda fit: fit[0])[1]


def _refined(
    bands: Bands, wide: Complex, orders: Real, start: Real, fundamental: float
) -> tuple[float, Real]:
    """A smooth phase near `start`, by Gauss-Newton steps, as (cost, phase).

    The phase is a sum of ever faster curves. Its cost is for their number and for what it leaves.
    """
    curves, speeds = _curves(len(bands.times), bands.pace)
    prior = (speeds / (_USUAL_DRIFT * fundamental)) ** 2 + 1e-6
    narrow = narrowed(turned_back(wide, orders, widened(start)))
    phase, turned = start, narrow
    for _ in range(_ROUNDS):
        steady, weights = steady_part(turned, bands.inside)
        pull = 2 * orders @ (weights * (turned - steady) * steady.conj())
        trust = 2 * orders**2 @ (weights * power(steady))
        normal = curves.T @ (curves * trust[:, None])
        # With a triangular root, the first terms of the solution are the best fit by so many.
        root = np.linalg.cholesky(normal + np.diag(prior + 1e-10 * normal.diagonal()))
        errors = np.column_stack([pull.imag + trust * phase, pull.real])
        sideways, outward = np.linalg.solve(root, curves.T @ errors).T
        terms = _terms(sideways, outward)
        before = phase
        phase = curves[:, :terms] @ np.linalg.solve(root[:terms, :terms].T, sideways[:terms])
        turned = turned_back(narrow, orders, phase - start)
        if np.abs(phase - before)[bands.inside].max() * orders.max() < _SETTLED_RADIANS:
            break
    steady, _ = steady_part(turned, bands.inside)
    # An empty band beside the line leaves least of all, so a line that is not there costs too.
    lacking = np.maximum(_LEAST_SIZE - np.abs(steady), 0) ** 2
    left = blurred(power(turned - steady))[:, bands.inside] + lacking
    return float(np.log(left + 1e-6).sum()) + _CHOICE_COST * terms, phase


def _terms(sideways: Real, outward: Real) -> int:
    """How many curves the phase needs: at least the two of a constant frequency.

    Drift moves a line only sideways in the complex plane, and the programme moves it every way.
    So the outward errors show how much of the sideways ones is programme.
    """
    gains = sideways**2 - 2 * blurred(outward**2, 2) - _TERM_COST
    return 2 + int(np.cumsum([0, *gains[2:]]).argmax())


@lru_cache(maxsize=4)
def _curves(count: int, pace: float) -> tuple[Real, Real]:
    """Polynomials up to the cubic and then cosines, as (times, terms), and their speeds in Hz."""
    place = (np.arange(count) + 0.5) / count
    halves = np.arange(3, max(2 * _FASTEST_WOW_HZ * count / pace, 4))
    polynomials = np.polynomial.legendre.legvander(2 * place - 1, 3)
    speeds = np.concatenate([[0, 0, 1, 2], halves]) * pace / (2 * count)
    return np.hstack([polynomials, np.cos(np.pi * np.outer(place, halves))]), speeds
