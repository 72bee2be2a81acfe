"""A noisy stretch as fusion's denoiser sees it at one frame length."""

from collections.abc import Callable

import numpy as np

from spare_engine.framework.arrays import Floats, Indices, Power
from spare_engine.framework.compiled import kernel
from spare_engine.framework.patterns import Pattern
from spare_engine.framework.pca import Pca
from spare_engine.framework.shrinkages import PersistentEmpiricalWiener
from spare_engine.framework.stft import Stft, energies

_NEIGHBOURHOOD = Pattern("pilot", np.ones((3, 5)))
_PILOT_THRESHOLD = 1.3  # For the neighbourhood's mean energy, over the noise's.
# In units of the noise's power: a broad mean under `_PAUSE` is a pause, and is lowered by `_STRAY`.
_PAUSE, _STRAY = 0.14, 6
_PAUSE_FRAMES = 7
_BROAD_BINS = 16
_AXIS_BINS = 16
_TILE_FRAMES = 8  # Of the shortest length.
_BAND_GROWTH = 0.15


class Tiles:
    """A coarse grid over time and frequency, on which frames of all lengths can be compared."""

    def __init__(self, samples: int, shortest: int) -> None:
        self._spacing = _TILE_FRAMES * shortest
        self.times = np.arange(0, samples + self._spacing, self._spacing)
        edges = [0.5]
        while edges[-1] < shortest / 2 - 1:
            edges.append(edges[-1] + max(round(_BAND_GROWTH * edges[-1]), 1))
        self._edges = np.array([0, *edges[:-1]]) / shortest

    def first_bins(self, stft: Stft) -> Indices:
        """Where each band begins, and the last one ends."""
        return np.append(np.ceil(self._edges * stft.length), stft.bins).astype(np.int64)

    def nearness(self, stft: Stft, reach: float) -> Floats:
        """(tiles, frames): 1 at a tile's middle, falling to 0 at `reach` tiles from it."""
        distance = np.abs(self.times[:, None] - (stft.starts + stft.length / 2)) / self._spacing
        return np.asarray(np.maximum(1 - distance / reach, 0), np.float32)


class Resolution:
    """It holds the coefficients in units of the noise's, on the channels' axes, and their gains.

    Many are alive at once, so each step makes the transform, with its buffer, and lets it go again.
    """

    def __init__(self, make: Callable[[], Stft], noisy: Floats, power: Power, tiles: Tiles) -> None:
        self._make_stft, stft = make, make()
        self._unit = np.sqrt(np.clip(power, 1e-16, 1e12)).repeat(2, axis=1)[:, None]
        self._unit = self._unit.astype(np.float32)
        self._power = (self._unit[:, 0, ::2] ** 2).mean(axis=0)
        self._noisy = stft.analyse(noisy)
        self._noisy /= self._unit
        self._pca = Pca(self._noisy, _AXIS_BINS)
        self._pca.rotate(self._noisy)
        self._share = _noise_on_axes(self._noisy)
        self._noisy /= self._share
        self._gains = social_gains(self._noisy)
        self._bands = tiles.first_bins(stft)
        gather, spread = tiles.nearness(stft, 2.5), tiles.nearness(stft, 1)
        self._gather = gather / np.maximum(gather.sum(axis=1, keepdims=True), 1e-6)
        self._spread = spread.T

    def filter_by(self, pilot: Floats, least_gain: Floats) -> None:
        """In place of PEW's gains, take the Wiener gains for a signal like the `pilot`."""
        coefficients = self._make_stft().analyse(pilot)
        coefficients /= self._unit
        self._pca.rotate(coefficients)
        coefficients /= self._share
        power = energies(coefficients, self._gains)
        coefficients -= self._noisy
        # Sound too faint for the pilot, such as breath, shows in a broad mean of what it left.
        faint = np.maximum(_broad_mean(energies(coefficients), 3) - 1, 0)
        # What the pilot keeps of a pause is stray peaks, which would warble.
        stray = _STRAY * np.maximum(1 - _broad_mean(power, _PAUSE_FRAMES) / _PAUSE, 0)
        offsets = (faint - stray).reshape(-1, faint.shape[2])
        _wiener_gains(power.reshape(len(offsets), -1), offsets, least_gain)

    def expected_error(self) -> Floats:
        """In each tile. A Wiener gain g leaves an error of g times the noise's power."""
        error = np.add.reduceat(self._gains.mean(axis=0) * self._power, self._bands[:-1], axis=1)
        least = 1e-3 * np.add.reduceat(self._power, self._bands[:-1])
        tiled = np.einsum("ft,tb->fb", self._gather, error) + least
        return np.asarray(tiled / np.diff(self._bands), np.float32)

    def remove(self, weights: Floats, onto: Floats) -> None:
        """Add what the gains take away to `onto`, times the `weights` of the tiles."""
        by_frame = np.einsum("tf,fb->tb", self._spread, weights)
        removed = np.empty_like(self._noisy)
        _removed(self._noisy, self._gains, by_frame, self._bands, removed)
        removed *= self._share
        self._pca.rotate_back(removed)
        removed *= self._unit
        self._make_stft().synthesise(removed, onto)


def social_gains(noisy: Floats) -> Floats:
    """The gain that PEW gives each coefficient."""
    channels, frames, pairs = noisy.shape
    threshold = np.full(channels, (_PILOT_THRESHOLD * _NEIGHBOURHOOD.size) ** 0.5, np.float32)
    patterns, shrunk = [_NEIGHBOURHOOD] * channels, noisy.copy()
    shrinkage = PersistentEmpiricalWiener((frames, pairs // 2), patterns, threshold, threshold)
    shrinkage.shrink(shrunk, np.arange(channels, dtype=np.int64))
    gains = energies(shrunk)
    gains /= energies(noisy) + np.float32(1e-20)
    return np.sqrt(gains, out=gains)


def _noise_on_axes(coefficients: Floats) -> Floats:
    """The noise's deviation on each axis, as (axes, 1, 2·bins).

    Noise that is independent in the channels has 1 on each. What a weak axis lacks of that is noise
    that the channels share, and so lies on the first.
    """
    channels, _, pairs = coefficients.shape
    power = np.ones((channels, pairs // 2), np.float32)
    if channels > 1:
        starts = np.arange(0, pairs // 2, _AXIS_BINS)
        usual = np.median(energies(coefficients)[1:, ::4], axis=1) / np.log(2)
        usual = np.add.reduceat(usual, starts, axis=1) / np.diff(starts, append=pairs // 2)
        power[1:] = np.clip(usual, 1e-4, 1).repeat(_AXIS_BINS, axis=1)[:, : pairs // 2]
        power[0] = channels - power[1:].sum(axis=0)
    return np.sqrt(power).repeat(2, axis=1)[:, None]


def _broad_mean(energy: Floats, frames: int) -> Floats:
    """Over so many `frames` and three bands of `_BROAD_BINS`, as (channels, frames, bands)."""
    sums = np.empty((*energy.shape[:2], -(-energy.shape[2] // _BROAD_BINS)), np.float32)
    _band_means(energy.reshape(-1, energy.shape[2]), sums.reshape(-1, sums.shape[2]))
    padded = np.pad(sums, ((0, 0), (frames // 2, frames // 2), (1, 1)), "edge")
    rows = np.sum([padded[:, n : n + sums.shape[1]] for n in range(frames)], axis=0)
    return np.asarray((rows[:, :, :-2] + rows[:, :, 1:-1] + rows[:, :, 2:]) / (3 * frames))


@kernel
def _band_means(rows: Floats, means: Floats) -> None:
    for row in range(len(rows)):
        for band in range(means.shape[1]):
            values, total = rows[row, band * _BROAD_BINS : (band + 1) * _BROAD_BINS], np.float32(0)
            for i in range(len(values)):
                total += values[i]
            means[row, band] = total / len(values)


@kernel
def _wiener_gains(power: Floats, offsets: Floats, least: Floats) -> None:
    """Add its band's offset to each `power`, in units of the noise's, and make it a gain."""
    for row in range(len(power)):
        for band in range(offsets.shape[1]):
            values = power[row, band * _BROAD_BINS : (band + 1) * _BROAD_BINS]
            offset, floor = offsets[row, band], least[band * _BROAD_BINS :]
            for i in range(len(values)):
                signal = max(values[i] + offset, np.float32(0))
                values[i] = max(signal / (signal + np.float32(1)), floor[i])


@kernel
def _removed(noisy: Floats, gains: Floats, weights: Floats, bands: Indices, out: Floats) -> None:
    for channel in range(len(noisy)):
        for frame in range(len(weights)):
            for band in range(len(bands) - 1):
                weight, first = weights[frame, band], bands[band]
                gain = gains[channel, frame, first : bands[band + 1]]
                source, target = (
                    noisy[channel, frame, 2 * first :],
                    out[channel, frame, 2 * first :],
                )
                for i in range(len(gain)):
                    factor = weight * (np.float32(1) - gain[i])
                    target[2 * i] = factor * source[2 * i]
                    target[2 * i + 1] = factor * source[2 * i + 1]
