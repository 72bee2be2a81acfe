"""The modes that set a region's level: Gain, Attenuate, and the lifting of a dip.

Each gives what is to be taken away from the signal.
"""

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.spectrogram import smoothed
from spare_engine.level import from_db
from spare_engine.methods.separation import nearness
from spare_engine.steps.spectral.patch import Patch, View

_ATTENUATING_SECONDS, _AROUND_SECONDS = (0.046, 0.186), 0.3
_HEADROOM = 1.5  # The wanted sound's own power strays so far over its mean.
_DIP_SECONDS, _BESIDE_SECONDS, _DIP_BINS, _MOST_LIFT = 0.023, 0.02, 16, from_db(24)


def turned(patch: Patch, decibels: float) -> Floats:
    view = View(patch, patch.fitting_seconds)
    return view.masked(view.inside) * np.float32(1 - from_db(decibels))


def attenuated(patch: Patch) -> Floats:
    estimates = []
    for seconds in _ATTENUATING_SECONDS:
        view = View(patch, seconds)
        first, last = np.sqrt(_side_powers(view, _AROUND_SECONDS))
        late = np.linspace(0, 1, len(view.inside), dtype=np.float32)[:, None]
        around = _HEADROOM * ((1 - late) * first + late * last) ** 2
        own = smoothed(view.power[view.frames], 1, axis=0)
        estimates.append(
            view.masked(1 - np.sqrt(around / (own + around * 1e-6 + 1e-30)).clip(max=1))
        )
    return np.asarray(np.mean(estimates, axis=0))


def lifted(patch: Patch) -> Floats:
    """Up to the level of its quieter side, by a gain that is smooth in time and frequency."""
    view = View(patch, _DIP_SECONDS)
    around = smoothed(_side_powers(view, _BESIDE_SECONDS), _DIP_BINS, axis=1).min(axis=0)
    own = smoothed(smoothed(view.power[view.frames], _DIP_BINS, axis=1), 1, axis=0)
    return view.masked(1 - np.sqrt(around / (own + 1e-20)).clip(1, _MOST_LIFT))


def _side_powers(view: View, seconds: float) -> Floats:
    """The mean over so many `seconds` before the view's own frames, and that after them."""
    (power, times), ends = view.surroundings(), view.times[view.frames][[0, -1]]
    return np.asarray(nearness(ends[:, None] - times, seconds) @ power)
