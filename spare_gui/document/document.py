"""The takes of the open recording, which of them is heard, and undo."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from weakref import WeakSet

from PySide6.QtCore import QObject, Signal

from spare_engine.audio import Audio
from spare_engine.files.metadata import Marker
from spare_gui.document.history import Exchange, History
from spare_gui.document.take import Take


@dataclass(frozen=True)
class State:
    """All that undo brings back. `names` holds the takes, in their order."""

    names: Mapping[Take, str] = field(default_factory=dict)
    original: Take | None = None
    pair: tuple[Take, ...] = ()  # A and B.
    side: int = 0
    markers: tuple[Marker, ...] = ()


class Document(QObject):
    """`opened` tells of another recording, and `changed` of that and of everything else."""

    opened = Signal()
    changed = Signal()
    noted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.project: Path | None = None  # Where the work was last saved.
        self.inputs: tuple[Path, ...] = ()  # The files that were read, and so are never written.
        self.preview: Take | None = None  # While there is one, it stands in for B.
        self.loading: Take | None = None  # While a file is read, it hides the takes.
        self.history = History[State]()
        self._state = State()
        self._before_preview = State()
        self._kept = State()  # As it was opened or last saved.
        self._removed = False
        self._share: str | None = None
        self._exported: WeakSet[Take] = WeakSet()
        self._exported_markers: tuple[Marker, ...] | None = None

    @property
    def takes(self) -> tuple[Take, ...]:
        return (self.loading,) if self.loading else tuple(self._state.names)

    @property
    def state(self) -> State:
        """The takes, with A and B as they would be without a preview."""
        state, before = self._state, self._before_preview
        if self.preview and set(before.pair) <= set(state.names):
            return replace(state, pair=before.pair, side=before.side)
        return state

    @property
    def modified(self) -> bool:
        """Whether the takes or the markers are not those that were opened or last saved."""
        states = (self._state, self._kept)
        now, kept = ((list(one.names.items()), one.original, one.markers) for one in states)
        return now != kept

    @property
    def markers(self) -> tuple[Marker, ...]:
        return () if self.loading else self._state.markers

    @property
    def markers_unexported(self) -> bool:
        return self._state.markers not in (self._kept.markers, self._exported_markers)

    @property
    def ready(self) -> bool:
        """Whether a recording is open and wholly read."""
        return bool(self._state.names) and self.loading is None

    @property
    def original(self) -> Take | None:
        return None if self.loading else self._state.original

    @property
    def pair(self) -> tuple[Take, ...]:
        """The takes A and B, or nothing in an empty document."""
        if self.loading:
            return (self.loading,) * 2
        return (self._state.pair[0], self.preview) if self.preview else self._state.pair

    @property
    def side(self) -> int:
        return self._state.side

    @property
    def current(self) -> Take | None:
        """The take that is heard, shown and exported."""
        return self.pair[self.side] if self.pair else None

    @property
    def chosen(self) -> Take | None:
        """The current take, or during a preview the one that was current before it."""
        if not self.preview:
            return self.current
        take = self._before_preview.pair[self._before_preview.side]
        return take if take in self.takes else self._state.pair[0]

    @property
    def removed(self) -> Audio | None:
        """What the current take lacks of its source, if that is what the user wants to hear."""
        return self.current.removed(self.share) if self._removed and self.current else None

    @property
    def share(self) -> str | None:
        """The one step of the current take whose work is heard as `removed`, if not all."""
        tasks = self.current.tasks if self.current else ()
        return self._share if self._share in tasks and len(tasks) > 1 else None

    @property
    def peak(self) -> float:
        return max((take.peak_cache.peak for take in (*self.takes, *self.pair)), default=0.0)

    @property
    def speakers(self) -> list[str]:
        """The name of each channel."""
        return self.takes[-1].damaged.format.speakers if self.takes else ["1"]

    @property
    def unexported(self) -> list[Take]:
        return [take for take in self._state.names if take.source and take not in self._exported]

    def name(self, take: Take) -> str:
        return self._state.names.get(take, take.name)

    def likely_source(
        self, unticked: Collection[str], selection: range | None, channel: int | None = None
    ) -> Take | None:
        """The take that the user means to restore.

        After a result they want another try on its source, unless they have `unticked` all of its
        steps or moved on to another selection or channel. They never mean the clean original.
        """
        take = self.chosen
        if take is None:
            return None
        if take.steps and take.source in self.takes:
            moved_on = take.steps[0].by_hand or (take.span and selection and take.span != selection)
            moved_on = moved_on or (channel is not None and take.channel not in (None, channel))
            if not (moved_on or set(take.tasks) <= set(unticked)):
                return take.source
        if take is self.original:
            damaged = [one for one in self.takes if one is not take and not one.steps]
            return damaged[-1] if damaged else take
        return take

    def show_loading(self, take: Take | None) -> None:
        """Show a file as it is read. With `None`, go back to the takes that were there."""
        self.loading, self.preview, self._removed = take, None, False
        self.opened.emit()
        self.changed.emit()

    def open(self, path: Path, takes: Sequence[Take]) -> None:
        """Start on a recording. Several takes are a test case, with its original first.

        Those can be made again at any time, so they do not count as work to lose.
        """
        self._exported.update(takes)
        pair, several = (takes[-1].source or takes[0], takes[-1]), len(takes) > 1
        names = {take: take.name for take in takes}
        markers = takes[0].format.metadata.markers
        state = State(names, takes[0] if several else None, pair, int(several), markers)
        self._start(path, tuple(take.path for take in takes if take.path), state, None, kept=state)

    def reopen(
        self, path: Path, inputs: tuple[Path, ...], state: State, project: Path | None
    ) -> None:
        """Go on with earlier work on the recording at `path`. It counts as not yet saved."""
        self._start(path, inputs, state, project, kept=State())

    def mark_saved(self, project: Path, state: State) -> None:
        self.project, self._kept = project.absolute(), state
        self.changed.emit()

    def add(self, take: Take, *, against: Take | None = None, original: Take | None = None) -> None:
        """Add a result and any new `original`, and put it on B, `against` its source on A."""
        names = dict(self._state.names)
        if original:
            names[original] = _unused(original.name, names.values())
        original = original or self.original
        if take.source and not take.steps and original is None:  # It was degraded.
            original = take.source
            if original.path and names.get(original) == original.name:
                names[original] = "Original"
        names[take] = _unused(take.name, names.values())
        other = next(one for one in (against, take.source, *names) if one and one in names)
        self._commit(
            f"add {names[take]}", State(names, original, (other, take), 1, self._state.markers)
        )

    def add_original(self, take: Take) -> None:
        self.inputs += (take.path,) if take.path else ()
        names = dict(self._state.names)
        if self.original and names[self.original] == take.name:
            names[self.original] = "Former original"
        names = {take: take.name, **names}
        self._commit("load original", replace(self._state, names=names, original=take))

    def rename(self, take: Take, name: str) -> None:
        name = " ".join(name.split())
        if name and take in self.takes and name != self.name(take):
            self._commit("rename", replace(self._state, names={**self._state.names, take: name}))

    def delete(self, take: Take) -> None:
        """Remove a take, unless it is the last."""
        names = {one: name for one, name in self._state.names.items() if one is not take}
        if not names or take not in self.takes:
            return
        neighbour = list(names)[max(self.takes.index(take) - 1, 0)]
        pair = tuple(neighbour if one is take else one for one in self._state.pair)
        original = None if take is self.original else self.original
        self._commit(
            f"delete {self.name(take)}",
            replace(self._state, names=names, original=original, pair=pair),
        )

    def set_markers(self, label: str, markers: Iterable[Marker]) -> None:
        ordered = tuple(sorted(markers, key=lambda marker: marker.frame))
        if self.ready and ordered != self._state.markers:
            self._commit(label, replace(self._state, markers=ordered))

    def note(self, label: str, change: Exchange) -> None:
        """Let undo reach a change that lies outside the document."""
        self.history.record(label, change)
        self.noted.emit()

    def undo(self) -> None:
        self._set(self.history.undo(self._state))

    def redo(self) -> None:
        self._set(self.history.redo(self._state))

    def pick(self, take: Take) -> None:
        """Hear `take`: on the side that has it already, or else in place of the one now heard."""
        pair, side = list(self._state.pair), self.side
        if not self.ready or take is self.current:
            return
        if take in self.pair:
            side = self.pair.index(take)
        else:
            side = 0 if self.preview else side
            side = 1 if pair[0] is pair[1] and not self.preview else side
            pair[side] = take
        self._set(replace(self._state, pair=tuple(pair), side=side))

    def pick_side(self, side: int) -> None:
        self._set(replace(self._state, side=side))

    def hear_removed(self, removed: bool, share: str | None = None) -> None:
        self._removed, self._share = removed, share
        self.changed.emit()

    def show_preview(self, take: Take | None) -> None:
        """Put a preview on B and its source on A. With `None`, go back to how they were."""
        state, last, before = self._state, self.preview, self._before_preview
        if take is None:
            state = self.state
        elif take.source and (last is None or last.source is not take.source):
            self._before_preview = before if last else state
            state = replace(state, pair=(take.source, state.pair[1]), side=1)
        self.preview = take
        self._set(state)

    def mark_exported(self, take: Take, markers: tuple[Marker, ...] | None) -> None:
        self._exported.add(take)
        self._exported_markers = markers
        self.changed.emit()

    def _start(
        self, path: Path, inputs: tuple[Path, ...], state: State, project: Path | None, kept: State
    ) -> None:
        self.path, self.inputs, self.project, self.history = path, inputs, project, History()
        self._state, self._kept, self._exported_markers = state, kept, None
        self.show_loading(None)

    def _commit(self, label: str, state: State) -> None:
        self.history.record(label, self._state)
        self._set(state)

    def _set(self, state: State) -> None:
        self._state = state
        self._removed = self.removed is not None
        self.changed.emit()


def _unused(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} {n}" if n > 1 else name for n in range(1, len(taken) + 2))
    return next(one for one in numbered if one not in taken)
