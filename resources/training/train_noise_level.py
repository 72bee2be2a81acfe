"""The noise-level network. It is trained on the outcome, and so is charged for the music it takes.

For each band it gives two levels of a steady noise: the best one to filter with if there is noise,
and a cautious one that must also leave finished sound alone. Its verdict is whether there is any.
"""

import numpy as np
import torch
from corpus import Chance, Corpus, Wave, log_uniform
from finished_examples import finished
from noisy_examples import coloured, floor_noise, steady_noise
from scipy import fft, ndimage
from torch import Tensor, nn
from torch.nn import functional
from trainer import Block, TrainingTask, main
from u_net import Convolution

from spare_engine.learned.bands import (
    BANDS,
    BINS,
    EDGES,
    FRAME_SECONDS,
    WIDTHS,
    band_levels,
    band_means,
)
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.noise.tracking import track_noise

_FRAMES, _LENGTH = 120, 2 * BINS
_RATE = round(_LENGTH / FRAME_SECONDS)
_HERTZ = np.arange(BINS) / FRAME_SECONDS
_TREBLE = np.log1p(np.arange(BINS)) / np.log(BINS)
_TILT = np.array([1 - _TREBLE, _TREBLE], np.float32)
_QUANTILES = (0.0, 0.03, 0.08, 0.16, 0.28, 0.45, 0.7, 0.92)
_WIDTH, _MAPS = 64, (12, 24)
_SCORED = 4  # The outcome is worked out on so many bins of each band.
_FLOOR = 1e-4  # An error under this share of the sound is no harm.


class _Patch(nn.Module):
    """A convolution over frames and bands. Muon wants its weights as a matrix."""

    def __init__(self, given: int, made: int, stride: int = 1) -> None:
        super().__init__()
        self._shape, self._stride = (made, given, 3, 3), stride
        self.weight = nn.Parameter(torch.randn(made, given * 9) * (given * 9) ** -0.5)
        self.bias = nn.Parameter(torch.zeros(made))

    def forward(self, maps: Tensor) -> Tensor:
        return functional.conv2d(maps, self.weight.view(self._shape), self.bias, self._stride, 1)


def _quantiles(levels: Tensor) -> Tensor:
    """Over the frames of (blocks, maps, frames, bands), as (blocks, maps, quantiles, bands)."""
    if torch.onnx.is_in_onnx_export():
        ranked = levels.sort(2)[0]
    else:  # NumPy sorts several times as fast.
        ranked = torch.from_numpy(np.sort(levels.transpose(2, 3).contiguous())).transpose(2, 3)
    return ranked.index_select(2, (torch.tensor(_QUANTILES) * levels.shape[2]).long())


def _features(levels: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Each band's floor, the levels over it, and their statistics. Only the first has the gain."""
    smooth = functional.avg_pool2d(levels, (3, 1), 1, (1, 0), count_include_pad=False)
    floor = _quantiles(smooth[:, 1:])[:, :, 3:4]
    over = levels - floor
    broad = functional.avg_pool2d(over[:, 1:], (1, 7), 1, (0, 3), count_include_pad=False)
    spread = _quantiles(torch.cat([over, smooth - floor, broad], 1)).flatten(1, 2)
    power = levels[:, :1].exp().mean(2, keepdim=True)
    total = (power * torch.tensor(WIDTHS)).sum(3, keepdim=True).log()
    strength = (floor - total + torch.tensor(np.log(WIDTHS))).clamp(min=-20)[:, 0]
    slope = functional.pad(floor[:, 0, :, 1:] - floor[:, 0, :, :-1], (1, 0)).clamp(-4, 4)
    frames = torch.ones_like(over[:, 0]).sum(1, keepdim=True).log()
    rows = (0.6 * spread, 0.25 * strength + 2, slope, 0.4 * (power.log() - floor)[:, 0], frames - 4)
    maps = torch.cat([over, over[:, :1] - over[:, 1:], broad], 1).clamp(-5, 8)
    return floor[:, 0], 0.7 * maps, torch.cat(rows, 1).clamp(-6, 6)


class NoiseLevelNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        first, second = _MAPS
        self.first, self.second = _Patch(4, first), _Patch(first, second, 2)
        self.third = _Patch(second, second)
        self.entry = Convolution(5 * len(_QUANTILES) + 4 + first + 3 * second, _WIDTH, 1)
        self.places = nn.Parameter(0.3 * torch.randn(1, _WIDTH, 1, BANDS))
        self.layers = nn.ModuleList(
            nn.Sequential(
                Convolution(_WIDTH, _WIDTH, 3, step), nn.GELU(), Convolution(_WIDTH, _WIDTH, 1)
            )
            for step in (1, 2, 4, 8, 3, 1)
        )
        self.overall = nn.ModuleList(
            nn.Sequential(nn.Linear(3 * _WIDTH, _WIDTH), nn.GELU(), nn.Linear(_WIDTH, size))
            for size in (_WIDTH, _WIDTH, 1)
        )
        self.exit = Convolution(_WIDTH, 2, 1)
        nn.init.zeros_(self.exit.weight)

    def forward(self, levels: Tensor) -> tuple[Tensor, Tensor]:
        """The logarithms of both levels as (blocks, 2, bands), and the verdict's log odds."""
        with torch.no_grad():
            floor, maps, rows = _features(levels)
            loud = (4 * rows[:, -4:-3]).softmax(2)[:, None]
        fine = self.first(maps.contiguous(memory_format=torch.channels_last)).relu()
        coarse = self.second(fine).relu()
        coarse = coarse + self.third(coarse)
        quiet = (-3 * functional.avg_pool2d(maps[:, 3:], 3, 2, 1)).softmax(2)
        pooled = (coarse.relu().mean(2), 0.5 * coarse.amax(2), (coarse * quiet).sum(2))
        pooled = functional.interpolate(torch.cat(pooled, 1), scale_factor=2.0)
        seen = self.entry(torch.cat([rows, fine.mean(2), pooled], 1)[:, :, None]) + self.places

        def summary(seen: Tensor) -> Tensor:
            parts = (seen.mean((2, 3)), 0.5 * seen.amax((2, 3)), (seen * loud).sum((2, 3)))
            return torch.cat(parts, 1)

        for index, layer in enumerate(self.layers):
            seen = seen + layer(seen)
            if index % 2 and index < 4:
                seen = seen + self.overall[index // 2](summary(seen))[:, :, None, None]
        steps = (2 * self.exit(seen)[:, :, 0] - 1).clamp(-14, 5)
        return floor + steps, self.overall[2](summary(seen))


def _spectra(wave: Wave) -> Wave:
    frames = (wave.reshape(-1, _LENGTH) * np.hanning(_LENGTH)).astype(np.float32)
    return _scaled(fft.rfft(frames)[:, :BINS], 0)


def _scaled(spectra: Wave, decibels: float) -> Wave:
    power = np.vdot(spectra, spectra).real / spectra.size + 1e-20
    return np.asarray(spectra * np.float32(10 ** (decibels / 20) / power**0.5))


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    """Two finished sounds, which share a noise. `losses` pairs them anew."""
    size = (_RATE, _FRAMES * _LENGTH)
    noise = (floor_noise if chance.random() < 0.5 else _recorded_noise)(corpus, chance, *size)
    if chance.random() < 0.3:
        noise = noise + log_uniform(chance, 0.01, 0.3) * coloured(
            chance.standard_normal(size[1], np.float32), _RATE, chance, 2, chance.uniform(-3, 0)
        )
    spectra, sounds = _spectra(noise), (finished(corpus, chance, *size) for _ in range(2))
    return [
        (_spectra(_with_other_damage(wave, chance)), is_texture, spectra, _false_envelope(wave))
        for wave, is_texture in sounds
        if wave.any()
    ]


def _false_envelope(wave: Wave) -> Wave:
    """In dB for each frame: what noise tracking makes of a sound that has no noise."""
    (track,) = track_noise(wave[:, None], _RATE, [range(len(wave))], UNWATCHED)
    return np.asarray(track.decibels.reshape(-1, 2).mean(axis=1), np.float32)


def _recorded_noise(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """A real one, which is never quite steady. Most are short, and go round."""
    for _ in range(8):
        wave = np.trim_zeros(corpus.excerpt(chance, "noise", rate, length), "b")
        levels = np.square(np.resize(wave, length)).reshape(24, -1).mean(axis=1)
        if levels.max() < 8 * levels.min():
            slope = chance.uniform(-3.5, 1)
            return coloured(np.resize(wave, length), rate, chance, chance.uniform(0, 3), slope)
    return steady_noise(corpus, chance, rate, length)


def _with_other_damage(wave: Wave, chance: Chance) -> Wave:
    """Noise is judged before the clipping and the clicks are mended."""
    if chance.random() < 0.05:
        level = np.quantile(np.abs(wave), chance.uniform(0.6, 0.99)) + 1e-3
        wave = wave.clip(-level, level)
    if chance.random() < 0.06:
        clicks = chance.normal(size=len(wave)) ** 3
        clicks *= chance.random(len(wave)) < log_uniform(chance, 2, 40) / _RATE
        wave = wave + log_uniform(chance, 0.03, 0.4) * coloured(clicks, _RATE, chance, 3, 1)
    return wave


def _colour(chance: Chance, depth: float, narrow: float) -> Wave:
    """An equaliser's curve. A `narrow` share stop at a lower frequency."""
    knots = np.linspace(3, 9.7, 10)
    decibels = depth * (chance.normal(size=10) + chance.normal(0, 0.7) * (knots - 6))
    top = chance.choice([8000, 8000, 4000, 5500, 11025]) if chance.random() < narrow else 1e5
    band = np.clip((top - _HERTZ) / (chance.uniform(0.005, 0.08) * top), 0, 1)
    return (band * 10 ** (np.interp(np.log(_HERTZ + 20), knots, decibels) / 20)).astype(np.float32)


def _energies(spectra: Wave) -> Wave:
    return np.asarray(np.square(np.abs(spectra)))


def _mixed(block: Block, noise: Wave, frames: int, chance: Chance) -> Block:
    """What the network is given, what it takes to work out the outcome, and the truth."""
    first, other = chance.integers(_FRAMES - frames + 1, size=2)
    kept, misled = np.arange(first, first + frames), chance.random() < 0.35
    if misled:  # The detector tries the envelope, without the frames that are faint under it.
        loud = np.flatnonzero(block[3] > min(-6, np.median(block[3]) - 1))
        kept = loud[(first + np.arange(frames)) % len(loud)]
    sound, is_texture = block[0][kept], block[1]
    common = _colour(chance, 1.5, 0.25)
    sound = sound * (common * _colour(chance, 2, 0.08))
    noise = noise[other : other + frames] * (common * _colour(chance, 2, 0.08))
    noisy = not is_texture and chance.random() < 0.62
    decibels = chance.uniform(*((-3, 24) if chance.random() < 0.85 else (24, 36)))
    alone = noisy and chance.random() < 0.06  # It has a level, but it may be the content.
    sound, noise = (
        _scaled(sound, 0),
        _scaled(noise, -decibels if noisy else -chance.uniform(42, 80)),
    )
    if misled:
        gains = 10 ** (-block[3][kept, None] / 20 * (chance.random() if noisy else 1))
        power = np.mean(_energies(sound * gains)) + 1e-20
        sound, noise = (one * gains / np.float32(power**0.5) for one in (sound, noise))
    elif chance.random() < 0.3:  # A rider, or a true envelope that was divided out.
        power = ndimage.uniform_filter1d(_energies(sound).mean(axis=1), chance.integers(3, 20))
        gains = (np.abs(power) + 1e-2) ** -chance.uniform(0.1, 0.5)
        sound = _scaled(sound * gains[:, None].astype(np.float32), 0)
    if alone:
        sound, noise = _scaled(sound, -chance.uniform(20, 60)), _scaled(noise, 0)
    if noisy and chance.random() < 0.4:  # What is left of a true one, in the bass and the treble.
        gains = ndimage.uniform_filter1d(chance.normal(size=(frames, 2)), chance.integers(3, 30), 0)
        gains *= chance.uniform(0.05, 0.3) / gains.std()
        gains[chance.integers(frames)] -= chance.choice([0, 0, 2 * chance.random()])
        noise = noise * np.exp(gains.astype(np.float32) @ _TILT)
    mixed = sound + noise
    energies, spectrum = _energies(mixed), _energies(noise).mean(axis=0)
    truth = band_means(spectrum) + np.float32(1e-12)
    places = (np.arange(_SCORED) + chance.random()) / _SCORED
    bins = (EDGES[:-1, None] + WIDTHS[:, None] * places).astype(int).ravel()
    own, below, above = (energies.take(bins + n, 1, mode="clip") for n in (0, -1, 1))
    around = 2 * own + below + above
    around = ndimage.uniform_filter1d(around / 4, 3, axis=0).clip(1e-12)
    shape = spectrum[bins] / truth.repeat(_SCORED) if noisy else np.ones(len(bins), np.float32)
    mixed, unwanted = mixed.take(bins, 1), noise.take(bins, 1) * noisy
    found = (
        band_levels(energies),
        shape / around,
        own,
        (mixed * unwanted.conj()).real,
        _energies(unwanted).mean(axis=0),
        np.log(truth),
        noisy,
        is_texture,
        alone,
        decibels,
    )
    return tuple(torch.tensor(one, dtype=torch.float32) for one in found)


def losses(network: nn.Module, blocks: list[Block], chance: Chance) -> Tensor:
    """The log of the error that a Wiener filter leaves, with noise and without, at either level."""
    frames = int(chance.choice([12, 25, 50, 80, 100, 120], p=[0.04, 0.08, 0.15, 0.23, 0.3, 0.2]))
    noises = [blocks[index][2] for index in chance.permutation(len(blocks))]
    made = [_mixed(*pair, frames, chance) for pair in zip(blocks, noises, strict=True)]
    levels, inverse, mixed, agreed, unwanted, truth, noisy, is_texture, alone, decibels = map(
        torch.stack, zip(*made, strict=True)
    )
    logs, verdicts = network(levels)
    weights = torch.tensor(WIDTHS.repeat(_SCORED) / _SCORED / BINS)
    taken = (logs.exp().repeat_interleave(_SCORED, 2)[:, :, None] * inverse[:, None]).clamp(max=1)
    before = (unwanted @ weights)[:, None]
    change = (taken * (taken * mixed[:, None] - 2 * agreed[:, None])).mean(2) @ weights
    loss = torch.log((before + change).clamp(min=0) + _FLOOR) - torch.log(before + _FLOOR)
    # A loss counts for more than a gain of the same size, and a great loss for far more.
    charged = loss.clamp(min=-4) + loss.relu() * (2.5 + loss.clamp(max=4))
    with_noise = (noisy @ charged) / noisy.sum().clamp(min=1)
    without = ((1 - noisy) @ loss) / (1 - noisy).sum().clamp(min=1)
    faint = levels[:, 0].mean(1) - 5
    apart = torch.logaddexp(logs[:, 0], faint) - torch.logaddexp(truth, faint)
    apart = (noisy @ (apart.abs() + 0.5 * apart.relu()).mean(1)) / noisy.sum().clamp(min=1)
    # The verdict is charged by what a mistake would cost: the gain lost, or the harm done.
    outcome = loss[:, 0].detach()
    costs = torch.where(noisy > 0, (-outcome).clamp(0.03, 1) * (decibels < 30), 0.2 + 0.2 * outcome)
    cross_entropy = functional.binary_cross_entropy_with_logits(
        verdicts[:, 0], noisy - alone, costs
    )
    bold = (1 - noisy) * (1 - is_texture)
    harm = bold @ loss[:, 0] / bold.sum().clamp(min=1)
    return torch.stack([with_noise[0], harm, apart, with_noise[1], without[1], cross_entropy])


TASK = TrainingTask(
    NoiseLevelNet,
    (2, None, BANDS),
    ("levels", "verdicts"),
    blocks_from,
    losses,
    weights=(1, 0.015, 0.25, 0.7, 0.12, 0.6),
    steps=12000,
    batch=32,
    fresh=0.5,
    pool=2400,
)

if __name__ == "__main__":
    main(TASK)
