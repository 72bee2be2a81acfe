"""One press on each kind of damage. The engine is told nothing.

.venv/bin/python -m tests.benchmarks.damage AUDIO_FOLDER [kinds] [rates] [dialogue]
"""

import numpy as np
import soundfile
from scipy.signal import fftconvolve, resample_poly

from spare_engine import dereverb, repair
from spare_engine.steps.degradations import Degradation
from tests.benchmarks.chain import RATE, recordings, under
from tests.benchmarks.protocol import header, mono, row, run_parts
from tests.engine.steps.hum.test_phone import buzz
from tests.signals import gain

CASES = {
    "Clipping to 10 dB SDR": ("clipping", 10),
    "The same, then a low-cut at 80 Hz": ("clipping-filter", 10, "low-cut-80"),
    "The same, then MP3 at 128 kbit/s": ("clipping-codec", 10, "mp3-128"),
    "Ten clicks a second, at 15 dB SNR": ("clicks", 15),
    "Dropouts of 10 ms": ("gaps", 10),
    "Rumble at 5 dB SNR": ("rumble", 5),
    "Mains hum at 10 dB SNR": ("hum", 10),
}


def degraded(clean, *case):
    """The original that counts, and the damaged signal."""
    degrader = Degradation(*case).prepare(clean := 0.5 * clean[:, None], RATE)
    return degrader.colour(clean) if degrader.colour else clean, degrader.apply(clean)


def report(name, pairs, rate=RATE, run=repair):
    gains = [gain(clean, damaged, run(damaged, rate).audio) for clean, damaged in pairs]
    row(name, f"{np.mean(gains):.1f}", f"{min(gains):z.1f}")


def measure_kinds(folder):
    header("Gain in dB", "Mean", "Worst")
    signals, noises = recordings(folder), mono(folder / "noise", RATE)
    for name, case in CASES.items():
        report(name, (degraded(clean, *case) for clean in signals))
    pairs = (
        (clean, clean + under(clean, np.resize(noises[n % len(noises)], len(clean)), 10))
        for n, clean in enumerate(signals)
    )
    report("Real noise at 10 dB SNR", pairs)


def measure_rates(folder):
    header("The same clicks, transferred at", "Mean gain in dB", "Worst")
    pairs = [degraded(clean, "clicks", 15) for clean in recordings(folder)]
    for rate in (48000, 96000, 192000, 384000):
        resampled = ([resample_poly(one, rate, RATE) for one in pair] for pair in pairs)
        report(f"{rate // 1000} kHz", resampled, rate)


def measure_dialogue(folder):
    header("Gain in dB on the finished voices", "Mean", "Worst")
    files = map(soundfile.read, sorted(folder.glob("finished/speech/*.ogg")))
    voices = [resample_poly(one.reshape(len(one), -1).mean(1), RATE, own) for one, own in files]

    def with_burst(clean, burst, decibels):
        placed = np.pad(burst, (2 * RATE, len(clean)))[: len(clean)]
        return clean, clean + under(clean, placed, decibels)

    def in_room(clean, response):
        response = response[np.abs(response).argmax() :]
        return [fftconvolve(clean, one)[: len(clean)] for one in (response[: RATE // 20], response)]

    events, rooms = (mono(folder / name, RATE) * len(voices) for name in ("events", "rooms"))
    passing = zip(voices, events, strict=False)
    report("A door or the like, at 10 dB SNR", (with_burst(*pair, 10) for pair in passing))
    report("A phone's buzz at 10 dB SNR", (with_burst(one, buzz(RATE), 10) for one in voices))
    report("A real room, by Dereverb", map(in_room, voices, rooms), run=dereverb)


if __name__ == "__main__":
    run_parts([measure_kinds, measure_rates, measure_dialogue])
