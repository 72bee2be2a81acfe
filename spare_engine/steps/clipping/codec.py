"""A trip through a lossy codec, after which the sound is back in its place and at its level."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import av
import numpy as np

from spare_engine.audio import Samples
from spare_engine.errors import InputError

_CODED_RATES = (48000, 44100, 32000)  # Any other is coded at the first.
_HEADROOM = 0.7  # Nearer to full scale, the AAC encoder works as a limiter.
_TAIL_SECONDS = 0.1  # Of silence, which pushes the last samples through the resamplers.


class CodecSetting(NamedTuple):
    """The `encoder` and the `decoder` have FFmpeg's names. The bit rate is for two channels."""

    codec: str
    encoder: str
    decoder: str
    kilobits: int

    @property
    def words(self) -> str:
        return f"{self.codec} at {self.kilobits} kbit/s"


CODECS = {
    f"{codec.lower()}-{kilobits}": CodecSetting(codec, encoder, decoder, kilobits)
    for codec, encoder, decoder, rates in (
        ("MP3", "libmp3lame", "mp3float", (128, 192, 320)),
        ("AAC", "aac", "aac", (128, 256)),
        ("Opus", "libopus", "opus", (64, 128)),
    )
    for kilobits in rates
}


def coded(
    chunks: Iterable[Samples], rate: int, channels: int, coding: CodecSetting
) -> Iterator[Samples]:
    """The `chunks`, cut differently, and a little more. Channels are coded in pairs."""
    widths = {start: min(channels - start, 2) for start in range(0, channels, 2)}
    trips = [_RoundTrip(rate, width, coding) for width in widths.values()]
    gains = np.hstack([_gains(rate, width, coding) for width in widths.values()])

    def arrived() -> Samples:
        ready = min(len(trip.arrived) for trip in trips)
        return np.asarray(np.hstack([trip.take(ready) for trip in trips]) / gains)

    for chunk in chunks:
        for start, trip in zip(widths, trips, strict=True):
            trip.send(_HEADROOM * chunk[:, start : start + 2])
        yield arrived()
    for trip in trips:
        trip.finish()
    yield arrived()


def _gains(rate: int, channels: int, coding: CodecSetting) -> Samples:
    """What comes back of a tone. LAME turns it down by up to 5 %, which would count as an error."""
    time = np.arange(rate // 4)[:, None] / rate
    tone = np.sin(2 * np.pi * 440 * time).repeat(channels, axis=1) * np.hanning(len(time))[:, None]
    trip = _RoundTrip(rate, channels, coding)
    trip.send(_HEADROOM * tone)
    trip.finish()
    return np.asarray(np.sum(trip.take(len(tone)) * tone, axis=0) / np.sum(tone**2, axis=0))


class _RoundTrip:
    """Of one channel or two."""

    def __init__(self, rate: int, channels: int, coding: CodecSetting) -> None:
        self._rate, self._layout, self._sent = rate, ("mono", "stereo")[channels - 1], 0
        try:
            encoder = av.CodecContext.create(coding.encoder, "w")
        except ValueError:
            raise InputError(
                f"This build of PyAV has no encoder {coding.encoder}. Choose another codec."
            ) from None
        decoder = av.CodecContext.create(coding.decoder, "r")
        assert isinstance(encoder, av.AudioCodecContext)
        assert isinstance(decoder, av.AudioCodecContext)
        rates = [one for one in _CODED_RATES if one in (encoder.codec.audio_rates or ())]
        formats = {one.name for one in encoder.codec.audio_formats or ()}
        encoder.sample_rate = decoder.sample_rate = rate if rate in rates else rates[0]
        encoder.layout = decoder.layout = self._layout
        encoder.format = "fltp" if "fltp" in formats else "flt"
        encoder.bit_rate = 500 * coding.kilobits * channels
        encoder.time_base = Fraction(1, encoder.sample_rate)
        encoder.open()
        decoder.extradata = encoder.extradata
        self._encoder, self._decoder = encoder, decoder
        self._back = av.AudioResampler("fltp", self._layout, rate)
        self._early: int | None = None  # The frames of the encoder's delay that are still to come.
        self.arrived: Samples = np.zeros((0, channels), np.float32)

    def send(self, chunk: Samples) -> None:
        planes = np.ascontiguousarray(chunk.T, np.float32)
        frame = av.AudioFrame.from_ndarray(planes, "fltp", self._layout)
        frame.sample_rate, frame.time_base = self._rate, Fraction(1, self._rate)
        frame.pts, self._sent = self._sent, self._sent + len(chunk)
        self._receive(self._encoder.encode(frame))

    def finish(self) -> None:
        self.send(np.zeros((round(_TAIL_SECONDS * self._rate), self.arrived.shape[1])))
        self._receive(self._encoder.encode(None))

    def take(self, frames: int) -> Samples:
        taken, self.arrived = self.arrived[:frames], self.arrived[frames:]
        return taken

    def _receive(self, packets: Iterable[Any]) -> None:
        parts: list[Any] = [self.arrived]
        for packet in packets:
            for decoded in self._decoder.decode(packet):
                if self._early is None:  # Opus's decoder drops some of the delay itself.
                    dropped = self._encoder.frame_size - decoded.samples
                    self._early = -(packet.pts or 0) - dropped
                planes = np.ascontiguousarray(decoded.to_ndarray()[:, self._early :], np.float32)
                self._early = max(self._early - decoded.samples, 0)
                if planes.size:
                    frame = av.AudioFrame.from_ndarray(planes, "fltp", self._layout)
                    frame.sample_rate = decoded.sample_rate
                    parts += [one.to_ndarray().T for one in self._back.resample(frame)]
        self.arrived = np.vstack(parts)
