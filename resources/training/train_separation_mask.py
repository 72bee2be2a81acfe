"""The separation network. It corrects the NMF's share of an intruding sound in each cell."""

import numpy as np
import torch
from corpus import Chance, Corpus, Wave, log_uniform, rms
from noisy_examples import coloured, in_room, voice
from scipy import signal
from torch import Tensor, nn
from torch.nn import functional
from trainer import Block, TrainingTask, main

from spare_engine.boxes import Box
from spare_engine.methods.separation import FEATURES
from spare_engine.steps.spectral.patch import Patch, View
from spare_engine.steps.spectral.separating import FRAME_SECONDS, features_of

_WIDTH = 16
_DILATIONS = ((1, 1), (2, 3), (4, 9))  # In frames and in bins.
_FRAMES, _BINS, _CROPS = 24, 160, 2
_FLOOR = 1e-3  # An error under this share of the wanted sound is no harm.


class _Layer(nn.Module):
    """A convolution over frames and bins. Muon wants its weights as a matrix."""

    def __init__(self, given: int, made: int, taps: int = 1, dilation: tuple[int, int] = (1, 1)):
        super().__init__()
        self._shape, self._dilation = (made, given, taps, taps), dilation
        self.weight = nn.Parameter(torch.randn(made, given * taps**2) * (given * taps**2) ** -0.5)
        self.bias = nn.Parameter(torch.zeros(made))

    def forward(self, maps: Tensor) -> Tensor:
        padding = [step * (self._shape[2] // 2) for step in self._dilation]
        kernel = self.weight.view(self._shape)
        return functional.conv2d(maps, kernel, self.bias, 1, padding, self._dilation)


class SeparationNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.entry, self.mix = _Layer(FEATURES, 2 * _WIDTH), _Layer(2 * _WIDTH, _WIDTH)
        self.layers = nn.ModuleList(_Layer(_WIDTH, _WIDTH, 3, step) for step in _DILATIONS)
        self.exit = _Layer(_WIDTH, 1)
        nn.init.zeros_(self.exit.weight)

    def forward(self, features: Tensor) -> Tensor:
        """The log odds of the intruder's share, as (blocks, frames, bins)."""
        maps = self.mix(self.entry(0.4 * features.clamp(-9, 9)).relu())
        for layer in self.layers:
            maps = maps + layer(maps.relu())
        return 0.7 * features[:, 0] + 3 * self.exit(maps.relu())[:, 0]


def _tones(chance: Chance, rate: int, length: int) -> Wave:
    """A beep, a ring or a squeak."""
    time = np.arange(length) / rate
    bend = chance.choice([0, 0, 0.02, 0.3]) * np.sin(chance.uniform(1, 40) * time + chance.random())
    turns = log_uniform(chance, 150, 0.2 * rate) * np.cumsum(1 + bend) / rate
    orders = np.arange(1, chance.choice([2, 2, 3, 8])) * chance.choice([1, 1, 1.3])
    orders[0] = 1
    wave = np.sin(2 * np.pi * np.outer(turns, orders)) @ chance.uniform(0.2, 1, len(orders))
    return np.asarray(wave * np.exp(-time * chance.choice([0, 0, 6])))


def _intruder(corpus: Corpus, chance: Chance, rate: int) -> Wave:
    length = round(log_uniform(chance, 0.06, 1.3) * rate)
    kind = chance.choice(
        ["noise", "textures", "voices", "speech", "tones"], p=[0.36, 0.25, 0.17, 0.05, 0.17]
    )
    if kind == "tones":
        wave = _tones(chance, rate, length)
    else:
        wave = corpus.excerpt(chance, kind, rate, 3 * rate)
        loudest = int(np.argmax(signal.fftconvolve(wave**2, np.ones(rate // 20), "same")))
        wave = wave[min(max(loudest - round(chance.uniform(0, 0.4) * length), 0), rate) :][:length]
        wave = coloured(wave, rate, chance, chance.uniform(0, 4), chance.uniform(-1, 2))
        wave = wave * np.exp(-np.linspace(0, chance.choice([0, 0, 2, 5]), length))
    if chance.random() < 0.2:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.1, 1))
    return np.asarray(wave * signal.windows.tukey(length, log_uniform(chance, 0.02, 0.3)))


def _box_around(wave: Wave, start: int, rate: int, chance: Chance) -> Box:
    """As a user might draw it: tightly, loosely, or over all frequencies."""
    sums = np.cumsum(np.abs(np.fft.rfft(wave)) ** 2)
    left = log_uniform(chance, 3e-4, 1e-2)
    low, high = np.searchsorted(sums / sums[-1], (left, 1 - left)) * rate / len(wave)
    wider, slack = log_uniform(chance, 20, 200), chance.choice([0, 0, 0.02, 0.08], 2) * rate
    low, high = (0, rate / 2) if chance.random() < 0.12 else (max(low - wider, 0), high + wider)
    return Box(start - int(slack[0]), start + len(wave) + int(slack[1]), low, high)


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    """Crops of features, with each cell's power and its correlation with the intruder."""
    rate = int(chance.choice([16000, 22050, 32000], p=[0.55, 0.3, 0.15]))
    intruder = _intruder(corpus, chance, rate)
    before, after = (round(chance.choice([2, 2, 1, 0.4]) * rate) for _ in range(2))
    length = before + len(intruder) + after
    if chance.random() < 0.3:
        wanted = voice(corpus, chance, rate, length, wide=0.4)
    else:
        wanted = corpus.excerpt(chance, "music", rate, length)
    if not (intruder.any() and wanted[before:-after].any()):
        return []
    box = _box_around(intruder, before, rate, chance)
    decibels = chance.uniform(-12, 14) if chance.random() < 0.93 else -60
    added = np.pad(intruder * rms(wanted) / rms(intruder), (before, after)) * 10 ** (decibels / 20)
    peak, blocks = np.abs(wanted + added).max(), []
    patch = Patch(((wanted + added) / peak).astype(np.float32)[None], rate, (box,))
    for seconds in FRAME_SECONDS:
        view = View(patch, seconds)
        mixed = view.coefficients[0, view.frames] * view.inside
        own = view.grid.analyse(added[None] / peak, view.frames)[0] * view.inside
        unit = np.mean(np.abs(own) ** 2) + _FLOOR * np.mean(np.abs(mixed) ** 2) + 1e-20
        truth = np.array([np.abs(mixed) ** 2, (mixed * own.conj()).real, np.abs(own) ** 2]) / unit
        rows, features = next(features_of(view))
        maps = np.concatenate([features, truth[:, rows, : features.shape[2]]], dtype=np.float32)
        blocks += (_crop(maps, chance) for _ in range(_CROPS))
    return blocks


def _crop(maps: Wave, chance: Chance) -> Block:
    """Around a cell that is drawn by its power, so that the loud ones count as they do in all."""
    weights = maps[FEATURES].astype(float) ** 0.7 + 1e-30
    cell = np.unravel_index(
        chance.choice(weights.size, p=weights.ravel() / weights.sum()), weights.shape
    )
    for axis, (middle, size) in enumerate(zip(cell, (_FRAMES, _BINS), strict=True), 1):
        first = max(min(middle - size // 2, maps.shape[axis] - size), 0)
        maps = maps.take(np.arange(first, min(first + size, maps.shape[axis])), axis)
    maps = np.pad(maps, ((0, 0), (0, _FRAMES - maps.shape[1]), (0, _BINS - maps.shape[2])))
    return torch.tensor(maps[:FEATURES]).half(), torch.tensor(maps[FEATURES:])


def losses(network: nn.Module, blocks: list[Block], _: Chance) -> Tensor:
    """The log of the error that is left, and beside it that of the NMF alone."""
    features, truth = map(torch.stack, zip(*blocks, strict=True))
    features = features.float().contiguous(memory_format=torch.channels_last)
    mixed, agreed, own = truth.unbind(1)
    floor = _FLOOR * (mixed - 2 * agreed + own).sum((1, 2)) + 1e-4 * own.sum((1, 2)) + 1e-6

    def left(odds: Tensor) -> Tensor:
        share = odds.sigmoid()
        error = (share * (share * mixed - 2 * agreed) + own).sum((1, 2)).clamp(min=0)
        return torch.log((error + floor) / (own.sum((1, 2)) + floor)).mean()

    return torch.stack([left(network(features)), left(features[:, 0])])


TASK = TrainingTask(
    SeparationNet,
    (FEATURES, None, None),
    ("odds",),
    blocks_from,
    losses,
    weights=(1, 0),
    steps=8000,
    fresh=0.6,
    pool=8000,
)

if __name__ == "__main__":
    main(TASK)
