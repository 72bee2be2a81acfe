"""M4A, the sound of a video, and whatever else FFmpeg can take apart."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import chain
from typing import Any, BinaryIO, cast

import av
from av.container import InputContainer

from spare_engine.files.containers import library_metadata, speakers
from spare_engine.files.containers.header import Header, find
from spare_engine.files.decoders.codec import ERRORS, Codec
from spare_engine.files.decoders.decoder import LENGTH_SLACK_SECONDS, DecodeError
from spare_engine.files.decoders.packet_decoder import PacketDecoder
from spare_engine.files.decoders.pieces import (
    Integrity,
    Piece,
    StreamFormat,
    looking_ahead,
    silence,
    trimmed,
)
from spare_engine.files.decoders.timestamps import timed
from spare_engine.files.format import Format
from spare_engine.files.section import Section

_STATE_THEIR_LENGTH = ("mov", "wv", "tta", "ape")  # Others' may be a guess.
_UNTIMED = ("ac3", "eac3")  # Their frames are of one size, so a place tells the time.
_JUMPING = ("mpegts", "mpeg")  # The clock of a broadcast is reset between programmes.
_LONGEST_SKIP, _LONGEST_JUMP = 3600.0, 10.0  # Seconds.
_MOST_PADDING = 4  # Packets.
_MOST_FAILURES = 100  # In a row, of taking the file apart.
# From release 19 on, PyAV escapes the bytes of a tag that are not UTF-8, and has no such argument.
TAG_DECODING: dict[str, Any] = (
    {"metadata_errors": "surrogateescape"} if int(av.__version__.split(".")[0]) < 19 else {}
)


class DemuxedDecoder(PacketDecoder):
    def __init__(self, file: BinaryIO, header: Header) -> None:
        super().__init__()
        self._file, self._end, self._opened = file, header.end, ExitStack()
        self._container = self._open(header.start)
        self.cut_off = header.cut_off
        self.tracks = len(self._container.streams.audio)
        self._kind = self._container.format.name.split(",")[0]
        self._pictures: list[bytes] = []
        self._packet = b""  # The first that gave sound.
        self._gapless = library_metadata.Gapless()
        self._first_time: float | None = None  # Of the first packet, whatever became of it.
        self._decoded, self._head = self._without_delay(self._decode()), []
        for piece in self._decoded:
            self._head.append(piece)
            if piece.samples is not None:
                break
        else:
            self.close()
            raise DecodeError
        self.signal = piece.signal
        if not header.container:
            names = [channel.name for channel in av.AudioLayout(self.signal.layout).channels]
            if len(names) == self.signal.channels > 2:
                self.order = speakers.wav_order(names)
                names = [names[place] for place in self.order]
            metadata = library_metadata.read(self._container, self._pictures, names)
            header = replace(header, container=self._kind.upper(), metadata=metadata)
        elif header.container == "MP3":  # Others begin with the same tags.
            header = replace(header, container=self._kind.upper())
        self.format = Format.of(*self.signal[:2], self._codec.subtype(piece, self._packet), header)
        self.frames = max(self._container.duration or 0, 0) * self.signal.rate // av.time_base

    def pieces(self) -> Iterator[Piece]:
        start, rate = self._start_time(), self.signal.rate
        stated = self._stated_seconds(start)
        longest = _LONGEST_JUMP if self._kind in _JUMPING else self.frames / rate or _LONGEST_SKIP
        pieces = timed(chain(self._head, self._decoded), self._origin(start), longest)
        seconds = 0.0
        for piece, ahead in looking_ahead(pieces, _MOST_PADDING):
            left = round((stated - seconds) * piece.signal.rate)
            seconds += piece.seconds * (piece.integrity is not Integrity.LEAD_IN)
            padded = len(ahead) < _MOST_PADDING and self._kind == "mov" and stated > 0
            if padded and left < piece.frames and left > -_MOST_PADDING * piece.frames:
                yield from trimmed([piece], 0, left) if self._codec.name == "aac" else [piece]
            else:
                yield piece
        self.cut_off |= seconds < stated - LENGTH_SLACK_SECONDS

    def close(self) -> None:
        self._opened.close()

    def _open(self, start: int) -> InputContainer:
        self._start, self._section = start, Section(self._file, start, self._end)
        section = cast(BinaryIO, self._section)
        try:
            # With no protocol allowed, a playlist cannot lead to other files or to the network.
            container: InputContainer = av.open(
                section, "r", options={"protocol_whitelist": "none"}, **TAG_DECODING
            )
        except ERRORS as error:
            raise DecodeError from error
        self._opened.callback(container.close)
        return container

    def _origin(self, start: float) -> float | None:
        """When the export must begin: with the picture, if that is first."""
        covers = library_metadata.covers(self._container)
        films = [one for one in self._container.streams.video if one not in covers]
        starts = [float((one.start_time or 0) * (one.time_base or 0)) for one in films]
        return min([*starts, start]) if starts or len(self._head) > 1 else None

    def _stated_seconds(self, start: float) -> float:
        stream = self._container.streams.audio[0]
        if self._kind == "matroska":
            return library_metadata.stated_seconds(stream.metadata) - start
        if self._kind not in _STATE_THEIR_LENGTH:
            return 0
        return self._gapless.length or float((stream.duration or 0) * (stream.time_base or 0))

    def _start_time(self) -> float:
        """When the sound begins, which is after the encoder's delay."""
        stream = self._container.streams.audio[0]
        start = float((stream.start_time or 0) * (stream.time_base or 0))
        if self._first_time is None or not self._gapless.delay:
            return start
        return max(start, self._first_time + self._gapless.delay)

    def _without_delay(self, pieces: Iterator[Piece]) -> Iterator[Piece]:
        for piece in pieces:
            if piece.time is None or not any(self._gapless):
                yield piece
                continue
            early = round(max(self._start_time() - piece.time, 0) * piece.signal.rate)
            if early < piece.frames:
                time = piece.time + early / piece.signal.rate
                yield from trimmed([replace(piece, time=time)], early)
                break
        yield from pieces

    def _decode(self) -> Iterator[Piece]:
        if not self._container.streams.audio or not self._container.streams.audio[0].codec_context:
            return
        context = self._container.streams.audio[0].codec_context
        self._codec = Codec(context)
        if (self._kind, self._codec.name) == ("mov", "aac"):
            self._gapless = library_metadata.gapless(self._container)
        # FFmpeg cuts no delay if cover art precedes the tag, and may cut the padding twice.
        if any(self._gapless):
            context.options = {"flags2": "+skip_manual"}
        failed, counted, last = False, self._kind in _UNTIMED, None
        for packet in self._packets():
            if self._first_time is None and packet is not None and packet.pts is not None:
                self._first_time = float(packet.pts * (packet.time_base or 0))
            pieces = None if packet is None else self._codec.decode(packet)
            if pieces is None and not failed and not counted:
                yield Piece(0, StreamFormat(1, 0, ""), Integrity.LOST)
            if counted and pieces and packet and packet.pos is not None:
                if failed and last and last.pos is not None:
                    lost = max(round((packet.pos - last.pos) / last.size) - 1, 1)
                    yield silence(lost * pieces[0].seconds, pieces[0].signal)
                last, pieces = packet, [replace(piece, time=None) for piece in pieces]
            failed = pieces is None or (failed and not pieces)
            if pieces and not self._packet:
                self._packet = bytes(packet or b"")
            yield from pieces or ()
        self.cut_off |= failed

    def _packets(self) -> Iterator["av.Packet[av.AudioStream] | None"]:
        """`None` stands where the container itself is damaged."""
        container, place, failures = self._container, self._start, 0
        while failures < _MOST_FAILURES:
            try:
                for packet in container.demux(
                    container.streams.audio[0], *library_metadata.covers(container)
                ):
                    if packet.stream.type != "audio":
                        self._pictures.append(bytes(packet))
                        continue
                    if packet.size:
                        failures, place = 0, self._start + (packet.pos or 0)
                    yield cast("av.Packet[av.AudioStream]", packet)
                self._section.check()
                return
            except (*ERRORS, IndexError):  # PyAV knows no stream that begins later.
                failures += 1
                yield None
            if self._kind == "wv":  # FFmpeg looks for no block after a broken one.
                place = find(self._file, b"wvpk", place + 1)
                if place < 0:
                    return
                with suppress(DecodeError):
                    container = self._open(place)
