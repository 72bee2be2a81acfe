"""Presets: a list of steps in a JSON file. docs/batch.md describes the format."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from spare_engine.edits.edit import AUTOMATIC, Edit, Edits
from spare_engine.errors import InputError
from spare_engine.files.fields import check_keys
from spare_engine.files.json_file import JsonFormat
from spare_engine.presets.steps_data import edit_data, edits_from, step_from

_FORMAT = JsonFormat("preset", "spare-preset", 3)
_BUILT_IN_FOLDER = Path(__file__).with_name("built_in")


@dataclass(frozen=True)
class Preset:
    edits: Edits
    description: str = ""


def write_preset(path: Path, preset: Preset) -> None:
    steps = list(map(edit_data, preset.edits))
    _FORMAT.write(path, {"description": preset.description, "steps": steps})


def read_preset(path: Path, task: str = "declip") -> Preset:
    """A message names the file and the place in it.

    Version 1 has one step, under "settings". There, `task` stands in if the file names none.
    """

    def parse(content: dict[str, Any]) -> Preset:
        first = content["version"] < 2
        keys = ("format", "version", "description", "settings" if first else "steps")
        check_keys(content, keys, "It")
        description = content.get("description", "")
        if not isinstance(description, str):
            raise InputError('"description" must be text. Put it in quotes.')
        if first:
            edits: Edits = (Edit(step_from(content.get("settings", {}), '"settings"', task)),)
        else:
            edits = edits_from(content["steps"]) if "steps" in content else AUTOMATIC
        return Preset(edits, " ".join(description.split()))

    return _FORMAT.read(path, parse)


def saved_folder() -> Path:
    """Where the user's own presets are looked for. It may not exist yet."""
    return platformdirs.user_config_path("spare", appauthor=False) / "presets"


def built_in_presets() -> list[Path]:
    return _presets_in(_BUILT_IN_FOLDER)


def saved_presets() -> list[Path]:
    return _presets_in(saved_folder())


def title_of(path: Path) -> str:
    """The preset's name in a list."""
    built_in = path.parent == _BUILT_IN_FOLDER
    return path.stem.replace("-", " ").capitalize() if built_in else path.stem


def find_preset(name: str) -> Path:
    """The file of that name, or else the built-in or saved preset."""
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    known = [*built_in_presets(), *saved_presets()]
    for path in known:
        if name.casefold() in (path.stem.casefold(), title_of(path).casefold()):
            return path
    names = ", ".join(path.stem for path in known)
    raise InputError(f"There is no preset {name}. Give a preset file, or one of: {names}.")


def _presets_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
        presets = [path for path in paths if path.suffix.lower() == ".json"]
        return sorted(presets, key=lambda path: path.stem.casefold())
    return []
