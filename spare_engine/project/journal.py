"""Unsaved work, kept in a run's folder for the start after a crash.

The journal is a project's index whose parts are files beside it. The samples are in the takes' own
blocks, and the others are written once, so a change costs little more than the index.
"""

import hashlib
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from spare_engine.edits.blocks import BLOCK_FRAMES, DiskBlock
from spare_engine.errors import FileError
from spare_engine.files.atomic import replacing
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.run_folder import RunFolder, abandoned_folders
from spare_engine.monitor import Monitor
from spare_engine.project.container import Container, NewerProject, read_container, write_container
from spare_engine.project.decoding import Decoded
from spare_engine.project.encoding import encode
from spare_engine.project.parts import Part, PartLocation, Sound, bytes_of
from spare_engine.project.places import place_data, places_from
from spare_engine.project.snapshot import Snapshot
from spare_engine.project.storing import reading
from spare_engine.project.takes_data import Finish

_NAME = "journal"
_OWN = ".data"  # The ending of the parts that the journal wrote, and so removes.


class Journal:
    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        # Holding the blocks keeps their samples, for as long as the journal on disk names them.
        self._held: list[Part] = []
        self._copies: dict[Sound, str] = {}

    def write(self, snapshot: Snapshot, project: Path | None, monitor: Monitor) -> None:
        """`project` is where the work was last saved."""
        index, parts = encode(snapshot, None)
        try:
            folder, unsynced = self._folder.make(), set[DiskAudio]()
            places = [self._keep(part, folder, unsynced, monitor) for part in parts]
            for file in unsynced:
                file.sync()
            pairs = zip(places, parts, strict=True)
            index["files"] = [[name, len(part), start] for (name, start), part in pairs]
            index["project"] = project and place_data(project, None)
            write_container(folder / _NAME, index, [], monitor)
        except OSError as error:
            raise FileError(
                f"The cache cannot be written: {error.strerror}. Free some space there."
            ) from error
        self._keep_only(parts, {name for name, _ in places})

    def clear(self) -> None:
        if self._folder.path:
            with suppress(OSError):
                (self._folder.path / _NAME).unlink(missing_ok=True)
                self._keep_only([], set())

    def _keep(
        self, part: Part, folder: Path, unsynced: set[DiskAudio], monitor: Monitor
    ) -> tuple[str, int]:
        """The name of the file that holds the part, and the byte at which it starts."""
        if isinstance(part, bytes):
            return _store(part, folder / f"{hashlib.sha256(part).hexdigest()}{_OWN}", monitor), 0
        first = part.blocks[0]
        if (
            isinstance(first, DiskBlock)
            and (path := first.store.file.path)
            and path.parent == folder
        ):
            unsynced.add(first.store.file)
            return path.name, first.slot * BLOCK_FRAMES * part.frame_bytes
        if part not in self._copies:
            self._copies[part] = _store(part, folder / f"{secrets.token_hex()}{_OWN}", monitor)
        return self._copies[part], 0

    def _keep_only(self, parts: list[Part], names: set[str]) -> None:
        self._held = parts
        self._copies = {sound: name for sound, name in self._copies.items() if name in names}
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

    def load(self, monitor: Monitor, finish: Finish) -> Snapshot:
        with reading():
            return self.work.load(monitor, finish)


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
    version, index, _ = read_container(path)
    stretches = []
    for entry in index["files"].each():
        name, size, *start = entry.each(2, 3)
        name.require(re.fullmatch(r"\w+\.\w+", name.text(), re.ASCII), "is no name of a file")
        first = start[0].integer(0, 1 << 60) if start else 0
        stretches.append(PartLocation(path.with_name(name.text()), first, size.integer(), None))
        name.require(stretches[-1].path.is_file(), "is gone")
    project = places_from(index["project"], None)[0] if index["project"] else None
    return Leftover(
        folder, Decoded(Container(version, index, stretches), None), project, path.stat().st_mtime
    )


def _store(part: Part, path: Path, monitor: Monitor) -> str:
    if not path.exists():
        with replacing(path) as draft, draft.open("wb") as file:
            for block in bytes_of(part):
                file.write(block)
                monitor.check()
    return path.name
