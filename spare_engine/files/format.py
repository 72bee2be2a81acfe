"""What is known of a file apart from its samples."""

from dataclasses import dataclass, field

import numpy as np

from spare_engine.errors import InputError
from spare_engine.files.containers import core_audio, speakers
from spare_engine.files.containers.header import Header
from spare_engine.files.metadata import Metadata

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}


@dataclass(frozen=True)
class Format:
    """How a file stores its audio. `subtype` is soundfile's name for it, or else the codec's."""

    rate: int
    channels: int
    subtype: str
    container: str = ""  # "WAV", "RF64", "AIFF", "AIFC", "FLAC", "OGG", "MP3", or another.
    bits: int = 0  # Of a sample, where the file uses fewer than its `subtype` has.
    metadata: Metadata = field(default_factory=Metadata, repr=False)
    gaps: tuple[range, ...] = ()  # The frames that could not be read, known once all have been.

    @classmethod
    def of(cls, rate: int, channels: int, subtype: str, header: Header) -> "Format":
        bits = header.bits if header.bits < _BITS.get(subtype, 0) else 0
        return cls(rate, channels, subtype, header.container, bits, header.metadata)

    @property
    def dtype(self) -> type[np.floating]:
        """The smallest float that holds every sample exactly."""
        return np.float64 if self.subtype in ("PCM_32", "DOUBLE") else np.float32

    @property
    def speakers(self) -> list[str]:
        """A short name for each channel. An AIFF keeps its own order, which no mask may have."""
        for block in self.metadata.blocks_of("AIFF"):
            if block.name == "CHAN" and not self.metadata.speakers and self.channels > 2:
                names = core_audio.channel_names(block.data)
                if len(names) == self.channels:
                    return speakers.labels_of(names, self.channels)
        return speakers.labels(self.metadata.speakers, self.channels)

    def channel_named(self, given: str) -> int:
        """By its speaker's name, or by its number from 1."""
        for index, name in enumerate(self.speakers):
            if given.lower() in (name.lower(), str(index + 1)):
                return index
        raise InputError(f"It has no channel {given}. Give one of: {', '.join(self.speakers)}.")

    @property
    def encoding(self) -> str:
        """The subtype in an engineer's words."""
        if self.subtype in _BITS:
            return f"{self.bits or _BITS[self.subtype]} bit"
        return {"FLOAT": "32-bit float", "DOUBLE": "64-bit float"}.get(self.subtype, self.subtype)
