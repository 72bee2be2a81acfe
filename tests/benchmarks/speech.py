"""Speech in real surroundings, with no option given.

.venv/bin/python -m tests.benchmarks.speech AUDIO_FOLDER [quality] [words] [given] [pace]

`quality` needs `pesq`, and `words` needs `torch` and `transformers`, which fetches Whisper.
"""

import re
import time

import numpy as np
import soundfile

from spare_engine import denoise
from spare_engine.steps.noise.detection import detect_noise
from spare_engine.study.quality import measure
from tests.benchmarks.protocol import degrade, header, mono, row, run_parts
from tests.signals import gain, sdr

RATE = 16000


def pairs(folder):
    for file in sorted((folder / "voicebank" / "clean").glob("*.flac")):
        yield soundfile.read(file)[0], soundfile.read(file.parents[1] / "noisy" / file.name)[0]


def scores(clean, other):
    metrics = (measure(m, clean[:, None], other[:, None], RATE, "speech") for m in ("pesq", "stoi"))
    clean, other = clean - clean.mean(), other - other.mean()
    return *metrics, sdr(clean * (clean @ other) / (clean @ clean), other)


def measure_quality(folder):
    header("VoiceBank-DEMAND", "PESQ", "STOI", "SI-SDR in dB", "Taken for speech")
    cases = {
        "Noisy": (1, None),
        "Denoised": (1, {}),
        "With `content` set to speech": (1, {"content": "speech"}),
        "With `content` set to music": (1, {"content": "music"}),
        "The clean halves, denoised": (0, {}),
    }
    for name, (half, options) in cases.items():
        found, spoken = [], 0
        for pair in pairs(folder):
            given = pair[half]
            output = given if options is None else denoise(given, RATE, **options).audio
            found.append(scores(pair[0], output))
            spoken += options == {} and bool(detect_noise(given[:, None], RATE).speech)
        pesq, stoi, decibels = np.mean(found, axis=0)
        taken = f"{spoken} of {len(found)}" if options == {} else ""
        row(name, f"{pesq:.2f}", f"{stoi:.3f}", f"{decibels:.1f}", taken)


def edits(wanted, read):
    costs = list(range(len(read) + 1))
    for count, word in enumerate(wanted, 1):
        before, costs = costs, [count]
        for index, other in enumerate(read):
            costs.append(min(costs[-1] + 1, before[index + 1] + 1, before[index] + (word != other)))
    return costs[-1]


def measure_words(folder):
    from transformers import pipeline  # noqa: PLC0415

    whisper = pipeline("automatic-speech-recognition", "openai/whisper-base")

    def words(signal):
        how = {"language": "en", "num_beams": 1, "max_new_tokens": 60}
        text = whisper(signal.astype(np.float32), generate_kwargs=how)["text"]
        return re.findall(r"[\w']+", text.lower())

    header("Words in the clean halves", "Wrong in the noisy ones", "Wrong after denoising")
    counts = np.zeros(3, int)
    for clean, noisy in pairs(folder):
        wanted, *others = map(words, (clean, noisy, denoise(noisy, RATE).audio))
        counts += [len(wanted), *(edits(wanted, read) for read in others)]
    row(*counts)


def measure_given(folder):
    """Which path should have speech whose noise is known."""
    header(
        "Gain in dB on speech at 5 / 20 dB", "White noise of known σ", "Real noise, with a sample"
    )
    speech, noises = mono(folder / "speech", RATE, 7), mono(folder / "noise", RATE)
    for method in ("fusion", "network"):
        white, real = np.zeros((2, 2))
        for level, db in enumerate((5, 20)):
            for clean in speech:
                noisy, truth = degrade(clean, "denoise", db)
                restored = denoise(noisy, RATE, method=method, **truth).audio
                white[level] += gain(clean, noisy, restored) / len(speech)
                for noise in noises:
                    part, sample = np.split(noise, [-2 * RATE])
                    part = np.resize(part, len(clean))
                    scale = np.linalg.norm(clean) / np.linalg.norm(part) * 10 ** (-db / 20)
                    noisy = clean + scale * part
                    restored = denoise(noisy, RATE, method=method, noise=scale * sample).audio
                    real[level] += gain(clean, noisy, restored) / len(speech) / len(noises)
        row(method, *(" / ".join(f"{one:.1f}" for one in both) for both in (white, real)))


def measure_pace(folder):
    header("A minute of noisy stereo at 48 kHz", "Seconds per second")
    noise = np.column_stack(
        [np.resize(one, 60 * 48000) for one in mono(folder / "noise", 48000)[:2]]
    )
    for kind in ("speech", "music"):
        sound = np.resize(np.concatenate(mono(folder / kind, 48000)), len(noise))
        noisy = sound[:, None] * [1, 0.7] + 0.3 * sound.std() * noise / noise.std(axis=0)
        times = []
        for _ in range(3):
            started = time.perf_counter()
            denoise(noisy, 48000)
            times.append(time.perf_counter() - started)
        row(kind, f"{np.median(times) / 60:.3f}")


if __name__ == "__main__":
    run_parts([measure_quality, measure_words, measure_given, measure_pace])
