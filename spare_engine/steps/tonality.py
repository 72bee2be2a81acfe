"""Tonality, which tells voices and music from sound that is itself noise, as rain or fire is."""

import numpy as np

from spare_engine.audio import Audio, read_mirrored

_FRAME_SECONDS, _FRAMES = 0.064, 32
_BINS = slice(5, 256)  # From 80 Hz to 4 kHz.
_SMOOTHED_BINS = 15
_OF_NOISE_DB = 2.3
_MOST_SLOPE = 4


def tonality(audio: Audio, channel: int, rate: float, span: range, *, ticks: bool = False) -> float:
    """In dB, how far the spectra lie under their envelopes, beyond what noise does.

    It is the inverse of a local spectral flatness. Loud frames and bands count for more. With
    `ticks`, slopes far over a frame's usual one are cut off, or they would be all that is seen.
    """
    length = round(_FRAME_SECONDS * rate)
    starts = np.linspace(span.start, max(span.stop - length, span.start), _FRAMES).astype(int)
    frames = np.array([read_mirrored(audio, one, one + length)[:, channel] for one in starts])
    frames = frames / np.float64(np.abs(frames).max() or 1)
    frames -= frames.mean(axis=1, keepdims=True)
    # The difference levels a steep bass, whose slope would pass for a peak.
    slopes = np.diff(frames)
    if ticks:
        most = _MOST_SLOPE * np.median(np.abs(slopes), axis=1, keepdims=True)
        slopes = slopes.clip(-most, most)
    powers = np.abs(np.fft.rfft(slopes * np.hanning(length - 1)))[:, _BINS] ** 2 + 1e-20
    near = np.lib.stride_tricks.sliding_window_view(powers, _SMOOTHED_BINS, axis=1)
    envelopes = near.mean(axis=2)
    depths = 10 * (np.log10(envelopes) - np.log10(near).mean(axis=2))
    weights = envelopes**0.5 / (_BINS.start + _SMOOTHED_BINS + np.arange(envelopes.shape[1])) ** 1.5
    return float(np.average(depths, weights=weights)) - _OF_NOISE_DB
