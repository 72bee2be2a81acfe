"""PCA across channels: a rotation onto their principal axes, so what they share is shrunk once."""

import numpy as np
from numpy.typing import NDArray

from spare_engine.framework.arrays import Complexes, Floats
from spare_engine.framework.compiled import kernel


class Pca:
    """A unitary matrix for each band of `width` bins, strongest axis first.

    Each band has its own, as instruments stand in different places and reach the microphones at
    different times.
    """

    def __init__(self, coefficients: Floats, width: int) -> None:
        spectra = coefficients.view(np.complex64)
        channels, _, bins = spectra.shape
        self._turn: Floats | None = None
        if channels > 1:
            products = np.zeros((channels, channels, bins), np.complex64)
            _add_products(spectra, products)
            bands = np.add.reduceat(products.T.astype(np.complex128), np.arange(0, bins, width))
            bands[[0, -1]] = bands[[0, -1]].real  # DC and Nyquist must stay real.
            vectors = _eigenvectors(bands).repeat(width, axis=0)[:bins]
            turn = np.asarray(vectors.T, np.complex64)
            self._turn, self._back = _in_parts(turn), _in_parts(turn.conj().transpose(1, 0, 2))

    def rotate(self, coefficients: Floats) -> None:
        if self._turn is not None:
            (_mix_two if len(coefficients) == 2 else _mix)(coefficients, self._turn)

    def rotate_back(self, coefficients: Floats) -> None:
        if self._turn is not None:
            (_mix_two if len(coefficients) == 2 else _mix)(coefficients, self._back)


def _eigenvectors(matrices: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """As columns, the strongest first. For two channels a formula is many times quicker."""
    if matrices.shape[1] != 2:
        return np.asarray(np.linalg.eigh(matrices)[1][:, :, ::-1])
    shared, excess = matrices[:, 1, 0], (matrices[:, 0, 0] - matrices[:, 1, 1]).real
    angle = np.arctan2(2 * np.abs(shared), excess) / 2
    first, second = np.cos(angle), np.sin(angle) * np.exp(1j * np.angle(shared))
    return np.array([[first, -second.conj()], [second, first]]).transpose(2, 0, 1)


def _in_parts(matrices: Complexes) -> Floats:
    """As (rows, columns, real and imaginary, bins)."""
    return np.ascontiguousarray(np.stack([matrices.real, matrices.imag], axis=2))


@kernel
def _add_products(spectra: Complexes, products: Complexes) -> None:
    for one in range(len(spectra)):
        for other in range(len(spectra)):
            total = products[one, other]
            for frame in range(spectra.shape[1]):
                a, b = spectra[one, frame], spectra[other, frame]
                for i in range(len(total)):
                    total[i] += a[i] * np.conj(b[i])


@kernel
def _mix(pairs: Floats, matrices: Floats) -> None:
    row = np.empty((len(pairs), pairs.shape[2]), np.float32)
    for frame in range(pairs.shape[1]):
        row[:] = 0
        for axis in range(len(row)):
            total = row[axis]
            for channel in range(len(row)):
                real, imaginary = matrices[axis, channel, 0], matrices[axis, channel, 1]
                source = pairs[channel, frame]
                for i in range(len(real)):
                    total[2 * i] += real[i] * source[2 * i] - imaginary[i] * source[2 * i + 1]
                    total[2 * i + 1] += real[i] * source[2 * i + 1] + imaginary[i] * source[2 * i]
        for axis in range(len(row)):
            source, target = row[axis], pairs[axis, frame]
            for i in range(len(target)):
                target[i] = source[i]


@kernel
def _mix_two(pairs: Floats, matrices: Floats) -> None:
    """`_mix` for the matrices [[c, s], [−s*, c]] with c real. A single loop would not vectorise."""
    c, real, imaginary = matrices[0, 0, 0], matrices[0, 1, 0], matrices[0, 1, 1]
    kept = np.empty(pairs.shape[2], np.float32)
    for frame in range(pairs.shape[1]):
        one, other = pairs[0, frame], pairs[1, frame]
        for i in range(len(kept)):
            kept[i] = one[i]
        _turn(one, other, c, real, imaginary, np.float32(1))
        _turn(other, kept, c, real, imaginary, np.float32(-1))


@kernel
def _turn(
    own: Floats, other: Floats, c: Floats, real: Floats, imaginary: Floats, sign: np.float32
) -> None:
    for i in range(len(c)):
        p, q, u, v = own[2 * i], own[2 * i + 1], other[2 * i], other[2 * i + 1]
        a, b, scale = sign * real[i], imaginary[i], c[i]
        own[2 * i] = scale * p + a * u - b * v
        own[2 * i + 1] = scale * q + a * v + b * u
