"""What a file holds beside its samples, as plain data."""

from dataclasses import dataclass, field, replace

# Names are those of Vorbis comments, such as TITLE, in any case. One name may come several times.
Tags = tuple[tuple[str, str], ...]

FRONT_COVER = 3


@dataclass(frozen=True)
class Block:
    """A piece of a file, byte for byte. Only a file of the same `family` can take it.

    `words` names it for the user. It is empty if the other fields of `Metadata` say all that the
    block does, so that nothing is lost with it.
    """

    family: str  # "WAV", "AIFF", "FLAC", "MP3", or "ID3", which three kinds of file can hold.
    name: str
    data: bytes = field(repr=False)
    words: str = ""


@dataclass(frozen=True)
class Picture:
    mime: str
    data: bytes = field(repr=False)
    role: int = FRONT_COVER  # As ID3 and FLAC both number it.
    description: str = ""
    size: tuple[int, ...] = (0, 0, 0, 0)  # Width, height, bits and colours, where they are stated.


@dataclass(frozen=True)
class Marker:
    """It begins a track, or a stretch that is `left_out` of the tracks. No audio file says that."""

    frame: int
    name: str = ""
    left_out: bool = False


@dataclass(frozen=True)
class Metadata:
    """The `blocks` serve a file of the same kind, and the other fields one of another kind."""

    blocks: tuple[Block, ...] = ()
    tags: Tags = ()
    pictures: tuple[Picture, ...] = ()
    markers: tuple[Marker, ...] = ()
    speakers: int = 0  # A WAV channel mask, or 0 if the file names no speakers.
    unread: tuple[str, ...] = ()  # What no export can keep, in words.

    def blocks_of(self, family: str) -> list[Block]:
        return [block for block in self.blocks if block.family == family]

    def beside(self, other: "Metadata") -> "Metadata":
        """With what a further ID3 tag of the same file adds. Only one is kept whole."""
        second = bool(self.blocks_of("ID3"))
        return replace(
            self,
            blocks=self.blocks + other.blocks * (not second),
            tags=merged(self.tags, other.tags),
            pictures=self.pictures
            + tuple(one for one in other.pictures if one not in self.pictures),
            unread=(*self.unread, *other.unread, *other.lost_in() * second),
        )

    def lost_in(self, *families: str) -> list[str]:
        """What a file loses that takes only the blocks of these `families`."""
        return [one.words for one in self.blocks if one.words and one.family not in families]


def merged(first: Tags, second: Tags) -> Tags:
    """The `first` tags, and those of the `second` whose names are new."""
    names = {name.upper() for name, _ in first}
    return first + tuple(tag for tag in second if tag[0].upper() not in names)


def joined(tags: Tags) -> dict[str, str]:
    """One text for each name, in capitals, for a format that takes each name once."""
    values: dict[str, list[str]] = {}
    for name, value in tags:
        values.setdefault(name.upper(), []).append(value)
    return {name: "; ".join(texts) for name, texts in values.items()}
