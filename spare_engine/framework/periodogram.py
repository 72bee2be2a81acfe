"""The energies of many frames, for the detectors."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats


def periodograms(frames: Samples, window: Samples, bins: int | None = None) -> Floats:
    """|DFT|² along the last axis, of the lowest `bins`. It works in single precision.

    SciPy transforms several frames at once, which NumPy does not.
    """
    from scipy.fft import rfft  # noqa: PLC0415  Slow to load.

    windowed = np.multiply(frames, window.astype(frames.dtype), order="C")
    spectra = rfft(windowed.astype(np.float32, copy=False), overwrite_x=True)[..., :bins]
    return np.asarray(spectra.real**2 + spectra.imag**2)
