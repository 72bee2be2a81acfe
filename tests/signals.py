"""Signals that the tests make for themselves."""

import numpy as np

RATE = 8000


def tones(seconds=1.0, rate=RATE, seed=0):
    """A chord that swells and fades, with a peak of 0.9."""
    generator = np.random.default_rng(seed)
    time = np.arange(round(seconds * rate)) / rate
    signal = sum(
        np.sin(2 * np.pi * generator.uniform(100, 1200) * time + generator.uniform(0, 6)) / order
        for order in range(1, 6)
    ) * (1 + 0.3 * np.sin(2 * np.pi * 1.5 * time))
    return 0.9 * signal / np.abs(signal).max()


def stereo(seconds=1.0, rate=RATE):
    return np.column_stack([tones(seconds, rate, seed) for seed in (1, 2)])


def noisy(signal, sigma, seed=0):
    return signal + sigma * np.random.default_rng(seed).standard_normal(signal.shape)


def sdr(clean, other):
    return 10 * np.log10(np.sum(clean**2) / np.sum((clean - other) ** 2))


def gain(clean, damaged, restored):
    return sdr(clean, restored) - sdr(clean, damaged)


def melody(seconds, rate=RATE, seed=0):
    """Plucked notes of three partials, four to the second, with no pause. The peak is 0.9."""
    generator = np.random.default_rng(seed)
    time = np.arange(round(seconds * rate)) / rate
    signal = np.zeros(len(time))
    for onset in np.arange(0, seconds, 0.25):
        age, pitch = np.maximum(time - onset, 0), 220 * 2 ** (generator.integers(24) / 12)
        note = sum(np.sin(2 * np.pi * pitch * order * age) / order for order in (1, 2, 3))
        signal += note * np.exp(-5 * age) * (1 - np.exp(-200 * age))
    return 0.9 * signal / np.abs(signal).max()


def duet(seconds, rate=RATE):
    return np.column_stack([melody(seconds, rate, seed) for seed in (1, 2)])


def voice(seconds, rate=RATE, seed=0):
    """Syllables with a gliding pitch and three formants, four to the second. The peak is 0.9."""
    generator, time = np.random.default_rng(seed), np.arange(rate // 4) / rate
    syllables = []
    for _ in range(round(4 * seconds)):
        pitch = generator.uniform(110, 170) * (1 + generator.uniform(-1, 1) * time)
        orders = np.arange(1, 20)[:, None]
        formants = generator.uniform([350, 1000, 2300], [750, 1900, 2900])[:, None, None]
        sizes = np.prod(1 / np.abs(1 - (orders * pitch / formants) ** 2 + 0.2j), axis=0) / orders
        wave = np.sum(sizes * np.sin(2 * np.pi * orders * np.cumsum(pitch) / rate), axis=0)
        syllables.append(wave / wave.std() * np.sin(np.pi * np.minimum(5 * time, 1)) ** 2)
    signal = np.concatenate(syllables)
    return 0.9 * signal / np.abs(signal).max()


def interview(rate=RATE, decibels=(0, -20), bleed=0.03, turns=4):
    """Two microphones. The speakers take turns of 3 s, each with a pause of 1 s after it."""
    audio = np.zeros((4 * turns * rate, 2))
    for turn in range(turns):
        words = 0.4 * voice(3, rate, turn) * 10 ** (decibels[turn % 2] / 20)
        audio[4 * turn * rate :][: len(words)] = np.outer(words, np.roll([1, bleed], turn))
    return noisy(audio, 5e-5)
