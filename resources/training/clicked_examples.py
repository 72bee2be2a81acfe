"""Sound with clicks, ticks, pops, spikes or jumps, or with none, and each sample's class."""

import augmentations
import numpy as np
import tick_examples as ticks
from corpus import Chance, Corpus, Wave, log_uniform, rms, synthesised
from finished_examples import mix, texture
from scipy import ndimage, signal

from spare_engine.learned.residuals import with_residuals

CLICK, SOUND, JUMP = range(3)
_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 96000)
_RATE_SHARES = (0.03, 0.22, 0.04, 0.06, 0.48, 0.15, 0.02)
_FAULTS = ("none", "clicks", "crackle", "groove", "pops", "mouth", "spikes", "jumps")
_FAULT_SHARES = (0.33, 0.19, 0.12, 0.16, 0.06, 0.03, 0.06, 0.05)
_FINISHED_SHARE = 0.75  # Of the examples without a fault.


def draw(corpus: Corpus, chance: Chance, length: int) -> tuple[Wave, Wave]:
    """The wave, and the class of each sample."""
    rate, fault = (
        int(chance.choice(_RATES, p=_RATE_SHARES)),
        chance.choice(_FAULTS, p=_FAULT_SHARES),
    )
    classes, added = np.full(length, SOUND), np.zeros(length)
    if fault == "none" and chance.random() < _FINISHED_SHARE:
        wave = _finished(corpus, chance, rate, length)
    elif fault == "mouth":
        wave = corpus.excerpt(chance, "speech", rate, length)
    else:
        wave = _sound(corpus, chance, rate, length + rate // 4)
    if fault == "jumps":
        wave = _spliced(wave, classes, chance, rate)
    wave = wave[:length]
    if fault in ("clicks", "groove", "mouth"):
        make = {"clicks": ticks.clicks, "groove": ticks.groove, "mouth": ticks.mouth_clicks}
        added = make[fault](chance, rate, length)
    elif fault == "crackle":
        added = ticks.crackle(corpus, chance, rate, length)
    elif fault == "pops":
        added, rings = ticks.pops(chance, rate, length)
    elif fault == "spikes":
        for place in chance.integers(length - 3, size=chance.integers(2, 14)):
            own = slice(place, place + chance.choice([1, 1, 1, 2, 3]))
            added[own] = chance.uniform(-1, 1) * log_uniform(chance, 0.3, 15) - wave[own]
    if fault not in ("spikes", "jumps", "pops") and chance.random() < 0.2:  # A dull cartridge.
        dull = signal.butter(chance.choice([2, 4, 8, 12]), chance.uniform(0.3, 0.9), output="sos")
        wave, added = signal.sosfilt(dull, [wave, added])
    # What hides under the sound's own roughness is not worth a repair, and need not be found.
    size = ndimage.maximum_filter1d(np.abs(added), 1 if fault == "spikes" else 3)
    least = np.maximum(2.5 * _roughness(wave), max(0.012 * rms(wave), 4 * float(np.median(size))))
    peaks = ndimage.maximum_filter1d(size, 33)
    if fault == "groove":  # To rebuild all of a long tail would cost more than it gains.
        least = np.maximum(least, np.minimum(0.03 * ndimage.maximum_filter1d(size, 257), 0.25))
    marked = (size > least) & (peaks > 2 * least)
    classes[marked | (ndimage.binary_closing(marked, np.ones(9)) & (fault != "spikes"))] = CLICK
    wave = wave + added + (rings if fault == "pops" else 0)
    if chance.random() < 0.06:
        wave = augmentations.coded(wave, rate, chance)
    return augmentations.rounded(wave, rate, chance) if chance.random() < 0.6 else wave, classes


def _roughness(wave: Wave) -> Wave:
    residual = with_residuals(wave)[1] * np.abs(wave).max()
    return np.asarray(ndimage.uniform_filter1d(np.abs(residual), 129))


def _spliced(wave: Wave, classes: Wave, chance: Chance, rate: int) -> Wave:
    """With samples dropped or repeated, from one to a buffer. It marks the splices that show."""
    places = np.sort(chance.integers(64, len(classes) - 64, chance.integers(1, 5)))
    for place in places:
        count = round(log_uniform(chance, 1, 0.05 * rate))
        resume = max(place - count, 0) if chance.random() < 0.4 else place + count
        wave = np.concatenate([wave[:place], wave[resume:]])
    errors = np.abs(with_residuals(wave[: len(classes)])[1])
    for place in places:
        if errors[place : place + 2].max() > 5 * errors[max(place - 200, 32) : place].mean():
            classes[place - 2 : place + 2] = JUMP
    return wave


def _finished(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Hard negatives: the sharpest attack in a mix, an effect, a voice or a synthesiser's notes."""
    kinds = ["mix", "music", "sharp music", "brass", "texture", "voices", "synthesiser"]
    kind, longer = chance.choice(kinds, p=[0.16, 0.32, 0.14, 0.1, 0.18, 0.05, 0.05]), 4 * length
    if kind == "brass":
        return ticks.brass(chance, rate, length) + _sound(corpus, chance, rate, length) / 4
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
    kind = chance.choice(["synthesiser", "brass", "programme"], p=[0.05, 0.07, 0.88])
    if kind == "synthesiser":
        wave = synthesised(chance, rate, length)
    else:
        wave = corpus.programme(chance, rate, length)
    if kind == "brass":
        wave = ticks.brass(chance, rate, length) + log_uniform(chance, 0.03, 1) * wave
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
