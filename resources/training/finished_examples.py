"""Finished sound, of which nothing may be taken: dense mixes, overdriven guitars, rain."""

import augmentations
import numpy as np
from band_examples import band
from corpus import Chance, Corpus, Wave, log_uniform, rms, synthesised
from music_examples import music
from noisy_examples import coloured, filtered, in_room, voice
from scipy import fft


def overdriven(wave: Wave, rate: int, chance: Chance) -> Wave:
    """Through a guitar amplifier and its cabinet."""
    hertz = np.array([40, 120, 500, 1500, 4000, 9000])
    wave = filtered(wave, rate, hertz, np.array([-20, -5, 0, 2, 0, -10]) + chance.normal(0, 3, 6))
    wave = np.tanh(log_uniform(chance, 2, 60) * wave + chance.normal(0, 0.3))
    cabinet = np.array([-15, 3, -4, 0, 0, -28]) + chance.normal(0, 3, 6)
    return filtered(wave - wave.mean(), rate, hertz, cabinet)


def mix(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """A piece as it was released, or made denser. Its RMS is 1, unless it is silent."""
    speed = chance.choice([1, 0.75, 1.25], p=[0.6, 0.2, 0.2])
    kind = "dense music" if chance.random() < 0.35 else "music"
    wave = corpus.excerpt(chance, kind, round(rate * speed), length)
    if chance.random() < 0.3:
        guitar = overdriven(music(corpus, chance, rate, length), rate, chance)
        if chance.random() < 0.5:  # Played twice.
            guitar = guitar + np.roll(guitar, chance.integers(rate // 100, rate))
        wave = wave * chance.uniform(0, 1.5) + guitar
    if chance.random() < 0.2:
        wave = wave + log_uniform(chance, 0.3, 1) * corpus.excerpt(chance, "music", rate, length)
    if chance.random() < 0.2:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.3, 3))
    if chance.random() < 0.2:
        wave = augmentations.limited(wave, rate, chance)
    return wave / rms(wave)


def texture(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """An effect whose content is noise, or a drone. A short one goes round."""
    kind = chance.choice(["textures", "noise", "drone"], p=[0.55, 0.33, 0.12])
    if kind == "drone":
        wave = overdriven(synthesised(chance, rate, length), rate, chance)
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.3, 5))
    else:
        wave = corpus.excerpt(chance, kind, rate, length)
        wave = np.resize(np.trim_zeros(wave, "b"), length) if wave.any() else wave
    return coloured(wave, rate, chance, chance.uniform(0, 4), chance.uniform(-3, 1))


def pad(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Ambient music: a piece that is slowed down and washed out by long reverberation."""
    wave = corpus.excerpt(chance, "music", round(rate * chance.choice([1, 2, 3])), length)
    time = np.arange(2 * rate) / rate
    tail = chance.normal(size=len(time)) * np.exp(-time / log_uniform(chance, 0.2, 1.2))
    washed = fft.irfft(fft.rfft(wave) * fft.rfft(tail, length), length)
    return np.asarray(washed / rms(washed) + chance.random() * wave)


def finished(corpus: Corpus, chance: Chance, rate: int, length: int) -> tuple[Wave, bool]:
    """Any such sound, and whether it is a texture."""
    kind = chance.choice(
        ["mix", "band", "sparse", "pad", "voice", "texture"], p=[0.4, 0.15, 0.18, 0.08, 0.08, 0.11]
    )
    if kind == "voice":
        return voice(corpus, chance, rate, length, wide=0.4), False
    make = {"mix": mix, "band": band, "sparse": music, "pad": pad, "texture": texture}[kind]
    return make(corpus, chance, rate, length), kind == "texture"
