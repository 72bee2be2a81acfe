"""Power spectra for the diagnosis of noise, scaled so that white noise has σ² in every bin."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Indices, Power
from spare_engine.framework.periodogram import periodograms
from spare_engine.monitor import UNWATCHED, Monitor

_PROFILE_SECONDS = 0.37  # Long enough to part the lines of mains hum.
_PROFILE_VALUES = 1 << 18  # Of all channels together, so that a preset can hold them.
_EXCERPT_SECONDS = 6
_EXCERPTS = 10
_MOST_SAMPLES = 1 << 23


def profile_length(rate: float, channels: int) -> int:
    """The length of the frames that a noise profile is measured in."""
    most = 1 << (2 * _PROFILE_VALUES // channels).bit_length() - 1
    return min(1 << round(np.log2(_PROFILE_SECONDS * rate)), most)


def _excerpts(audio: Audio, rate: float, span: range, monitor: Monitor) -> list[Samples]:
    """All of a short `span`, or about a minute of a long one, in parts that are spread evenly."""
    length = min(round(_EXCERPT_SECONDS * rate), _MOST_SAMPLES // audio.shape[1] // 2)
    count = min(_EXCERPTS, _MOST_SAMPLES // audio.shape[1] // length)
    if len(span) <= count * length:
        return [audio[span.start : span.stop]]
    parts = []
    for start in np.linspace(span.start, span.stop - length, count).astype(int).tolist():
        parts.append(audio[start : start + length])
        monitor.report(len(parts) / count)
    return parts


def sounding_starts(signal: Samples, length: int) -> Indices:
    """Of the frames that overlap by 75 %, less those with digital silence."""
    if len(signal) < length:
        return np.empty(0, np.int64)
    hop = length // 4
    grain = min(hop, 256)
    silent = ~signal[: len(signal) // grain * grain].reshape(-1, grain).any(axis=1)
    whole = ~sliding_window_view(silent, length // grain)[:: hop // grain].any(axis=1)
    return hop * np.flatnonzero(whole)


def powers(signal: Samples, length: int) -> Power:
    """Of the Hann frames at the `sounding_starts`, as (frames, bins)."""
    window = np.hanning(length + 1)[:-1]
    window /= np.linalg.norm(window)
    starts = sounding_starts(signal, length)
    result = np.empty((len(starts), length // 2 + 1))
    peak = float(np.abs(signal).max(initial=0)) or 1.0
    for first in range(0, len(starts), 16):
        frames = sliding_window_view(signal, length)[starts[first : first + 16]]
        result[first : first + 16] = periodograms(frames / peak, window)
    result *= peak**2
    return result


def between_lines(power: Power, rate: float, hertz: float) -> Power:
    """The running median, so many `hertz` wide, of spectra which lie along the last axis."""
    reach = round(hertz * (power.shape[-1] - 1) / rate)
    padded = np.pad(power, [*[(0, 0)] * (power.ndim - 1), (reach, reach)], "reflect")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1, axis=-1), axis=-1))


def mean_power(audio: Audio, rate: float, span: range, monitor: Monitor = UNWATCHED) -> Power:
    """As (channels, bins). A short span gets shorter frames, so that several are averaged."""
    length = min(profile_length(rate, audio.shape[1]), 1 << (len(span) // 5).bit_length() >> 1)
    length = max(length, 4)
    parts = _excerpts(audio, rate, span, monitor.part(0, 0.2))
    mean = np.zeros((audio.shape[1], length // 2 + 1))
    for channel in range(len(mean)):
        count = 0
        for part in parts:
            monitor.check()
            frames = powers(part[:, channel], length)
            mean[channel] += frames.sum(axis=0)
            count += len(frames)
        mean[channel] /= max(count, 1)
        monitor.report(0.2 + 0.8 * (channel + 1) / len(mean))
    return mean
