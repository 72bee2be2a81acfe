"""FLAC. Beside damage, FFmpeg would give frames the wrong times, so they are found here."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

import av

from spare_engine.files.containers import flac, flac_frames
from spare_engine.files.containers.header import Header, big, read_at
from spare_engine.files.decoders.codec import Codec
from spare_engine.files.decoders.decoder import DecodeError
from spare_engine.files.decoders.packet_decoder import PacketDecoder
from spare_engine.files.decoders.pieces import Integrity, Piece, looking_ahead
from spare_engine.files.format import Format

_AHEAD = 3  # Headers among which the true next one is sought.
_ENDS_TRIED = 4
_LONGEST_LOSS = 3600  # Seconds.


class FlacDecoder(PacketDecoder):
    def __init__(self, file: BinaryIO, header: Header) -> None:
        super().__init__()
        self._file = file
        self._info, self._start = flac.stream_info(file, header.start)
        self.frames = big(self._info, 13, 5) % 2**36
        self._codec = Codec.named("flac", self._info)
        first = next((piece for piece in self.pieces() if piece.samples is not None), None)
        if first is None:
            raise DecodeError
        self.signal = first.signal
        self.format = Format.of(*self.signal[:2], self._codec.subtype(first), header)

    def pieces(self) -> Iterator[Piece]:
        position = done = 0
        heads = flac_frames.heads(self._file, self._start, big(self._info, 2, 2))
        self.cut_off = False
        for head, ahead in looking_ahead(heads, _AHEAD):
            if head.place < done:
                continue
            after = head.position + head.samples
            stop = next((one.place for one in ahead if one.position == after), None)
            most = 40 * head.samples + 100  # Eight channels of 33 bits take less.
            size = most if stop is None else min(stop - head.place, most)
            pieces = self._decoded(read_at(self._file, head.place, size))
            if not pieces:
                self.cut_off = True
                continue
            # One that was cut from a longer stream begins at once, at any position.
            lost = (head.position - position) * (head.place > self._start)
            if 0 < lost < _LONGEST_LOSS * pieces[0].signal.rate:
                yield Piece(lost, pieces[0].signal, Integrity.LOST)
            yield from pieces
            position = head.position + sum(piece.frames for piece in pieces)
            done, self.cut_off = stop or 0, False
        self.cut_off = position < self.frames if self.frames else self.cut_off

    def _decoded(self, frame: bytes) -> list[Piece] | None:
        for size in chain([len(frame)], islice(flac_frames.ends(frame), _ENDS_TRIED)):
            if pieces := self._codec.decode(av.Packet(frame[:size])):
                return pieces
        return None
