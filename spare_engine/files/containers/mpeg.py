"""The frames of MP3 and ADTS files, which have no index, and no times but their own count."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import BinaryIO, NamedTuple

from spare_engine.files.containers import id3_frames
from spare_engine.files.containers.header import SCAN, big, little, read_at

_RATES = (44100, 48000, 32000)
_AAC_RATES = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000)
_LOW = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_KILOBITS = {  # By whether it is MPEG-1, and the layer.
    (True, 1): tuple(range(32, 449, 32)),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): _LOW,
    (False, 3): _LOW,
}
_SYNC = re.compile(rb"\xff(?=[\xe2-\xff][\0-\xef])|ID3[\2-\4]\0")
_IN_A_ROW = 3  # Frames that it takes to believe a header in the midst of other bytes.
_NEAR = 8  # Frames on either side of a loss, by whose size its length is guessed.
_DECODER_DELAY = 529
_MOST_REMOVED = 400  # Frames that a header may miss beyond the guess, before the file is cut off.


class FrameFormat(NamedTuple):
    codec: str
    rate: int
    channels: int  # ADTS has a number for the layout here.
    samples: int  # In a frame.


@dataclass
class Run:
    """Frames that follow each other without a fault, after some `lost` ones."""

    coding: FrameFormat
    start: int
    stop: int
    count: int = 0
    lost: int = 0
    first_bytes: int = 0  # Of its first frames, up to `_NEAR`.
    last_sizes: list[int] = field(default_factory=list)


@dataclass
class Part:
    """One of the files that were joined, with what its encoder's header states."""

    runs: list[Run] = field(default_factory=list)
    stated: int = 0  # Frames.
    delay: int = 0  # Samples, here and in the `padding`.
    padding: int = 0
    broken: bool = False  # It ends within a frame.

    @property
    def count(self) -> int:
        return sum(run.lost + run.count for run in self.runs)


def scan_frames(file: BinaryIO, start: int, end: int) -> list[Part]:
    parts, last, joint = [Part()], None, True
    place: int | None = start
    while place is not None and place < end:
        if size := _tag_size(file, place):
            place, joint = place + size, True
            continue
        head = _head_at(file, place)
        if head is None or not _is_believable(file, place, end):
            place = _next_start(file, place + 1, end)
            continue
        if stated := _encoder_header(read_at(file, place, head[1]), head[0]):
            parts.append(stated)
            place, last, joint = place + head[1], None, False
            continue
        run = _run_from(file, place, end, head[0], parts[-1])
        if last is not None and not joint and run.start != last.stop:
            _lose_between(last, run)
        parts[-1].runs.append(last := run)
        # If bytes are missing from its last frame, the next one begins inside that.
        followed = _head_at(file, run.stop) or _tag_size(file, run.stop) or run.stop >= end
        place, joint = run.stop - (0 if followed else run.last_sizes[-1] - 1), False
    for part in parts:
        _trust_the_count(part)
    return [part for part in parts if part.runs]


def frames(file: BinaryIO, run: Run) -> Iterator[bytes]:
    place = run.start
    for _ in range(run.count):
        if head := _head_at(file, place):
            file.seek(place)
            yield file.read(head[1])
            place += head[1]


def _head_at(file: BinaryIO, place: int) -> tuple[FrameFormat, int] | None:
    """The coding and the size of the frame that begins here."""
    file.seek(place)
    head = file.read(7)
    if len(head) < 7 or head[0] != 0xFF:
        return None
    if head[1] & 0xF6 != 0xF0:
        return _mpeg_head(head[1], head[2], head[3] >> 6 == 3)
    rate, size = head[2] >> 2 & 15, big(head, 3, 3) >> 5 & 0x1FFF
    if rate >= len(_AAC_RATES) or size < 8:
        return None
    layout, samples = big(head, 2, 2) >> 6 & 7, 1024 * (1 + (head[6] & 3))
    return FrameFormat("aac", _AAC_RATES[rate], layout, samples), size


@lru_cache(maxsize=256)
def _mpeg_head(second: int, third: int, mono: bool) -> tuple[FrameFormat, int] | None:
    version, layer, step, rate = second >> 3 & 3, 4 - (second >> 1 & 3), third >> 4, third >> 2 & 3
    if second < 0xE0 or version == 1 or layer == 4 or step in (0, 15) or rate == 3:
        return None
    rate = _RATES[rate] >> (2, 0, 1, 0)[version]
    samples = 384 if layer == 1 else 576 if layer == 3 and version != 3 else 1152
    slot = 4 if layer == 1 else 1
    slots = samples * _KILOBITS[version == 3, layer][step - 1] * 125 // (rate * slot)
    return FrameFormat(f"mp{layer}", rate, 2 - mono, samples), (slots + (third >> 1 & 1)) * slot


def _tag_size(file: BinaryIO, place: int) -> int:
    file.seek(place)
    head = file.read(32)
    if head.startswith(b"APETAGEX"):
        return 32 + little(head, 12) * (little(head, 20) >> 29 & 1)
    return 128 if head.startswith(b"TAG") else id3_frames.length(head)


def _is_believable(file: BinaryIO, place: int, end: int) -> bool:
    codings = set()
    for _ in range(_IN_A_ROW):
        if not (head := _head_at(file, place)):
            return False
        codings.add(head[0]._replace(channels=0))
        if (place := place + head[1]) == end:
            break
    return len(codings) == 1


def _next_start(file: BinaryIO, place: int, end: int) -> int | None:
    for start in range(place, end, SCAN):
        for match in _SYNC.finditer(read_at(file, start, min(SCAN + 4, end - start))):
            at = start + match.start()
            if _is_believable(file, at + _tag_size(file, at), end):
                return at
    return None


def _run_from(file: BinaryIO, place: int, end: int, coding: FrameFormat, part: Part) -> Run:
    """It stops before the header of a file that was joined on."""
    run, sizes = Run(coding, place, place), list[int]()
    while (head := _head_at(file, run.stop)) and head[0] == coding and run.stop < end:
        if run.stop + head[1] > end:
            part.broken = True
            break
        if sizes and _encoder_header(file.read(40).rjust(47), coding):
            break
        sizes.append(head[1])
        run.stop, run.count = run.stop + head[1], run.count + 1
        run.first_bytes += head[1] * (run.count <= _NEAR)
        del sizes[:-_NEAR]
    run.last_sizes = sizes
    return run


def _lose_between(before: Run, after: Run) -> None:
    """The damage began somewhere in the last frame `before`, so that is lost too."""
    count = len(before.last_sizes) + min(after.count, _NEAR)
    usual = (sum(before.last_sizes) + after.first_bytes) / count
    before.count, before.stop = before.count - 1, before.stop - before.last_sizes[-1]
    after.lost = max(round((after.start - before.stop) / usual), 1)


def _trust_the_count(part: Part) -> None:
    """Where the bit rate varies, or bytes are missing, the stated length mends the guess."""
    worst = max(part.runs, key=lambda run: run.lost, default=None)
    if worst and worst.lost and part.stated and not part.broken:
        missing = part.stated - part.count
        if -worst.lost < missing < _MOST_REMOVED:
            worst.lost += missing


def _encoder_header(frame: bytes, coding: FrameFormat) -> Part | None:
    """What the soundless frame at the head of an MP3 file states, if this is one."""
    if coding.codec != "mp3":
        return None
    at = 4 + ((9, 17), (17, 32))[coding.samples == 1152][coding.channels - 1]
    if frame[36:40] == b"VBRI":
        return Part(stated=big(frame, 50))
    if frame[at : at + 4] not in (b"Xing", b"Info"):
        return None
    flags = big(frame, at + 4)
    part = Part(stated=big(frame, at + 8) * (flags & 1))
    at += 8 + sum(size for bit, size in enumerate((4, 4, 100, 4)) if flags >> bit & 1)
    if frame[at : at + 4] in (b"LAME", b"Lavf", b"Lavc"):
        delay, padding = divmod(big(frame, at + 21, 3), 1 << 12)
        part.delay, part.padding = delay + _DECODER_DELAY, max(padding - _DECODER_DELAY, 0)
    return part
