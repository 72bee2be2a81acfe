"""The models that fusion's declipper takes turns with. Each shrinks a signal in its own STFT."""

from abc import ABC, abstractmethod

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel
from spare_engine.framework.nmf import Nmf
from spare_engine.framework.patterns import built_in
from spare_engine.framework.pca import Pca
from spare_engine.framework.shrinkages import PersistentEmpiricalWiener
from spare_engine.framework.stft import Stft, energies

_RANK = 20
_TURNS_PER_UPDATE, _TURNS_PER_AXES = 2, 8
_FINE_HERTZ, _POOLED = 5500, 8  # Above this, the low-rank model has one value for so many bins.
_STEP = np.float32(1.3)  # Times what the Wiener gain takes away. Momentum is stable up to 4/3.
_AXIS_BINS = 1
_TONAL = built_in("tonal", 3)


class Prior(ABC):
    """A model, fitted to a first estimate of the `signal`, whose largest coefficient is `top`."""

    def __init__(self, stft: Stft, signal: Floats) -> None:
        self._stft, self._turns = stft, 0
        self._coefficients = stft.analyse(signal)
        self._pca = Pca(self._coefficients, _AXIS_BINS)
        self._pca.rotate(self._coefficients)

    @property
    def top(self) -> float:
        return float(np.sqrt(energies(self._coefficients).max()))

    def shrink(self, signal: Floats, threshold: float, onto: Floats) -> None:
        """Add the shrunk `signal` to `onto`."""
        self._stft.analyse(signal, self._coefficients)
        self._turns += 1
        if self._turns % _TURNS_PER_AXES == 0:  # Clipping bends them, less as it is mended.
            self._pca = Pca(self._coefficients, _AXIS_BINS)
        self._pca.rotate(self._coefficients)
        self._shrink(max(threshold, 1e-12))
        self._pca.rotate_back(self._coefficients)
        self._stft.synthesise(self._coefficients, onto)

    @abstractmethod
    def _shrink(self, threshold: float) -> None: ...


class SocialPrior(Prior):
    """PEW, the paper's social shrinkage, with the Tonal pattern."""

    def __init__(self, stft: Stft, signal: Floats) -> None:
        super().__init__(stft, signal)
        channels, ones = len(signal), np.ones(len(signal), np.float32)
        shape = (len(stft.starts), stft.bins)
        self._shrinkage = PersistentEmpiricalWiener(shape, [_TONAL] * channels, ones, ones)
        self._blocks = np.arange(channels, dtype=np.int64)

    def _shrink(self, threshold: float) -> None:
        self._shrinkage.threshold[:] = threshold * _TONAL.size**0.5
        self._shrinkage.shrink(self._coefficients, self._blocks)


class NmfPrior(Prior):
    """A Wiener gain from a low-rank model, so that a note which is whole once mends its repeats.

    A coefficient's power is taken as the model's magnitude times the mean of that and its own. The
    model alone would follow the signal too slowly.
    """

    def __init__(
        self, stft: Stft, signal: Floats, rate: float, generator: np.random.Generator
    ) -> None:
        super().__init__(stft, signal)
        pools = max(stft.bins - round(_FINE_HERTZ * stft.length / rate), 0) // _POOLED
        self._fine = stft.bins - pools * _POOLED
        self._cells = np.empty((len(signal), len(stft.starts), self._fine + pools), np.float32)
        for axis, cells in zip(self._coefficients, self._cells, strict=True):
            _pool(axis, self._fine, cells)
        self._models = [Nmf(cells, _RANK, generator) for cells in self._cells]

    def _shrink(self, threshold: float) -> None:
        for model, axis, cells in zip(self._models, self._coefficients, self._cells, strict=True):
            if self._turns % _TURNS_PER_UPDATE == 0:
                _pool(axis, self._fine, cells)
                model.update(cells)
            _shrink_towards(axis, model.fitted, self._fine, np.float32(threshold**2))


@kernel
def _pool(pairs: Floats, fine: int, cells: Floats) -> None:
    """The magnitudes of the `fine` lowest bins, and the means of the others'."""
    sizes = np.empty(pairs.shape[1] // 2, np.float32)
    for frame in range(len(pairs)):
        row, out = pairs[frame], cells[frame]
        for i in range(len(sizes)):
            sizes[i] = np.sqrt(row[2 * i] ** 2 + row[2 * i + 1] ** 2)
        for i in range(fine):
            out[i] = sizes[i]
        high, pools = sizes[fine:], out[fine:]
        for pool in range(len(pools)):
            total = np.float32(0)
            for i in range(_POOLED):
                total += high[pool * _POOLED + i]
            pools[pool] = total / np.float32(_POOLED)


@kernel
def _shrink_towards(pairs: Floats, cells: Floats, fine: int, noise: np.float32) -> None:
    expected = np.empty(pairs.shape[1] // 2, np.float32)
    for frame in range(len(pairs)):
        row, fitted = pairs[frame], cells[frame]
        for i in range(fine):
            expected[i] = fitted[i]
        high, pools = expected[fine:], fitted[fine:]
        for pool in range(len(pools)):
            for i in range(_POOLED):
                high[pool * _POOLED + i] = pools[pool]
        for i in range(len(expected)):
            size = np.sqrt(row[2 * i] ** 2 + row[2 * i + 1] ** 2)
            power = expected[i] * (expected[i] + size) / np.float32(2)
            gain = np.float32(1) - _STEP * noise / (power + noise)
            row[2 * i] *= gain
            row[2 * i + 1] *= gain
