"""Recordings as people bring them: no level, real noise, and great length.

.venv/bin/python -m tests.benchmarks.field AUDIO_FOLDER [clipping] [clean] [noise] [length]
"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from spare_engine import declip, denoise
from tests.benchmarks.protocol import degrade, header, mono, peak_memory, row, run_parts
from tests.signals import gain, sdr

RATE = 44100


def through_mp3(signal):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("in.wav", "coded.mp3", "out.wav")]
        soundfile.write(paths[0], signal, RATE, "FLOAT")
        for step, codec in enumerate((["-b:a", "128k"], ["-c:a", "pcm_f32le"])):
            command = ["ffmpeg", "-v", "error", "-i", paths[step], *codec, paths[step + 1]]
            subprocess.run(command, check=True, stdin=subprocess.DEVNULL)
        return soundfile.read(paths[2])[0][: len(signal)]


def dithered(signal):
    noise = np.random.default_rng(0).triangular(-1, 0, 1, signal.shape)
    return np.round(signal * 32768 + noise) / 32768


def measure_clipping(folder):
    """Each share is of the gain on exact flat tops, with the true level given."""
    header("No level given, 10 dB input, draft", "Gain in dB", "Share of the true level's")
    gains, known = {}, {}
    for original in mono(folder / "sqam", RATE):
        clean = original * 0.25 / degrade(original, "declip", 10)[1]["levels"][1]
        flat, one_side = clean.clip(-0.25, 0.25), clean.clip(None, 0.25)
        both, upper = (
            gain(clean, one, declip(one, RATE, levels=levels, quality="draft").audio)
            for one, levels in ((flat, (-0.25, 0.25)), (one_side, (None, 0.25)))
        )
        coded = through_mp3(flat)
        level = coded @ flat / (flat @ flat)  # The encoder turns its input down by 5 %.
        cases = {
            "turned down to −12 dB": (clean, flat, RATE),
            "dithered to 16 bits": (clean, dithered(flat), RATE),
            "one side": (clean, one_side, RATE),
            "resampled to 48 kHz": (*(resample_poly(x, 160, 147) for x in (clean, flat)), 48000),
            "MP3 at 128 kbit/s": (clean, coded, RATE),
            "the same, against an original at the encoder's level": (level * clean, coded, RATE),
        }
        for name, (truth, damaged, rate) in cases.items():
            restored = declip(damaged, rate, quality="draft").audio
            gains.setdefault(name, []).append(gain(truth, damaged, restored))
            known.setdefault(name, []).append(upper if damaged is one_side else both)
    for name, values in gains.items():
        row(name, f"{np.mean(values):.1f}", f"{100 * np.mean(values) / np.mean(known[name]):.0f} %")


def measure_clean(folder):
    header("Clean file", "Samples that declip changes", "SDR after blind denoising")
    for kind in ("music", "speech", "sqam"):
        for file in sorted((folder / kind).glob("*.*a[cv]")):
            signal, rate = soundfile.read(file)
            changed = np.count_nonzero(declip(signal, rate).audio != signal)
            row(file.name, changed, f"{sdr(signal, denoise(signal, rate).audio):.1f}")


def measure_noise(folder):
    """The sample is a noise's last two seconds. The rest, repeated if need be, is mixed in."""
    header("ΔSNR at 5 / 20 dB, four real noises", "With a sample", "Blind", "Worst blind case")
    music, noises = mono(folder / "music", RATE, 7), mono(folder / "noise", RATE)
    for method in ("fusion", "plain", "social", "block"):
        gains = np.empty((2, 2, len(music), len(noises)))
        for blind, level, piece, kind in np.ndindex(gains.shape):
            clean, (part, sample) = music[piece], np.split(noises[kind], [-2 * RATE])
            part = np.resize(part, len(clean))
            scale = np.linalg.norm(clean) / np.linalg.norm(part) * 10 ** (-(5, 20)[level] / 20)
            damaged = clean + scale * part
            result = denoise(damaged, RATE, method=method, noise=None if blind else scale * sample)
            gains[blind, level, piece, kind] = gain(clean, damaged, result.audio)
        cells = (" / ".join(f"{one:.2f}" for one in pair) for pair in gains.mean(axis=(2, 3)))
        row(method, *cells, f"{gains[1].min():.2f}")


def measure_length(folder):
    header("Stereo at 44.1 kHz, command line, draft", "Seconds", "Peak memory in MB")
    music = np.vstack([soundfile.read(file)[0] for file in sorted(folder.glob("music/*.flac"))])
    for task, input_db in (("declip", 35), ("denoise", 10)):
        minute = degrade(np.resize(music, (60 * RATE, 2)), task, input_db)[0]
        for minutes in (3, 30):
            with tempfile.TemporaryDirectory() as scratch:
                source, target = str(Path(scratch, "in.wav")), str(Path(scratch, "out.wav"))
                with soundfile.SoundFile(source, "w", RATE, 2, "FLOAT") as file:
                    for _ in range(minutes):
                        file.write(minute)
                call, started = [task, source, "-o", target, "--quality", "draft"], time.monotonic()
                memory = peak_memory(f"from spare_engine.cli.commands import main; main({call})")
                row(f"{task}, {minutes} minutes", f"{time.monotonic() - started:.0f}", memory)


if __name__ == "__main__":
    run_parts([measure_clipping, measure_clean, measure_noise, measure_length])
