"""The models that fusion's declipper takes turns with. Each shrinks a signal in its own STFT."""

from abc import ABC, abstractmethod

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.axes import Axes
from spare_engine.framework.low_rank import LowRank
from spare_engine.framework.patterns import built_in
from spare_engine.framework.shrinkages import PersistentEmpiricalWiener
from spare_engine.framework.stft import Stft, energies
from spare_engine.framework.wiener import wiener_shrink

_RANK = 20
_TURNS_PER_UPDATE = 3
_AXIS_BINS = 1
_TONAL = built_in("tonal", 3)


class Prior(ABC):
    """A model, fitted to a first estimate of the `signal`, whose largest coefficient is `top`."""

    def __init__(self, stft: Stft, signal: Floats) -> None:
        self._stft = stft
        self._coefficients = stft.analyse(signal)
        self._axes = Axes(self._coefficients, _AXIS_BINS)
        self._axes.turn(self._coefficients)
        self._energy = energies(self._coefficients)
        self.top = float(self._energy.max()) ** 0.5

    def shrink(self, signal: Floats, threshold: float, onto: Floats) -> None:
        """Add the shrunk `signal` to `onto`."""
        self._stft.analyse(signal, self._coefficients)
        self._axes.turn(self._coefficients)
        self._shrink(max(threshold, 1e-12))
        self._axes.turn_back(self._coefficients)
        self._stft.synthesise(self._coefficients, onto)

    @abstractmethod
    def _shrink(self, threshold: float) -> None: ...


class Social(Prior):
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


class Recurring(Prior):
    """A Wiener gain from a low-rank model, so that a note which is whole once mends its repeats."""

    def __init__(self, stft: Stft, signal: Floats, generator: np.random.Generator) -> None:
        super().__init__(stft, signal)
        self._models = [LowRank(axis, _RANK, generator) for axis in np.sqrt(self._energy)]
        self._turns = 0

    def _shrink(self, threshold: float) -> None:
        self._turns += 1
        if self._turns % _TURNS_PER_UPDATE == 0:
            magnitudes = np.sqrt(energies(self._coefficients, self._energy), out=self._energy)
            for model, axis in zip(self._models, magnitudes, strict=True):
                model.update(axis)
        for model, axis in zip(self._models, self._coefficients, strict=True):
            wiener_shrink(axis.ravel(), model.fitted.ravel(), np.float32(threshold**2))
