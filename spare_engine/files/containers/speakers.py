"""Which speaker each channel is for, as the bits of a WAV channel mask."""

from collections.abc import Sequence

LAYOUT = "the speaker layout"

# FFmpeg's names for the bits, from the lowest up.
_NAMES = "FL FR FC LFE BL BR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR"
_LABELS = {"FL": "L", "FR": "R", "FC": "C", "SL": "Ls", "SR": "Rs", "BC": "Cs"}
# What FLAC and Vorbis take each number of channels to be.
_USUAL = {1: 0x4, 2: 0x3, 3: 0x7, 4: 0x33, 5: 0x607, 6: 0x60F, 7: 0x70F, 8: 0x63F}
_BACK, _SIDE = 0x30, 0x600
# For each of Vorbis's channels, its place in the order of WAV.
_VORBIS_ORDER = {
    3: (0, 2, 1),
    5: (0, 2, 1, 3, 4),
    6: (0, 2, 1, 4, 5, 3),
    7: (0, 2, 1, 5, 6, 4, 3),
    8: (0, 2, 1, 6, 7, 4, 5, 3),
}


def usual(channels: int) -> int:
    """The layout that FLAC and Vorbis imply. Mono and stereo need none."""
    return _USUAL.get(channels, 0) if channels > 2 else 0


def labels(speakers: int, channels: int) -> list[str]:
    """Such as L, R and C, or else numbers. The only pair of surrounds is Ls and Rs."""
    mask = speakers or (_USUAL[channels] if channels in (2, 6) else 0)
    return labels_of(names_in(mask), channels)


def names_in(speakers: int) -> list[str]:
    """FFmpeg's names for the bits of a mask."""
    return [name for bit, name in enumerate(_NAMES.split()) if speakers >> bit & 1]


def labels_of(names: Sequence[str], channels: int) -> list[str]:
    """As `labels`, from FFmpeg's names in any order."""
    rear = {"BL": "Lb", "BR": "Rb"} if {"SL", "SR"} & set(names) else {"BL": "Ls", "BR": "Rs"}
    named = [(_LABELS | rear).get(name, name) for name in names[:channels]]
    return named + [str(number + 1) for number in range(len(named), channels)]


def is_usual(speakers: int, channels: int) -> bool:
    """Whether nothing is lost by not stating `speakers`. One pair of surrounds has two names."""
    if channels in (5, 6) and speakers & (_BACK | _SIDE) == _BACK:
        speakers ^= _BACK | _SIDE
    return speakers in (0, _USUAL.get(channels))


def from_names(names: Sequence[str]) -> int:
    """The mask for FFmpeg's channels, or 0 if no mask has them in this order."""
    known = _NAMES.split()
    bits = [known.index(name) for name in names if name in known]
    ordered = len(names) == len(bits) and bits == sorted(set(bits))
    return sum(1 << bit for bit in bits) if ordered else 0


def wav_order(names: Sequence[str]) -> list[int]:
    """The channels with these names, in the order of WAV, or as they are if no mask has them."""
    known, places = _NAMES.split(), range(len(names))
    if len(set(names) & set(known)) < len(names):
        return list(places)
    return sorted(places, key=lambda place: known.index(names[place]))


def vorbis_order(channels: int) -> list[int]:
    return list(_VORBIS_ORDER.get(channels, range(channels)))
