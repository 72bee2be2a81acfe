"""The learned shrinkage for speech. From the energy in each cell, it gives the logit of a gain."""

from functools import cache

import numpy as np
import torch
from band_net import BandNet, lowest_around
from corpus import Chance, Corpus, rms
from dialogue_examples import noisy_dialogue
from torch import Tensor, nn
from trainer import Block, TrainingTask, main

from spare_engine.learned.cells import CELLS, FRAME_SECONDS, cell_of, frame_window, in_cells

_SECONDS = 3
_RATES, _RATE_SHARES = (16000, 32000), (0.8, 0.2)
_BARKS = 48


class SpeechShrinker(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.net = BandNet(CELLS, 3, 48, 192, "tfwtf")

    def forward(self, energies: Tensor) -> Tensor:
        """No feature depends on the gain of the block."""
        shares = energies / (energies.mean((1, 2), keepdim=True) + 1e-20)
        levels = torch.log(shares + 1e-7)
        over_floor = (levels - lowest_around(levels, 6, 7)).clamp(-3, 12)
        features = (0.25 * levels + 1, 0.4 * over_floor - 0.8, 0.7 * shares**0.15 - 0.5)
        logits: Tensor = self.net(torch.stack(features, 3))
        return 3 * logits + 0.3 * over_floor - 0.6


@cache
def _window(rate: int) -> Tensor:
    window = frame_window(round(FRAME_SECONDS * rate))
    return torch.tensor(window / window.sum(), dtype=torch.float32)


def _spectra(waves: Tensor, rate: int) -> Tensor:
    window = _window(rate)
    return torch.stft(waves, len(window), len(window) // 2, window=window, return_complex=True).mT


def _energies(spectra: Tensor) -> Tensor:
    return spectra.real**2 + spectra.imag**2


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    rate = int(chance.choice(_RATES, p=_RATE_SHARES))
    speech, mixed = noisy_dialogue(corpus, chance, rate, _SECONDS * rate)
    speech, mixed = torch.tensor(np.array([speech, mixed]) / rms(mixed), dtype=torch.float32)
    spectra = _spectra(mixed, rate)
    return [(torch.tensor(in_cells(_energies(spectra).numpy())), spectra, speech)]


@cache
def _ear(bins: int) -> Tensor:
    """Sums bins into bands that are even in Bark, and weighs down what lies under 200 Hz."""
    hertz = np.arange(bins) / FRAME_SECONDS
    barks = 6 * np.arcsinh(hertz / 600)
    centres, step = np.linspace(0.8, 6 * np.arcsinh(hertz[-1] / 600), _BARKS, retstep=True)
    bands = np.maximum(1 - np.abs(barks[:, None] - centres) / step, 0)
    return torch.tensor(bands * (hertz**4 / (hertz**4 + 200.0**4))[:, None], dtype=torch.float32)


def _errors(restored: Tensor, speech: Tensor, rate: int) -> Tensor:
    """For each block: of the wave, of compressed spectra, and of the loudness in each band."""
    wave = torch.log((restored - speech).square().mean(1) + 3e-4)
    got, wanted = _spectra(restored, rate), _spectra(speech, rate)
    got_energy, wanted_energy = _energies(got), _energies(wanted)
    got_size, wanted_size = (got_energy + 1e-9) ** 0.15, (wanted_energy + 1e-9) ** 0.15
    agreement = (got * wanted.conj()).real * ((got_energy + 1e-9) * (wanted_energy + 1e-9)) ** -0.5
    compressed = (got_size - wanted_size) ** 2 + 0.5 * got_size * wanted_size * (1 - agreement)
    ear = _ear(got.shape[2])
    excess = (got_energy @ ear + 2e-6) ** 0.23 - (wanted_energy @ ear + 2e-6) ** 0.23
    # A listener judges by the worst moments, so frames are summed by their fourth power.
    loudness = ((excess**2).mean(2) ** 2).mean(1) + 1e-12
    return torch.stack([wave, (compressed.sum(2).mean(1) + 1e-3) ** 0.5, loudness**0.25], 1)


def losses(network: nn.Module, blocks: list[Block], chance: Chance) -> Tensor:
    gains = torch.sigmoid(network(torch.stack([block[0] for block in blocks])))
    errors = []
    for rate in _RATES:
        chosen = [index for index, block in enumerate(blocks) if len(block[2]) == _SECONDS * rate]
        if chosen:
            _, spectra, speech = map(torch.stack, zip(*(blocks[n] for n in chosen), strict=True))
            kept = (spectra * gains[chosen][..., cell_of(spectra.shape[2])]).mT
            window = _window(rate)
            restored = torch.istft(kept, len(window), len(window) // 2, window=window)
            errors.append(_errors(restored, speech, rate))
    return torch.cat(errors).mean(0)


TASK = TrainingTask(
    SpeechShrinker,
    (None, CELLS),
    ("logits",),
    blocks_from,
    losses,
    weights=(0.2, 1, 20),
    steps=12_000,
    batch=6,
    fresh=3,
    pool=400,
)

if __name__ == "__main__":
    main(TASK)
