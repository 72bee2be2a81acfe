"""First guesses at the drift of a harmonic series: the ridge that its lines share over time.

Arrays have a row for each line in each channel, in units of its known level.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.damage.hum.bands import WIDTH, Bands, fast_length, narrowed, turned_back, widened
from spare_engine.damage.hum.paths import cheapest_path
from spare_engine.damage.hum.slow import QUARTER_SECOND, Complex, Real, blurred, power

_FRAME = 96  # Samples of a wide band: about a third of a second.
_STEPS = 4 * _FRAME  # Frequencies across a wide band.
_FLOOR = 0.03  # A line that is gone for a moment must not cost without bound.
_NOTE_COST = 0.3  # A note may lie on top of the line, so too much costs less than too little.
_MOVE_COST = 0.3
_DISTANCE_COST = 0.002  # Keeps the ridge at the known frequency when nothing shows.


def straight_phase(bands: Bands, narrow: Complex, orders: Real, reach: float) -> Real:
    """The phase of the constant frequency, at most `reach` hertz off, that suits the rows best."""
    weights = bands.inside / (blurred(power(narrow)) + 0.5)
    length = fast_length(4 * narrow.shape[1])
    spectra = (
        power(np.fft.fft(narrow * weights, length, norm="forward")) / weights.sum(axis=1)[:, None]
    )
    most = int(min(reach * orders.max() / bands.pace, 0.5) * length)
    shifts = np.arange(-most, most + 1) / orders.max()
    places = np.rint(np.outer(orders, shifts)).astype(np.intp) % length
    best = shifts[np.take_along_axis(spectra, places, axis=1).sum(axis=0).argmax()]
    return np.asarray(2 * np.pi * best * bands.pace / length * bands.times)


def winding_phase(bands: Bands, wide: Complex, orders: Real, reach: float) -> Real:
    """The phase at `bands.times` of a fundamental that wanders up to `reach` hertz off."""
    phase = 2 * np.pi * np.cumsum(_shifts(bands, wide, orders, reach)) / bands.pace
    narrow = narrowed(turned_back(wide, orders, widened(phase)))
    return np.asarray(phase + _slip(bands, narrow, orders))


def _shifts(bands: Bands, wide: Complex, orders: Real, reach: float) -> Real:
    """The fundamental's shift in hertz along which the short-time spectra are nearest to 1."""
    frames = sliding_window_view(wide, _FRAME, axis=1)[:, :: _FRAME // 2]
    window = np.hanning(_FRAME + 2)[1:-1].astype(np.float32)
    spectra = power(np.fft.fft(frames * (window * _STEPS / window.sum()), _STEPS, norm="forward"))
    step_hertz = WIDTH * bands.pace / _STEPS / orders.max()
    most = int(reach / step_hertz)
    steps = np.arange(-most, most + 1)
    places = np.rint(np.outer(orders / orders.max(), steps)).astype(np.intp) % _STEPS
    heights = np.take_along_axis(spectra, places[:, None], axis=2)
    costs = np.abs(np.log(heights + _FLOOR)) * np.where(heights > 1, _NOTE_COST, 1)
    move_cost = _MOVE_COST * np.sqrt(len(orders))
    path = cheapest_path(costs.sum(axis=0) + _DISTANCE_COST * np.abs(steps), move_cost * steps)
    middles = bands.wide_times[_FRAME // 2 :: _FRAME // 2][: len(path)]
    return blurred(np.interp(bands.times, middles, steps[path] * step_hertz), QUARTER_SECOND)


def _slip(bands: Bands, narrow: Complex, orders: Real) -> Real:
    """The phase by which the lines still turn, as the ridge is only right to half a step."""
    weighted = narrow * bands.inside / (blurred(power(narrow)) + 0.5)
    local = blurred(weighted, QUARTER_SECOND)
    turns = local[:, 1:] * local[:, :-1].conj()
    trust = np.abs(turns) / (blurred(power(weighted - local), QUARTER_SECOND)[:, 1:] + 1e-4)
    slips = orders @ (trust * np.angle(turns)) / (orders**2 @ trust + 1e-9)
    return np.concatenate([[0], np.cumsum(slips)])
