"""Talk as it is recorded: with laughs and shouts, in real rooms, in wind and beside a phone."""

import numpy as np
from augmentations import coded
from corpus import Chance, Corpus, Wave, log_uniform, resampled, rms
from noisy_examples import coloured, recorded, surroundings, voice, wandering
from scipy import signal

_TDMA_SECONDS = 0.120 / 26


def room_response(corpus: Corpus, chance: Chance, rate: int) -> Wave:
    """A real room, from its direct sound on. It is resized, damped, and heard from nearer."""
    response, own_rate = corpus.rooms[chance.integers(len(corpus.rooms))]
    response = response.reshape(len(response), -1)[: 2 * own_rate, 0]
    down = max(round(24 * own_rate / rate * log_uniform(chance, 0.8, 1.3)), 1)
    response = resampled(response.astype(float), down, 24)
    onset = int(np.argmax(np.abs(response) > 0.3 * np.abs(response).max()))
    response = response[max(onset - rate // 1000, 0) :][: round(1.5 * rate)]
    time = np.arange(len(response)) / rate
    if chance.random() < 0.5:
        response = response * np.exp(-time / log_uniform(chance, 0.1, 1))
    if chance.random() < 0.4:
        response = response * np.where(time > 0.004, log_uniform(chance, 0.25, 1.3), 1)
    return np.asarray(response / (np.linalg.norm(response) + 1e-12))


def _window(chance: Chance, rate: int, length: int, seconds: float, taper: float) -> Wave:
    """A gain that opens once, anywhere."""
    width = round(seconds * rate)
    gate = np.zeros(length + 2 * width)
    start = chance.integers(width // 2, length + width // 2)
    gate[start : start + width] = signal.windows.tukey(width, taper)
    return gate[width:-width]


def talk(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """A voice, which now and then laughs, shouts, breathes or sings."""
    wave = voice(corpus, chance, rate, length, wide=0.7 if rate > 16000 else 0.2)
    if chance.random() < 0.22:
        other = corpus.excerpt(chance, chance.choice(["utterances", "laughs"]), rate, length)
        other = coloured(other, rate, chance, chance.uniform(0, 6), chance.normal(-0.5, 1))
        turn = _window(chance, rate, length, chance.uniform(0.6, 4), 0.15)
        other = np.roll(other, int(np.argmax(turn > 0.5)))
        wave = (1 - turn) * wave + turn * log_uniform(chance, 0.4, 2) * other
    return wave


def wind(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Turbulence at a microphone. The harder it blows, the higher it reaches."""
    if chance.random() < 0.25:
        wave = corpus.excerpt(chance, "wind", rate, length)
        return coloured(wave, rate, chance, 3, chance.uniform(-5, 0))
    low, high = log_uniform(chance, 10, 60), log_uniform(chance, 70, 600)
    force = wandering(length, rate, chance, log_uniform(chance, 0.03, 0.8), chance.uniform(0, 6))
    wave = np.zeros(length)
    for power, (reach, share) in enumerate(((1, 1), (3, chance.choice([0, 0.05, 0.2]))), 1):
        band = signal.butter(
            chance.choice([1, 2, 2, 3]), (low, reach * high), "band", fs=rate, output="sos"
        )
        part = signal.sosfilt(band, chance.normal(size=length)) * force**power
        wave += share * part / rms(part)
    return wave


def _buzz(chance: Chance, rate: int, length: int) -> Wave:
    frames = np.arange(4 * length) / (4 * rate * _TDMA_SECONDS) + chance.uniform(0, 26)
    on = (frames % 1 < chance.choice([1, 1, 2]) / 8) & (frames.astype(int) % 26 != 25)
    cut = signal.butter(1, log_uniform(chance, 40, 1000), "high", fs=rate, output="sos")
    wave = signal.sosfilt(cut, resampled(on.astype(float), 4, 1))
    return coloured(wave, rate, chance, chance.uniform(0, 4), chance.uniform(-3, 1))


def interruptions(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Noise that comes and goes. Each has an RMS of about 1 while it lasts."""
    kind = chance.choice(
        ["wind", "events", "noise", "surroundings", "buzz"], p=[0.3, 0.25, 0.27, 0.13, 0.05]
    )
    wave = np.zeros(length)
    for _ in range(chance.choice([1, 1, 2])):
        if kind == "wind":
            sound = wind(corpus, chance, rate, length)
            gate = _window(chance, rate, length, log_uniform(chance, 0.4, 4), 1)
        elif kind == "buzz":
            sound = _buzz(chance, rate, length)
            gate = _window(chance, rate, length, log_uniform(chance, 0.5, 5), 0)
        else:
            gate = _window(
                chance, rate, length, log_uniform(chance, 0.15, 1.5), chance.uniform(0, 0.5)
            )
            if kind == "surroundings":
                sound = surroundings(corpus, chance, rate, length)
            else:
                sound = corpus.excerpt(chance, kind, rate, length)
                sound = coloured(sound, rate, chance, chance.uniform(0, 5), chance.uniform(-3, 1))
            sound = np.roll(sound, int(np.median(np.flatnonzero(gate)) - np.abs(sound).argmax()))
        wave += gate * sound * rms(gate) / rms(gate * sound)
    return wave


def noisy_dialogue(corpus: Corpus, chance: Chance, rate: int, length: int) -> tuple[Wave, Wave]:
    """Talk with its room, and the same among noises."""
    speech = talk(corpus, chance, rate, length)
    if chance.random() < 0.12:
        heard = signal.fftconvolve(speech, room_response(corpus, chance, rate))[:length]
        speech = heard * rms(speech) / rms(heard)
    brief = chance.random() < 0.33
    light = chance.random() < (0.75 if brief else 0.1)
    decibels = chance.uniform(22, 60) if light else chance.uniform(-2, 22)
    noise = surroundings(corpus, chance, rate, length) * 10 ** (-decibels / 20)
    if brief:
        noise += interruptions(corpus, chance, rate, length) * 10 ** (chance.uniform(-14, 9) / 20)
    speaks = chance.random() > 0.02
    speech, noise = recorded([speaks * speech, noise], rate, chance)
    mixed = speech + noise
    return speech, coded(mixed, rate, chance) if chance.random() < 0.03 else mixed
