"""The mode Replace: the region is taken for missing, and is inpainted.

Each function gives what is to be taken away from the signal.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spare_engine.boxes import bounds
from spare_engine.framework.arrays import Floats
from spare_engine.framework.patterns import Pattern
from spare_engine.framework.projections import KnownCoefficients
from spare_engine.methods.holes import fill_gap
from spare_engine.methods.spectral_inpainting import inpaint
from spare_engine.monitor import Monitor
from spare_engine.steps.spectral.patch import Patch, View

# For the paper's methods, a frame should see well past both ends of what is missing.
_FRAME_SECONDS, _FRAME_OVER_GAP, _FRAMES_AROUND = (0.064, 0.37), 4, 2


def replaced(patch: Patch, seed: int, monitor: Monitor) -> Floats:
    """Its time is filled as a hole, and the region's cells are taken from that."""
    filled = patch.signal.astype(np.float64)
    for signal in filled:
        for span in patch.spans:
            how = (patch.rate, "standard", seed + span.start, monitor)
            signal[span.start : span.stop] = fill_gap(signal, span, *how)
    unwanted = (patch.signal - filled).astype(np.float32)
    view = View(replace(patch, signal=unwanted), patch.fitting_seconds)
    return view.masked(view.inside)


def inpainted(patch: Patch, patterns: Sequence[Pattern], monitor: Monitor) -> tuple[Floats, int]:
    """By the paper's loop, and with its count of iterations. Without `patterns` it is plain."""
    start, stop, _, _ = bounds(patch.boxes)
    seconds = float(
        np.clip(_FRAME_OVER_GAP * max(map(len, patch.spans)) / patch.rate, *_FRAME_SECONDS)
    )
    reach = round(_FRAMES_AROUND * seconds * patch.rate)
    near = slice(max(start - reach, 0), stop + reach)
    boxes = tuple(box.moved(-near.start) for box in patch.boxes)
    view = View(Patch(patch.signal[:, near], patch.rate, boxes), seconds)
    missing, free = view.cells_of(boxes), np.zeros(view.patch.signal.shape[1], np.float32)
    for span in view.patch.spans:
        free[span.start : span.stop] = 1
    removed, iterations = np.zeros_like(patch.signal), 0
    for channel, signal in enumerate(view.patch.signal):
        known = KnownCoefficients(view.grid, signal[None], missing, free)
        estimate, count = inpaint(known, patterns, monitor)
        removed[channel, near], iterations = signal - estimate[0], iterations + count
    return removed, iterations
