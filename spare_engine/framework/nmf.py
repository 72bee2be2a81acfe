"""A spectrogram's magnitudes as a sum of a few spectra, each with a level in time (NMF)."""

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel

_FIRST_ROUNDS = 8
_TILE = 256  # Bins at a time, so that their part of every spectrum stays in the processor's cache.
_FLOOR = np.float32(1e-9)  # Factors that fall to denormal numbers would be very slow.


class Nmf:
    """V ≈ H·W, by the multiplicative updates for the Kullback–Leibler divergence (Lee and Seung).

    `fitted` is H·W, of the shape (frames, bins). The `rank` is a multiple of 4.
    """

    def __init__(self, magnitudes: Floats, rank: int, generator: np.random.Generator) -> None:
        frames, bins = magnitudes.shape
        self.levels = (generator.random((frames, rank), np.float32) + np.float32(0.1)) / rank
        self.spectra = generator.random((rank, bins), np.float32) + np.float32(0.1)
        self.spectra *= magnitudes.mean(axis=0) + _FLOOR
        self.fitted = np.empty_like(magnitudes)
        self._ratio = np.empty_like(magnitudes)
        self._levels_next = True
        _multiply(self.levels, self.spectra, self.fitted)
        for _ in range(2 * _FIRST_ROUNDS):
            self.update(magnitudes)

    def update(self, magnitudes: Floats) -> None:
        """Improve one factor: H and W take turns."""
        np.divide(magnitudes, self.fitted, out=self._ratio)
        update = _update_levels if self._levels_next else _update_spectra
        update(self._ratio, self.levels, self.spectra)
        self._levels_next = not self._levels_next
        _multiply(self.levels, self.spectra, self.fitted)


@kernel
def _multiply(left: Floats, right: Floats, out: Floats) -> None:
    """out = left·right. A BLAS would start threads of its own beside the workers."""
    inner = left.shape[1]
    for first in range(0, out.shape[1], _TILE):
        for row in range(len(left)):
            total, by = out[row, first : first + _TILE], left[row]
            total[:] = 0
            for k in range(0, inner - 3, 4):
                a, b = right[k, first:], right[k + 1, first:]
                c, d = right[k + 2, first:], right[k + 3, first:]
                p, q, r, s = by[k], by[k + 1], by[k + 2], by[k + 3]
                for i in range(len(total)):
                    total[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i]
            for k in range(inner - inner % 4, inner):
                a, p = right[k, first:], by[k]
                for i in range(len(total)):
                    total[i] += p * a[i]


@kernel
def _update_levels(ratio: Floats, levels: Floats, spectra: Floats) -> None:
    """H ← H·((V / HW)·Wᵀ) / (1·Wᵀ)."""
    for k in range(0, len(spectra), 4):
        a, b, c, d = spectra[k], spectra[k + 1], spectra[k + 2], spectra[k + 3]
        totals = (a.sum(), b.sum(), c.sum(), d.sum())
        for frame in range(len(ratio)):
            row = ratio[frame]
            p = q = r = s = np.float32(0)
            for i in range(len(row)):
                p += row[i] * a[i]
                q += row[i] * b[i]
                r += row[i] * c[i]
                s += row[i] * d[i]
            for j, product in enumerate((p, q, r, s)):
                levels[frame, k + j] = max(levels[frame, k + j] * product / totals[j], _FLOOR)


@kernel
def _update_spectra(ratio: Floats, levels: Floats, spectra: Floats) -> None:
    """W ← W·(Hᵀ·(V / HW)) / (Hᵀ·1)."""
    factors = np.empty_like(spectra)
    _multiply(np.ascontiguousarray((levels / levels.sum(axis=0)).T), ratio, factors)
    flat, by = spectra.ravel(), factors.ravel()
    for i in range(len(flat)):
        flat[i] = max(flat[i] * by[i], _FLOOR)
