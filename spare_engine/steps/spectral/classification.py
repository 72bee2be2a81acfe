"""What is in a region, for the mode Auto: a hole, a dip in the treble, or a sound too many."""

from typing import Literal

import numpy as np

from spare_engine.framework.arrays import Floats, Mask, Power
from spare_engine.steps.spectral.patch import Patch, View

Fault = Literal["hole", "dip", "intruder"]

_FRAME_SECONDS, _BESIDE_SECONDS = 0.012, 0.05
_HOLE_DB = -35
# A dip is brief and in the treble. Its deepest part lies so far under both of its sides.
_DIP_SECONDS, _DIP_HERTZ, _DIP_QUANTILE, _DIP_DB = 0.3, 500, 0.2, -4
_BURST_DB = 4  # A frame that stands so far over some frame on each side of it is an intruder's.
_SOUNDING = 1e-4  # Of the band's strongest bin. Fainter ones may be empty, and cannot dip.


def fault_in(patch: Patch) -> Fault:
    """In doubt it is an intruder, since separating takes little where there is none."""
    view = View(patch, _FRAME_SECONDS)
    core, band = view.cover >= min(0.9, view.cover.max()), np.asarray(view.inside.any(axis=0))
    own, first, last = view.times[view.frames][core], *view.times[view.frames][[0, -1]]
    sides = [
        side
        for distances in (first - view.times, view.times - last)
        if (side := (distances > 0) & (distances <= _BESIDE_SECONDS)).any()
    ]
    if not (sides and len(own)):
        return "intruder"

    def levels(bins: Mask, weights: Floats | float = 1) -> tuple[Power, list[float]]:
        """In dB: of each frame inside, and of each side."""
        power = (view.power[:, bins] * weights).mean(axis=1, dtype=np.float64)
        decibels = 10 * np.log10(power + 1e-20)
        return decibels[view.frames][core], [float(decibels[side].mean()) for side in sides]

    inside, beside = levels(band)
    if np.median(inside) - min(beside) < _HOLE_DB:
        return "hole"
    if view.grid.hertz[band][0] < _DIP_HERTZ or last - first > _DIP_SECONDS:
        return "intruder"
    # Whitened, as the treble dips most and is the weakest.
    usual = view.power[np.logical_or.reduce(sides)][:, band].mean(axis=0)
    inside, beside = levels(band, 1 / (usual + _SOUNDING * usual.max() + 1e-20))
    profile = np.concatenate([beside[:1], inside, beside[-1:]])
    valley = np.maximum(np.minimum.accumulate(profile), np.minimum.accumulate(profile[::-1])[::-1])
    deep = np.quantile(inside, _DIP_QUANTILE) - min(beside) < _DIP_DB
    return "dip" if deep and (profile - valley).max() < _BURST_DB else "intruder"
