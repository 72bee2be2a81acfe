"""Turning channels onto their principal axes, so that what they share is shrunk once."""

import numpy as np
from numpy.typing import NDArray

from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel

_Complexes = NDArray[np.complex64]


class Axes:
    """A unitary matrix for each band of `width` bins, strongest axis first.

    Each band has its own, as instruments stand in different places and reach the microphones at
    different times.
    """

    def __init__(self, coefficients: Floats, width: int) -> None:
        spectra = coefficients.view(np.complex64)
        channels, _, bins = spectra.shape
        self._turn: _Complexes | None = None
        if channels > 1:
            products = np.zeros((channels, channels, bins), np.complex64)
            _add_products(spectra, products)
            bands = np.add.reduceat(products.T.astype(np.complex128), np.arange(0, bins, width))
            bands[[0, -1]] = bands[[0, -1]].real  # DC and Nyquist must stay real.
            vectors = np.linalg.eigh(bands)[1][:, :, ::-1].repeat(width, axis=0)[:bins]
            self._turn = np.ascontiguousarray(vectors.T, np.complex64)
            self._back = np.ascontiguousarray(self._turn.conj().transpose(1, 0, 2))
            self._row = np.empty((channels, bins), np.complex64)

    def turn(self, coefficients: Floats) -> None:
        if self._turn is not None:
            _mix(coefficients.view(np.complex64), self._turn, self._row)

    def turn_back(self, coefficients: Floats) -> None:
        if self._turn is not None:
            _mix(coefficients.view(np.complex64), self._back, self._row)


@kernel
def _add_products(spectra: _Complexes, products: _Complexes) -> None:
    for one in range(len(spectra)):
        for other in range(len(spectra)):
            total = products[one, other]
            for frame in range(spectra.shape[1]):
                a, b = spectra[one, frame], spectra[other, frame]
                for i in range(len(total)):
                    total[i] += a[i] * np.conj(b[i])


@kernel
def _mix(spectra: _Complexes, matrices: _Complexes, row: _Complexes) -> None:
    for frame in range(spectra.shape[1]):
        for axis in range(len(row)):
            total = row[axis]
            for channel in range(len(row)):
                by, source = matrices[axis, channel], spectra[channel, frame]
                for i in range(len(total)):
                    total[i] = by[i] * source[i] + (total[i] if channel else np.complex64(0))
        for axis in range(len(row)):
            source, target = row[axis], spectra[axis, frame]
            for i in range(len(target)):
                target[i] = source[i]
