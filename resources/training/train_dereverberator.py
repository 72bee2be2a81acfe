"""The dereverberation network. It gives two gains for each cell, and the room's time and level."""

import numpy as np
import torch
from band_net import BandNet
from corpus import Chance, Corpus, Wave, log_uniform, rms
from dialogue_examples import room_response
from noisy_examples import coloured, floor_noise, recorded
from scipy import signal
from torch import Tensor, nn
from torch.nn import functional
from trainer import Block, TrainingTask, main

from spare_engine.learned.cells import CELLS, EDGES, in_cells
from spare_engine.methods.dereverberation import PREDICTED_BINS, Spectra, network_input
from spare_engine.methods.wpe import late_reverberation

_FRAMES, _BLOCKS = 140, (1, 2, 3, 3)  # Of a block, and the blocks of an example.
_EARLY_SECONDS = 0.051
_DRY_BELS = -3
_WIDTHS = torch.tensor(np.diff(EDGES), dtype=torch.float32)


class Dereverberator(nn.Module):
    def __init__(self, width: int = 32) -> None:
        super().__init__()
        self.net = BandNet(CELLS, 4, width, 128, "tfwt")
        self.trust, self.frames = nn.Linear(width, 8), nn.Linear(width, width)
        self.room = nn.Sequential(nn.Linear(width, width), nn.GELU(), nn.Linear(width, 2))

    def forward(self, energies: Tensor) -> tuple[Tensor, Tensor]:
        """No feature depends on the gain of the block."""
        shares = energies / (energies[:, :, :1].mean((1, 3), keepdim=True) + 1e-20)
        whole, late, rest = torch.log(shares + 1e-6).unbind(2)
        features = (
            0.3 * whole + 1.2,
            0.5 * (late - whole).clamp(-5, 3) + 0.7,
            0.7 * (rest - whole).clamp(-4, 3),
            0.7 * torch.exp(0.2 * rest) - 0.5,
        )
        bands = self.net.bands(torch.stack(features, 3))
        gains = torch.stack([self.net.exit(bands).flatten(2), self.trust(bands).flatten(2)], 1)
        return 3 * gains + 1, self.room(functional.gelu(self.frames(bands)).mean((1, 2)))


def _response(corpus: Corpus, chance: Chance, rate: int) -> Wave:
    kind = chance.choice(["real", "made", "dry"], p=[0.76, 0.12, 0.12])
    if kind == "real":
        return room_response(corpus, chance, rate)
    time = np.arange(rate) / rate
    tail = chance.normal(size=rate) * 10 ** (-3 * time / log_uniform(chance, 0.15, 1.8))
    tail *= (kind == "made") * log_uniform(chance, 0.15, 4) / np.linalg.norm(tail)
    return np.asarray((time == 0) + tail * (time > 0.002))


def _measures(response: Wave, rate: int) -> tuple[float, float]:
    """The log of the reverberation time, by Schroeder's integral; and the late part, in bels."""
    band = signal.butter(1, (200, 3000), "band", fs=rate, output="sos")
    left = np.cumsum(signal.sosfilt(band, response)[::-1] ** 2)[::-1] + 1e-30
    late, first = left[min(round(_EARLY_SECONDS * rate), len(left) - 1)], left[rate // 100]
    fall = np.searchsorted(-left, [-first * 10**-0.2, -first * 10**-2.2])
    seconds = np.clip(3 * (fall[1] - fall[0]) / rate, 0.05, 4)
    return float(np.log(seconds)), float(np.clip(np.log10(late / (left[0] - late)), _DRY_BELS, 1))


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    rate, count = int(chance.choice([16000, 32000], p=[0.8, 0.2])), chance.choice(_BLOCKS)
    length, kind = count * _FRAMES * rate // 50, "wide speech" if rate > 16000 else "speech"
    dry = np.trim_zeros(corpus.excerpt(chance, kind, rate, length), "b")
    while len(dry) < length:
        dry = np.append(dry, np.trim_zeros(corpus.excerpt(chance, kind, rate, length), "b"))
    dry = coloured(dry[:length], rate, chance, chance.uniform(0, 3), chance.normal(0, 0.7))
    response = _response(corpus, chance, rate)
    heard, early = (
        signal.fftconvolve(dry, one)[:length]
        for one in (response, response[: round(_EARLY_SECONDS * rate)])
    )
    if chance.random() < 0.4:  # Noise is left to the denoiser.
        noise = floor_noise(corpus, chance, rate, length) * log_uniform(chance, 1e-3, 0.1)
        heard, early = (one + rms(heard) * noise for one in (heard, early))
    early, rest = recorded([early, heard - early], rate, chance)
    both = Spectra(np.column_stack([early + rest, early]), rate).values
    observed, wanted = both[:1], both[1:]
    late = np.zeros_like(observed)
    if chance.random() < 0.8:
        late[..., :PREDICTED_BINS] = late_reverberation(observed[..., :PREDICTED_BINS])
    given = network_input(observed, late)
    x, p, s = (one[0, ::2] for one in (observed, late, wanted))
    pairs = ((x, p), (x, s), (p, s), (s, s))
    products = in_cells(np.stack([(one * other.conj()).real for one, other in pairs], axis=1))
    cells = torch.tensor(np.concatenate([given, products], axis=1)[1:])
    cells /= (cells[:, 0] @ _WIDTHS).mean() + 1e-20
    room = torch.tensor(_measures(response, rate))
    return [(cells[n * _FRAMES :][:_FRAMES], room) for n in range(count)]


def losses(network: nn.Module, blocks: list[Block], chance: Chance) -> Tensor:
    """The error of the wave and of compressed spectra, and those of the room's two measures."""
    cells, rooms = map(torch.stack, zip(*blocks, strict=True))
    logits, guesses = network(cells[:, :, :3])
    (kept, trusted), (xx, pp, _, xp, xs, ps, ss) = logits.sigmoid().unbind(1), cells.unbind(2)
    got = (kept**2 * (xx - 2 * trusted * xp + trusted**2 * pp)).clamp(min=0)
    errors = (got - 2 * kept * (xs - trusted * ps) + ss).clamp(min=0) @ _WIDTHS
    wave = torch.log(errors.mean(1) + 1e-3 * (ss @ _WIDTHS).mean(1) + 3e-3)
    compressed = ((got + 1e-9) ** 0.15 - (ss + 1e-9) ** 0.15).square().sum(2).mean(1)
    misses = functional.smooth_l1_loss(guesses, rooms, reduction="none", beta=0.2)
    audible = (rooms[:, 1] - _DRY_BELS).clamp(0, 1)
    parts = (wave, (compressed + 1e-3) ** 0.5, audible * misses[:, 0], misses[:, 1])
    return torch.stack(parts).mean(1)


TASK = TrainingTask(
    Dereverberator,
    (None, 3, CELLS),
    ("logits", "room"),
    blocks_from,
    losses,
    weights=(1, 0.7, 0.25, 0.25),
    steps=6000,
    batch=6,
    fresh=0.8,
    pool=1200,
)

if __name__ == "__main__":
    main(TASK)
