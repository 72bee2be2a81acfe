"""How often noise is sure, in clean recordings and in damaged ones.

.venv/bin/python -m tests.benchmarks.audibility AUDIO_FOLDER

None of these recordings was trained on.
"""

import numpy as np
import soundfile
from scipy.signal import resample_poly

from spare_engine.steps.noise.detection import detect_noise
from tests.benchmarks.protocol import degrade, header, row, run_parts

CASES = (
    *(("clean", seconds, None) for seconds in (1, 2, 5)),
    *(("clipped", 5, 10), ("hum", 5, 10), ("white noise", 5, 25)),
    *(("real noise", seconds, db) for seconds, db in ((5, 0), (5, 10), (5, 20), (2, 10))),
)
ROUNDS = 3


def damaged(case, clean, rate, db, noises, chance):
    if case == "clean":
        return clean
    if case == "clipped":
        return degrade(clean, "declip", db)[0]
    if case == "hum":
        phase = 2 * np.pi * chance.choice([50, 60]) * np.arange(len(clean)) / rate
        added = sum(np.sin(order * phase + order) / order for order in range(1, 11))
    elif case == "white noise":
        added = chance.standard_normal(len(clean))
    else:
        noise, own_rate = noises[chance.integers(len(noises))]
        added = np.resize(resample_poly(noise, rate, own_rate), len(clean))
    return clean + added * clean.std() / added.std() * 10 ** (-db / 20)


def measure_shares(folder):
    def read(*kinds):
        files = (file for kind in kinds for file in sorted((folder / kind).iterdir()))
        sounds = (soundfile.read(f, always_2d=True) for f in files if f.suffix in (".wav", ".flac"))
        return [(signal.mean(axis=1), rate) for signal, rate in sounds]

    noises, chance = read("noise"), np.random.default_rng(0)
    kinds = (read("music", "sqam"), read("speech"))
    header(
        "The recording", "Seconds", "SDR in dB", "Music: noisy", "speech", "Speech: noisy", "speech"
    )
    for case, seconds, db in CASES:
        cells = []
        for recordings in kinds:
            found = []
            for whole, rate in recordings * ROUNDS:
                length = min(seconds * rate, len(whole))
                clean = whole[chance.integers(len(whole) - length + 1) :][:length]
                noise = detect_noise(damaged(case, clean, rate, db, noises, chance)[:, None], rate)
                found.append((noise.audible and not noise.doubtful, bool(noise.speech)))
            cells += [f"{count} of {len(found)}" for count in np.sum(found, axis=0)]
        row(case, seconds, "" if db is None else db, *cells)


if __name__ == "__main__":
    run_parts([measure_shares])
