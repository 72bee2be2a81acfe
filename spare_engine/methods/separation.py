"""Separating an intruding sound from the wanted one. docs/spectral.md has the reasoning.

Semi-supervised NMF gives a first share of each cell: spectra that are learned from the frames
around explain the wanted sound, and a few free ones the rest. A small network corrects that share.
"""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices, Mask
from spare_engine.framework.nmf import Nmf
from spare_engine.framework.spectrogram import smoothed

FEATURES = 14
_RANK, _FREE = 32, 4
_LEARNING_ROUNDS, _FITTING_ROUNDS = 3, 15
_PULL = 0.1  # Of the wanted sound's levels, towards those that it has in the frames nearby.
_FAR_SECONDS, _NEAR_SECONDS = 0.4, 0.06
_SIMILAR_FRAMES = 3
_TINY = np.float32(1e-5)


class Surroundings:
    """The wanted sound, known from its `magnitudes` in frames at these `times`, in seconds."""

    def __init__(self, magnitudes: Floats, times: Samples, hertz: Samples, stride: int) -> None:
        self._frames, self._times, self._hertz = magnitudes + _TINY, times, hertz
        self._some = slice(None, None, stride if len(times) > 4 * stride else 1)
        some = np.ascontiguousarray(self._frames[self._some])
        nmf = Nmf(some, _RANK, np.random.default_rng(0))
        for _ in range(2 * _LEARNING_ROUNDS):
            nmf.update(some)
        sizes = nmf.spectra.sum(axis=1)
        self._spectra, self._levels = nmf.spectra / sizes[:, None], nmf.levels * sizes
        self._quantiles = np.sort(some, axis=0)[[len(some) // 5, 9 * len(some) // 10]]

    def features(self, magnitudes: Floats, times: Samples, inside: Mask, cover: Floats) -> Floats:
        """For the network, as (`FEATURES`, frames, bins). The first is the NMF's log odds.

        The intruder may be in the cells `inside`. Each frame lies in its time by the share `cover`.
        """
        observed, apart = magnitudes + _TINY, times[:, None] - self._times
        levels = nearness(apart[:, self._some], _FAR_SECONDS) @ self._levels
        usual = levels @ self._spectra
        wanted, intruder = self._fitted(observed, inside, levels, usual)
        sides = [
            nearness(np.where(way * apart > 0, apart, 1e3), _NEAR_SECONDS) @ self._frames
            for way in (1, -1)
        ]
        logs = np.log(observed)
        guesses = (wanted, usual, *sides, self._like(wanted), *self._quantiles)
        over = [logs - np.log(guess + _TINY) for guess in guesses]
        loud = observed / observed.sum(axis=1, keepdims=True)
        rows = (
            (2 * np.log((intruder + _TINY) / (wanted + _TINY))).clip(-8, 8),
            *over,
            logs,
            (over[1] * loud).sum(axis=1, keepdims=True),
            np.log(observed.mean(axis=0) / (usual.mean(axis=0) + _TINY)),
            np.log(self._hertz.clip(30, 20000) / 1000),
            np.log(self._hertz[1] / 10),
            inside * (1 + cover[:, None]),
        )
        return np.array(np.broadcast_arrays(*rows), np.float32)

    def _fitted(
        self, observed: Floats, inside: Mask, prior: Floats, usual: Floats
    ) -> tuple[Floats, Floats]:
        """The wanted sound and the intruder, by the updates for the Kullback–Leibler divergence."""
        generator, free = np.random.default_rng(1), inside.astype(np.float32)
        excess = np.maximum(observed - usual, 0.01 * observed) * free
        shapes = excess.mean(axis=0) * (generator.random((_FREE, free.shape[1]), np.float32) + 0.5)
        shapes /= shapes.sum(axis=1, keepdims=True) + _TINY
        sizes = generator.random((len(free), _FREE), np.float32) + 0.5
        sizes *= excess.sum(axis=1, keepdims=True) / _FREE
        levels, wanted = prior, usual
        for _ in range(_FITTING_ROUNDS):
            ratio = observed / (wanted + free * (sizes @ shapes) + _TINY)
            levels = (levels * (ratio @ self._spectra.T) + _PULL * prior) / (1 + _PULL)
            sizes *= ((ratio * free) @ shapes.T) / (free @ shapes.T + _TINY)
            wanted = levels @ self._spectra
            ratio = free * observed / (wanted + free * (sizes @ shapes) + _TINY)
            shapes = shapes * (sizes.T @ ratio) / (sizes.T @ free + _TINY) + _TINY**2
        return wanted, free * (sizes @ shapes)

    def _like(self, wanted: Floats) -> Floats:
        """For each frame, the mean of the most similar ones around. Music repeats itself."""
        ours, theirs = (smoothed(np.sqrt(one), 1, axis=1) for one in (wanted, self._frames))
        distances = (theirs**2).sum(axis=1) - 2 * ours @ theirs.T
        nearest: Indices = np.argsort(distances, axis=1)[:, :_SIMILAR_FRAMES]
        return np.asarray(self._frames[nearest].mean(axis=1))


def nearness(apart: Samples, seconds: float) -> Floats:
    """Weights that fall with the time `apart`, and add up to 1 in each row."""
    distances = np.abs(apart) - np.abs(apart).min(axis=1, keepdims=True)
    weights = np.exp(-(distances / seconds).clip(max=30))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)
