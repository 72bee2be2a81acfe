"""The band that a recording fills, and the sample rate that suits it.

A predictor learns that the band above is empty, and then rebuilds a click from the ringing around
it. The detectors, too, know only sound that fills its band. So clicks and clipping are sought and
mended at a rate that does.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from spare_engine.audio import MAX_RATE, MIN_RATE, Audio, Samples, read_mirrored
from spare_engine.files.fields import Field
from spare_engine.framework.arrays import Indices

_LARGEST_TERM = 1280  # Of a `Ratio`. It takes that to go from 384 to 44.1 kHz.

_RATES = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000)
_LEAST_STEP = 1.05  # A rate that is nearer to the recording's own is not worth the change.
_ZEROS, _KAISER = 10, 5  # Of the resampler's sinc, on either side, and of its window.
_SNIPPET_SECONDS = 0.008
# As shares of half a rate: the top of the band, and from where its filter has closed.
_BELOW, _ABOVE, _CLIFF_DB = (0.75, 0.9), 1.18, 25
# Of the slope's power, what may lie over the band: behind a cliff, and over what can be heard.
_SKIRT_SHARE, _STRAY_SHARE, _AUDIBLE_RATE = 0.06, 0.03, 44100


class Ratio(NamedTuple):
    """So many samples `up` stand for so many `down` of the recording's own."""

    up: int = 1
    down: int = 1

    @property
    def reduces(self) -> bool:
        return self.up < self.down

    @property
    def reach(self) -> int:
        """The frames on either side over which a sample of the lower rate spreads."""
        return -(-_ZEROS * self.down // self.up) * self.reduces

    def of(self, rate: float) -> float:
        return rate * self.up / self.down

    def lowered(self, samples: Samples) -> Samples:
        return _resampled(samples, self.up, self.down)

    def raised(self, samples: Samples) -> Samples:
        return _resampled(samples, self.down, self.up)

    def frames_of(self, spans: Indices) -> Indices:
        """The recording's frames that these (spans, 2) of the lower rate spread over."""
        starts, lasts = spans[:, 0] * self.down, (spans[:, 1] - 1) * self.down
        return np.column_stack(
            [starts // self.up - self.reach, -(-lasts // self.up) + 1 + self.reach]
        )

    def spans_of(self, frames: Indices) -> Indices:
        """The inverse of `frames_of`."""
        starts = -(-(frames[:, 0] + self.reach) * self.up // self.down)
        stops = (frames[:, 1] - 1 - self.reach) * self.up // self.down + 1
        return np.column_stack([starts, np.maximum(stops, starts + 1)])


@dataclass(frozen=True)
class Lowered:
    """`audio` at the lower rate. It is worked out as it is read."""

    audio: Audio
    ratio: Ratio

    @property
    def shape(self) -> tuple[int, ...]:
        return -(-self.audio.shape[0] * self.ratio.up // self.ratio.down), self.audio.shape[1]

    def __getitem__(self, frames: slice, /) -> Samples:
        if not self.ratio.reduces:
            return self.audio[frames]
        (up, down), wanted = self.ratio, range(self.shape[0])[frames]
        first, last = (wanted.start - _ZEROS) // up, (wanted.stop + _ZEROS) // up + 1
        lowered = self.ratio.lowered(read_mirrored(self.audio, first * down, last * down))
        return lowered[wanted.start - first * up :][: len(wanted)]


def suited_ratio(audio: Audio, rate: float, corners: list[tuple[int, int]]) -> Ratio:
    """By the spectrum around the sharpest `corners`, each a frame and a channel.

    A digital spike fills all of the band, and so keeps the recording's own rate.
    """
    half = round(_SNIPPET_SECONDS * rate / 2)
    powers, hertz = np.zeros(half + 1), np.fft.rfftfreq(2 * half, 1 / rate)
    # An end of the recording is a corner of its own.
    for frame, channel in (one for one in corners if half <= one[0] < audio.shape[0] - half - 1):
        snippet = audio[frame - half : frame + half + 1][:, channel]
        slope = np.diff(snippet / np.float64(np.abs(snippet).max() or 1))
        own = np.abs(np.fft.rfft(slope * np.blackman(2 * half))) ** 2
        powers += own / (own.sum() or 1)
    for lower in (one for one in _RATES if _LEAST_STEP * one < rate and powers.any()):
        shares = hertz / (lower / 2)
        top = powers[(shares > _BELOW[0]) & (shares < _BELOW[1])].mean()
        above = powers[shares >= min(_ABOVE, shares[-2])]
        stray = powers[shares > 1].sum() / powers.sum()
        cliff = top > 10 ** (_CLIFF_DB / 10) * above.max()
        if stray < (_SKIRT_SHARE if cliff else _STRAY_SHARE * (lower >= _AUDIBLE_RATE)):
            fraction = Fraction(lower / rate).limit_denominator(_LARGEST_TERM)
            return Ratio(fraction.numerator, fraction.denominator)
    return Ratio()


def ratio_from(field: Field) -> Ratio:
    """From a project. One that has none keeps the recording's own rate."""
    ratio = Ratio(*(one.integer(1, _LARGEST_TERM) for one in (field.exactly(2) if field else ())))
    field.require(ratio.up <= ratio.down <= MAX_RATE / MIN_RATE * ratio.up, "is no ratio of rates")
    return ratio


def _resampled(samples: Samples, up: int, down: int) -> Samples:
    if up == down:
        return samples.astype(np.float64)
    from spare_engine.framework.polyphase import resampled  # noqa: PLC0415  It loads the compiler.

    return resampled(samples, up, down, _low_pass(max(up, down)))


@cache
def _low_pass(width: int) -> Samples:
    taps = np.sinc(np.arange(-_ZEROS * width, _ZEROS * width + 1) / width)
    taps *= np.kaiser(len(taps), _KAISER)
    return np.asarray(taps / taps.sum())
