"""MP3 and ADTS. FFmpeg would close up over a lost frame, so they are taken apart here."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import BinaryIO

import av

from spare_engine.files.containers import mpeg, speakers
from spare_engine.files.containers.header import Header, size_of
from spare_engine.files.decoders.codec import Codec
from spare_engine.files.decoders.decoder import LENGTH_SLACK_SECONDS, DecodeError
from spare_engine.files.decoders.packet_decoder import PacketDecoder
from spare_engine.files.decoders.pieces import Piece, StreamFormat, silence, trimmed, widest
from spare_engine.files.format import Format

_TRIED = 8  # Frames of each coding, to learn what it decodes to.


class MpegDecoder(PacketDecoder):
    def __init__(self, file: BinaryIO, header: Header) -> None:
        super().__init__()
        self._file = file
        self._parts = mpeg.scan_frames(file, header.start, header.end or size_of(file))
        self._signals: dict[mpeg.FrameFormat, StreamFormat] = {}
        runs = sorted((run for part in self._parts for run in part.runs), key=lambda r: -r.count)
        for run in runs:
            if run.coding not in self._signals and (signal := self._tried(run)):
                self._signals[run.coding] = signal
        if not self._signals:
            raise DecodeError
        self.signal, codec = widest(self._signals.values()), runs[0].coding.codec
        names = [channel.name for channel in av.AudioLayout(self.signal.layout).channels]
        metadata = replace(header.metadata, speakers=speakers.from_names(names) * (len(names) > 2))
        header = replace(header, container="AAC" if codec == "aac" else "MP3", metadata=metadata)
        self.format = Format.of(*self.signal[:2], codec.upper(), header)
        seconds = sum((run.lost + run.count) * _seconds(run.coding) for run in runs)
        self.frames = round(seconds * self.signal.rate)
        last = self._parts[-1]
        missing = (last.stated - last.count) * _seconds(last.runs[0].coding)
        self.cut_off = missing > LENGTH_SLACK_SECONDS or (last.broken and missing != 0)

    def pieces(self) -> Iterator[Piece]:
        for part in self._parts:
            stop = part.count * part.runs[0].coding.samples - part.padding
            whole = part.count == part.stated
            yield from trimmed(self._decoded(part), part.delay, stop if whole else None)

    def _decoded(self, part: mpeg.Part) -> Iterator[Piece]:
        coding, codec = part.runs[0].coding, Codec.named(part.runs[0].coding.codec)
        for run in part.runs:
            if run.coding != coding:
                coding, codec = run.coding, Codec.named(run.coding.codec)
            signal = self._signals.get(coding, self.signal)
            if run.lost:
                codec.lose()
                yield silence(run.lost * _seconds(coding), signal)
            for frame in mpeg.frames(self._file, run):
                pieces = codec.decode(av.Packet(frame))
                # FFmpeg knows FAAC by the name in its first frame, and drops that as its delay.
                if pieces != [] or coding.codec != "aac":
                    yield from pieces or [silence(_seconds(coding), signal)]

    def _tried(self, run: mpeg.Run) -> StreamFormat | None:
        """AAC may give twice the rate or the channels that its header says."""
        codec = Codec.named(run.coding.codec)
        for frame in islice(mpeg.frames(self._file, run), _TRIED):
            if pieces := codec.decode(av.Packet(frame)):
                return pieces[0].signal
        return None


def _seconds(coding: mpeg.FrameFormat) -> float:
    return coding.samples / coding.rate
