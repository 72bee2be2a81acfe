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

    def __init__(self, folder: Path, items: Sequence[Item], *, by_stem: bool = False) -> None:
        """`by_stem` is for results that have a folder or a cue sheet of their name beside them."""
        self._folder, self._by_stem = folder, by_stem
        self._owners = {self._key(item.place): item for item in reversed(items)}

    def claim(self, item: Item, suffix: str) -> Path:
        """The item's name with the extension `suffix`, and a number if that is another's."""
        numbers = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        places = (item.place.parent / f"{item.place.stem}{number}{suffix}" for number in numbers)
        free = (
            place for place in places if self._owners.setdefault(self._key(place), item) is item
        )
        return self._folder / next(free)

    def _key(self, place: Path) -> str:
        name = place.parent / place.stem if self._by_stem else place
        return unicodedata.normalize("NFC", str(name)).casefold()
