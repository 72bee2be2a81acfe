"""The recordings to train on, and sound made from them that has no damage."""

import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

import spare_engine  # noqa: F401  It switches onnxruntime's telemetry off, for every script here.

Wave = NDArray[np.floating[Any]]
Chance = np.random.Generator

_TICKS = "vinyl|static|fire"
# Further kinds: the folder that each is picked from, and how its files' names begin.
_SUBSETS = {
    "dense music": ("music", "metal|rock"),
    "sharp music": ("music", "brass|castanets|claps|beatbox|percussion"),
    "wind": ("textures", "wind"),
    "events": ("textures", "door|can|cards|footsteps|glass|mouseclick|typing|zipper|machine|brush"),
    "utterances": ("voices", "laugh|shout|scream|cry|singing|grunt|breath"),
    "laughs": ("voices", "laugh"),
}
_NARROW_RATE = 16000
_KINDS = ("speech", "music", "noise", "textures", "voices")
_HELD_OUT = 6  # One source in so many is kept back, to validate and to set thresholds.
_HELD_OUT_METAL = ("thineshooteth", "nzp")  # By that rule alone, no metal would be.


def log_uniform(chance: Chance, low: float, high: float) -> float:
    return float(np.exp(chance.uniform(np.log(low), np.log(high))))


def rms(wave: Wave) -> float:
    return float(np.sqrt(np.mean(wave**2))) + 1e-12


def resampled(wave: Wave, rate: int, to: int) -> Wave:
    return wave if rate == to else np.asarray(signal.resample_poly(wave, to, rate))


def is_held_out(path: Path) -> bool:
    """Music named `genre-source-number` goes by its source, whose pieces sound alike."""
    words = path.stem.split("-")
    grouped = path.parent.name == "music" and len(words) == 3 and words[2].isdigit()
    source = words[1] if grouped else path.name
    return source in _HELD_OUT_METAL or zlib.crc32(source.encode()) % _HELD_OUT == 0


class Corpus:
    """A folder with `speech`, `music`, `noise`, `textures`, `voices` and `rooms` in it.

    With `ticks_apart`, the noises that crackle are not among the others, but a kind of their own.
    """

    def __init__(self, folder: Path, *, held_out: bool = False, ticks_apart: bool = False) -> None:
        self._sounds = {
            kind: [
                soundfile.read(path, dtype="float32")
                for path in sorted((folder / kind).glob("*.ogg"))
                if is_held_out(path) == held_out
                and not (ticks_apart and re.search(_TICKS, path.name))
            ]
            for kind in _KINDS
        }
        speech = self._sounds["speech"]
        self._sounds["wide speech"] = [one for one in speech if one[1] > _NARROW_RATE] or speech
        for name, (kind, start) in _SUBSETS.items():
            self._sounds[name] = [
                soundfile.read(path, dtype="float32")
                for path in sorted((folder / kind).glob("*.ogg"))
                if re.match(start, path.name) and is_held_out(path) == held_out
            ] or self._sounds[kind]
        self.rooms = [
            soundfile.read(path, dtype="float32")
            for path in sorted((folder / "rooms").glob("*.flac"))
            if is_held_out(path) == held_out
        ]
        if ticks_apart:  # They are too few to hold any out.
            paths = (path for path in (folder / "noise").iterdir() if re.search(_TICKS, path.name))
            self._sounds["ticks"] = [
                soundfile.read(path, dtype="float32") for path in sorted(paths)
            ]
        if not all(self._sounds.values()):
            raise SystemExit(f"{folder} must have Ogg files in each of: {', '.join(_KINDS)}.")

    def excerpt(self, chance: Chance, kind: str, rate: int, length: int) -> Wave:
        """At a random speed, which moves the pitch. Its RMS is 1, unless it is silent."""
        wave, own_rate = self._sounds[kind][chance.integers(len(self._sounds[kind]))]
        down = max(round(24 * own_rate / rate * log_uniform(chance, 0.75, 1.33)), 1)
        needed = length * down // 24 + 64
        starts = chance.integers(max(len(wave) - needed, 1), size=2)
        part = max((wave[start : start + needed] for start in starts), key=rms)
        part = resampled(np.pad(part, (0, needed - len(part))).astype(float), down, 24)[:length]
        return part / rms(part)

    def programme(self, chance: Chance, rate: int, length: int) -> Wave:
        """Speech, music or other sound, coloured and mixed at random."""
        kinds = chance.choice(["speech", "music", "noise"], 2, p=[0.38, 0.52, 0.1])
        wave = self.excerpt(chance, kinds[0], rate, length)
        if chance.random() < 0.2:
            wave = wave + log_uniform(chance, 0.03, 1) * self.excerpt(
                chance, kinds[1], rate, length
            )
        if chance.random() < 0.4:
            corner = min(log_uniform(chance, 100, 4000), 0.4 * rate)
            low = signal.sosfilt(signal.butter(1, corner, fs=rate, output="sos"), wave)
            wave = low + log_uniform(chance, 0.1, 6) * (wave - low)
        if chance.random() < 0.4:  # The corpus is coded, and so has no floor of its own.
            wave = wave + log_uniform(chance, 1e-4, 2e-2) * rms(wave) * chance.normal(size=length)
        return np.asarray(wave / rms(wave))


def synthesised(chance: Chance, rate: int, length: int, *, smooth: bool = False) -> Wave:
    """Test tones and a synthesiser's waves. Unless `smooth`, some have flat tops by design."""
    seconds, wave = np.arange(length) / rate, np.zeros(length)
    shape = chance.choice(["sine", "partials", "square", "saw", "triangle"][: 2 if smooth else 5])
    for _ in range(chance.choice([1, 1, 2, 3, 5])):
        pitch = min(log_uniform(chance, 30, 5000 if shape == "sine" else 1500), 0.2 * rate)
        glide = chance.choice([0, 0, chance.uniform(-0.2, 0.5)]) / seconds[-1]
        turns = pitch * seconds * (1 + glide * seconds) + chance.random()
        orders = np.arange(1, min(int(0.3 * rate / pitch), chance.integers(3, 30)) + 1)
        if shape == "sine":
            voice = np.sin(2 * np.pi * turns)
        elif shape == "partials" or (shape == "square" and chance.random() < 0.4):
            sizes, phases = orders % 2 / orders, np.zeros(len(orders))
            if shape == "partials":
                sizes = chance.random(len(orders)) / orders ** chance.uniform(0.5, 2.5)
                phases = chance.uniform(0, 7, len(orders)) * chance.integers(2)
            angles = (2 * np.pi * (np.outer(turns, orders) % 1) + phases).astype(np.float32)
            voice = np.sin(angles) @ sizes
        elif shape == "square":
            voice = signal.square(2 * np.pi * turns, chance.choice([0.5, chance.uniform(0.1, 0.9)]))
        else:
            voice = signal.sawtooth(2 * np.pi * turns, 1 if shape == "saw" else 0.5)
        if chance.random() < 0.5:
            age = (seconds + chance.random()) % log_uniform(chance, 0.1, 2)
            voice = voice * np.minimum(age / 0.005, 1) * np.exp(-age * log_uniform(chance, 0.3, 15))
        wave += chance.uniform(0.3, 1) * voice
    return wave / rms(wave)
