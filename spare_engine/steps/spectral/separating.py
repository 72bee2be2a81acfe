"""The mode Separate: take out only what the sound around does not explain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spare_engine.boxes import bounds
from spare_engine.framework.arrays import Floats
from spare_engine.framework.framing import OVERLAP
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.methods.separation import Surroundings
from spare_engine.methods.steady_tone import steady_tone
from spare_engine.monitor import Monitor
from spare_engine.steps.spectral.patch import Patch, View

FRAME_SECONDS = (0.046, 0.186)  # For attacks, and for held notes.
# A narrow region holds a tone. That needs long frames, and the network may take it for a note.
_TONE_SECONDS, _TONE_TRUST = (0.093, 0.186), 0.5
_PART_SECONDS = 2.5  # A longer region is worked on in parts, each with an intruder of its own.
_ABOVE, _MORE_BINS = 1.5, 100  # What lies a little over the region tells of the wanted sound.


def separated(patch: Patch, monitor: Monitor) -> Floats:
    """The intruder. A steady tone is subtracted, and only what that leaves of it is masked."""
    if patch.fitting_seconds <= FRAME_SECONDS[0]:
        return _masked(patch, FRAME_SECONDS, 1, monitor)
    guess = _masked(patch, _TONE_SECONDS, _TONE_TRUST, monitor)
    part = slice(*bounds(patch.boxes)[:2])
    if (found := steady_tone(patch.signal[:, part], guess[:, part], patch.rate)) is None:
        return guess
    tone = np.zeros_like(guess)
    tone[:, part] = found
    rest = replace(patch, signal=patch.signal - tone)
    return tone + _masked(rest, _TONE_SECONDS, _TONE_TRUST, monitor)


def _masked(patch: Patch, lengths: tuple[float, ...], trust: float, monitor: Monitor) -> Floats:
    """The mean of the estimates at each frame length. The network counts by the share `trust`."""
    estimates = []
    for seconds in lengths:
        view = View(patch, seconds)
        shares = np.zeros(view.inside.shape, np.float32)
        for rows, features in features_of(view):
            monitor.check()
            odds = trust * outputs("separation_mask", features)[0] + (1 - trust) * features[0]
            shares[rows, : features.shape[2]] = sigmoid(odds)
        estimates.append(view.masked(shares))
    return np.asarray(np.mean(estimates, axis=0))


def features_of(view: View) -> Iterator[tuple[slice, Floats]]:
    """For each part of the view's own frames, from the lowest bin to one over the region."""
    bins = slice(int(_ABOVE * np.flatnonzero(view.inside.any(axis=0))[-1]) + _MORE_BINS)
    (around, times), own = view.surroundings(), np.sqrt(view.power[view.frames, bins])
    around = np.sqrt(around[:, bins])
    unit = np.float32(np.sqrt(np.mean(around**2)) + 0.01 * np.sqrt(np.mean(own**2)) + 1e-12)
    surroundings = Surroundings(around / unit, times, view.grid.hertz[bins], OVERLAP)
    own_times = view.times[view.frames]
    count = 1 + int(np.ptp(own_times) / _PART_SECONDS)
    for part in range(count):
        rows = slice(part * len(own) // count, (part + 1) * len(own) // count)
        given = (own[rows] / unit, own_times[rows], view.inside[rows, bins], view.cover[rows])
        yield rows, surroundings.features(*given)
