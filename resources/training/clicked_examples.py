"""Sound with clicks, crackle, spikes or jumps, or with none, and the truth about each sample."""

import augmentations
import numpy as np
from corpus import Chance, Corpus, Wave, log_uniform, resampled, rms, synthesised
from finished_examples import mix, texture
from scipy import ndimage, signal

from spare_engine.learned.residuals import with_residuals

CLICK, SOUND, JUMP = range(3)
_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 96000)
_RATE_SHARES = (0.03, 0.22, 0.04, 0.03, 0.45, 0.2, 0.03)
_FAULTS = ("none", "clicks", "crackle", "spikes", "jumps")
_FAULT_SHARES = (0.42, 0.24, 0.19, 0.1, 0.05)
_FINISHED_SHARE = 0.7  # Of the examples without a fault.


def draw(corpus: Corpus, chance: Chance, length: int) -> tuple[Wave, Wave]:
    """The wave, and the class of each sample."""
    rate, fault = (
        int(chance.choice(_RATES, p=_RATE_SHARES)),
        chance.choice(_FAULTS, p=_FAULT_SHARES),
    )
    classes = np.full(length, SOUND)
    if fault == "none" and chance.random() < _FINISHED_SHARE:
        wave = _finished(corpus, chance, rate, length)
    else:
        wave = _sound(corpus, chance, rate, length + rate // 4)
    if fault == "jumps":
        for place in np.sort(chance.integers(64, length - 64, chance.integers(1, 4))):
            wave = np.delete(
                wave, slice(place, place + round(rate * log_uniform(chance, 5e-4, 0.05)))
            )
            classes[place - 2 : place + 2] = JUMP
    wave, added = wave[:length], np.zeros(length)
    if fault == "clicks":
        added = _clicks(chance, rate, length)
    elif fault == "crackle":
        added = _crackle(corpus, chance, rate, length)
    elif fault == "spikes":
        for place in chance.integers(length - 3, size=chance.integers(2, 14)):
            own = slice(place, place + chance.choice([1, 1, 1, 2, 3]))
            added[own] = chance.uniform(-1, 1) * log_uniform(chance, 0.3, 15) - wave[own]
    # What hides under the sound's own roughness is not worth a repair, and need not be found.
    residual = with_residuals(wave)[1] * np.abs(wave).max()
    roughness = ndimage.uniform_filter1d(np.abs(residual), 129)
    size = ndimage.maximum_filter1d(np.abs(added), 1 if fault == "spikes" else 3)
    least = np.maximum(2.5 * roughness, max(0.012 * rms(wave), 4 * float(np.median(size))))
    classes[(size > least) & (ndimage.maximum_filter1d(size, 33) > 2 * least)] = CLICK
    wave = wave + added
    if chance.random() < 0.06:
        wave = augmentations.coded(wave, rate, chance)
    return augmentations.rounded(wave, rate, chance) if chance.random() < 0.6 else wave, classes


def _finished(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Hard negatives: the sharpest attack in a mix, an effect, a voice or a synthesiser's notes."""
    kinds, longer = ["mix", "music", "texture", "voices", "synthesiser"], 4 * length
    kind = chance.choice(kinds, p=[0.2, 0.42, 0.25, 0.06, 0.07])
    if kind in ("mix", "texture"):
        wave = (mix if kind == "mix" else texture)(corpus, chance, rate, longer)
    elif kind == "synthesiser":
        wave = synthesised(chance, rate, longer)
    else:
        wave = corpus.excerpt(chance, kind, rate, longer)
    bends = np.abs(np.diff(wave, 2))
    sharpest = np.argmax(bends**2 / (ndimage.uniform_filter1d(bends, 1025) + 1e-9))
    start = np.clip(sharpest - chance.integers(length), 0, longer - length)
    return wave[start : start + length]


def _sound(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """With much that looks like a fault of this kind, and is none."""
    wave = (
        synthesised(chance, rate, length)
        if chance.random() < 0.06
        else corpus.programme(chance, rate, length)
    )
    if chance.random() < 0.25:
        wave = wave + log_uniform(chance, 0.01, 0.5) * corpus.excerpt(chance, "noise", rate, length)
    if chance.random() < 0.08:
        wave = augmentations.limited(wave, rate, chance)
    if chance.random() < 0.1:
        level = np.quantile(np.abs(wave), chance.uniform(0.6, 0.999))
        wave = wave.clip(-level, level)
    if chance.random() < 0.08:
        start = chance.integers(length)
        wave[start : start + round(rate * log_uniform(chance, 0.002, 0.3))] = chance.choice(
            [0, 0, wave[start]]
        )
    return wave


def _clicks(chance: Chance, rate: int, length: int) -> Wave:
    added, size = np.zeros(length + rate // 100), log_uniform(chance, 0.05, 6)
    for place in chance.integers(length, size=1 + chance.poisson(log_uniform(chance, 1, 30))):
        time = np.arange(max(round(rate * log_uniform(chance, 5e-5, 2e-3)), 2))
        ring = np.cos(
            np.pi * time * min(log_uniform(chance, 800, 24000) / rate, 1) + chance.normal(0, 0.6)
        )
        shape = ring if chance.random() < 0.75 else chance.normal(size=len(time))
        shape = shape * np.exp(-chance.uniform(2, 6) * time / len(time))
        added[place : place + len(time)] += (
            size * chance.lognormal(0, 0.8) * chance.choice([-1, 1]) * shape
        )
    if chance.random() < 0.3:
        added = resampled(resampled(added, 3, 2), 2, 3)
    return added[:length]


def _crackle(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    cut = signal.butter(2, log_uniform(chance, 400, 2000), "high", fs=rate, output="sos")
    ticks = signal.sosfilt(cut, corpus.excerpt(chance, "ticks", rate, length))
    if chance.random() < 0.6:  # The ticks of most recordings of fire stand on much hiss.
        size = ndimage.uniform_filter1d(ticks**2, 9).clip(0)
        ticks *= size / (size + 9 * np.median(size) + 1e-20)
    return np.asarray(chance.choice([-1, 1]) * log_uniform(chance, 0.02, 0.4) * ticks / rms(ticks))
