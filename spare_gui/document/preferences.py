"""What the window remembers between runs, in a small versioned JSON file."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from spare_engine.files.atomic import replacing

VERSION = 1
_DEFAULTS: dict[str, Any] = {
    "dark": True,
    "log_frequency": True,
    "decibel_amplitude": False,
    "fit_amplitude": True,
    "large_text": False,
    "device": "",
    "volume_db": 0,
    "recent": [],
    "export": {},
}
_RECENT_FILES = 10
_MAX_BYTES = 1 << 20


class Preferences:
    """A value that is missing or damaged has its default. A newer release's file is not changed."""

    def __init__(self) -> None:
        self._path = platformdirs.user_config_path("spare", appauthor=False) / "preferences.json"
        self._values: dict[str, Any] = {"version": VERSION}
        with suppress(OSError, ValueError, RecursionError), self._path.open("rb") as file:
            stored = json.loads(file.read(_MAX_BYTES))
            if isinstance(stored, dict) and isinstance(stored.get("version"), int):
                self._values = stored

    def __getitem__(self, name: str) -> Any:
        value, default = self._values.get(name), _DEFAULTS[name]
        return value if isinstance(value, type(default)) else default

    def __setitem__(self, name: str, value: Any) -> None:
        if value == self[name]:
            return
        self._values[name] = value
        if self._values["version"] <= VERSION:
            with suppress(OSError):  # No work is lost, so it is not worth an interruption.
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with replacing(self._path) as draft:
                    draft.write_text(json.dumps(self._values, indent=2))

    @property
    def recent(self) -> list[Path]:
        return [Path(entry) for entry in self["recent"] if isinstance(entry, str)][:_RECENT_FILES]

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self["recent"] = list(map(str, paths))[:_RECENT_FILES]
