"""From pieces to chunks of one rate and one layout."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import CHUNK_SAMPLES, Samples
from spare_engine.files.decoders.codec import ERRORS
from spare_engine.files.decoders.concealment import concealed
from spare_engine.files.decoders.decoder import DecodeError, Decoder, FormatChange
from spare_engine.files.decoders.pieces import Integrity, Piece, StreamFormat

_STEP = CHUNK_SAMPLES // 16  # Frames.


class PacketDecoder(Decoder):
    """All is converted to its `signal`."""

    signal: StreamFormat

    @abstractmethod
    def pieces(self) -> Iterator[Piece]: ...

    def chunks(self) -> Iterator[Samples]:
        frames, last = 0, self.signal[:2]
        runs = groupby(concealed(self.pieces()), _kind_of)
        try:
            for (signal, stored), run in runs:
                silent = not stored
                if signal[:2] not in (last, self.signal[:2]) and not silent:
                    self.converted.append(FormatChange(frames, signal.rate, signal.channels))
                last = last if silent else signal[:2]
                for chunk in self._silent(run, frames) if silent else self._sounding(run, signal):
                    frames += len(chunk)
                    yield chunk
        except ERRORS as error:
            raise DecodeError from error

    def _silent(self, run: Iterable[Piece], start: int) -> Iterator[Samples]:
        for integrity, pieces in groupby(run, lambda one: one.integrity):
            count = round(sum(one.seconds for one in pieces) * self.signal.rate)
            if integrity is Integrity.LOST and count:
                self.gaps.append(range(start, start + count))
            start += count
            for done in range(0, count, _STEP):
                yield np.zeros((min(_STEP, count - done), self.signal.channels), self.format.dtype)

    def _sounding(self, run: Iterable[Piece], signal: StreamFormat) -> Iterator[Samples]:
        chunks = (_as_floats(parts, self.format.dtype) for parts in _gathered(run))
        return chunks if signal[:2] == self.signal[:2] else self._converted(chunks, signal)

    def _converted(self, chunks: Iterable[Samples], signal: StreamFormat) -> Iterator[Samples]:
        doubled = signal.channels == 1 < self.signal.channels  # FFmpeg would lower it by 3 dB.
        converter = av.AudioResampler("dbl", self.signal.layout, self.signal.rate)
        for chunk in chain(chunks, [None]):
            frame = None
            if chunk is not None:
                packed = np.ascontiguousarray(chunk.repeat(1 + doubled, axis=1), np.float64)
                layout = "stereo" if doubled else signal.layout
                frame = av.AudioFrame.from_ndarray(packed.reshape(1, -1), "dbl", layout)
                frame.sample_rate = signal.rate
            for done in converter.resample(frame):
                yield np.asarray(done.to_ndarray(), self.format.dtype).reshape(done.samples, -1)


def _kind_of(piece: Piece) -> tuple[StreamFormat, str]:
    return piece.signal, "" if piece.samples is None else piece.samples.dtype.char


def _gathered(pieces: Iterable[Piece]) -> Iterator[list[NDArray[Any]]]:
    parts, frames = [], 0
    for piece in pieces:
        assert piece.samples is not None
        parts.append(piece.samples)
        if (frames := frames + piece.frames) >= _STEP:
            yield parts
            parts, frames = [], 0
    if parts:
        yield parts


def _as_floats(parts: list[NDArray[Any]], dtype: type[np.floating]) -> Samples:
    kind = parts[0].dtype
    chunk = np.ascontiguousarray(np.concatenate(parts), dtype)
    if kind.kind != "f":
        chunk /= 2.0 ** (8 * kind.itemsize - 1)
        chunk -= kind.kind == "u"
    return chunk
