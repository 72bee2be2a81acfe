"""Everyday jobs at the default quality, in 48 kHz stereo, beside ffmpeg.

.venv/bin/python -m tests.benchmarks.speed AUDIO_FOLDER [declip|repair|side|hour|preview|profile]
"""

import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from spare_engine import declip, repair
from spare_engine.edits.edit import Edit
from spare_engine.files.reader import Reader
from spare_engine.framework.pca import Pca
from spare_engine.framework.stft import Stft
from spare_engine.methods.fusion.clipped_samples import ClippedSamples
from spare_engine.methods.fusion.ensemble import Ensemble
from spare_engine.methods.fusion.priors import NmfPrior, SocialPrior
from spare_engine.methods.network import NetworkDenoiser
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clipping.kind import ClippingKind
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.hum.subtraction import HumSubtractor
from spare_engine.steps.kinds import KINDS
from spare_gui.document.editing import edited_take
from spare_gui.document.recordings import Draft, read_take
from tests.benchmarks.protocol import header, peak_memory, row, run_parts, timed
from tests.signals import gain

RATE = 48000
FOUR = ("declip", "declick", "dehum", "denoise")
SHARES = (0.0005, 0.02, 0.2)
DECLIP_PARTS = {
    "Transforms": [(Stft, "analyse"), (Stft, "synthesise")],
    "Shrinkage": [(SocialPrior, "_shrink"), (NmfPrior, "_shrink")],
    "Principal axes": [(Pca, "__init__"), (Pca, "rotate"), (Pca, "rotate_back")],
    "Projection": [(ClippedSamples, "project"), (ClippedSamples, "take")],
    "Detecting the clipping": [(ClippingKind, "detect")],
}
REPAIR_PARTS = {
    **{f"Detecting for {task}": [(type(kind), "detect")] for task, kind in KINDS.items()},
    "Declipping": [(Ensemble, "run")],
    "Subtracting hum": [(HumSubtractor, "_restore")],
    "The speech network": [(NetworkDenoiser, "noise_in")],
}


def stereo(path):
    signal, rate = soundfile.read(path, always_2d=True)
    return resample_poly(signal[:, [0, -1]], RATE, rate)


def overdriven(clean, share):
    """`clean` at a level at which this `share` of it is past full scale, and then clipped."""
    clean = clean / np.quantile(np.abs(clean), 1 - share)
    return clean, clean.clip(-1, 1).astype(np.float32)


def interview(folder, seconds):
    """The readers in turn, each time at another level, over a fan 20 dB down; 0.2 % is clipped."""
    readers = [stereo(path) for path in sorted(folder.glob("speech/*.flac"))]
    generator, turns = np.random.default_rng(0), []
    while sum(map(len, turns)) < seconds * RATE:
        reader = readers[len(turns) % len(readers)]
        turns.append(reader / reader.std() * generator.uniform(0.8, 1.2))
    clean = np.vstack(turns)[: seconds * RATE]
    fan = stereo(folder / "noise/fan.flac")[:, 0]
    noise = np.column_stack([np.resize(np.roll(fan, n * RATE), len(clean)) for n in range(2)])
    noisy = clean + 0.1 * noise / noise.std()
    level = np.quantile(np.abs(noisy), 0.998)
    return clean / level, (noisy / level).clip(-1, 1)


def seconds_of(*command):
    started = time.perf_counter()
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, capture_output=True)
    return time.perf_counter() - started


def filtered(source, filters):
    target = source.with_name("filtered.wav")
    return seconds_of("ffmpeg", "-y", "-i", source, "-af", filters, "-c:a", "pcm_f32le", target)


def measure_declip(folder):
    header("Clipped", "Gain in dB", "Seconds per second", "adeclip's", "Speed over adeclip")
    music = [stereo(path) for path in sorted(folder.glob("music/*.flac"))]
    for share in SHARES:
        gains, ours, theirs = [], 0, 0
        for clean, clipped in (overdriven(one, share) for one in music):
            started = time.perf_counter()
            restored = declip(clipped, RATE).audio
            ours += time.perf_counter() - started
            gains.append(gain(clean, clipped, restored))
            with tempfile.TemporaryDirectory() as scratch:
                soundfile.write(source := Path(scratch, "in.wav"), clipped, RATE, "FLOAT")
                theirs += filtered(source, "adeclip")
        seconds = sum(map(len, music)) / RATE
        times = (f"{ours / seconds:.3f}", f"{theirs / seconds:.3f}", f"{theirs / ours:.2f}×")
        row(f"{100 * share:g} %", f"{np.mean(gains):.2f}", *times)


def measure_repair(folder):
    header("Three minutes of speech", "Gain in dB", "Seconds", "ffmpeg's", "Speed over ffmpeg")
    clean, damaged = interview(folder, 180)
    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "in.wav"), Path(scratch, "out.wav")
        soundfile.write(source, damaged, RATE, "PCM_24")
        command = ("-m", "spare_gui", "repair", source, "-o", target, "--subtype", "FLOAT")
        ours, theirs = (
            seconds_of(sys.executable, *command),
            filtered(source, "adeclip,adeclick,afftdn"),
        )
        gained = gain(clean, damaged, soundfile.read(target)[0])
    row("spare repair", f"{gained:.2f}", f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.2f}×")


def side(folder, seconds):
    """The song at 96 kHz, with ten clicks a second at 20 dB SNR."""
    song, rate = soundfile.read(folder / "formats/whole-song.ogg")
    clean = 0.3 * np.resize(song, (seconds * rate, 2))
    clicked = Degradation("clicks", 20).prepare(clean, rate).apply(clean)
    return [resample_poly(one, 96000, rate) for one in (clean, clicked)]


def measure_side(folder):
    header("Five minutes at 96 kHz", "Gain in dB", "Seconds", "adeclick's", "Speed over adeclick")
    clean, damaged = side(folder, 300)
    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "in.wav"), Path(scratch, "out.wav")
        soundfile.write(source, damaged, 96000, "PCM_24")
        command = ("-m", "spare_gui", "declick", source, "-o", target, "--subtype", "FLOAT")
        ours, theirs = seconds_of(sys.executable, *command), filtered(source, "adeclick")
        gained = gain(clean, damaged, soundfile.read(target)[0])
    row("spare declick", f"{gained:.2f}", f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.2f}×")


def measure_hour(folder):
    header("An hour of speech", "Seconds", "Peak memory")
    damaged = interview(folder, 180)[1]
    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "in.wav"), Path(scratch, "out.wav")
        with soundfile.SoundFile(source, "w", RATE, 2, "PCM_24") as file:
            for _ in range(20):
                file.write(damaged)
        words, started = ["repair", str(source), "-o", str(target)], time.perf_counter()
        megabytes = peak_memory(f"from spare_engine.cli.commands import main; main({words})")
    row("spare repair", f"{time.perf_counter() - started:.0f}", f"{megabytes} MB")


def measure_preview(folder):
    """The work behind the button, in the middle of a minute of music that has been diagnosed."""
    header("5 s of", "Seconds to the rough preview", "To the true one")
    clean = stereo(folder / "formats/whole-song.ogg")[20 * RATE : 80 * RATE]
    hum = np.sin(2 * np.pi * 50 * np.arange(len(clean))[:, None] * [1, 3, 5] / RATE).sum(axis=1)
    generator = np.random.default_rng(0)
    worn = clean / clean.std() + 0.1 * hum[:, None] + 0.05 * generator.standard_normal(clean.shape)
    worn[generator.integers(len(worn), size=300)] += 2
    chains = {
        "Declip, 2 % clipped": (clean, 0.02, {"declip": {}}),
        "Declip, 20 %": (clean, 0.2, {"declip": {}}),
        "Declip at `best`, 20 %": (clean, 0.2, {"declip": {"quality": "best"}}),
        "Social declip, 20 %": (clean, 0.2, {"declip": {"method": "social"}}),
        "All four repairs, 2 % clipped": (worn, 0.02, {task: {} for task in FOUR}),
        "All four, 20 %": (worn, 0.2, {task: {} for task in FOUR}),
    }
    for name, (signal, share, options) in chains.items():
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "in.wav")
            soundfile.write(path, overdriven(signal, share)[1], RATE, "PCM_24")
            reader = Reader(path)
            take = read_take(reader, Draft(name, reader.format), UNWATCHED)
        edits, times = tuple(Edit(KINDS[task].step(**own)) for task, own in options.items()), [0]
        for rough in (True, False):
            started = time.perf_counter()
            edited_take(take, edits, UNWATCHED, span=range(27 * RATE, 32 * RATE), draft=rough)
            times.append(times[-1] + time.perf_counter() - started)
        row(name, *(f"{one:.2f}" for one in times[1:]))


def measure_profile(folder):
    """On one thread. A part's time includes what it calls."""
    music = overdriven(stereo(sorted(folder.glob("music/*.flac"))[0]), 0.02)[1]
    speech = interview(folder, 180)[1]
    profiled("Declipping 2 %", lambda: declip(music, RATE, threads=1), DECLIP_PARTS)
    profiled("Repairing the speech", lambda: repair(speech, RATE, threads=1), REPAIR_PARTS)


def profiled(title, job, parts):
    header(title, "Share of its time")
    spent = dict.fromkeys(parts, 0.0)
    with ExitStack() as stack:
        for name, functions in parts.items():
            for owner, function in functions:
                stack.enter_context(timed(owner, function, spent, name))
        seconds = job().seconds
    for name, own in (spent | {"The rest": seconds - sum(spent.values())}).items():
        row(name, f"{100 * own / seconds:.0f} %")


if __name__ == "__main__":
    run_parts(
        [
            measure_declip,
            measure_repair,
            measure_side,
            measure_hour,
            measure_preview,
            measure_profile,
        ]
    )
