"""Sound that is clipped, or only looks it, with the truth about each sample."""

from typing import NamedTuple

import augmentations
import numpy as np
from corpus import Chance, Corpus, Wave, log_uniform, resampled, rms, synthesised
from finished_examples import mix, overdriven, texture

_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 96000)
_RATE_SHARES = (0.04, 0.25, 0.05, 0.03, 0.38, 0.22, 0.03)
_SOUND_SHARE, _FINISHED_SHARE = 0.42, 0.55  # The second is of the first.
_FLAT_SLOPE = 0.25  # Where a soft curve is flatter than this, the sample counts as clipped.
# What may follow the clipper, in this order, and how often.
_LATER = (
    (augmentations.high_passed, 0.42),
    (augmentations.low_passed, 0.15),
    (augmentations.equalised, 0.08),
    (augmentations.echoed, 0.05),
    (augmentations.ridden, 0.15),
    (augmentations.compressed, 0.15),
    (augmentations.limited, 0.04),
)


class Example(NamedTuple):
    """`sides` is −1 or 1 where a sample is clipped. `soft` tells a curve from a corner."""

    wave: Wave
    sides: Wave
    soft: bool
    rate: int


def draw(corpus: Corpus, chance: Chance, length: int) -> Example:
    rate = int(chance.choice(_RATES, p=_RATE_SHARES))
    telephone, sound = chance.random() < 0.12, chance.random() < _SOUND_SHARE
    last_rate = int(chance.choice(_RATES, p=_RATE_SHARES)) if chance.random() < 0.25 else rate
    if telephone:
        last_rate = int(chance.choice([8000, 8000, 8000, 16000]))
    lead = last_rate // 20  # In which the filters settle.
    frames = (length + lead + 64) * rate // last_rate
    finished = sound and not telephone and chance.random() < _FINISHED_SHARE
    if finished:
        wave = _finished(corpus, chance, rate, frames)
    elif chance.random() < (0.3 if sound else 0.05):
        wave = synthesised(chance, rate, frames, smooth=not sound)
    else:
        wave = corpus.programme(chance, rate, frames)
    if chance.random() < (0.35 if sound else 0.1):
        wave = augmentations.limited(wave, rate, chance)
    sides, soft = np.zeros(frames), not sound and chance.random() < 0.18
    if not sound:
        wave, sides = _clipped(wave, chance, soft=soft)
    if telephone:
        wave = augmentations.telephone_band(wave, rate, chance)
    for channel, share in _LATER:
        if chance.random() < share * (0.3 if telephone or soft or finished else 1):
            wave = channel(wave, rate, chance)
    wave = resampled(wave, rate, last_rate)
    sides = np.interp(np.arange(len(wave)) * rate / last_rate, np.arange(frames), sides).round()
    if not sound and chance.random() < 0.2:  # Clipped again, as an overshoot is at full scale.
        level = np.quantile(np.abs(wave), 1 - np.mean(sides != 0) * chance.uniform(0.05, 0.6))
        sides = np.where(np.abs(wave) > level, np.sign(wave), sides)
        wave = wave.clip(-level, level)
    wave = _delivered(wave, last_rate, corpus, chance)
    return Example(wave[lead : lead + length], sides[lead : lead + length], soft, last_rate)


def _finished(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Hard negatives: the loudest part of a mix, of an effect, or of an overdriven instrument."""
    kind, longer = chance.choice(["mix", "texture", "amplifier"], p=[0.72, 0.2, 0.08]), 2 * length
    if kind == "amplifier":
        return overdriven(corpus.excerpt(chance, "music", rate, length), rate, chance)
    wave = (mix if kind == "mix" else texture)(corpus, chance, rate, longer)
    start = np.clip(np.abs(wave).argmax() - chance.integers(length), 0, longer - length)
    return wave[start : start + length]


def _clipped(wave: Wave, chance: Chance, *, soft: bool) -> tuple[Wave, Wave]:
    share = chance.uniform(0.03, 0.65) if chance.random() < 0.7 else log_uniform(chance, 1e-3, 0.05)
    level = np.quantile(np.abs(wave), 1 - share * (0.7 if soft else 1))
    level = max(level, 0.03 * np.abs(wave).max()) + 1e-9
    other = chance.choice([1, log_uniform(chance, 0.6, 1.6), 100], p=[0.65, 0.25, 0.1])
    levels = level * np.where(chance.choice([-1, 1]) * wave > 0, 1, other)
    driven = np.abs(wave) / levels
    if soft:
        grid, knee = np.linspace(0, 40, 8001), log_uniform(chance, 2, 8)
        curves = (grid / (1 + grid**knee) ** (1 / knee), np.tanh(grid), np.sin(grid.clip(0, 1.55)))
        curve = curves[chance.choice(3, p=[0.55, 0.3, 0.15])]
        flat = grid[np.argmax(np.gradient(curve, grid) < _FLAT_SLOPE)]
        return np.sign(wave) * levels * np.interp(driven, grid, curve), np.sign(wave) * (
            driven > flat
        )
    # An amplifier's top is seldom quite flat.
    leak = chance.choice([0, log_uniform(chance, 0.002, 0.06)], p=[0.85, 0.15])
    kept = np.minimum(driven, 1) + leak * np.log(np.maximum(driven, 1))
    return np.sign(wave) * levels * kept, np.sign(wave) * (driven > 1)


def _delivered(wave: Wave, rate: int, corpus: Corpus, chance: Chance) -> Wave:
    if chance.random() < 0.12:
        noise = corpus.excerpt(chance, "noise", rate, len(wave))
        noise = noise if chance.random() < 0.5 else chance.normal(size=len(wave))
        wave = wave + log_uniform(chance, 1e-3, 4e-2) * rms(wave) * noise
    if chance.random() < 0.2:
        wave = augmentations.coded(wave, rate, chance)
    if chance.random() < 0.7:
        wave = augmentations.rounded(wave, rate, chance)
    return wave + chance.choice([0, chance.uniform(-0.3, 0.3)], p=[0.92, 0.08]) * np.abs(wave).max()
