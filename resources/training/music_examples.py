"""Music to train on. The corpus has few soloists and fewer singers, so some are made up."""

import numpy as np
from corpus import Chance, Corpus, Wave, log_uniform, rms, synthesised
from noisy_examples import coloured, filtered, in_room, wandering
from scipy import fft, ndimage

_TABLE = 4096


def _melody(chance: Chance, rate: int, length: int, *, sung: bool) -> Wave:
    """Notes that are held or struck, with vibrato. A sung one has a vowel."""
    wave, start = np.zeros(length + 4 * rate, np.float32), 0
    key = log_uniform(chance, *((100, 600) if sung else (45, 1800)))
    pace, slope = log_uniform(chance, 0.2, 1.6), chance.uniform(0.6, 2.5)
    struck, vibrato = not sung and chance.random() < 0.4, chance.random() < (0.85 if sung else 0.5)
    while start < length:
        seconds = min(pace * chance.choice([0.5, 1, 1, 2]), 3)
        time = np.arange(int((seconds + (0.9 if struck else 0.06)) * rate)) / rate
        pitch = key * 2 ** (chance.integers(-6, 7) / 12)
        orders = np.arange(1, min(int(0.45 * rate / pitch), 80) + 1)
        spectrum = np.zeros(_TABLE // 2 + 1, complex)
        spectrum[orders] = orders**-slope * np.exp(
            chance.normal(0, 0.4, len(orders)) + 7j * orders**2
        )
        bend = vibrato * chance.uniform(0.003, 0.05 if sung else 0.015)
        bend = 1 + bend * np.sin(2 * np.pi * chance.uniform(4.5, 7) * time)
        bend += sung * chance.normal(0, 0.05) * np.exp(-time / 0.06)
        bend *= wandering(len(time), rate, chance, 0.05, 0.04 if sung else 0.01 * (not struck))
        phases = (np.cumsum(bend * pitch / rate) % 1 * _TABLE).astype(int)
        note = np.take(fft.irfft(spectrum), phases, mode="wrap")
        note = note / rms(note) + log_uniform(chance, 1e-3, 0.03) * chance.normal(size=len(time))
        if sung:
            formants = np.array([550, 1400, 2700, 3600]) * chance.lognormal(
                0, [0.3, 0.25, 0.1, 0.1]
            )
            hertz = np.geomspace(60, 16000, 100)
            poles = 1 - (hertz / formants[:, None]) ** 2 + 0.12j * hertz / formants[:, None]
            heights = -20 * np.log10(np.abs(poles)).sum(axis=0)
            note = filtered(note, rate, hertz, np.maximum(heights, -25))
        shape = np.minimum(time / (0.003 if struck else 0.05), 1) * np.minimum(time[::-1] / 0.06, 1)
        swell = wandering(len(time), rate, chance, 0.3, 2)
        shape *= np.exp(-time * log_uniform(chance, 1, 8)) if struck else swell
        wave[start : start + len(time)] += chance.lognormal(0, 0.3) * shape * note
        start += int((seconds + (chance.random() < 0.15) * chance.uniform(0.1, 1)) * rate)
    wet = log_uniform(chance, 0.05, 1.2)
    return in_room(coloured(wave[:length], rate, chance, 3), rate, chance, wet)


def music(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """One part or several. Its RMS is 1, unless it is silent."""
    wave = np.zeros(length)
    for index in range(chance.choice([1, 2, 3], p=[0.62, 0.28, 0.1])):
        kind = chance.choice(["music", "sung", "played", "tones"], p=[0.75, 0.1, 0.12, 0.03])
        if kind == "music":
            part = corpus.excerpt(chance, kind, rate, length)
            part = _repeated(part, rate, chance)
        elif kind == "tones":
            part = synthesised(chance, rate, length, smooth=True)
        else:
            part = _melody(chance, rate, length, sung=kind == "sung")
        wave += part / rms(part) * (log_uniform(chance, 0.15, 1) if index else 1)
    if chance.random() < 0.25:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.2, 2))
    return wave / rms(wave)


def _repeated(part: Wave, rate: int, chance: Chance) -> Wave:
    """A short recording goes round, so that it fills the time."""
    sounding = np.trim_zeros(part, "b")
    if not rate // 10 < len(sounding) < len(part) - rate // 2 or chance.random() < 0.15:
        return part
    ends = ndimage.uniform_filter1d(np.ones(len(sounding)), rate // 50, mode="constant") * 2 - 1
    return np.resize(sounding * ends, len(part))
