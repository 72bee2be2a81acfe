"""A rock or metal band, synthesised. The corpus has few, and their guitars look most like noise."""

import augmentations
import numpy as np
from corpus import Chance, Corpus, Wave, log_uniform, rms
from noisy_examples import coloured, filtered, in_room
from scipy import fft, signal

_TABLE = 2048
_CHORDS = ((0,), (0, 7), (0, 7, 12), (0, 5), (0, 7, 12, 16, 19), (0, 3), (0, 6))
_CHORD_SHARES = (0.25, 0.3, 0.25, 0.07, 0.07, 0.03, 0.03)
_HERTZ = np.array([30, 60, 110, 250, 600, 1500, 3500, 5500, 9000, 16000])

Riff = list[tuple[float, float, float, tuple[int, ...], bool]]  # Start, length, Hz, chord, muted.


def _riff(chance: Chance, seconds: float, beat: float) -> Riff:
    """Mostly on the lowest string, which a tremolo or a palm-muted chug hardly leaves."""
    lowest, notes, start = log_uniform(chance, 45, 125), [], 0.0
    muting, staying, held = chance.random(3) ** (1.3, 0.6, 2)
    step, chord = 0, _CHORDS[0]
    while start < seconds:
        if not notes or chance.random() > staying:
            step = chance.choice([0, 0, 0, 1, 2, 3, 5, 6, 7, 8, 10, 12])
            chord = _CHORDS[chance.choice(len(_CHORDS), p=_CHORD_SHARES)]
        beats = chance.choice([2, 4, 8, 16]) if chance.random() < held else 1
        muted = beats < 3 and chance.random() < muting
        notes.append((start, beats * beat, lowest * 2 ** (step / 12), chord, muted))
        start += beats * beat
    return notes


def _strings(riff: Riff, chance: Chance, rate: int, length: int, *, bass: bool = False) -> Wave:
    """One performance, as the pickup gives it. The upper partials die first."""
    orders = np.arange(1, 41)
    combs = (np.sin(np.pi * orders * chance.uniform(0.04, 0.25)) for _ in range(2))
    sizes = np.prod(list(combs), axis=0) / orders ** chance.uniform(0.8, 1.8)
    dull, bright = (
        fft.irfft(np.append(0, one), _TABLE).astype(np.float32)
        for one in (sizes * np.exp(-orders / chance.uniform(2, 6)), sizes)
    )
    wave, scrape = np.zeros(length, np.float32), log_uniform(chance, 0.01, 0.4) * rms(bright)
    damping, mistuning = log_uniform(chance, 6, 30), log_uniform(chance, 0.001, 0.008)
    for start, seconds, pitch, chord, muted in riff:
        first = max(int((start + chance.normal(0, 0.008)) * rate), 0)
        time = np.arange(max(min(int(seconds * rate), length - first), 0), dtype=np.float32) / rate
        fading = np.exp(time * -(3 * damping if muted else 2))
        note = scrape * chance.standard_normal(len(time), np.float32) * np.exp(time * -60)
        bent = time + np.float32(chance.uniform(0, 8e-4)) * (1 - np.exp(time * -12))
        for interval in (-12,) if bass else chord:
            hertz = pitch * 2 ** (interval / 12) * (1 + chance.normal(0, mistuning))
            places = (bent * np.float32(hertz * _TABLE)).astype(int) + chance.integers(_TABLE)
            note += dull.take(places, mode="wrap") + fading * bright.take(places, mode="wrap")
        note *= np.exp(time * -(damping if muted else 0.7)) * np.minimum(time[::-1] * 200, 1)
        wave[first : first + len(time)] += chance.lognormal(0, 0.2) * note
    return wave / rms(wave)


def _amplified(wave: Wave, rate: int, chance: Chance, gain: float) -> Wave:
    """Two stages that clip unevenly, and a cabinet with its many resonances."""
    cut = signal.butter(1, log_uniform(chance, 60, 700), "high", fs=rate)
    wave = signal.lfilter(*cut, wave).astype(np.float32)
    for stage in (gain, chance.uniform(1, 5)):
        wave = np.tanh(np.float32(stage / rms(wave)) * wave + np.float32(chance.normal(0, 0.3)))
        wave -= wave.mean()
    time = np.arange(rate // 100) / rate
    response = chance.uniform(0.02, 0.2) * chance.normal(size=len(time)) * np.exp(-time / 0.002)
    response[0] = 1
    wave = signal.oaconvolve(wave, response.astype(np.float32))[: len(wave)]
    tone = np.array([-28, -9, 3, 1, -3, 0, 3, -4, -22, -45]) + chance.normal(0, 3.5, len(_HERTZ))
    return filtered(wave, rate, _HERTZ, tone)


def _drums(chance: Chance, rate: int, length: int, beat: float) -> Wave:
    """A kick, a snare and a cymbal, each in a pattern of its own."""
    time = np.arange(rate) / rate
    hiss, sweep = chance.normal(size=rate), 1 - np.exp(-time / 0.02)
    kick = np.sin(2 * np.pi * (chance.uniform(40, 75) * time + 2 * sweep))
    kick = kick * np.exp(-time / chance.uniform(0.03, 0.15)) + 0.3 * hiss * np.exp(-time / 0.004)
    snare = np.sin(2 * np.pi * chance.uniform(160, 260) * time) + coloured(
        hiss, rate, chance, 2, -2
    )
    snare *= np.exp(-time / chance.uniform(0.04, 0.15))
    ring = np.array([-50, -50, -45, -25, -12, -6, 0, 2, 0, -10]) + chance.normal(0, 3, len(_HERTZ))
    cymbal = filtered(hiss, rate, _HERTZ, ring) * np.exp(-time / log_uniform(chance, 0.04, 0.8))
    wave = np.zeros(length + rate)
    for hit, every, level in (
        (kick, (1, 1, 2, 4), 1),
        (snare, (2, 4, 8), 0.6),
        (cymbal, (2, 4), 0.3),
    ):
        track = np.zeros(length + rate)
        for start in np.arange(0, length, chance.choice(every) * beat * rate).astype(int):
            track[start : start + rate] += (chance.random() < 0.9) * chance.lognormal(0, 0.15) * hit
        wave += level * chance.lognormal(0, 0.5) * track / rms(track)
    return np.asarray(wave[:length] / rms(wave))


def band(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Guitars that are tracked up to four times, mostly with a bass and drums. Its RMS is 1."""
    beat = log_uniform(chance, 0.06, 0.3)
    riff, gain = _riff(chance, length / rate, beat), log_uniform(chance, 2, 120)
    takes = (_strings(riff, chance, rate, length) for _ in range(chance.choice([1, 2, 2, 3, 4])))
    wave = np.sum([_amplified(take, rate, chance, gain) for take in takes], axis=0)
    wave /= rms(wave)
    if chance.random() < 0.75:
        bass = np.tanh(
            log_uniform(chance, 0.3, 6) * _strings(riff, chance, rate, length, bass=True)
        )
        wave += log_uniform(chance, 0.3, 1.6) * coloured(bass - bass.mean(), rate, chance, 3, -2)
    if chance.random() < 0.7:
        wave += log_uniform(chance, 0.2, 1.3) * _drums(chance, rate, length, beat)
    if chance.random() < 0.2:
        wave += log_uniform(chance, 0.2, 1) * corpus.excerpt(chance, "music", rate, length)
    if chance.random() < 0.4:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.1, 1))
    if chance.random() < 0.5:
        wave = augmentations.limited(wave, rate, chance)
    return np.asarray(wave / rms(wave))
