"""The redundant DFT: the paper's analysis operator A and its adjoint, the dictionary D."""

import numpy as np
from numpy.typing import NDArray
from rocket_fft import c2r, r2c

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.compiled import kernel

_LAST_AXIS = np.array([2], dtype=np.int64)


class Transform:
    """A unitary real DFT of `size` = R·L points on zero-padded frames, so that AᴴA = DDᴴ = I.

    Frames are stored with their padding. Coefficients are the `bins` from DC to Nyquist, stored as
    (real, imaginary) pairs of floats; each but those two stands for its conjugate as well.
    """

    def __init__(self, length: int, redundancy: int) -> None:
        self.length = length
        self.size = length * redundancy
        self.bins = self.size // 2 + 1
        self._scale = float(self.size**-0.5)

    def analyse(self, frames: Floats, out: Floats) -> None:
        """out = A·frames, which is also Dᴴ·frames."""
        forward_fft(frames, out.view(np.complex64), _LAST_AXIS, self._scale)

    def synthesise(self, coefficients: Floats, out: Floats) -> None:
        """out = Aᴴ·coefficients, which is also D·coefficients."""
        inverse_fft(coefficients.view(np.complex64), out, _LAST_AXIS, self._scale)
        out[:, :, self.length :] = 0

    def padded(self, frames: Floats) -> Floats:
        """A new array that holds frames of shape (blocks, frames, length) and their padding."""
        out = np.zeros((*frames.shape[:2], self.size), np.float32)
        out[:, :, : self.length] = frames
        return out

    def coefficients(self, frames: Floats) -> Floats:
        """A new array that holds A·frames, for frames without padding."""
        out = np.empty((*frames.shape[:2], 2 * self.bins), np.float32)
        self.analyse(self.padded(frames), out)
        return out

    def frames(self, coefficients: Floats) -> Floats:
        """A new array that holds Aᴴ·coefficients, without padding."""
        out = np.empty((*coefficients.shape[:2], self.size), np.float32)
        self.synthesise(coefficients, out)
        return out[:, :, : self.length]


@kernel
def forward_fft(frames: Floats, out: NDArray[np.complex64], axes: Indices, scale: float) -> None:
    r2c(frames, out, axes, True, scale, 1)


@kernel
def inverse_fft(spectra: NDArray[np.complex64], out: Floats, axes: Indices, scale: float) -> None:
    c2r(spectra, out, axes, False, scale, 1)
