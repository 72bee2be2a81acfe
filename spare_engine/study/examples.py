"""Short synthetic recordings, each with another shape in the spectrogram."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.noise.simulation import Recording

RATE = 22050
_SECONDS = 4
_TIME = np.arange(_SECONDS * RATE) / RATE


class Example(NamedTuple):
    """`synthesise` gives the clean signal, which gets the `faults` in their order."""

    summary: str
    synthesise: Callable[[], Samples]
    faults: tuple[Degradation, ...]

    def clean(self) -> Samples:
        """As (frames, 1), with a peak of 0.9."""
        signal = self.synthesise() * np.clip((_SECONDS - _TIME) / 0.1, 0, 1)
        return np.asarray(0.9 * signal / np.abs(signal).max(), np.float32)[:, None]


def _envelope(onset: float, attack: float, decay: float) -> Samples:
    age = np.maximum(_TIME - onset, 0)
    return np.asarray((1 - np.exp(-age / attack)) * np.exp(-age / decay))


def _tonal() -> Samples:
    """A broken chord on strings that ring on."""
    signal = np.zeros_like(_TIME)
    for index, semitones in enumerate((0, 7, 12, 16, 19, 14, 11, 7)):
        pitch = 196 * 2 ** (semitones / 12)
        for partial in range(1, 9):
            wave = np.sin(2 * np.pi * pitch * partial * _TIME + partial**2)
            signal += wave * _envelope(0.1 + 0.42 * index, 0.01, 1.6 / partial**0.5) / partial**1.2
    return signal


def _percussive() -> Samples:
    """Sticks and claps: bursts of noise, some bright and some dull."""
    generator, signal = np.random.default_rng(1), np.zeros_like(_TIME)
    for beat in (0, 2, 3, 4, 6, 8, 10, 11, 12, 14, 15):
        kernel = np.hanning(3 + 2 * (beat % 3))
        burst = np.convolve(generator.standard_normal(len(_TIME)), kernel / kernel.sum(), "same")
        signal += burst * _envelope(0.15 + 0.23 * beat, 0.0003, 0.004 if beat % 4 else 0.012)
    return signal


def _gliding() -> Samples:
    """Whistles that rise and then fall by 490 Hz a second: one cell in each frame, by default."""
    pitch = 1500 - 490 * np.abs(_TIME - _SECONDS / 2)
    phase = 2 * np.pi * np.cumsum(pitch) / RATE
    voices = (np.sin(phase + 2 * np.pi * 610 * n * _TIME + n**2) / (1 + n) for n in range(8))
    return np.asarray(sum(voices) * _envelope(0, 0.05, np.inf))


def _mixed() -> Samples:
    parts = ((_tonal(), 1.0), (_percussive(), 0.9), (_gliding(), 0.25))
    return np.asarray(sum(weight * part / np.abs(part).max() for part, weight in parts))


def _fan() -> Recording:
    """Two seconds of rumble, with the rush of air in a duct."""
    hertz = np.fft.rfftfreq(2 * RATE, 1 / RATE)
    colour = hertz / (30 + hertz) / (1 + hertz / 150) + 0.2 / (1 + ((hertz - 2500) / 900) ** 2)
    white = np.random.default_rng(2).standard_normal(2 * RATE)
    return Recording("a fan", np.fft.irfft(np.fft.rfft(white) * colour)[:, None], RATE)


def _example(summary: str, synthesise: Callable[[], Samples], *faults: tuple[Any, ...]) -> Example:
    return Example(summary, synthesise, tuple(Degradation(*fault) for fault in faults))


EXAMPLES = {
    "Tonal": _example("Ringing strings, heavily clipped", _tonal, ("clipping", 5)),
    "Percussive": _example("Sticks and claps in hiss", _percussive, ("white-noise", 5)),
    "Gliding": _example("Gliding whistles in hiss", _gliding, ("white-noise", 5)),
    "Mixed": _example("All three together, clipped", _mixed, ("clipping", 10)),
    "Worn": _example(
        "Hiss, hum and clipping", _tonal, ("white-noise", 22), ("hum", 14), ("clipping", 14)
    ),
    "Clicks": _example("Strings with clicks", _tonal, ("clicks", 15)),
    "Gaps": _example("Strings with four gaps", _tonal, ("gaps", 20)),
    "Hum": _example("Strings over mains hum", _tonal, ("hum", 10)),
    "Fan": _example("Strings beside a fan", _tonal, ("recorded-noise", 5, _fan())),
    "Filtered": _example("Clipped, then a low-cut", _tonal, ("clipping-filter", 10)),
    "Encoded": _example("Clipped, then made an MP3", _tonal, ("clipping-codec", 10)),
}
