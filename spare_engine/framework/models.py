"""Analysis and synthesis: the domain in which the loop's variables live (section 2.2).

A model turns a constraint on frames into the generalised projection P_{Θ,M}, and lets a shrinkage
of coefficients act on Z.
"""

from abc import ABC, abstractmethod

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.batch import Batch
from spare_engine.framework.projections import Constraint
from spare_engine.framework.shrinkages import Shrinkage
from spare_engine.framework.spectrogram import Spectrogram
from spare_engine.framework.transform import Transform


class Model(ABC):
    """The model for a batch of `observed` frames (Y), of shape (blocks, frames, length)."""

    def __init__(self, transform: Transform, observed: Floats) -> None:
        self.transform = transform
        self.observed_coefficients = transform.coefficients(observed)

    def start(self, sparse: Floats | None = None) -> Batch:
        """A batch that begins at Z⁰ = `sparse`, or by default at the observation."""
        start = self.observed_coefficients if sparse is None else sparse
        return Batch(start, self.transform.size, spectral=True)

    @abstractmethod
    def project(self, batch: Batch, constraint: Constraint) -> None:
        """W = P_{Θ,M}(Z − U): set `batch.estimate` and `batch.fitted` from `batch.target`."""

    def shrink(self, batch: Batch, shrinkage: Shrinkage) -> None:
        """Z = S_μ(M·W + U)."""
        np.add(batch.fitted, batch.dual, out=batch.sparse)
        shrinkage.shrink(batch.sparse, batch.blocks)

    def as_frames(self, values: Floats) -> Floats:
        """For observers: a variable such as Z − U, as frames without padding."""
        return self.transform.frames(values)

    def around_shrinkage(self, batch: Batch) -> tuple[Floats, Floats]:
        """For observers: the coefficients before and after the last shrinkage, once U has moved."""
        return batch.sparse + batch.dual, batch.sparse


class Analysis(Model):
    """The cosparse model: W is the signal, and M = A."""

    def project(self, batch: Batch, constraint: Constraint) -> None:
        self.transform.synthesise(batch.target, batch.estimate)
        constraint.project(batch.estimate, batch.blocks)
        self.transform.analyse(batch.estimate, batch.fitted)


class Synthesis(Model):
    """The sparse model: W holds coefficients, and M = I.

    Since DDᴴ = I, the projection of V is V + Dᴴ(P_Θ(DV) − DV) for any constraint on frames
    (Rajmic, Záviška, Veselý and Mokrý, 2019), so it needs no inner loop.
    """

    def __init__(self, transform: Transform, observed: Floats) -> None:
        super().__init__(transform, observed)
        self._correction = transform.padded(observed)

    def project(self, batch: Batch, constraint: Constraint) -> None:
        correction = self._correction[: len(batch)]
        self.transform.synthesise(batch.target, correction)
        np.copyto(batch.estimate, correction)
        constraint.project(batch.estimate, batch.blocks)
        np.subtract(batch.estimate, correction, out=correction)
        self.transform.analyse(correction, batch.fitted)
        batch.fitted += batch.target


class SignalSynthesis(Model):
    """The sparse model with the loop on the signal: Z = D·S_μ(Dᴴ(W + U)).

    After Záviška, Rajmic, Mokrý and Průša (2019). With hard thresholding it restores better than
    the paper's split, `Synthesis`.
    """

    def __init__(self, transform: Transform, observed: Floats) -> None:
        super().__init__(transform, observed)
        self._coefficients = np.empty_like(self.observed_coefficients)

    def start(self, sparse: Floats | None = None) -> Batch:
        coefficients = self.observed_coefficients if sparse is None else sparse
        frames = np.empty((*coefficients.shape[:2], self.transform.size), np.float32)
        self.transform.synthesise(coefficients, frames)
        return Batch(frames, self.transform.size, spectral=False)

    def project(self, batch: Batch, constraint: Constraint) -> None:
        np.copyto(batch.estimate, batch.target)
        constraint.project(batch.estimate, batch.blocks)
        np.copyto(batch.fitted, batch.estimate)

    def shrink(self, batch: Batch, shrinkage: Shrinkage) -> None:
        coefficients = self._coefficients[: len(batch)]
        np.add(batch.fitted, batch.dual, out=batch.sparse)
        self.transform.analyse(batch.sparse, coefficients)
        shrinkage.shrink(coefficients, batch.blocks)
        self.transform.synthesise(coefficients, batch.sparse)

    def as_frames(self, values: Floats) -> Floats:
        return values[:, :, : self.transform.length].copy()

    def around_shrinkage(self, batch: Batch) -> tuple[Floats, Floats]:
        before = self.transform.coefficients(self.as_frames(batch.sparse + batch.dual))
        return before, self._coefficients[: len(batch)]


class StftAnalysis(Model):
    """The cosparse model on a whole signal: M is its STFT, and all its frames are one block.

    Frames that are restored apart cannot fill a region of the spectrogram, as none sees round it.
    The last W is kept as `signal`, of shape (1, samples).
    """

    def __init__(self, grid: Spectrogram, signal: Floats) -> None:
        self._grid, self.signal = grid, signal
        self.observed_coefficients = grid.analyse(signal).view(np.float32)

    def start(self, sparse: Floats | None = None) -> Batch:
        return Batch(self.observed_coefficients if sparse is None else sparse, 1, spectral=True)

    def project(self, batch: Batch, constraint: Constraint) -> None:
        self.signal = self._grid.synthesise(batch.target.view(np.complex64))
        constraint.project(self.signal[None], batch.blocks)
        batch.fitted[:] = self._grid.analyse(self.signal).view(np.float32)
