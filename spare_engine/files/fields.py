"""Reading JSON that nobody vouches for. Each refusal names the place."""

import sys
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any, Protocol

from numpy.typing import ArrayLike, NDArray

from spare_engine.errors import FileError, InputError

_LARGEST = 2**63 - 1


def damaged(cause: str) -> FileError:
    return FileError(f"The project is damaged: {cause}. Open another copy of it.")


def past_limit(what: str) -> FileError:
    return FileError(f"A project holds at most {what}. Delete some takes, or split the recording.")


_MOST_KEYS = 16  # That a message lists.


def check_keys(fields: Mapping[str, Any], known: Collection[str], place: str) -> None:
    """Refuse a key that is not `known`, since a misspelt one would otherwise do nothing unseen."""
    for key in fields:
        if key not in known:
            nearest = get_close_matches(key[:40], list(known), _MOST_KEYS, cutoff=0)
            names = ", ".join(one for one in known if one in nearest)
            names += ", or another in the manual" * (len(known) > _MOST_KEYS)
            raise InputError(f'{place} has the unknown key "{key[:40]}". Use one of: {names}.')


class Field:
    """A value, which is false if it is null or missing, and its `place` in the index."""

    def __init__(self, value: Any, place: str = "") -> None:
        self.value, self.place = value, place

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Field":
        self.require(isinstance(self.value, dict), "must be in braces")
        return Field(self.value.get(key), f"{self.place}.{key}".lstrip("."))

    def require(self, holds: object, problem: str) -> None:
        if not holds:
            raise damaged(f"{self.place or 'its index'} {problem}")

    def each(self, least: int = 0, most: int = 1 << 18) -> list["Field"]:
        count = str(most) if least == most else f"{least} to {most}"
        fits = isinstance(self.value, list) and least <= len(self.value) <= most
        self.require(fits, f"must be a list of {count} entries")
        return [Field(value, f"{self.place}[{n}]") for n, value in enumerate(self.value)]

    def exactly(self, count: int) -> list["Field"]:
        return self.each(count, count)

    def integer(self, least: int = 0, most: int = _LARGEST) -> int:
        fits = type(self.value) is int and least <= self.value <= most
        self.require(fits, f"must be a whole number from {least} to {most}")
        return int(self.value)

    def number(self, least: float = -sys.float_info.max, most: float = sys.float_info.max) -> float:
        fits = type(self.value) in (int, float) and least <= self.value <= most
        self.require(fits, f"must be a number from {least:g} to {most:g}")
        return float(self.value)

    def switch(self) -> bool:
        self.require(isinstance(self.value, bool), "must be true or false")
        return bool(self.value)

    def text(self, most: int = sys.maxsize) -> str:
        self.require(isinstance(self.value, str), "must be text")
        self.require(len(self.value) <= most, f"is past the limit of {most} letters")
        return str(self.value)

    def choice(self, choices: Collection[str]) -> str:
        self.require(self.text() in choices, f"must be one of {', '.join(choices)}")
        return self.text()

    def span(self, length: int) -> range:
        start, stop = (end.integer(0, length) for end in self.exactly(2))
        self.require(start < stop, "must end after it starts")
        return range(start, stop)


class PartWriter(Protocol):
    """Stores an array beside a project's index, and gives its number."""

    def array(self, values: ArrayLike, encoding: str) -> int: ...


class PartReader(Protocol):
    def rows(self, number: Field, encoding: str, width: int) -> NDArray[Any]: ...
