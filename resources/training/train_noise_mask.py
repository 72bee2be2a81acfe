"""The noise-mask network. It gives the noise's share of each cell, and detects speech and music."""

import numpy as np
import torch
from band_net import BandNet, lowest_around
from corpus import Chance, Corpus, Wave, log_uniform, rms
from music_examples import music
from noisy_examples import floor_noise, surroundings, switched, voice, wandering
from scipy import fft, ndimage, signal
from torch import Tensor, nn
from torch.nn import functional
from trainer import Block, TrainingTask, main

from spare_engine.learned.cells import CELLS, EDGES, FRAME_SECONDS, frame_window, in_cells

_RATE, _FRAMES, _WIDTH = 32000, 160, 32
_FRAME_RATE = round(1 / FRAME_SECONDS)  # Its frames do not overlap.
_LENGTH = round(FRAME_SECONDS * _RATE)
_HERTZ = np.arange(EDGES[-1]) / FRAME_SECONDS


class NoiseMaskNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.net = BandNet(CELLS, 3, _WIDTH, 96, "ftwt")
        self.judge = nn.Sequential(nn.LayerNorm(_WIDTH), nn.Linear(_WIDTH, _WIDTH), nn.GELU())
        self.verdicts = nn.Sequential(nn.Linear(_WIDTH, 64), nn.GELU(), nn.Linear(64, 2))
        self.heed = nn.Linear(_WIDTH, 1)

    def forward(self, energies: Tensor) -> tuple[Tensor, Tensor]:
        """No feature depends on the gain of the block, and the last not on that of the frame."""
        levels = torch.log(energies / (energies.mean((1, 2), keepdim=True) + 1e-20) + 1e-9)
        colours = levels - levels.mean(2, keepdim=True)
        over_floor, over_colour = (
            (one - lowest_around(one, 5, 14)).clamp(-3, 12) for one in (levels, colours)
        )
        features = (0.2 * levels + 1, 0.4 * over_floor - 0.8, 0.4 * over_colour - 0.7)
        bands = self.net.bands(torch.stack(features, 3))
        shares = 3 * self.net.exit(bands).flatten(2) - 0.5 * over_colour + 1
        heard = self.judge(bands.flatten(1, 2))
        return shares, 3 * self.verdicts((heard * self.heed(heard).softmax(1)).sum(1))


def _spectra(wave: Wave) -> Tensor:
    frames = (wave.reshape(-1, _LENGTH) * frame_window(_LENGTH)).astype(np.float32)
    return torch.tensor(fft.rfft(frames)[:, : EDGES[-1]])


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    """A sound, whether it has speech and music, and two noises. `losses` pairs them anew."""
    size = (_RATE, _FRAMES * _LENGTH)
    speaks, plays = [(1, 0), (0, 1), (1, 1)][chance.choice(3, p=[0.36, 0.52, 0.12])]
    parts = [np.zeros(size[1]), np.zeros(size[1])]
    if speaks:
        parts[0] = voice(corpus, chance, *size, wide=0.25)
    if plays:
        parts[1] = music(corpus, chance, *size) * (log_uniform(chance, 0.1, 1.2) if speaks else 1)
    spectra = [_spectra(part) for part in parts]
    busy = chance.random() < 0.4
    noise = surroundings(corpus, chance, *size, musical=False) if busy else None
    noise = floor_noise(corpus, chance, *size) if noise is None else noise
    present = torch.stack([one.abs().square().sum(1) for one in spectra], 1)
    return [(spectra[0] + spectra[1], present, _spectra(noise), torch.tensor(busy))]


def _colour(chance: Chance, depth: float) -> Wave:
    knots = np.linspace(3, 9.7, 10)
    decibels = depth * (chance.normal(size=10) + chance.normal(0, 0.7) * (knots - 6))
    return np.asarray(10 ** (np.interp(np.log(_HERTZ + 20), knots, decibels) / 20), np.float32)


def _band(chance: Chance, share: float) -> Wave:
    """All pass it, but for a `share` that stops at 8 kHz or thereabouts."""
    top = chance.choice([8000, 8000, 8000, 4000, 5500, 11025]) if chance.random() < share else 1e5
    return np.clip((top - _HERTZ) / (chance.uniform(0.005, 0.08) * top), 0, 1).astype(np.float32)


def _common_gain(power: Wave, chance: Chance) -> Wave:
    """Of sound and noise together: automatic gain, a fade, a leader."""
    frames, gain = len(power), np.ones(len(power))
    if chance.random() < 0.15:
        pole = np.exp(-FRAME_SECONDS / log_uniform(chance, 0.05, 1))
        slow = signal.lfilter([1 - pole], [1, -pole], power, zi=[pole * power.mean()])[0]
        if chance.random() < 0.5:
            slow = ndimage.uniform_filter1d(power, chance.integers(4, 20))
        gain *= (np.abs(slow) / power.mean() + 1e-3) ** -chance.uniform(0.15, 0.48)
    if chance.random() < 0.15:
        fade = np.minimum(np.arange(1, frames + 1) / (frames * chance.uniform(0.1, 0.9)), 1)
        gain *= fade[:: chance.choice([-1, 1])] ** chance.uniform(1, 3)
    if chance.random() < 0.12:
        end = gain[:: chance.choice([-1, 1])]
        end[: chance.integers(2, frames // 3)] *= log_uniform(chance, 1e-5, 0.1)
    return gain


def _mixed(block: Block, noise: Wave, frames: int, chance: Chance) -> Block:
    """The energies, the noise's share of them, the weight of each cell, and the verdicts."""
    first, other = chance.integers(_FRAMES - frames + 1, size=2)
    sound = block[0].numpy() * (_colour(chance, 2.5) * _band(chance, 0.25))
    present = block[1][first : first + frames].numpy().mean(axis=0) / block[1].numpy().sum(1).mean()
    sound = sound[first : first + frames] / np.float32(rms(np.abs(sound)))
    noise = noise[other : other + frames] * (_colour(chance, 2) * _band(chance, 0.15))
    decibels = chance.choice(
        [chance.uniform(-4, 22), chance.uniform(20, 45), 90], p=[0.7, 0.15, 0.15]
    )
    gain = np.full(frames, 10 ** (-decibels / 20))
    if chance.random() < 0.18:
        gain *= switched(frames, _FRAME_RATE, chance)
    if chance.random() < 0.15:
        gain *= wandering(frames, _FRAME_RATE, chance, log_uniform(chance, 0.5, 3), 3)
    if chance.random() < 0.04:
        sound, present = 1e-4 * gain.max().astype(np.float32) * sound, 0 * present
    noise, band = noise / np.float32(rms(np.abs(noise))), _band(chance, 0.4)
    mixed = in_cells(np.abs((sound + noise * gain[:, None].astype(np.float32)) * band) ** 2)
    expected = ndimage.uniform_filter1d(in_cells(np.abs(noise) ** 2), 5, axis=0).clip(0)
    weights = 0.6 + np.minimum(expected.mean(axis=0) / (expected.mean() + 1e-20), 30) ** 0.5 * (
        decibels < 30
    )
    expected = expected * gain[:, None] ** 2
    shares = expected / (expected + in_cells(np.abs(sound) ** 2) + 1e-30)
    mixed = mixed * _common_gain(mixed @ np.diff(EDGES) + 1e-20, chance)[:, None] ** 2
    weights = weights * (mixed > 1e-9 * mixed.mean())
    found = (mixed, shares, weights, present > [0.01, 0.002])
    return tuple(torch.tensor(one, dtype=torch.float32) for one in found)


def losses(network: nn.Module, blocks: list[Block], chance: Chance) -> Tensor:
    """Busy noises go mostly with speech. Under music, only a floor is to be taken for noise."""
    frames, made = int(chance.choice([35, 55, 80, 125, 160], p=[0.1, 0.15, 0.2, 0.3, 0.25])), []
    for block in blocks:
        busy = chance.random() < (0.12 if block[1][:, 1].any() else 0.6)
        noises = [one[2] for one in blocks if one[3] == busy] or [block[2]]
        made.append(_mixed(block, noises[chance.integers(len(noises))].numpy(), frames, chance))
    energies, shares, weights, present = map(torch.stack, zip(*made, strict=True))
    logits, verdicts = network(energies)
    error = functional.binary_cross_entropy_with_logits
    least = torch.special.entr(shares) + torch.special.entr(1 - shares)
    cells = (weights * (error(logits, shares, reduction="none") - least)).sum() / weights.sum()
    return torch.stack([cells, *error(verdicts, present, reduction="none").mean(0)])


TASK = TrainingTask(
    NoiseMaskNet,
    (None, CELLS),
    ("shares", "verdicts"),
    blocks_from,
    losses,
    weights=(1, 0.15, 0.2),
    steps=5000,
    batch=10,
    fresh=1,
    pool=700,
)

if __name__ == "__main__":
    main(TASK)
