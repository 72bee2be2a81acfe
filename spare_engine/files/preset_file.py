"""Presets: a whole `Settings` in a JSON file. docs/batch.md describes the format."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from spare_engine.errors import InputError
from spare_engine.files.json_file import JsonFormat, check_keys
from spare_engine.files.settings_data import from_data, to_data
from spare_engine.settings import Settings

_FORMAT = JsonFormat("preset", "spare-preset", 1)
_BUILT_IN_FOLDER = Path(__file__).with_name("presets")


@dataclass(frozen=True)
class Preset:
    settings: Settings
    description: str = ""


def write_preset(path: Path, preset: Preset) -> None:
    _FORMAT.write(path, {"description": preset.description, "settings": to_data(preset.settings)})


def read_preset(path: Path, task: str = Settings.task) -> Preset:
    """`task` stands in if the file names none. A message names the file and the place in it."""

    def parse(content: dict[str, Any]) -> Preset:
        check_keys(content, ("format", "version", "description", "settings"), "It")
        description = content.get("description", "")
        if not isinstance(description, str):
            raise InputError('"description" must be text. Put it in quotes.')
        return Preset(from_data(content.get("settings", {}), task), " ".join(description.split()))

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
