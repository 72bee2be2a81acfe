"""Drift tracking: one phase for all the lines and channels of a harmonic series.

A constant frequency and a Viterbi search along the lines' common ridge each give a first guess,
which Gauss-Newton steps refine. Arrays have a row for each line in each channel, in units of its
known level.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.steps.hum.baseband import (
    QUARTER_SECOND,
    WIDTH,
    Bands,
    Complex,
    Demodulator,
    Indices,
    Real,
    decimated,
    derotated,
    fast_length,
    power,
    smoothed,
    steady_part,
    upsampled,
)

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
_CHOICE_COST = 40  # For each term, when two fits compete: the ridge can follow a note.

_FRAME = 96  # Samples of a wide band: about a third of a second.
_STEPS = 4 * _FRAME  # Frequencies across a wide band.
_FLOOR = 0.03  # A line that is gone for a moment must not cost without bound.
_NOTE_COST = 0.3  # A note may lie on top of the line, so too much costs less than too little.
_MOVE_COST = 0.3
_DISTANCE_COST = 0.002  # Keeps the ridge at the known frequency when nothing shows.


def track_phase(
    bands: Bands, fundamental: float, channels: Indices, orders: Real, levels: Real
) -> Real:
    """The fundamental's phase at `bands.times`, in radians ahead of a constant frequency.

    `channels`, `orders` and `levels` list the lines that may guide it.
    """
    # A high harmonic shows the drift magnified, but only if the programme leaves it clear.
    rows = np.argsort(-levels * np.sqrt(orders))[:_CANDIDATES]
    wide = Demodulator(bands, fundamental, orders[rows]).wide(channels[rows])
    wide /= levels[rows, None].astype(np.float32)
    narrow = decimated(wide)
    ripple = power(narrow - smoothed(narrow))[:, bands.inside]
    clearest = np.argsort(np.log(ripple + 1e-6).mean(axis=1))[:_GUIDES]
    wide, orders = wide[clearest], orders[rows][clearest]
    reach = min(DRIFT * fundamental, _MOST_DRIFT_HZ / orders.max())
    # The linear start finds a line that is buried, the ridge a line that wanders.
    starts = (
        linear_phase(bands, narrow[clearest], orders, reach),
        ridge_phase(bands, wide, orders, reach),
    )
    fits = [_refined(bands, wide, orders, start, fundamental) for start in starts]
    return min(fits, key=lambda fit: fit[0])[1]


def _refined(
    bands: Bands, wide: Complex, orders: Real, start: Real, fundamental: float
) -> tuple[float, Real]:
    """A smooth phase near `start`, by Gauss-Newton steps, as (cost, phase).

    The phase is a sum of ever faster curves. Its cost is for their number and for what it leaves.
    """
    curves, speeds = _phase_basis(len(bands.times), bands.baseband_rate)
    prior = (speeds / (_USUAL_DRIFT * fundamental)) ** 2 + 1e-6
    narrow = decimated(derotated(wide, orders, upsampled(start)))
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
        turned = derotated(narrow, orders, phase - start)
        if np.abs(phase - before)[bands.inside].max() * orders.max() < _SETTLED_RADIANS:
            break
    steady, _ = steady_part(turned, bands.inside)
    # An empty band beside the line leaves least of all, so a line that is not there costs too.
    lacking = np.maximum(_LEAST_SIZE - np.abs(steady), 0) ** 2
    left = smoothed(power(turned - steady))[:, bands.inside] + lacking
    return float(np.log(left + 1e-6).sum()) + _CHOICE_COST * terms, phase


def _terms(sideways: Real, outward: Real) -> int:
    """How many curves the phase needs: at least the two of a constant frequency.

    Drift moves a line only sideways in the complex plane, and the programme moves it every way.
    So the outward errors show how much of the sideways ones is programme.
    """
    gains = sideways**2 - 2 * smoothed(outward**2, 2) - _TERM_COST
    return 2 + int(np.cumsum([0, *gains[2:]]).argmax())


@lru_cache(maxsize=4)
def _phase_basis(count: int, baseband_rate: float) -> tuple[Real, Real]:
    """Polynomials up to the cubic and then cosines, as (times, terms), and their speeds in Hz."""
    place = (np.arange(count) + 0.5) / count
    halves = np.arange(3, max(2 * _FASTEST_WOW_HZ * count / baseband_rate, 4))
    polynomials = np.polynomial.legendre.legvander(2 * place - 1, 3)
    speeds = np.concatenate([[0, 0, 1, 2], halves]) * baseband_rate / (2 * count)
    return np.hstack([polynomials, np.cos(np.pi * np.outer(place, halves))]), speeds


def linear_phase(bands: Bands, narrow: Complex, orders: Real, reach: float) -> Real:
    """The phase of the constant frequency, at most `reach` hertz off, that suits the rows best."""
    weights = bands.inside / (smoothed(power(narrow)) + 0.5)
    length = fast_length(4 * narrow.shape[1])
    spectra = (
        power(np.fft.fft(narrow * weights, length, norm="forward")) / weights.sum(axis=1)[:, None]
    )
    most = int(min(reach * orders.max() / bands.baseband_rate, 0.5) * length)
    shifts = np.arange(-most, most + 1) / orders.max()
    places = np.rint(np.outer(orders, shifts)).astype(np.intp) % length
    best = shifts[np.take_along_axis(spectra, places, axis=1).sum(axis=0).argmax()]
    return np.asarray(2 * np.pi * best * bands.baseband_rate / length * bands.times)


def ridge_phase(bands: Bands, wide: Complex, orders: Real, reach: float) -> Real:
    """The phase at `bands.times` of a fundamental that wanders up to `reach` hertz off."""
    phase = 2 * np.pi * np.cumsum(_shifts(bands, wide, orders, reach)) / bands.baseband_rate
    narrow = decimated(derotated(wide, orders, upsampled(phase)))
    return np.asarray(phase + _slip(bands, narrow, orders))


def _shifts(bands: Bands, wide: Complex, orders: Real, reach: float) -> Real:
    """The fundamental's shift in hertz along which the short-time spectra are nearest to 1."""
    frames = sliding_window_view(wide, _FRAME, axis=1)[:, :: _FRAME // 2]
    window = np.hanning(_FRAME + 2)[1:-1].astype(np.float32)
    spectra = power(np.fft.fft(frames * (window * _STEPS / window.sum()), _STEPS, norm="forward"))
    step_hertz = WIDTH * bands.baseband_rate / _STEPS / orders.max()
    most = int(reach / step_hertz)
    steps = np.arange(-most, most + 1)
    places = np.rint(np.outer(orders / orders.max(), steps)).astype(np.intp) % _STEPS
    heights = np.take_along_axis(spectra, places[:, None], axis=2)
    costs = np.abs(np.log(heights + _FLOOR)) * np.where(heights > 1, _NOTE_COST, 1)
    move_cost = _MOVE_COST * np.sqrt(len(orders))
    path = viterbi(costs.sum(axis=0) + _DISTANCE_COST * np.abs(steps), move_cost * steps)
    middles = bands.wide_times[_FRAME // 2 :: _FRAME // 2][: len(path)]
    return smoothed(np.interp(bands.times, middles, steps[path] * step_hertz), QUARTER_SECOND)


def _slip(bands: Bands, narrow: Complex, orders: Real) -> Real:
    """The phase by which the lines still turn, as the ridge is only right to half a step."""
    weighted = narrow * bands.inside / (smoothed(power(narrow)) + 0.5)
    local = smoothed(weighted, QUARTER_SECOND)
    turns = local[:, 1:] * local[:, :-1].conj()
    trust = np.abs(turns) / (smoothed(power(weighted - local), QUARTER_SECOND)[:, 1:] + 1e-4)
    slips = orders @ (trust * np.angle(turns)) / (orders**2 @ trust + 1e-9)
    return np.concatenate([[0], np.cumsum(slips)])


def viterbi(costs: Real, places: Real, switch_cost: float = 0.0) -> Indices:
    """Viterbi's search through `costs`, which is (times, states).

    A move between two states costs the distance between their `places`, plus `switch_cost`.
    """
    states = np.arange(len(places))
    distances = np.abs(places[:, None] - places)
    moves = (distances + switch_cost * (distances > 0)).astype(np.float32)
    origins = np.zeros(costs.shape, np.intp)
    totals = costs[0]
    for time in range(1, len(costs)):
        ways = totals.astype(np.float32) + moves
        origins[time] = ways.argmin(axis=1)
        totals = ways[states, origins[time]] + costs[time]
    path = np.full(len(costs), totals.argmin())
    for time in range(len(costs) - 1, 0, -1):
        path[time - 1] = origins[time, path[time]]
    return path
