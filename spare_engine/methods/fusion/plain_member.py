"""The paper's plain declipper as one of fusion's models, with the channels on their axes.

Its errors differ from those of the other models, which is what makes it worth averaging with them.
"""

import numpy as np

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.framing import Framing
from spare_engine.framework.loop import iterate
from spare_engine.framework.models import Analysis
from spare_engine.framework.pca import Pca
from spare_engine.framework.projections import ClipBounds
from spare_engine.framework.shrinkages import HardThreshold
from spare_engine.framework.transform import Transform
from spare_engine.methods.fusion.clipped_samples import ClippedSamples
from spare_engine.monitor import Monitor

_REDUNDANCY = 2
_STRIDE = 2  # Every other frame will do, since the other models even out what that leaves.
_BATCH_ROWS = 16


class _JointThreshold(HardThreshold):
    """H_k over all the axes of a frame. A block holds one frame of each channel."""

    def __init__(self, pca: Pca, coefficients: int, growth: float) -> None:
        super().__init__(coefficients, growth)
        self._pca = pca

    def shrink(self, coefficients: Floats, blocks: Indices) -> None:
        for frame in coefficients:
            self._pca.rotate(frame[:, None])
        super().shrink(coefficients.reshape(len(blocks), 1, -1), blocks)
        for frame in coefficients:
            self._pca.rotate_back(frame[:, None])


def declip_frames(
    clipped: ClippedSamples, pilot: Floats, framing: Framing, growth: float, monitor: Monitor
) -> tuple[Floats, int]:
    """The estimate, and the iterations spent. The axes are those of the `pilot` signal."""
    transform, channels = Transform(framing.length, _REDUNDANCY), len(pilot)
    starts = np.arange(0, pilot.shape[1] - framing.length + 1, framing.hop, dtype=np.int64)
    damaged = np.flatnonzero(clipped.count_in(starts, framing.length))
    damaged = damaged[damaged % _STRIDE == 0]

    def frames_of(signal: Floats, chosen: Indices) -> Floats:
        rows = [framing.split(channel)[chosen] for channel in signal]
        return np.asarray(np.stack(rows, axis=1) * framing.window, np.float32)

    pca = Pca(transform.coefficients(frames_of(pilot, damaged).transpose(1, 0, 2)), 2)
    sides, restored, iterations = clipped.bounds(), np.zeros_like(pilot), 0
    step = max(_BATCH_ROWS // channels, 1)
    for first in range(0, len(damaged), step):
        chosen = damaged[first : first + step]
        model = Analysis(transform, frames_of(clipped.signal, chosen))
        batch, constraint = model.start(), ClipBounds(*(frames_of(one, chosen) for one in sides))
        shrinkage = _JointThreshold(pca, channels * transform.bins, growth)
        most = channels * transform.bins + 2
        iterate(batch, model, constraint, shrinkage, max_iterations=most, monitor=monitor)
        iterations += batch.iterations
        monitor.report((first + step) / len(damaged))
        for start, frame in zip(starts[chosen], batch.estimate, strict=True):
            added = _STRIDE * frame[:, : framing.length] * framing.synthesis_window
            restored[:, start : start + framing.length] += added
    return restored.ravel()[clipped.places], iterations
