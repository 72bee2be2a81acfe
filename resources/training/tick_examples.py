"""The shapes of clicks, each in units of the sound's RMS, and brass, which only looks like them."""

import numpy as np
from corpus import Chance, Corpus, Wave, log_uniform, resampled, rms
from noisy_examples import coloured, in_room, wandering
from scipy import ndimage, signal


def _passed(wave: Wave, rate: int, order: int, hertz: float, kind: str) -> Wave:
    sections = signal.butter(order, min(hertz, 0.47 * rate), kind, fs=rate, output="sos")
    return np.asarray(signal.sosfilt(sections, wave))


def _burst(chance: Chance, rate: int, seconds: float, hertz: float) -> Wave:
    time = np.arange(max(round(rate * seconds), 2))
    ring = np.cos(np.pi * time * min(2 * hertz / rate, 1) + chance.normal(0, 0.6))
    shape = ring if chance.random() < 0.75 else chance.normal(size=len(time))
    return np.asarray(shape * np.exp(-chance.uniform(2, 6) * time / len(time)))


def clicks(chance: Chance, rate: int, length: int) -> Wave:
    added, size = np.zeros(length + rate // 100), log_uniform(chance, 0.05, 8)
    for place in chance.integers(length, size=1 + chance.poisson(log_uniform(chance, 1, 30))):
        shape = _burst(
            chance, rate, log_uniform(chance, 5e-5, 2e-3), log_uniform(chance, 400, 12e3)
        )
        scale = size * chance.lognormal(0, 0.8) * chance.choice([-1, 1])
        added[place : place + len(shape)] += scale * shape
    if chance.random() < 0.3:
        added = resampled(resampled(added, 3, 2), 2, 3)
    return added[:length]


def mouth_clicks(chance: Chance, rate: int, length: int) -> Wave:
    """Faint, and often in twos and threes."""
    added = np.zeros(length + rate // 20)
    for place in chance.integers(length, size=chance.integers(1, 6)):
        size, hertz = log_uniform(chance, 0.05, 1.2), log_uniform(chance, 1200, 8000)
        for start in place + chance.integers(rate // 50, size=chance.integers(1, 4)):
            shape = _burst(chance, rate, log_uniform(chance, 3e-4, 2.5e-3), hertz)
            added[start : start + len(shape)] += size * chance.normal() * shape
    return _passed(added, rate, 2, 500, "high")[:length]


def groove(chance: Chance, rate: int, length: int) -> Wave:
    """A stylus rides over dust. Its speed goes through the cartridge and the de-emphasis."""
    speed, size = np.zeros(length + rate // 100), log_uniform(chance, 0.3, 25)
    spread = chance.uniform(0.6, 1.6)
    for place in chance.integers(length, size=1 + chance.poisson(log_uniform(chance, 1, 40))):
        width = max(round(rate * log_uniform(chance, 4e-5, 7e-4)), 1)
        rough = 1 + chance.choice([0, 0, 0.7]) * chance.normal(size=width + 2)
        bump = np.hanning(width + 2) * rough
        shape = np.diff(bump, chance.choice([0, 1, 1, 2]), prepend=0, append=0)
        scale = chance.lognormal(0, spread) * chance.choice([-1, 1]) / np.abs(shape).max()
        speed[place : place + len(shape)] += scale * shape
    radius, turn = chance.uniform(0, 0.8), min(chance.uniform(6e3, 2e4) / rate, 0.47)
    ticks = signal.lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * turn), radius**2], speed)
    ticks = _passed(ticks, rate, 1, log_uniform(chance, 300, 8000), "low")
    if chance.random() < 0.6:
        ticks = _passed(
            ticks, rate, chance.choice([1, 2, 4]), log_uniform(chance, 2e3, 12e3), "low"
        )
    ticks = _passed(ticks, rate, chance.choice([1, 2]), log_uniform(chance, 80, 1200), "high")
    return np.asarray(size * ticks[:length] / (np.abs(ticks).max() + 1e-12))


def pops(chance: Chance, rate: int, length: int) -> tuple[Wave, Wave]:
    """The cracks, and the ringing that follows each."""
    time = np.arange(rate // 5) / rate
    cracks, rings = np.zeros((2, length + len(time)))
    for place in chance.integers(length, size=chance.integers(1, 4)):
        size, own = log_uniform(chance, 0.7, 25), slice(place, place + len(time))
        crack = chance.normal(size=len(time)) * np.exp(-time / log_uniform(chance, 1.5e-4, 1.4e-3))
        if chance.random() < 0.5:
            crack = _passed(crack, rate, 1, log_uniform(chance, 1500, 12000), "low")
        ring = np.cos(2 * np.pi * log_uniform(chance, 15, 200) * time + chance.normal(0, 1))
        cracks[own] += size * crack
        rings[own] += (
            size * chance.normal() * ring * np.exp(-time / log_uniform(chance, 3e-3, 0.04))
        )
    return cracks[:length], rings[:length]


def crackle(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    ticks = corpus.excerpt(chance, "ticks", rate, length)
    ticks = _passed(ticks, rate, 2, log_uniform(chance, 200, 2000), "high")
    if chance.random() < 0.6:  # The ticks of most recordings of fire stand on much hiss.
        size = ndimage.uniform_filter1d(ticks**2, 9).clip(0)
        ticks *= size / (size + 9 * np.median(size) + 1e-20)
    return np.asarray(chance.choice([-1, 1]) * log_uniform(chance, 0.02, 0.8) * ticks / rms(ticks))


def brass(chance: Chance, rate: int, length: int) -> Wave:
    """A loud chord. The wave in a long tube steepens, so each period holds one sharp pulse."""
    root, wave = log_uniform(chance, 55, 330), np.zeros(length)
    for step in chance.choice([0, 3, 4, 7, 10, 12, 16, 19, 21], chance.choice([1, 2, 3, 4, 6, 8])):
        pitch = root * 2 ** ((step + chance.normal(0, 0.1)) / 12)
        orders = np.arange(1, int(0.45 * rate / pitch))
        sizes = (1 + (orders * pitch / log_uniform(chance, 700, 3000)) ** 2) ** -chance.uniform(
            0.3, 1.2
        )
        sizes *= orders ** chance.uniform(-0.5, 0.5) * chance.lognormal(0, 0.2, len(orders))
        phases = chance.uniform(0, 7) + chance.normal(0, 2, len(orders)) / orders
        period = np.fft.irfft(np.append(0, sizes * np.exp(1j * phases)), 16384)
        drift = wandering(length, rate, chance, log_uniform(chance, 0.01, 0.2), 0.04)
        turns = chance.random() + np.cumsum(drift * pitch / rate)
        swell = wandering(
            length, rate, chance, log_uniform(chance, 0.004, 0.2), chance.uniform(0, 3)
        )
        note = swell * period[(turns % 1 * 16384).astype(int)]
        wave += log_uniform(chance, 0.2, 1) * note / rms(note)
    if chance.random() < 0.5:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.03, 0.6))
    return coloured(wave, rate, chance, chance.uniform(0, 2), chance.uniform(-3, 1))
