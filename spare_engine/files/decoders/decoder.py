"""What each way of decoding offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spare_engine.audio import Samples
from spare_engine.files.format import Format

LENGTH_SLACK_SECONDS = 0.25  # By which a whole file may fall short of the length that it states.


class DecodeError(Exception):
    """The file cannot be opened in this way, or nothing more can be read of it."""


class FormatChange(NamedTuple):
    """From `frame` on, the file has another rate or other channels than its format."""

    frame: int
    rate: int
    channels: int


class Decoder(ABC):
    """`cut_off`, `gaps` and `converted` are complete once all the `chunks` are read."""

    format: Format
    frames: int  # As far as the header tells, or 0.
    cut_off: bool  # Whether the file is known to end too early.
    order: Sequence[int] = ()  # The channels of its chunks in the order of WAV, if that may differ.
    tracks = 1  # How many streams of sound there are, of which the first is read.

    def __init__(self) -> None:
        self.gaps: list[range] = []
        self.converted: list[FormatChange] = []

    @abstractmethod
    def chunks(self) -> Iterator[Samples]: ...

    def close(self) -> None:  # noqa: B027  Not all hold something open.
        pass
