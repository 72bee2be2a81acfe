"""Vorbis, Opus and FLAC in Ogg.

FFmpeg would decode the later links of a chain with the first one's codebooks, and put the page
after a lost one in the lost one's place. So the pages are taken apart here.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import BinaryIO, NamedTuple

import av

from spare_engine.audio import Samples
from spare_engine.files.containers import ogg
from spare_engine.files.containers.header import Header, big, little
from spare_engine.files.decoders.codec import Codec
from spare_engine.files.decoders.decoder import DecodeError
from spare_engine.files.decoders.packet_decoder import PacketDecoder
from spare_engine.files.decoders.pieces import (
    Integrity,
    Piece,
    StreamFormat,
    looking_ahead,
    silence,
    trimmed,
    widest,
)
from spare_engine.files.format import Format

_OPUS_RATES = (8000, 12000, 16000, 24000, 48000)
_NO_COMMENTS = b"\3vorbis" + bytes(8) + b"\1"
_AHEAD = 4  # Pages.
_LONGEST_LOSS = 600  # Seconds. A server that was reached anew may have gone on for days.


@dataclass
class _Link:
    """One of the streams that follow each other. Without an `identity`, its head is lost."""

    serial: int
    start: int
    identity: bytes = b""
    stop: int = 0
    positions: list[int] = field(default_factory=list)  # The first and the last.
    ended: bool = False
    unread_after: int = 0  # Bytes.

    @property
    def codec(self) -> str:
        return ogg.codec_of(self.identity)

    @property
    def delay(self) -> int:
        return little(self.identity, 10, 2) if self.codec == "opus" else 0

    @property
    def rate(self) -> int:
        """That in which its positions count."""
        rates = {"vorbis": little(self.identity, 12), "flac": big(self.identity, 27, 3) >> 4}
        return rates.get(self.codec) or 48000

    @property
    def seconds(self) -> float:
        """A recorded broadcast begins at any position, but no page lasts long."""
        first, last = self.positions or (0, 0)
        return max(last - (first if first > 60 * self.rate else self.delay), 0) / self.rate


class _Decoded(NamedTuple):
    page: ogg.Page
    codec: Codec
    pieces: list[Piece]
    after_loss: bool

    @property
    def frames(self) -> int:
        return sum(piece.frames for piece in self.pieces)


class OggDecoder(PacketDecoder):
    def __init__(self, file: BinaryIO, header: Header) -> None:
        super().__init__()
        self._file = file
        self._links = self._survey(header.start)
        signals, subtypes = [], []
        for link in {link.identity: link for link in self._links}.values():
            if found := self._tried(link):
                signals.append(found[0])
                subtypes.append(found[1])
        if not signals:
            raise DecodeError
        self.signal = widest(signals)
        self.format = Format.of(*self.signal[:2], subtypes[0], header)
        self.frames = round(sum(link.seconds for link in self._links) * self.signal.rate)
        self.cut_off = not self._links[-1].ended

    def chunks(self) -> Iterator[Samples]:
        yield from super().chunks()
        # Opus always decodes at 48 kHz, and is brought to the rate that it was made from.
        own = {self._made_from(link) for link in self._links}
        if len(own) == 1:
            self.converted.clear()

    def pieces(self) -> Iterator[Piece]:
        for link in self._links:
            heard = False
            for piece in trimmed(self._placed(link), link.delay):
                heard = True
                yield piece
            if not heard:
                yield silence(min(link.seconds, _LONGEST_LOSS), self.signal)
            elif not link.ended and link.unread_after and link is not self._links[-1]:
                share = link.unread_after / (link.stop - link.start)
                yield silence(min(share * link.seconds, _LONGEST_LOSS), self.signal)

    def _survey(self, start: int) -> list[_Link]:
        """A file with a picture in it is for FFmpeg."""
        links: list[_Link] = []
        beside: set[int] = set()  # The streams that run with the present link.
        for page in ogg.pages(self._file, start):
            link = links[-1] if links else _Link(-1, start)
            if page.serial == link.serial and not page.first:
                link.stop, link.ended = page.stop, page.last
                if page.position > 0:
                    link.positions = [(link.positions or [page.position])[0], page.position]
            elif page.first and page.data.startswith(b"fishead"):  # An index.
                beside.add(page.serial)
            elif page.first and not ogg.codec_of(page.data):
                raise DecodeError
            elif (
                page.first and link.identity and not (link.positions or link.ended or page.skipped)
            ):
                beside.add(page.serial)
                self.tracks += len(links) == 1
            elif page.first or page.serial not in beside:
                link.unread_after = page.skipped
                links.append(_Link(page.serial, page.start, page.data * page.first, page.stop))
        return links

    def _made_from(self, link: _Link) -> tuple[int, int]:
        if link.codec != "opus":
            return link.rate, little(link.identity, 11, 1) * (link.codec == "vorbis")
        stated = little(link.identity, 12) or 48000
        return next((one for one in _OPUS_RATES if one >= stated), 48000), link.identity[9]

    def _tried(self, link: _Link) -> tuple[StreamFormat, str] | None:
        for _, codec, pieces, _ in self._decoded(link):
            for piece in pieces:
                if piece.samples is not None:
                    return piece.signal._replace(rate=self._made_from(link)[0]), codec.subtype(
                        piece
                    )
        return None

    def _placed(self, link: _Link) -> Iterator[Piece]:
        """A page's position is that of its last sample."""
        position = None
        for own, ahead in looking_ahead(self._decoded(link), _AHEAD):
            pieces, start = own.pieces, position or 0
            if position is None or own.after_loss:
                start = _start(own, ahead, start)
                skip = start - (position or 0)
                if own.after_loss and 0 < skip < _LONGEST_LOSS * link.rate:
                    yield Piece(skip, pieces[0].signal, Integrity.LOST)
                elif -own.frames < skip < 0:
                    pieces, start = list(trimmed(pieces, -skip)), start - skip
            position = start + sum(piece.frames for piece in pieces)
            padded = own.page.last and start <= own.page.position < position
            yield from trimmed(pieces, 0, own.page.position - start) if padded else pieces

    def _decoded(self, link: _Link) -> Iterator[_Decoded]:
        codec, lost = _codec(link, b""), False
        for page, packets, broken in ogg.packets(self._file, link.start, link.stop, link.serial):
            lost |= broken
            pieces: list[Piece] = []
            if codec and broken:
                codec.lose()
            for packet in filter(None, packets):
                if link.codec == "vorbis" and packet.startswith(b"\5vorbis"):
                    codec = _codec(link, packet)
                elif codec and ogg.is_sound(packet, link.codec):
                    decoded = codec.decode(av.Packet(packet))
                    pieces, lost = pieces + (decoded or []), lost or decoded is None
            if codec and pieces:
                yield _Decoded(page, codec, pieces, lost)
                lost = False


def _start(first: _Decoded, ahead: Iterable[_Decoded], least: int) -> int:
    """Where a page begins. FFmpeg's encoder states some positions too late, so several tell."""
    starts, frames = [], 0
    for one in (first, *takewhile(lambda one: not one.after_loss, ahead)):
        frames += one.frames
        if not one.page.last:  # That one's position leaves out its padding.
            starts.append(one.page.position - frames)
    return min(starts, default=max(first.page.position - frames, least))


def _codec(link: _Link, codebooks: bytes) -> Codec | None:
    identity = link.identity
    if link.codec == "vorbis" and codebooks and len(identity) < 255:
        sizes = bytes([2, len(identity), len(_NO_COMMENTS)])
        return Codec.named("vorbis", sizes + identity + _NO_COMMENTS + codebooks, vouched=True)
    if link.codec == "opus":  # With no delay stated, FFmpeg leaves it to be cut here.
        return Codec.named("opus", identity[:10] + bytes(2) + identity[12:], vouched=True)
    return Codec.named("flac", identity[17:51]) if link.codec == "flac" else None
