"""The takes of the open recording, which of them is heard, the cards' options, and undo."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from weakref import WeakSet

from PySide6.QtCore import QObject, Signal

from spare_engine.audio import Audio
from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.files.metadata import Marker
from spare_engine.project.snapshot import State
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import Step
from spare_gui.document.history import History

Options = Mapping[str, Step]  # Each card's, by its task.

DEFAULT_OPTIONS: Options = {task: kind.step() for task, kind in KINDS.items()}


class Document(QObject):
    """`opened` tells of another recording, and `changed` of all but `options_set` by the cards."""

    opened = Signal()
    changed = Signal()
    options_set = Signal()
    verdicts_came = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.project: Path | None = None  # Where the work was last saved.
        self.inputs: tuple[Path, ...] = ()  # The files that were read, and so are never written.
        self.preview: Take | None = None  # While there is one, it stands in for B.
        self.loading: Take | None = None  # While a file is read, it hides the takes.
        self.verdicts: Mapping[str, str] = {}  # On that file so far, by task.
        self.history = History[tuple[State, Options]]()
        self.options = DEFAULT_OPTIONS
        self.edit_key: object = None  # Of the chosen edit.
        self._state = State()
        self._before_preview = State()
        self._kept = State()  # As it was opened or last saved.
        self._removed = False
        self._removal: tuple[Take | None, object, Audio | None] = (None, None, None)
        self._against: Take | None = None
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
    def working(self) -> Take | None:
        """The take that edits go to. Switching A and B does not change it."""
        return None if self.loading else self._state.working

    @property
    def removed(self) -> Audio | None:
        """What the current take's edits took out, if that is what the user wants to hear."""
        return self.removal() if self._removed else None

    @property
    def removed_by(self) -> Edit | None:
        """The chosen edit, if it sounds in the current take. Else `removed` is of all."""
        edits = self.current.active if self.current and self.edit_key else ()
        return next((edit for edit in edits if edit.key is self.edit_key), None)

    def removal(self) -> Audio | None:
        """The same object while nothing changes, so that it is not drawn or cued anew."""
        take, key = self.current, self.edit_key
        if self._removal[:2] != (take, key):
            self._removal = (take, key, take.removed(self.removed_by) if take else None)
        return self._removal[2]

    @property
    def peak(self) -> float:
        return max((take.audio.peak for take in (*self.takes, *self.pair)), default=0.0)

    @property
    def speakers(self) -> list[str]:
        """The name of each channel."""
        return self.takes[-1].recording.format.speakers if self.takes else ["1"]

    @property
    def unexported(self) -> list[Take]:
        return [
            take
            for take in self._state.names
            if (take.source or take.origin) and take not in self._exported
        ]

    def name(self, take: Take) -> str:
        return self._state.names.get(take, take.name)

    def show_loading(self, take: Take | None) -> None:
        """Show a file as it is read. With `None`, go back to the takes that were there."""
        self.loading, self.preview, self._removed = take, None, False
        self.verdicts = {}
        self.opened.emit()
        self.changed.emit()

    def show_verdicts(self, verdicts: Mapping[str, str]) -> None:
        if verdicts != self.verdicts:
            self.verdicts = verdicts
            self.verdicts_came.emit()

    def open(self, path: Path, takes: Sequence[Take]) -> None:
        """Start on a recording. Several takes are a test case, with its original first.

        Those can be made again at any time, so they do not count as work to lose.
        """
        self._exported.update(takes)
        last, several = takes[-1], len(takes) > 1
        pair = (last.source or last.origin or takes[0], last)
        names = {take: take.name for take in takes}
        markers = takes[0].format.metadata.markers
        state = State(names, takes[0] if several else None, pair, int(several), markers, last)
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
        """Add a take and any new `original`. It goes on B, `against` what it came from on A."""
        names = dict(self._state.names)
        if original:
            names[original] = _unused(original.name, names.values())
        original = original or self.original
        if take.origin and original is None:  # It was degraded.
            original = take.origin
            if original.path and names.get(original) == original.name:
                names[original] = "Original"
        names[take] = _unused(take.name, names.values())
        other = next(one for one in (against, take.source, take.origin, *names) if one in names)
        assert other
        state = State(names, original, (other, take), 1, self._state.markers, take)
        self._commit(f"add {names[take]}", state)

    def copy_take(self) -> None:
        """Add a take with the list of the one that is heard, to try something else beside it."""
        if (take := self.chosen) and take.source:
            self.add(replace(take, name=self.name(take), key=object()), against=take)
        elif take:
            self.add(take.without_edits(), against=take)

    def put(self, label: str, old: Take, new: Take, run: object = None) -> None:
        """`new` is `old` with another list. A recording stays, and gets `new` beside it."""
        if old.source is None:
            self.add(new)
            return
        state, name = self._state, self.name(old)
        if new.name != old.name and re.fullmatch(rf"{re.escape(old.name)}( \d+)?", name):
            name = _unused(new.name, state.names.values())  # The user has not named it.
        names = dict((new, name) if one is old else (one, own) for one, own in state.names.items())
        pair = tuple(new if one is old else one for one in state.pair)
        original = new if state.original is old else state.original
        state = replace(state, names=names, pair=pair, original=original)
        if state.working is old:
            state = _hearing(replace(state, working=new), new)
        self._commit(label, state, run)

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
        original, working = None if take is self.original else self.original, self.working
        if working is take:
            others = [one for one in (neighbour, *reversed(names)) if one is not original]
            working = others[0] if others else neighbour
        self._commit(
            f"delete {self.name(take)}",
            replace(self._state, names=names, original=original, pair=pair, working=working),
        )

    def set_markers(self, label: str, markers: Iterable[Marker]) -> None:
        ordered = tuple(sorted(markers, key=lambda marker: marker.frame))
        if self.ready and ordered != self._state.markers:
            self._commit(label, replace(self._state, markers=ordered))

    def set_options(self, options: Options, label: str = "", run: object = None) -> None:
        """With a `label`, it is a step to undo."""
        if options != self.options:
            if label and self.ready:
                self.history.record(label, (self._state, self.options), run)
            self.options = options
            self.options_set.emit()

    def undo(self) -> None:
        state, self.options = self.history.undo((self._state, self.options))
        self._set(state)

    def redo(self) -> None:
        state, self.options = self.history.redo((self._state, self.options))
        self._set(state)

    def pick(self, take: Take) -> None:
        """Hear `take`, and work on it, unless it is there to be compared with."""
        working = self.working
        if not (self.ready and working):
            return
        reference = take in (self.original, working.source)
        state = replace(self._state, working=working if reference else take)
        if self.preview and take in self.pair:
            state = replace(state, side=self.pair.index(take))
        elif self.preview:
            state = replace(state, pair=(take, state.pair[1]), side=0)
        else:
            state = _hearing(state, take)
        self._set(state)

    def work_on(self, take: Take | None) -> None:
        if self.ready and take in self.takes:
            self._set(replace(self._state, working=take))

    def choose_edit(self, edit: Edit | None) -> None:
        if (key := edit.key if edit else None) is not self.edit_key:
            self.edit_key = key
            self.changed.emit()

    def set_pair(self, first: Take, second: Take) -> None:
        """Put these on A and B, and hear B."""
        if {first, second} <= set(self.takes):
            working = second if second is not self.original else self._state.working
            self._set(replace(self._state, pair=(first, second), side=1, working=working))

    def pick_side(self, side: int) -> None:
        self._set(replace(self._state, side=side))

    def hear_removed(self, removed: bool) -> None:
        self._removed = removed
        self.changed.emit()

    def show_preview(self, take: Take | None, against: Take | None = None) -> None:
        """Put a preview on B, `against` a take on A. With `None`, go back to how they were."""
        state, last, before = self._state, self.preview, self._before_preview
        if take is None:
            state = self.state
        elif against and (last is None or against is not self._against):
            self._before_preview = before if last else state
            state = replace(state, pair=(against, state.pair[1]), side=1)
        self.preview, self._against = take, against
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
        self.edit_key, self._removal = None, (None, None, None)
        self.show_loading(None)

    def _commit(self, label: str, state: State, run: object = None) -> None:
        self.history.record(label, (self._state, self.options), run)
        self._set(state)

    def _set(self, state: State) -> None:
        before, self._state = self._state.working, state
        if before and before.source and state.working and before.key is not state.working.key:
            self.edit_key = None
        self._removal = (None, None, None) if self._removal[0] not in self.pair else self._removal
        self._removed = self.removed is not None
        self.changed.emit()


def _hearing(state: State, take: Take) -> State:
    """On the side that has it already, or else in place of the one now heard."""
    if take in state.pair:
        return (
            state if state.pair[state.side] is take else replace(state, side=state.pair.index(take))
        )
    side = 1 if state.pair[0] is state.pair[1] else state.side
    return replace(state, pair=(state.pair[0], take) if side else (take, state.pair[1]), side=side)


def _unused(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} {n}" if n > 1 else name for n in range(1, len(taken) + 2))
    return next(one for one in numbered if one not in taken)
