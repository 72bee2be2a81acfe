"""What metadata says of the level, which a repair or a gain makes false."""

import math
import re
import struct
from dataclasses import replace

from spare_engine.files.containers import id3
from spare_engine.files.containers.header import little
from spare_engine.files.metadata import Block, Metadata
from spare_engine.metering import ProgrammeLoudness

# In `bext`, from its version 2 on, five figures in hundredths (EBU Tech 3285).
_VERSION, _FIGURES = 346, slice(412, 422)
_UNKNOWN, _MOST = 0x7FFF, 9999
# iXML has them twice, with and without "BWF_". These are in the order of `ProgrammeLoudness`.
_NAMES = (
    *(b"LOUDNESS_VALUE", b"LOUDNESS_RANGE", b"MAX_TRUE_PEAK_LEVEL"),
    *(b"MAX_MOMENTARY_LOUDNESS", b"MAX_SHORT_TERM_LOUDNESS"),
)
_IXML_FIGURE = re.compile(rb"<((?:BWF_)?(%b))>[^<]*</\1>" % b"|".join(_NAMES))
_ADM_LOUDNESS = re.compile(rb"<(/?)(?:\w{1,32}:)?loudnessMetadata\b[^<>]*>")
_GAIN_TAG = re.compile(r"REPLAYGAIN_|R128_(TRACK|ALBUM)_GAIN|ITUNNORM", re.IGNORECASE)
_GAIN_FRAMES = ("RVA", "RVAD", "RVA2", "RGAD")
_GAIN_WORDS = "ReplayGain and other playback gains"


def states_loudness(metadata: Metadata) -> bool:
    """Whether its WAV chunks have figures for `with_loudness` to rewrite."""
    return any(
        _bext_states(block) or (block.name == "iXML" and _IXML_FIGURE.search(block.data))
        for block in metadata.blocks_of("WAV")
    )


def with_loudness(metadata: Metadata, loudness: ProgrammeLoudness) -> Metadata:
    """With these figures in place of those that `bext` and iXML state. None is added."""
    figures = [one if one is not None and math.isfinite(one) else None for one in loudness]

    def element(match: re.Match[bytes]) -> bytes:
        figure = figures[_NAMES.index(match[2])]
        return b"" if figure is None else b"<%b>%.2f</%b>" % (match[1], figure, match[1])

    def rewritten(block: Block) -> Block:
        if (block.family, block.name) == ("WAV", "iXML"):
            return replace(block, data=_evened(_IXML_FIGURE.sub(element, block.data), block.data))
        if not _bext_states(block):
            return block
        data = bytearray(block.data)
        pairs = zip(struct.unpack("<5h", data[_FIGURES]), figures, strict=True)
        fields = (_UNKNOWN if old == _UNKNOWN else _hundredths(new) for old, new in pairs)
        data[_FIGURES] = struct.pack("<5h", *fields)
        return replace(block, data=bytes(data))

    return replace(metadata, blocks=tuple(map(rewritten, metadata.blocks)))


def without_stale_levels(metadata: Metadata) -> Metadata:
    """Less the levels that depend on more than this file: on an album, or on how it is rendered."""
    kept = id3.without(metadata, _GAIN_TAG, _GAIN_FRAMES, _GAIN_WORDS)
    blocks = tuple(
        replace(one, data=_without_adm_loudness(one.data)) if one.name == "axml" else one
        for one in kept.blocks
    )
    unread = (*kept.unread, *["the loudness in axml"] * (blocks != kept.blocks))
    return replace(kept, blocks=blocks, unread=unread)


def _bext_states(block: Block) -> bool:
    """Programs that measure nothing leave the fields at zero."""
    if (block.family, block.name) != ("WAV", "bext") or len(block.data) < _FIGURES.stop:
        return False
    fields = set(struct.unpack("<5h", block.data[_FIGURES]))
    return little(block.data, _VERSION, 2) >= 2 and fields not in ({0}, {_UNKNOWN})


def _hundredths(figure: float | None) -> int:
    return _UNKNOWN if figure is None else min(max(round(100 * figure), -_MOST), _MOST)


def _without_adm_loudness(xml: bytes) -> bytes:
    parts, kept_from, opened = [], 0, None
    for tag in _ADM_LOUDNESS.finditer(xml):
        if not tag[1]:
            opened = None if tag[0].endswith(b"/>") else tag.start()
        elif opened is not None:
            parts.append(xml[kept_from:opened])
            kept_from, opened = tag.end(), None
    return _evened(b"".join([*parts, xml[kept_from:]]), xml)


def _evened(xml: bytes, old: bytes) -> bytes:
    """Some recorders read no chunk of an odd size."""
    return xml if xml == old else xml + (xml[-1:] if xml.endswith(b"\0") else b" ") * (len(xml) % 2)
