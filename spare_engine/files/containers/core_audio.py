"""Core Audio's channel layouts, as CAF and AIFF files state them."""

from typing import BinaryIO

from spare_engine.files.containers import speakers
from spare_engine.files.containers.header import MAX_ITEMS, big, read_at

_DESCRIBED, _BY_MASK = 0, 1
_HEAD, _DESCRIPTION, _MOST_CHANNELS = 12, 20, 64
# The channels of each layout tag, in Apple's words.
_TAGS = {
    100: "C",
    101: "L R",
    108: "L R Ls Rs",
    109: "L R Ls Rs C",
    110: "L R Ls Rs C Cs",
    111: "L R Rls Rrs C Cs Ls Rs",
    113: "L R C",
    114: "C L R",
    115: "L R C Cs",
    116: "C L R Cs",
    117: "L R C Ls Rs",
    118: "L R Ls Rs C",
    119: "L C R Ls Rs",
    120: "C L R Ls Rs",
    121: "L R C LFE Ls Rs",
    122: "L R Ls Rs C LFE",
    123: "L C R Ls Rs LFE",
    124: "C L R Ls Rs LFE",
    125: "L R C LFE Ls Rs Cs",
    126: "L R C LFE Ls Rs Lc Rc",
    127: "C Lc Rc L R Ls Rs LFE",
    128: "L R C LFE Ls Rs Rls Rrs",
    129: "L R Ls Rs C LFE Lc Rc",
    131: "L R Cs",
    132: "L R Ls Rs",
    133: "L R LFE",
    134: "L R LFE Cs",
    135: "L R LFE Ls Rs",
    136: "L R C LFE",
    137: "L R C LFE Cs",
    138: "L R Ls Rs LFE",
    139: "L R Ls Rs C Cs",
    140: "L R Ls Rs C Rls Rrs",
    141: "C L R Ls Rs Cs",
    142: "C L R Ls Rs Cs LFE",
    143: "C L R Ls Rs Rls Rrs",
    144: "C L R Ls Rs Rls Rrs Cs",
    148: "L R Ls Rs C Lc Rc",
    150: "L C R",
    151: "L C R Cs",
    152: "L C R LFE",
    153: "L R Cs LFE",
    154: "L C R Cs LFE",
    155: "L C R Ls Rs Cs",
    156: "L C R Ls Rs Rls Rrs",
    157: "L C R Ls Rs LFE Cs",
    160: "L C R Ls Rs LFE Rls Rrs",
    161: "L C R Ls Rs LFE Lc Rc",
}
# The labels up to 18 are the bits of a WAV channel mask, counted from 1.
_WORDS = dict(enumerate(["L", "R", "C", "LFE", "Ls", "Rs", "Lc", "Rc", "Cs"], 1))
_WORDS |= {33: "Rls", 34: "Rrs"}
_LABELS = {word: label for label, word in _WORDS.items()}
_BESIDE_REARS = {5: 10, 6: 11, 33: 5, 34: 6}  # With a pair behind them, surrounds are at the sides.


def channel_names(layout: bytes) -> list[str]:
    """FFmpeg's name for each channel, or none at all if a WAV file could not name them all."""
    tag = big(layout, 0, 2)
    if tag == _BY_MASK:
        return speakers.names_in(big(layout, 4))
    if tag == _DESCRIBED:
        places = range(_HEAD, len(layout), _DESCRIPTION)[: min(big(layout, 8), _MOST_CHANNELS)]
        labels = [big(layout, place) for place in places]
    else:
        labels = [_LABELS[word] for word in _TAGS.get(tag, "").split()]
    if _LABELS["Rls"] in labels:
        labels = [_BESIDE_REARS.get(label, label) for label in labels]
    known = dict(enumerate(speakers.names_in(-1), 1))
    whole = len(known.keys() & labels) == len(labels)
    return [known[label] for label in labels] if whole else []


def caf_layout(file: BinaryIO, start: int) -> bytes:
    """The `chan` chunk of the CAF file at `start`, or nothing."""
    place = start + 8
    for _ in range(MAX_ITEMS):
        head = read_at(file, place, 12)
        if len(head) < 12:
            break
        size = big(head, 4, 8)
        if head.startswith(b"chan"):
            return read_at(file, place + 12, min(size, _HEAD + _MOST_CHANNELS * _DESCRIPTION))
        place += 12 + size
    return b""
