"""Where each result goes."""

import itertools
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from spare_engine.batch.inputs import Item


class OutputNames:
    """Hands out paths in `folder`, none of them twice, even on a disk that ignores case.

    An input has the first right to its own name, so take.mp3 does not push take.wav aside.
    """

    def __init__(self, folder: Path, items: Sequence[Item]) -> None:
        self._folder = folder
        self._owners = {_key(item.place): item for item in reversed(items)}

    def claim(self, item: Item, suffix: str) -> Path:
        """The item's name with the extension `suffix`, and a number if that is another's."""
        numbers = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        places = (item.place.parent / f"{item.place.stem}{number}{suffix}" for number in numbers)
        free = (place for place in places if self._owners.setdefault(_key(place), item) is item)
        return self._folder / next(free)


def _key(place: Path) -> str:
    return unicodedata.normalize("NFC", str(place)).casefold()
