"""Voices and noises, as microphones pick them up."""

import numpy as np
from corpus import Chance, Corpus, Wave, log_uniform, rms, synthesised
from scipy import fft, signal

_KNOTS = np.geomspace(20, 16000, 14)


def filtered(wave: Wave, rate: int, hertz: Wave, decibels: Wave) -> Wave:
    """By a curve through these points, without delay."""
    places = np.log(np.maximum(fft.rfftfreq(len(wave), 1 / rate), 1))
    gains = np.exp(0.1151 * np.interp(places, np.log(hertz), decibels).astype(np.float32))
    wave = fft.irfft(fft.rfft(wave.astype(np.float32)) * gains, len(wave))
    return np.asarray(wave / rms(wave))


def coloured(wave: Wave, rate: int, chance: Chance, depth: float, slope: float = 0) -> Wave:
    """With hills and valleys of about `depth` dB, on a `slope` in dB per octave."""
    hills = depth * (0.6 * chance.normal(size=len(_KNOTS)).cumsum() + chance.normal(size=14)) / 1.5
    return filtered(wave, rate, _KNOTS, hills - hills.mean() + slope * np.log2(_KNOTS / 500))


def in_room(wave: Wave, rate: int, chance: Chance, wet: float) -> Wave:
    """With reverberation whose size is `wet` times the sound's."""
    seconds = log_uniform(chance, 0.12, 0.9)
    time = np.arange(int(0.6 * seconds * rate)) / rate
    tail = chance.normal(size=len(time)) * 10 ** (-3 * time / seconds) * (time > 0.002)
    pole = chance.uniform(0, 0.6)
    tail = signal.lfilter([1], [1, -pole], tail).astype(np.float32)
    echo = signal.fftconvolve(wave.astype(np.float32), tail)[: len(wave)]
    return np.asarray(wave / rms(wave) + wet * echo / rms(echo))


def wandering(length: int, rate: int, chance: Chance, seconds: float, depth: float) -> Wave:
    """A gain that moves by about `depth` dB in so many `seconds`."""
    knots = np.arange(-chance.random(), length / (seconds * rate) + 1) * seconds * rate
    gains = 10 ** (depth * chance.normal(size=len(knots)) / 20)
    return np.interp(np.arange(length), knots, gains)


def switched(length: int, rate: int, chance: Chance) -> Wave:
    """A gain that rises or falls once."""
    ramp = (np.arange(length) - chance.uniform(0.1, 0.9) * length) / rate
    gain = np.clip(ramp / log_uniform(chance, 0.005, 1.5), log_uniform(chance, 1e-3, 0.4), 1)
    return np.asarray(gain[:: chance.choice([-1, 1])])


def voice(corpus: Corpus, chance: Chance, rate: int, length: int, wide: float) -> Wave:
    """One speaker or two in turn, with pauses. Its RMS is 1 while they speak.

    The few voices that were recorded with the full band make up a `wide` share.
    """
    kind = "wide speech" if chance.random() < wide else "speech"
    wave = corpus.excerpt(chance, kind, rate, length)
    if chance.random() < 0.15:
        turn, other = switched(length, rate, chance), corpus.excerpt(chance, kind, rate, length)
        wave = turn * wave + (1 - turn) * log_uniform(chance, 0.3, 1.5) * other
    if chance.random() < 0.25:
        wave = wave * wandering(length, rate, chance, log_uniform(chance, 0.3, 2), 4)
    wave = coloured(wave, rate, chance, chance.uniform(0, 4), chance.normal(-0.3, 0.8))
    if chance.random() < 0.45:  # A pause, which is made where the voice is quiet anyway.
        grain = rate // 20
        levels = np.abs(wave[: length // grain * grain]).reshape(-1, grain).sum(axis=1)
        places = chance.integers(len(levels), size=12)
        cut = grain * places[np.argmin(levels[places])] + grain // 2
        gap = np.zeros(int(length * chance.uniform(0.1, 0.5)))
        wave = wave * np.minimum(np.abs(np.arange(length) - cut) / grain, 1)
        wave = np.concatenate([wave[:cut], gap, wave[cut:]])
        wave = wave[:length] if cut < length / 2 else wave[-length:]
    if chance.random() < 0.25:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.05, 0.7)) * rms(wave)
    return wave


def steady_noise(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Hiss or rumble, or a recorded noise with its phases drawn afresh."""
    if chance.random() < 0.5:
        wave, slope = chance.standard_normal(length, np.float32), chance.uniform(-8, 1.5)
        plain = chance.random() < 0.2
        return wave if plain else coloured(wave, rate, chance, chance.uniform(0, 7), slope)
    sizes = np.abs(fft.rfft(corpus.excerpt(chance, "noise", rate, length) * np.hanning(length)))
    wave = fft.irfft(sizes * np.exp(2j * np.pi * chance.random(len(sizes), np.float32)), length)
    return coloured(wave, rate, chance, chance.uniform(0, 5), chance.uniform(-3, 1))


def drone(chance: Chance, rate: int, length: int) -> Wave:
    """The lines of the mains or of a motor."""
    pitch = chance.choice([50, 60, 100, 120, *(log_uniform(chance, 25, top) for top in (400, 6e3))])
    count = min(round(log_uniform(chance, 1, 60)), max(int(0.45 * rate / pitch), 1))
    spectrum = np.zeros(2049, complex)
    sizes = chance.lognormal(0, 1, count) * np.arange(1, count + 1) ** -chance.uniform(0, 1.5)
    spectrum[1 : count + 1] = sizes * np.exp(2j * np.pi * chance.random(count))
    wave = np.take(fft.irfft(spectrum), _phases(chance, rate, length, pitch), mode="wrap")
    return np.asarray(wave / rms(wave))


def floor_noise(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """What lies under a whole recording: hiss, a fan, far traffic, a drone. Its RMS is 1."""
    wave = steady_noise(corpus, chance, rate, length)
    if chance.random() < 0.4:
        real = corpus.excerpt(chance, "noise", rate, length)
        levels = np.square(real[: length // 24 * 24]).reshape(24, -1).mean(axis=1)
        if levels.max() < 8 * levels.min():
            wave = coloured(real, rate, chance, chance.uniform(0, 4), chance.uniform(-3, 1))
    if chance.random() < 0.25:
        moving = wandering(length, rate, chance, log_uniform(chance, 0.4, 3), 4)
        wave = wave + moving * chance.random() * steady_noise(corpus, chance, rate, length)
    for _ in range(chance.choice(3, p=[0.6, 0.3, 0.1])):
        wave = wave + log_uniform(chance, 0.08, 5) * drone(chance, rate, length)
    return wave / rms(wave)


def _phases(chance: Chance, rate: int, length: int, pitch: float) -> Wave:
    drift = wandering(length, rate, chance, 1, log_uniform(chance, 1e-3, 0.05))
    return np.asarray((np.cumsum(drift * pitch / rate) % 1 * 4096).astype(int))


def _crowd(corpus: Corpus, chance: Chance, rate: int, length: int) -> Wave:
    """Each excerpt serves for several voices, by being shifted."""
    voices = [corpus.excerpt(chance, "speech", rate, length) for _ in range(chance.integers(2, 5))]
    count = round(log_uniform(chance, 4, 24))
    wave = sum(
        chance.uniform(0.5, 1) * np.roll(voices[index % len(voices)], chance.integers(length))
        for index in range(count)
    )
    wave = in_room(wave, rate, chance, log_uniform(chance, 0.7, 5))
    return coloured(wave, rate, chance, 3, chance.uniform(-2, 0.5))


def _knocks(chance: Chance, rate: int, length: int) -> Wave:
    """Keys, cutlery and steps."""
    time = np.arange(rate // 4) / rate
    wave = np.zeros(length + len(time))
    for _ in range(chance.integers(1, 4)):
        ring = np.sin(2 * np.pi * np.outer(time, chance.uniform(300, 0.45 * rate, 4))).sum(axis=1)
        knock = chance.normal(size=len(time)) * np.exp(-time / log_uniform(chance, 0.002, 0.04))
        knock += log_uniform(chance, 0.01, 1) * ring * np.exp(-time / chance.uniform(0.005, 0.06))
        knock = coloured(knock, rate, chance, 6, chance.uniform(-6, 3))
        for start in chance.integers(length, size=round(log_uniform(chance, 1, 4 * length / rate))):
            wave[start : start + len(time)] += chance.lognormal(0, 0.6) * knock
    return wave[:length] / rms(wave)


def _source(corpus: Corpus, chance: Chance, rate: int, length: int, *, musical: bool) -> Wave:
    kinds = ["noise", "steady", "crowd", "knocks", "drone", "music", "beeps"]
    shares = np.array([42, 27, 16, 5, 5, 4 * musical, musical])
    kind = chance.choice(kinds, p=shares / shares.sum())
    if kind == "steady":
        wave = steady_noise(corpus, chance, rate, length)
        moves = chance.random() < 0.5
        return wave * wandering(length, rate, chance, log_uniform(chance, 0.08, 2), 4 * moves)
    if kind == "crowd":
        return _crowd(corpus, chance, rate, length)
    if kind == "knocks":
        return _knocks(chance, rate, length)
    if kind in ("drone", "beeps"):
        return (drone if kind == "drone" else synthesised)(chance, rate, length)
    wave = corpus.excerpt(chance, kind, rate, length)
    if kind == "music" or chance.random() < 0.15:
        wave = in_room(wave, rate, chance, log_uniform(chance, 0.5, 4))
    return coloured(wave, rate, chance, chance.uniform(0, 6), chance.uniform(-4, 1))


def surroundings(
    corpus: Corpus, chance: Chance, rate: int, length: int, *, musical: bool = True
) -> Wave:
    """All that is heard beside a voice, which if `musical` may be distant music. Its RMS is 1."""
    wave = np.zeros(length)
    for index in range(chance.choice([1, 2, 3], p=[0.45, 0.4, 0.15])):
        source = _source(corpus, chance, rate, length, musical=musical)
        if chance.random() < 0.1:
            source = source * switched(length, rate, chance)
        wave += source / rms(source) * (log_uniform(chance, 0.1, 1) if index else 1)
    return wave / rms(wave)


def recorded(waves: list[Wave], rate: int, chance: Chance) -> list[Wave]:
    """What befalls a sound and its noise together: a narrow band, a fade, a rider, a leader."""
    length, both = len(waves[0]), np.array(waves, np.float32)
    if chance.random() < 0.15:
        top = min(chance.choice([3500, 4000, 5500, 8000, 11000, 12000]), rate / 2)
        hertz = fft.rfftfreq(length, 1 / rate) + 1e-3
        low = chance.choice([1, log_uniform(chance, 60, 350)])
        gains = np.clip((top - hertz) / (0.04 * top), 0, 1) / np.sqrt(1 + (low / hertz) ** 4)
        both = fft.irfft(fft.rfft(both) * gains.astype(np.float32), length)
    if chance.random() < 0.08:
        pole = np.exp(-1 / (rate * log_uniform(chance, 0.03, 0.6)))
        power = both.sum(axis=0) ** 2
        power = signal.lfilter([1 - pole], [1, -pole], power, zi=[power.mean()])[0] / power.mean()
        both = both * (power + 1e-3) ** -chance.uniform(0.1, 0.45)
    if chance.random() < 0.1:
        both = both * switched(length, rate, chance) ** chance.uniform(1, 2)
    return list(both)
