"""Four seconds each of synthetic sounds, which have different shapes in the spectrogram."""

import numpy as np
from numpy.fft import irfft, rfft

from spare_engine.audio import Samples

RATE, SECONDS = 44100, 4
TIME = np.arange(SECONDS * RATE) / RATE
_HIGHEST_HERTZ = 16000
# Semitones over 196 Hz, with the beat on which each is struck.
_BROKEN_CHORD = tuple(enumerate((0, 7, 12, 16, 19, 14, 11, 7)))
_BASS = ((0, -12), (4, -17))
_BEAT_SECONDS = 0.42


def strings() -> Samples:
    """A broken chord over a bass, on plucked strings that ring on in a hall."""
    generator, signal = np.random.default_rng(0), np.zeros_like(TIME)
    for beat, semitones in (*_BROKEN_CHORD, *_BASS):
        start = round((0.1 + _BEAT_SECONDS * beat) * RATE)
        signal[start:] += _string(196 * 2 ** (semitones / 12), TIME[: -start or None], generator)
    return _in_a_hall(signal, seconds=1.2, decibels=-14)


def sticks() -> Samples:
    """Sticks and claps: bursts of noise, some bright and some dull, in a dry room."""
    generator, signal = np.random.default_rng(1), np.zeros_like(TIME)
    for beat in (0, 1, 2, 3, 4, 6, 7, 8, 10, 11, 12, 14, 15):
        kernel = np.hanning(5 + 4 * (beat % 3))
        burst = np.convolve(generator.standard_normal(len(TIME)), kernel / kernel.sum(), "same")
        age = np.maximum(TIME - 0.15 - 0.23 * beat, 0)
        signal += burst * _envelope(age, 0.0003, 0.004 if beat % 4 else 0.012)
    return _in_a_hall(signal, seconds=0.5, decibels=-31)


def whistles() -> Samples:
    """They rise and then fall by 490 Hz a second: one cell in each frame, by default."""
    pitch = 1500 - 490 * np.abs(TIME - SECONDS / 2)
    phase = 2 * np.pi * np.cumsum(pitch) / RATE
    voices = (np.sin(phase + 2 * np.pi * 610 * n * TIME + n**2) / (1 + n) for n in range(16))
    return _in_a_hall(sum(voices) * _envelope(TIME, 0.05, np.inf), seconds=0.5, decibels=-24)


def band() -> Samples:
    parts = ((strings(), 1.0), (sticks(), 0.7), (whistles(), 0.15))
    return np.asarray(sum(weight * part / np.abs(part).max() for part, weight in parts))


def fan() -> Samples:
    """Two seconds of rumble, with the rush of air in a duct."""
    hertz = np.fft.rfftfreq(2 * RATE, 1 / RATE)
    colour = hertz / (30 + hertz) / (1 + hertz / 150) + 0.2 / (1 + ((hertz - 2500) / 900) ** 2)
    return np.asarray(irfft(rfft(np.random.default_rng(2).standard_normal(2 * RATE)) * colour))


def _envelope(age: Samples, attack: float, decay: float) -> Samples:
    return np.asarray((1 - np.exp(-age / attack)) * np.exp(-age / decay))


def _string(pitch: float, age: Samples, generator: np.random.Generator) -> Samples:
    """Stiffness stretches its partials, and the high ones die first."""
    age, note = age.astype(np.float32), np.zeros(len(age), np.float32)
    for partial in range(1, 41):
        if (hertz := pitch * partial * (1 + 4e-5 * partial**2)) < _HIGHEST_HERTZ:
            wave = np.sin(np.float32(2 * np.pi * hertz) * age + generator.uniform(0, 2 * np.pi))
            note += wave * _envelope(age, 0.005, 1.6 / partial**0.5) / partial**1.2
    return note


def _in_a_hall(signal: Samples, *, seconds: float, decibels: float) -> Samples:
    """With a tail of noise that falls by 60 dB in so many `seconds`, and is that much weaker."""
    tail = np.random.default_rng(3).standard_normal(len(TIME)) * 10 ** (-3 * TIME / seconds)
    tail *= (TIME > 0.012) * 10 ** (decibels / 20) / np.linalg.norm(tail)
    size = 2 * len(TIME)
    return np.asarray(signal + irfft(rfft(signal, size) * rfft(tail, size))[: len(TIME)])
