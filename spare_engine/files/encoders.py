"""Putting audio and its metadata into each kind of file, at a level that does not clip."""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from spare_engine.audio import Audio
from spare_engine.errors import FileError, InputError
from spare_engine.files.containers import flac, ogg, speakers
from spare_engine.files.containers.chunks import Order
from spare_engine.files.containers.pcm import PcmFormat, Wrapper, as_bytes
from spare_engine.files.containers.probe import read_header
from spare_engine.files.decoders.decoder import DecodeError
from spare_engine.files.decoders.factory import open_decoder
from spare_engine.files.delivery import FITTED_PEAK
from spare_engine.files.dither import quantised
from spare_engine.files.metadata import Metadata
from spare_engine.files.section import Section
from spare_engine.level import from_db
from spare_engine.metering import REACH, crests
from spare_engine.monitor import Monitor

_HEADROOM_DB = 0.3  # What a lossy coder gets at first to overshoot in. Each failure doubles it.
_LIMITED_HEADROOM_DB = 0.04
_ATTEMPTS = 6
_BLOCK = 1 << 13  # Frames. libsndfile crashes when given many for Vorbis at once.
_VORBIS = {"format": "OGG", "subtype": "VORBIS", "compression_level": 0.2}  # Quality 8.
_MP3 = {  # LAME's V0.
    "format": "MP3",
    "subtype": "MPEG_LAYER_III",
    "compression_level": 0.0,
    "bitrate_mode": "VARIABLE",
}


@dataclass(frozen=True)
class Encoder:
    """Each method writes the `audio` to the new file at `path`, and returns the gain it used.

    A lossy file's true peak stays under the `ceiling`, if there is one.
    """

    audio: Audio
    shape: PcmFormat
    path: Path
    monitor: Monitor
    dither: bool = True
    ceiling: float | None = None

    def plain(self, wrap: Callable[[float], Wrapper], order: Order) -> float:
        """`wrap` is told the gain, since metadata may state the level."""
        gain, chunks = self.lossless()
        wrapper = wrap(gain)
        data = (as_bytes(chunk, self.shape, order) for chunk in chunks)
        self._write(chain([wrapper.before], data, [wrapper.after]))
        return gain

    def flac(self, blocks: bytes) -> float:
        gain, chunks = self.lossless()
        with self.path.open("w+b", buffering=0) as file:
            coding = {"format": "FLAC", "subtype": self.shape.subtype}
            self._encode(Section(file, len(blocks)), chunks, coding)
        with self.path.open("r+b") as buffered:
            flac.insert(buffered, blocks)
        return gain

    def vorbis(self, metadata: Metadata) -> float:
        with self._scratch() as file:
            gain = self._lossy(file, _VORBIS, speakers.vorbis_order(self.shape.channels))
            self._write(ogg.tagged(file, metadata))
        return gain

    def mp3(self, wrapper: Wrapper) -> float:
        with self._scratch() as file:
            gain = self._lossy(file, _MP3, list(range(self.shape.channels)))
            file.seek(0)
            data = iter(partial(file.read, 1 << 20), b"")
            self._write(chain([wrapper.before], data, [wrapper.after]))
        return gain

    def lossless(self) -> tuple[float, Iterator[NDArray[Any]]]:
        """The gain, and the samples as the file has them. Integers fill the top of 32 bits."""
        if not self.shape.integer:
            return 1.0, self.monitor.chunks(self.audio)
        low, high = self._extremes(self.monitor.part(0, 0.2))
        full = 2 ** (self.shape.bits - 1)
        fits = low * full >= -full - 0.5 and high * full < full - 0.5
        gain = 1.0 if fits else FITTED_PEAK / max(-low, high)
        chunks = self.monitor.part(0.2, 1).chunks(self.audio)
        return gain, quantised(chunks, gain, self.shape.bits, dither=self.dither)

    def _lossy(self, file: BinaryIO, coding: dict[str, Any], order: list[int]) -> float:
        """Coding moves the peaks, so the result is decoded, and made again if it would clip."""
        peak = max(map(abs, self._extremes(self.monitor.part(0, 0.02))))
        gain, headroom, done = 1.0, _HEADROOM_DB, 0.02
        if self.ceiling:  # The limiter has seen to the peaks, but for the coder's own.
            peak, headroom = 0, _LIMITED_HEADROOM_DB
        for _ in range(_ATTEMPTS):
            if peak > 1:
                gain, headroom = gain * from_db(-headroom) / peak, 2 * headroom
            monitor = self.monitor.part(done, done := done + 0.7 * (1 - done))
            chunks = monitor.part(0, 0.85).chunks(self.audio)
            file.truncate(0)
            self._encode(Section(file), (gain * one.take(order, axis=1) for one in chunks), coding)
            peak = self._decoded_peak(file, monitor.part(0.85, 1)) / (self.ceiling or 1)
            if peak <= 1:
                return gain
        raise FileError("The encoder cannot keep this audio from clipping. Write a WAV file.")

    def _extremes(self, monitor: Monitor) -> tuple[float, float]:
        low = high = 0.0
        for chunk in monitor.chunks(self.audio):
            least, most = float(chunk.min()), float(chunk.max())
            if not (math.isfinite(least) and math.isfinite(most)):
                raise InputError("The audio has NaN or infinite samples. Write a float WAV file.")
            low, high = min(low, least), max(high, most)
        return low, high

    def _decoded_peak(self, file: BinaryIO, monitor: Monitor) -> float:
        peak, frames, last = 0.0, 0, np.zeros((2 * REACH, self.shape.channels), np.float32)
        try:
            with closing(open_decoder(file, read_header(file))) as decoder:
                for chunk in decoder.chunks():
                    peak, frames = max(peak, float(np.abs(chunk).max())), frames + len(chunk)
                    if self.ceiling:
                        last = np.vstack([last[-2 * REACH :], chunk])
                        tops = (crests(one, peak)[1].max(initial=peak) for one in last.T)
                        peak = float(max(tops))
                    monitor.report(frames / max(self.shape.frames, 1))
        except DecodeError as error:
            raise FileError("This audio is too short to encode. Write a WAV file.") from error
        return peak

    def _encode(
        self, sink: Section, chunks: Iterable[NDArray[Any]], coding: dict[str, Any]
    ) -> None:
        with soundfile.SoundFile(
            sink, "w", self.shape.rate, self.shape.channels, **coding
        ) as sound:
            for chunk in chunks:
                for start in range(0, len(chunk), _BLOCK):
                    sound.write(chunk[start : start + _BLOCK])
                sink.check()
        sink.check()

    def _scratch(self) -> BinaryIO:
        # In a folder that Windows forbids, this fails at once, where tempfile would try for hours.
        self.path.touch()
        return tempfile.TemporaryFile(buffering=0, prefix=".spare-", dir=self.path.parent)

    def _write(self, parts: Iterable[bytes]) -> None:
        with self.path.open("wb") as file:
            file.writelines(parts)
