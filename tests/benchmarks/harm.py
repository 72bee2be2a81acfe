"""What one press does to finished recordings, and to damage in a small part of a long one.

.venv/bin/python -m tests.benchmarks.harm AUDIO_FOLDER [finished] [noise] [brief]

None of these recordings was trained on.
"""

import numpy as np
import soundfile
from scipy.signal import butter, resample_poly, sosfilt

import spare_engine
from tests.benchmarks.chain import RATE, lines, under
from tests.benchmarks.protocol import degrade, header, mono, row, run_parts
from tests.signals import gain, sdr

HARMED_DB = 30
MINUTES = 10


def finished(folder, group):
    files = sorted((folder / "finished" / group).glob("*.ogg"))
    return [soundfile.read(file, dtype="float32", always_2d=True) for file in files]


def measure_finished(folder):
    header("Finished", "Files", "Bit for bit", f"Under {HARMED_DB} dB", "Worst in dB", "Offers")
    for group in ("music", "speech", "texture"):
        left, offers, recordings = [], 0, finished(folder, group)
        for audio, rate in recordings:
            result = spare_engine.repair(audio, rate, quality="draft")
            offers += bool(result.possible)
            if not np.array_equal(audio, result.audio):
                left.append(sdr(audio.astype(float), result.audio))
        harmed, worst = sum(one < HARMED_DB for one in left), f"{min(left):.1f}" if left else ""
        row(group, len(recordings), len(recordings) - len(left), harmed, worst, offers)


def wiener(signal, noise, length=2048):
    """The plain filter that a denoiser must not lose to."""
    window = np.sin(np.pi * np.arange(length) / length) ** 2

    def spectra(one):
        padded = np.pad(one, (length, 2 * length))
        frames = np.lib.stride_tricks.sliding_window_view(padded, length)[:: length // 4]
        return np.fft.rfft(frames * window)

    noisy, power = spectra(signal), np.mean(np.abs(spectra(noise)) ** 2, axis=0)
    frames = np.fft.irfft(noisy * np.maximum(1 - power / (np.abs(noisy) ** 2 + 1e-30), 0))
    summed = np.zeros(len(signal) + 3 * length)
    for index, frame in enumerate(frames * window / 1.5):
        summed[index * length // 4 :][:length] += frame
    return summed[length:][: len(signal)]


def measure_noise(folder):
    """Each piece as mono, under the real noises in turn."""
    noises, gains, named = mono(folder / "noise", RATE), [], []
    for index, (audio, rate) in enumerate(finished(folder, "music")):
        clean = audio.mean(axis=1, dtype=float)
        noise = np.resize(resample_poly(noises[index % len(noises)], rate, RATE), len(clean))
        loud, faint = (under(clean, noise, decibels) for decibels in (10, 20))
        pressed = spare_engine.repair(clean + loud, rate, quality="draft")
        named.append(bool({"dehum", "denoise"} & {*pressed.steps, *pressed.possible}))
        outputs = (
            spare_engine.denoise(clean + faint, rate, quality="draft").audio,
            spare_engine.denoise(clean + faint, rate, quality="draft", noise=faint).audio,
            wiener(clean + faint, faint),
        )
        found = [gain(clean, clean + faint, output) for output in outputs]
        gains.append([gain(clean, clean + loud, pressed.audio), *found, found[1] - found[2]])
    header("Gain in dB on the finished music", "Mean", "Worst")
    cases = (
        f"One press, noise 10 dB down; taken or offered in {np.mean(named):.0%}",
        "Denoise, noise 20 dB down",
        "The same, with a sample",
        "A plain Wiener filter, with that sample",
        "Denoise's lead over it",
    )
    for case, found in zip(cases, np.transpose(gains), strict=True):
        row(case, f"{found.mean():.1f}", f"{found.min():.1f}")


def brief_faults(clean, noise, generator):
    """Each fault's name, and a stretch with it. `clean` has half a minute."""
    short, low_cut = clean[: 10 * RATE], butter(2, 80, "high", fs=RATE, output="sos")
    yield (
        "Clipping before a low-cut, 10 s",
        short - sosfilt(low_cut, short - degrade(short, "declip", 10)[0]),
    )
    clicks = generator.normal(size=len(short)) * (generator.random(len(short)) < 15 / RATE)
    shape = np.exp(-np.arange(30) / 6) * np.cos(0.6 * np.arange(30))
    yield "Clicks, 10 s", short + under(short, np.convolve(clicks, shape, "same"), 15)
    yield "Hum, 30 s", clean + under(clean, lines("Hum", len(clean), generator), 10)
    yield "Noise, 30 s", clean + under(clean, np.resize(noise, len(clean)), 10)


def measure_brief(folder):
    """In ten minutes of the finished voices, one after another."""
    header("The fault", "Gain in dB", "Cut out and repaired alone", "Seconds changed outside it")
    voices = [
        resample_poly(one.mean(axis=1), RATE, rate) for one, rate in finished(folder, "speech")
    ]
    voices = np.concatenate([0.3 * one / np.abs(one).max() for one in voices])
    programme, generator = np.resize(voices, 60 * MINUTES * RATE), np.random.default_rng(0)
    start, noise = 317 * RATE, mono(folder / "noise", RATE)[0]
    for name, stretch in brief_faults(programme[start:][: 30 * RATE], noise, generator):
        part, damaged = slice(start, start + len(stretch)), programme.copy()
        damaged[part] = stretch
        restored = spare_engine.repair(damaged, RATE).audio
        outputs = restored[part], spare_engine.repair(stretch, RATE).audio
        outside = np.delete(restored != damaged, part).sum() / RATE
        gains = (f"{gain(programme[part], stretch, output):.1f}" for output in outputs)
        row(name, *gains, f"{outside:.1f}")


if __name__ == "__main__":
    run_parts([measure_finished, measure_noise, measure_brief])
