"""Small versioned JSON files that a person may have edited: pattern sets and presets."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from spare_engine.errors import FileError, InputError
from spare_engine.files.atomic import replacing
from spare_engine.files.paths import check_link

_Value = TypeVar("_Value")
_MAX_BYTES = 1_000_000


@dataclass(frozen=True)
class JsonFormat:
    """A kind of file: its `noun` in messages, its `"format"` tag and its newest `version`."""

    noun: str
    tag: str
    version: int

    def read(self, path: Path, parse: Callable[[dict[str, Any]], _Value]) -> _Value:
        """What `parse` makes of the keys but `format`. A message names the file and the place."""
        check_link(path)
        try:
            with path.open("rb") as file:
                return parse(self._content(self._decode(file.read(_MAX_BYTES + 1))))
        except OSError as error:
            raise FileError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
        except InputError as error:
            raise FileError(f"{path.name}: {error}") from error

    def write(self, path: Path, content: Mapping[str, Any]) -> None:
        document = {"format": self.tag, "version": self.version, **content}
        data = f"{json.dumps(document, indent=2, ensure_ascii=False)}\n".encode("utf-8", "replace")
        if len(data) > _MAX_BYTES:
            raise FileError(
                f"{path.name} would be over 1 MB, the limit for a {self.noun}. Put less in it."
            )
        try:
            with replacing(path) as draft:
                draft.write_bytes(data)
        except OSError as error:
            cause = error.strerror
            raise FileError(f"{path} cannot be written: {cause}. Choose another.") from error

    def _decode(self, data: bytes) -> Any:
        if len(data) > _MAX_BYTES:
            raise InputError(f"It is over 1 MB, the limit for a {self.noun}. Choose another file.")
        try:
            return json.loads(data, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            place = f"Line {error.lineno}, column {error.colno}"
            raise InputError(
                f"{place} is not valid JSON: {error.msg}. Correct it there."
            ) from error
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"Line {line} is not Unicode text. Save the file as UTF-8.") from error
        except InputError:
            raise
        except (RecursionError, ValueError) as error:
            raise InputError(f"It is not a {self.noun}. Choose one that SPARE saved.") from error

    def _content(self, document: Any) -> dict[str, Any]:
        if not isinstance(document, dict) or document.pop("format", None) != self.tag:
            raise InputError(f'It is not a {self.noun}: "format" must be "{self.tag}".')
        version: Any = document.get("version")
        if type(version) not in (int, float) or not version >= 1:
            raise InputError(f'"version" is missing or is not a number. Set it to {self.version}.')
        if version > self.version:
            raise InputError(f"Its version is newer than {self.version}. Update SPARE to open it.")
        return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f'"{key[:40]}" stands twice between one pair of braces. Remove one.')
        fields[key] = value
    return fields
