"""The noise-PSD network. Its input rests on the noise-mask network, so it is trained after that."""

import numpy as np
import torch
from corpus import Chance, Corpus, Wave, log_uniform, rms, synthesised
from music_examples import music
from noisy_examples import coloured, floor_noise, switched, voice, wandering
from scipy import fft, ndimage
from torch import Tensor, nn
from torch.nn import functional
from trainer import Block, TrainingTask, main

from spare_engine.learned.cells import frame_length
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.estimation import stationary_blocks
from spare_engine.steps.noise.mask import blocks_of
from spare_engine.steps.noise.psd import FEATURES, initial_psd
from spare_engine.steps.noise.spectra import profile_length
from spare_engine.steps.noise.tracking import track_noise

_WIDTH = 24
_MOST_BINS = 1800  # Of an example. It has the lowest, where most of the energy is, and some others.


class NoisePsdNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.entry, self.direct = nn.Conv1d(FEATURES, _WIDTH, 1), nn.Conv1d(FEATURES + _WIDTH, 1, 1)
        self.layers = nn.ModuleList(
            nn.Sequential(
                nn.Conv1d(_WIDTH, _WIDTH, 3, padding=step, dilation=step),
                nn.GELU(),
                nn.Conv1d(_WIDTH, _WIDTH, 1),
            )
            for step in (1, 2, 5, 13, 34, 1)
        )
        self.overall = nn.Linear(_WIDTH, _WIDTH)
        nn.init.zeros_(self.direct.weight)

    def forward(self, features: Tensor) -> Tensor:
        """The logarithm of the factor for each bin. Halfway, all learn of the strong ones."""
        seen = self.entry(features)
        for index, layer in enumerate(self.layers):
            seen = seen + layer(seen)
            if index == 2:
                strong = (2.5 * features[:, :1]).softmax(2)
                seen = seen + self.overall((seen * strong).sum(2))[..., None]
        factors: Tensor = self.direct(torch.cat([features, seen], 1))[:, 0]
        return (2 * factors).clamp(-12, 6)


def _spectra(wave: Wave, length: int) -> Wave:
    frames = np.lib.stride_tricks.sliding_window_view(wave, length)[:: length // 2]
    window = np.hanning(length + 1)[:-1]
    return np.asarray(fft.rfft((frames * window / np.linalg.norm(window)).astype(np.float32)))


def _example(sound: Wave, noise: Wave, rate: int, chance: Chance) -> list[Block]:
    audio = (sound + noise)[:, None]
    (group,) = track_noise(audio, rate, blocks_of(len(audio), rate), UNWATCHED)
    envelope = NoiseEnvelope(frame_length(rate), group.decibels[None].astype(np.float32))
    blocks = stationary_blocks(audio, 0, 0, group.sampled, envelope)
    guess = initial_psd(blocks, rate, profile_length(rate, 1) // 2 + 1)
    if guess is None:
        return []
    bins, gains = len(guess.power), envelope.gains(np.arange(len(audio)))[:, 0]
    other = chance.integers(max(bins - _MOST_BINS, 0) + 1)
    kept = np.r_[: min(bins, 1200), other + 1200 : min(other + _MOST_BINS, bins)]
    wanted, unwanted = (_spectra(wave, 2 * bins - 2)[:, kept] for wave in (sound, noise))
    moving = gains[bins - 1 :: bins - 1][: len(wanted), None] ** 2
    mixed = np.abs(wanted + unwanted) ** 2
    truth = (np.abs(unwanted) ** 2).mean(axis=0) / moving.mean()
    around = ndimage.uniform_filter(mixed, 3).clip(0) + 1e-12
    agreed = (wanted * (wanted + unwanted).conj()).real
    faint = 0.03 * np.quantile(around / moving, 0.1, axis=0)
    heed = 1 / (kept * rate / 2 / bins + 400)
    energy = np.sum(np.abs(wanted) ** 2)
    spectra = (guess.power[kept], truth, faint, heed)
    found = (guess.features[:, kept], *spectra, moving, mixed, around, agreed, energy)
    return [tuple(torch.tensor(one, dtype=torch.float32) for one in found)]


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    rate = int(chance.choice([16000, 22050, 44100], p=[0.3, 0.6, 0.1]))
    size = (rate, int(rate * chance.choice([1.5, 3, 4, 6, 8], p=[0.08, 0.12, 0.15, 0.25, 0.4])))
    kind = chance.choice(["music", "speech", "tones", "none"], p=[0.76, 0.15, 0.07, 0.02])
    if kind == "music":
        sound = coloured(music(corpus, chance, *size), rate, chance, 2)
    elif kind == "speech":
        sound = voice(corpus, chance, *size, wide=0.3)
    else:
        sound = synthesised(chance, *size, smooth=True) * (1 if kind == "tones" else 1e-3)
    decibels = chance.choice(
        [chance.uniform(-2, 22), chance.uniform(20, 45), 90], p=[0.75, 0.15, 0.1]
    )
    white = chance.random() < 0.1
    noise = chance.normal(size=size[1]) if white else floor_noise(corpus, chance, *size)
    if chance.random() < 0.5:
        noise = noise + log_uniform(chance, 1e-3, 0.1) * chance.normal(size=size[1])
    if chance.random() < 0.22:
        noise = noise * switched(size[1], rate, chance)
    if chance.random() < 0.1:
        noise = noise * wandering(size[1], rate, chance, log_uniform(chance, 0.5, 3), 3)
    both = switched(size[1], rate, chance) if chance.random() < 0.15 else 1
    return _example(both * sound, both * noise / rms(noise) * 10 ** (-decibels / 20), rate, chance)


def losses(network: nn.Module, blocks: list[Block], chance: Chance) -> Tensor:
    """The error that PEW and a Wiener filter would leave, and that of the spectrum itself."""
    found = []
    for features, guess, truth, faint, heed, moving, mixed, around, agreed, energy in blocks:
        noise = guess * network(features[None])[0].exp()
        pilot = functional.relu(1 - 1.3 * moving * noise / around) ** 2 * mixed
        gains = pilot / (pilot + moving * noise + 1e-20)
        left = functional.relu((gains * (gains * mixed - 2 * agreed)).sum() + energy)
        error = torch.log(left + 3e-4 * mixed.sum() + 0.003 * moving.sum() * truth.sum())
        apart = (torch.log(noise + faint) - torch.log(truth + faint)).abs()
        found.append(torch.stack([error - mixed.sum().log(), (apart * heed).sum() / heed.sum()]))
    return torch.stack(found).mean(0)


TASK = TrainingTask(
    NoisePsdNet,
    (FEATURES, None),
    ("factors",),
    blocks_from,
    losses,
    weights=(1, 0.6),
    steps=6000,
    batch=8,
    fresh=1,
    pool=1500,
)

if __name__ == "__main__":
    main(TASK)
