"""What sound goes through on its way to a file. Each takes a wave, its rate and the chance."""

import io

import av
import numpy as np
from corpus import Chance, Wave, log_uniform, resampled, rms
from scipy import ndimage, signal

# The encoder, its container, and the range of its kilobits per second.
_CODECS = (
    ("libmp3lame", "mp3", (32, 192)),
    ("libopus", "ogg", (16, 96)),
    ("aac", "adts", (32, 160)),
)


def high_passed(wave: Wave, rate: int, chance: Chance) -> Wave:
    order, hertz = chance.choice([1, 2, 2, 1, 2, 3, 4]), log_uniform(chance, 8, 250)
    return np.asarray(
        signal.sosfilt(signal.butter(order, hertz, "high", fs=rate, output="sos"), wave)
    )


def low_passed(wave: Wave, rate: int, chance: Chance, hertz: float | None = None) -> Wave:
    """Without the filter's delay, so that labels stay in their places."""
    hertz = min(hertz or log_uniform(chance, 3000, 18000), 0.46 * rate)
    taps, poles = signal.butter(chance.choice([1, 2, 2, 4]), hertz, fs=rate)
    delay = signal.group_delay((taps, poles), [hertz / 4], fs=rate)[1][0]
    return np.roll(signal.lfilter(taps, poles, wave), -round(delay))


def telephone_band(wave: Wave, rate: int, chance: Chance) -> Wave:
    cut = signal.butter(chance.choice([1, 2, 2, 2]), chance.uniform(150, 420), "high", fs=rate)
    return low_passed(signal.lfilter(*cut, wave), rate, chance, chance.uniform(3000, 3900))


def equalised(wave: Wave, rate: int, chance: Chance) -> Wave:
    corner = min(log_uniform(chance, 80, 5000), 0.4 * rate)
    low = signal.sosfilt(signal.butter(1, corner, fs=rate, output="sos"), wave)
    return np.asarray(low + log_uniform(chance, 0.6, 1.6) * (wave - low))


def ridden(wave: Wave, rate: int, chance: Chance) -> Wave:
    knots = np.arange(0, len(wave) + rate, rate * log_uniform(chance, 0.1, 1))
    decibels = np.interp(np.arange(len(wave)), knots, chance.uniform(-12, 0, len(knots)))
    return np.asarray(wave * 10 ** (decibels / 20))


def compressed(wave: Wave, rate: int, chance: Chance) -> Wave:
    pole = np.exp(-1 / (rate * log_uniform(chance, 0.008, 0.3)))
    power, _ = signal.lfilter([1 - pole], [1, -pole], wave**2, zi=[np.mean(wave**2)])
    over = np.maximum(np.sqrt(power) / (rms(wave) * chance.uniform(0.2, 1.2)), 1)
    return np.asarray(wave * over ** -chance.uniform(0.3, 0.95))


def limited(wave: Wave, rate: int, chance: Chance) -> Wave:
    """A limiter that looks ahead, and so cuts nothing off."""
    attack = max(round(rate * log_uniform(chance, 0.001, 0.015)), 8) | 1
    hold = round(attack * log_uniform(chance, 1, 6)) | 1
    ceiling = np.abs(wave).max() * chance.uniform(0.15, 0.8) + 1e-12
    peaks = ndimage.maximum_filter1d(np.maximum(np.abs(wave) / ceiling, 1), hold)
    return np.asarray(wave * ndimage.uniform_filter1d(1 / peaks, attack))


def echoed(wave: Wave, rate: int, chance: Chance) -> Wave:
    time = np.arange(rate // 8) / rate
    tail = chance.normal(size=len(time)) * np.exp(-time / chance.uniform(0.01, 0.06))
    tail *= (time > 0.002) * (chance.random(len(time)) < log_uniform(chance, 0.005, 1))
    tail *= log_uniform(chance, 0.01, 0.15) / (np.linalg.norm(tail) + 1e-12)
    return np.asarray(wave + signal.fftconvolve(wave, tail)[: len(wave)])


def coded(wave: Wave, rate: int, chance: Chance) -> Wave:
    name, container, kilobits = _CODECS[chance.choice(3, p=[0.35, 0.45, 0.2])]
    own_rate = 48000 if name == "libopus" or rate > 48000 else rate
    bits = log_uniform(chance, *kilobits) * min(1000, rate / 24)
    scale, file = 0.7 / (np.abs(wave).max() + 1e-12), io.BytesIO()
    given = resampled(scale * wave, rate, own_rate)
    with av.open(file, "w", format=container) as output:
        stream = output.add_stream(name, rate=own_rate, layout="mono")
        assert isinstance(stream, av.AudioStream)
        stream.bit_rate = int(max(bits, 12000))
        frame = av.AudioFrame.from_ndarray(given[None].astype("float32"), "flt", "mono")
        frame.sample_rate = own_rate
        output.mux([*stream.encode(frame), *stream.encode(None)])
    with av.open(io.BytesIO(file.getvalue()), "r", format=container.replace("adts", "aac")) as read:
        heard = np.concatenate([one.to_ndarray()[0] for one in read.decode(audio=0)]).astype(float)
    heard = np.pad(heard, (0, max(len(given) + 8 - len(heard), 0)))
    delay = int(np.argmax(signal.correlate(heard, given, "valid")))
    back = resampled(heard[delay : delay + len(given)], own_rate, rate)
    return np.asarray(np.resize(back, len(wave)) / scale)


def rounded(wave: Wave, rate: int, chance: Chance) -> Wave:
    """To whole steps, with or without dither, at anything from 9 to 16 bits under the peak."""
    step = (np.abs(wave).max() + 1e-12) * 2 ** -max(chance.uniform(8, 15, 2))
    dither = chance.triangular(-1, 0, 1, len(wave)) * chance.integers(2)
    return np.asarray(np.round(wave / step + dither) * step)
