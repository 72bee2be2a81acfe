"""A project's index and parts as a snapshot."""

from pathlib import Path

from spare_engine.audio import MAX_CHANNELS, MAX_RATE, MIN_RATE
from spare_engine.files.fields import Field
from spare_engine.monitor import Monitor
from spare_engine.project.blocks_data import SampleLoader
from spare_engine.project.container import Container
from spare_engine.project.edits_data import MAX_NAME_LETTERS
from spare_engine.project.encoding import MAX_INPUTS, MAX_TAKES
from spare_engine.project.format_data import format_from, markers_from
from spare_engine.project.migrating import Version2Takes, from_version_1
from spare_engine.project.panel_data import panel_from, view_from
from spare_engine.project.parts import StoredParts
from spare_engine.project.places import places_from
from spare_engine.project.snapshot import SLOTS, Snapshot, State
from spare_engine.project.takes_data import Context, Finish, StoredTakes


class Decoded:
    """A project that is checked in all but its samples, so that a refusal comes at once.

    `names` and `pair` know the takes by their numbers.
    """

    def __init__(self, container: Container, folder: Path | None) -> None:
        version, index, parts = container.version, container.contents, StoredParts(container.parts)
        if version < 2:
            from_version_1(index)
        self.rate = index["rate"].integer(MIN_RATE, MAX_RATE)
        self.channels = channels = index["channels"].integer(1, MAX_CHANNELS)
        shape = (index["frames"].integer(1), channels)
        formats = [
            format_from(one, self.rate, channels, parts)
            for one in index["formats"].each(1, MAX_TAKES)
        ]
        context = Context(shape, formats, parts, SampleLoader(parts, shape), folder)
        self._takes = (Version2Takes if version < 3 else StoredTakes)(index, context)
        takes = index["takes"].each()
        self.names = {
            one["take"].integer(0, len(takes) - 1): one["name"].text(MAX_NAME_LETTERS)
            for one in index["list"].each(1, len(takes))
        }
        self.pair = [self._listed(one) for one in index["pair"].exactly(2)]
        own = (one.metadata.markers for one in formats if one.metadata.markers)
        self._markers = markers_from(index["markers"]) if index["markers"] else next(own, ())
        self._side = index["side"].integer(0, 1)
        self._chosen = [
            self._listed(one) if one else None
            for one in (index["original"], index["working"], *index["slots"].exactly(SLOTS))
        ]
        self.recording = places_from(index["recording"], folder)[0]
        files = (one["file"] for one in takes if one["file"])
        places = (
            places_from(one, folder) for one in (*files, *index["inputs"].each(0, MAX_INPUTS))
        )
        self.inputs = tuple(dict.fromkeys(path for some in places for path in some))
        self._panel = panel_from(index["panel"], channels, parts)
        self._view = view_from(index["view"], channels, shape[0])

    def load(self, monitor: Monitor, finish: Finish = lambda take: take) -> Snapshot:
        """Copy the samples to the cache, so that the file is free to be replaced or to go."""
        takes = self._takes.load(monitor, finish)
        original, working, *slots = (None if n is None else takes[n] for n in self._chosen)
        names = {takes[number]: name for number, name in self.names.items()}
        pair = tuple(takes[number] for number in self.pair)
        state = State(names, original, pair, self._side, self._markers, working or pair[1])
        return Snapshot(self.recording, self.inputs, state, tuple(slots), self._panel, self._view)

    def _listed(self, field: Field) -> int:
        field.require(field.integer() in self.names, "must name a take in the list")
        return field.integer()
