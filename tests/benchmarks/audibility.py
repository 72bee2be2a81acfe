"""How often noise is held to be worth repairing, in clean recordings and in damaged ones.

.venv/bin/python -m tests.benchmarks.audibility CORPUS_FOLDER

The folder has mono recordings in music/, speech/ and noise/.
"""

import numpy as np
import soundfile
from scipy.signal import resample_poly

from spare_engine.damage.noise.audibility import is_audible
from spare_engine.monitor import UNWATCHED
from tests.benchmarks.protocol import degrade, header, row, run_parts

MOST_FILES = 90
CASES = (
    *(("clean", seconds, None) for seconds in (0.5, 1, 2, 4, 8)),
    *(("clipped", 4, 10), ("hum", 8, 10), ("white noise", 8, 25)),
    *(("real noise", seconds, db) for seconds, db in ((8, 0), (8, 10), (8, 20), (2, 10))),
)


def steady_noises(folder):
    """Those of four seconds or more whose level stays within 8 dB."""
    for file in sorted(folder.iterdir()):
        noise, rate = soundfile.read(file, frames=1 << 19)
        if len(noise) >= 4 * rate:
            quarters = noise[: len(noise) // (rate // 4) * (rate // 4)].reshape(-1, rate // 4)
            quiet, loud = np.quantile(quarters.var(axis=1), (0.02, 0.98))
            if loud < 10**0.8 * quiet:
                yield noise, rate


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
    noises, chance, heard = list(steady_noises(folder / "noise")), np.random.default_rng(0), {}
    for kind in ("music", "speech"):
        files = sorted((folder / kind).iterdir())
        for file in files[:: -(-len(files) // MOST_FILES)]:
            whole, rate = soundfile.read(file, frames=1 << 20)
            for case, seconds, db in CASES:
                if (spare := len(whole) - round(seconds * rate)) >= 0:
                    clean = whole[chance.integers(spare + 1) :][: round(seconds * rate)]
                    signal = damaged(case, clean, rate, db, noises, chance)[:, None]
                    verdict = is_audible([signal], rate, UNWATCHED)
                    heard.setdefault((kind, case, seconds, db), []).append(verdict)
    header("Held to be noisy", "Seconds", "SDR in dB", "Music", "Speech")
    for case, seconds, db in CASES:
        each = (heard[kind, case, seconds, db] for kind in ("music", "speech"))
        row(case, seconds, "" if db is None else db, *(f"{sum(one)} of {len(one)}" for one in each))


if __name__ == "__main__":
    run_parts([measure_shares])
