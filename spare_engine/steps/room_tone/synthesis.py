"""Gaussian noise with the spectrum of the pauses, and with their likeness between channels.

Each frame is drawn afresh from a seed of its own, so nothing loops and the result repeats.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, Samples
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Complexes, Indices
from spare_engine.framework.framing import fast_size
from spare_engine.monitor import Monitor
from spare_engine.region import overlap
from spare_engine.steps.effect import SampleRestorer
from spare_engine.steps.noise.profile import NoiseProfile

_HOP_SECONDS = 0.045
_AROUND_SECONDS, _MOST_SAMPLES = 15, 1 << 22  # On either side.
_QUIETEST, _PAUSE_DB = 0.05, 3  # A pause is within so many dB of that quantile of the frames.


class RoomToneFiller(SampleRestorer):
    """For a `span`, from the `sample` if there is one."""

    def __init__(self, sample: NoiseProfile | None, rate: float, span: range) -> None:
        super().__init__(self._tone)
        self._sample, self._rate, self._span = sample, rate, span
        self._hop = fast_size(round(_HOP_SECONDS * rate))
        self._window = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop))
        self._roots: Complexes | None = None  # Of the cross-spectrum, for each bin.
        self.overreach = 0 if sample else len(span) + round(_AROUND_SECONDS * rate)

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        if self._roots is None:
            sizes, axes = np.linalg.eigh(self._cross_spectrum(audio))
            self._roots = axes * np.sqrt(sizes.clip(0))[:, None]
        return super().excerpt(audio, start, stop, monitor)

    def _cross_spectrum(self, audio: Audio) -> Complexes:
        """As (bins, channels, channels). White noise of deviation σ has σ² in each bin."""
        channels = audio.shape[1]
        if self._sample is None:
            pauses = self._pauses(audio)
            return np.asarray(np.einsum("nab,ncb->bac", pauses, pauses.conj()) / len(pauses))
        powers = self._sample.through(self._window, self._rate)
        if len(powers) == channels:
            return np.asarray(powers.T[:, :, None] * np.eye(channels), np.complex64)
        return np.asarray(powers.mean(axis=0)[:, None, None] * np.ones((channels, channels)))

    def _pauses(self, audio: Audio) -> Complexes:
        """The spectra of the quietest frames, as (frames, channels, bins)."""
        span, size = self._span, len(self._window)
        reach = min(round(_AROUND_SECONDS * self._rate), _MOST_SAMPLES // audio.shape[1])
        sides = (range(span.start - reach, span.start), range(span.stop, span.stop + reach))
        sides_inside = [overlap(side, range(audio.shape[0])) for side in sides]
        parts = [side for side in sides_inside if len(side) > 4 * size] or [span[:reach]]
        spectra, levels = [], []
        for part in (one for one in parts if len(one) >= size):
            sound = audio[part.start : part.stop].astype(np.float64)
            frames = sliding_window_view(sound, size, axis=0)[:: self._hop]
            own = np.fft.rfft((frames - frames.mean(axis=2, keepdims=True)) * self._window)
            powers = np.sum(np.abs(own) ** 2, axis=(1, 2))
            powers[np.mean(~frames.any(axis=1), axis=1) > 0.5] = np.inf  # Digital silence.
            # Beside a word, its room still rings.
            levels.append(sliding_window_view(np.pad(powers, 1, "edge"), 3).max(axis=1))
            spectra.append(own)
        level = np.concatenate([np.zeros(0), *levels])
        if not np.isfinite(level).any():
            raise InputError(
                "There is no sound around it to learn the room from. Give a sample of the room."
            )
        most = np.quantile(level[np.isfinite(level)], _QUIETEST) * 10 ** (_PAUSE_DB / 10)
        return np.asarray(np.concatenate(spectra)[level <= most] / np.sqrt(self._hop))

    def _tone(self, excerpt: Samples, frames: Indices) -> Samples:
        assert self._roots is not None
        hop, channels = self._hop, excerpt.shape[1]
        first, last = int(frames[0]) // hop, int(frames[-1]) // hop + 1
        tone = np.zeros(((last - first + 2) * hop, channels))
        for place, number in enumerate(range(first, last + 1)):
            white = np.random.default_rng(number).standard_normal((2 * hop, channels))
            spectrum = np.einsum("bac,bc->ba", self._roots, np.fft.rfft(white, axis=0))
            tone[place * hop :][: 2 * hop] += np.fft.irfft(spectrum, axis=0) * self._window[:, None]
        return tone[hop + int(frames[0]) % hop :][: len(frames)]
