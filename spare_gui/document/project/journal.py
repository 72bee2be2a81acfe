"""Unsaved work, kept in a run's folder for the start after a crash. All of it runs in jobs.

The journal is a project's index whose parts are files beside it. Most are the takes' own working
copies, and the others are written once, so a change costs little more than the index.
"""

import hashlib
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from spare_engine.errors import FileError
from spare_engine.files.atomic import replacing
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.run_folder import RunFolder, abandoned_folders
from spare_engine.monitor import Monitor
from spare_gui.document.project.container import NewerProject, read_container, write_container
from spare_gui.document.project.decoding import Decoded
from spare_gui.document.project.encoding import encode
from spare_gui.document.project.parts import Part, PartLocation, Sound, blocks_of
from spare_gui.document.project.places import place_data, places_from
from spare_gui.document.project.snapshot import Snapshot
from spare_gui.document.project.storing import reading

_NAME = "journal"
_OWN = ".data"  # The ending of the parts that the journal wrote, and so removes.


class Journal:
    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        # Holding the takes keeps their files, for as long as the journal on disk names them.
        self._sounds: dict[Sound, str] = {}

    def write(self, snapshot: Snapshot, project: Path | None, monitor: Monitor) -> None:
        """`project` is where the work was last saved."""
        index, parts = encode(snapshot, None)
        try:
            folder = self._folder.make()
            names = [self._keep(part, folder, monitor) for part in parts]
            index["files"] = [[name, len(part)] for name, part in zip(names, parts, strict=True)]
            index["project"] = project and place_data(project, None)
            write_container(folder / _NAME, index, [], monitor)
        except OSError as error:
            raise FileError(
                f"The cache cannot be written: {error.strerror}. Free some space there."
            ) from error
        self._keep_only(set(names))

    def clear(self) -> None:
        if self._folder.path:
            with suppress(OSError):
                (self._folder.path / _NAME).unlink(missing_ok=True)
                self._keep_only(set())

    def _keep(self, part: Part, folder: Path, monitor: Monitor) -> str:
        """The name of the file that holds the part."""
        if isinstance(part, bytes):
            return _store(part, folder / f"{hashlib.sha256(part).hexdigest()}{_OWN}", monitor)
        if part not in self._sounds:
            audio = part.audio
            if isinstance(audio, DiskAudio) and audio.path and audio.path.parent == folder:
                audio.sync()
                self._sounds[part] = audio.path.name
            else:
                self._sounds[part] = _store(part, folder / f"{secrets.token_hex()}{_OWN}", monitor)
        return self._sounds[part]

    def _keep_only(self, names: set[str]) -> None:
        self._sounds = {sound: name for sound, name in self._sounds.items() if name in names}
        assert self._folder.path is not None
        with suppress(OSError):
            for path in self._folder.path.glob(f"*{_OWN}"):
                if path.name not in names:
                    path.unlink()


@dataclass(frozen=True)
class Leftover:
    """The work of a run that did not end well. No other window sees it while `folder` is held."""

    folder: RunFolder
    work: Decoded
    project: Path | None
    written_at: float

    def load(self, monitor: Monitor) -> Snapshot:
        with reading():
            return self.work.load(monitor)


def leftovers() -> list[Leftover]:
    """The newest first. Abandoned folders with nothing to recover are removed on the way."""
    found = []
    for folder in abandoned_folders():
        try:
            found.append(_leftover(folder))
        except (NewerProject, OSError):  # Another release, or another day, may read it.
            folder.release()
        except FileError:
            folder.remove()
    return sorted(found, key=lambda one: -one.written_at)


def _leftover(folder: RunFolder) -> Leftover:
    path = folder.make() / _NAME
    index, _ = read_container(path)
    stretches = []
    for entry in index["files"].each():
        name, size = entry.exactly(2)
        name.require(re.fullmatch(r"\w+\.\w+", name.text(), re.ASCII), "is no name of a file")
        stretches.append(PartLocation(path.with_name(name.text()), 0, size.integer(), None))
        name.require(stretches[-1].path.is_file(), "is gone")
    project = places_from(index["project"], None)[0] if index["project"] else None
    return Leftover(folder, Decoded(index, stretches, None), project, path.stat().st_mtime)


def _store(part: Part, path: Path, monitor: Monitor) -> str:
    if not path.exists():
        with replacing(path) as draft, draft.open("wb") as file:
            for block in blocks_of(part):
                file.write(block)
                monitor.check()
    return path.name
