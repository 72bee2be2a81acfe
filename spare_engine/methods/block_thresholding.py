"""Block Thresholding, the paper's baseline for denoising (Yu, Mallat and Bacry, 2008).

The spectrogram is tiled with macroblocks. Each is cut into equal blocks, of the size whose risk
Stein's estimate puts lowest, and each block is attenuated by its own mean energy. The Wiener step
that follows is the denoisers' post-filter.
"""

import numpy as np

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.transform import Transform
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.solution import Solution

_MACRO_FRAMES, _MACRO_BINS = 8, 16
_BINS = (16, 8, 4, 2, 1)
# The authors' λ for blocks of so many frames and of each width in `_BINS`. At these thresholds
# about one block of pure noise in a thousand survives.
_THRESHOLDS = {
    8: (1.5, 1.8, 2.0, 2.5, 2.5),
    4: (1.8, 2.0, 2.5, 3.5, 3.5),
    2: (2.0, 2.5, 3.5, 4.7, 4.7),
}


def restore_frames(problem: Denoising, frames: Indices, transform: Transform) -> Solution:
    coefficients = transform.coefficients(problem.observed[None])
    spectra = coefficients[0].view(np.complex64)
    noise_power = max(problem.noise_energy / transform.size, 1e-20)
    # The method is made for frames that overlap by half, as the even and the odd ones each do.
    for first in range(min(len(spectra), 2)):
        spectra[first::2] *= block_gains(np.abs(spectra[first::2]) ** 2 / np.float32(noise_power))
    return Solution(transform.frames(coefficients)[0, frames], 0)


def block_gains(energy: Floats) -> Floats:
    """(1 − λ / Ȳ²)₊ for each of (frames, bins), from its `energy` in units of the noise's."""
    frames, bins = energy.shape
    padded = np.pad(energy, ((0, -frames % _MACRO_FRAMES), (0, -bins % _MACRO_BINS)), "symmetric")
    rows, columns = len(padded) // _MACRO_FRAMES, padded.shape[1] // _MACRO_BINS
    gains = np.zeros((rows, _MACRO_FRAMES, columns, _MACRO_BINS), np.float32)
    lowest_risk = np.full((rows, 1, columns, 1), np.inf, np.float32)
    for length, thresholds in _THRESHOLDS.items():
        mean = padded.reshape(rows, -1, length, columns, _MACRO_BINS).mean(axis=2)
        for width, threshold in reversed(list(zip(_BINS, thresholds, strict=True))):
            if width > 1:
                mean = (mean[..., 0::2] + mean[..., 1::2]) / 2
            risk = _stein_risk(mean, length * width, threshold).sum(axis=(1, 3), keepdims=True)
            gain = 1 - threshold / np.maximum(mean, threshold)
            np.copyto(gains, gain.repeat(length, 1).repeat(width, 3), where=risk < lowest_risk)
            lowest_risk = np.minimum(risk, lowest_risk)
    return gains.reshape(padded.shape)[:frames, :bins]


def _stein_risk(mean: Floats, size: int, threshold: float) -> Floats:
    """The estimated squared error of a block of `size` coefficients with this `mean` energy."""
    kept = (threshold**2 * size - 2 * threshold * (size - 2)) / np.maximum(mean, threshold)
    return np.asarray(size + np.where(mean >= threshold, kept, size * (mean - 2)))
