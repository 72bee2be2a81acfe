"""Changes to a take's list of edits. Each is rendered in a job, and is then one step to undo."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.edit import Edit, Edits
from spare_engine.edits.report import Report
from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.steps.step import Step
from spare_gui.document.document import Document
from spare_gui.jobs import Failure, Job, JobQueue

_Rendered = tuple[Take, Report]
Start = Callable[
    [str, Callable[[Monitor], _Rendered], Callable[[_Rendered], object], Failure], None
]


@dataclass(frozen=True)
class Change:
    """`apply` gives the new list. Undo calls it by its `label`, and the status bar says `doing`.

    run     a change that follows one of the same run takes its place, even in mid-job
    check   raises an error if the result is not worth keeping
    done    is given the new take, and `failed` any error
    """

    label: str
    apply: Callable[[Edits], Edits]
    doing: str = "Rendering"
    run: object = None
    check: Callable[[Take, Report], None] = lambda *_: None
    done: Callable[[Take], object] = lambda _: None
    failed: Failure | None = None


class Editing(QObject):
    """Changes wait for their turn, so none is lost however quickly they come."""

    changed = Signal()
    finishing = Signal()  # A change is rendered, and is about to enter the document.
    failed = Signal(object)

    def __init__(self, document: Document, queue: JobQueue, start: Start) -> None:
        super().__init__()
        self._document, self._queue, self._start = document, queue, start
        self._waiting: list[tuple[Take, Change]] = []  # The first is under way.
        self._job: Job | None = None
        self._displaced = False
        queue.changed.connect(self._notice_loss)
        document.changed.connect(self._notice_undo)
        document.opened.connect(self._forget)

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    @property
    def edits(self) -> Edits:
        """The working take's, as they will be once all changes are rendered."""
        take = self._document.working if self._document.ready else None
        edits = take.edits if take else ()
        for target, change in self._waiting:
            edits = change.apply(edits) if target is take else edits
        return edits

    @property
    def chosen(self) -> Edit | None:
        key = self._document.edit_key
        return next((edit for edit in self.edits if edit.key is key), None) if key else None

    def submit(self, change: Change) -> None:
        take = self._document.working
        if take is None:
            return
        if change.run and self._waiting and self._waiting[-1][1].run == change.run:
            self._waiting.pop()
            if not self._waiting:
                self._stop()
        self._waiting.append((take, change))
        if len(self._waiting) == 1:
            self._begin()
        self.changed.emit()

    def add(self, edit: Edit) -> None:
        self.submit(Change(f"add {edit.title}", lambda edits: (*edits, edit)))

    def switch(self, edit: Edit, on: bool) -> None:
        if on != edit.on:
            label = f"switch {'on' if on else 'off'} {edit.title}"
            self._alter(label, edit, lambda one: replace(one, on=on))

    def retune(self, edit: Edit, step: Step) -> None:
        if step != edit.step:
            self._alter(f"retune {edit.title}", edit, lambda one: one.retuned(step), edit.key)

    def reshape(self, edit: Edit, like: Edit) -> None:
        """Give it the step and the span of one `like` it."""
        region = like.region._replace(channels=edit.region.channels)
        self._alter(
            f"reshape {edit.title}", edit, lambda one: replace(one, step=like.step, region=region)
        )

    def rename(self, edit: Edit, name: str) -> None:
        name = " ".join(name.split())
        if name != edit.title and (name or edit.name):
            self._alter("rename edit", edit, lambda one: replace(one, name=name))

    def measure_again(self, edit: Edit) -> None:
        fresh = edit.unmeasured()
        self._alter(f"measure {edit.title} again", edit, lambda _: fresh)
        self._document.choose_edit(fresh)

    def delete(self, edit: Edit) -> None:
        self.submit(Change(f"delete {edit.title}", partial(_without, edit)))

    def move(self, edit: Edit, row: int) -> None:
        def apply(edits: Edits) -> Edits:
            others = _without(edit, edits)
            return (*others[:row], *(one for one in edits if one.key is edit.key), *others[row:])

        if [one.key for one in apply(self.edits)] != [one.key for one in self.edits]:
            self.submit(Change(f"move {edit.title}", apply))

    def _alter(
        self, label: str, edit: Edit, alter: Callable[[Edit], Edit], run: object = None
    ) -> None:
        def apply(edits: Edits) -> Edits:
            return tuple(alter(one) if one.key is edit.key else one for one in edits)

        self.submit(Change(label, apply, run=run))

    def _begin(self) -> None:
        take, change = self._waiting[0]
        edits = change.apply(take.edits)
        if not (edits or take.source):  # It is about an edit whose adding has failed.
            self._waiting.pop(0)
            if self._waiting:
                self._begin()
            return

        def work(monitor: Monitor) -> _Rendered:
            change.check(*(rendered := edited_take(take, edits, monitor)))
            return rendered

        self._job = None
        self._start(change.doing, work, self._commit, self._fail)
        self._job = self._queue.job

    def _commit(self, rendered: _Rendered) -> None:
        self.finishing.emit()
        (old, change), new = self._waiting[0], rendered[0]
        self._job = None
        self._waiting = [(new if take is old else take, one) for take, one in self._waiting[1:]]
        going_on = bool(self._waiting)  # What reacts to the new take may submit the next itself.
        self._document.put(change.label, old, new, change.run)
        if going_on and self._waiting:
            self._begin()
        self.changed.emit()
        change.done(new)

    def _fail(self, error: Exception) -> None:
        """A cancel ends the changes that wait, too. After any other error they go on."""
        (_, change), cancelled = self._waiting[0], bool(self._job and self._job.cancelled.is_set())
        self._job, self._waiting = None, [] if cancelled else self._waiting[1:]
        if self._waiting:
            self._begin()
        self.changed.emit()
        (change.failed or self.failed.emit)(error)

    def _stop(self) -> None:
        job, self._job = self._job, None
        if job and self._queue.holds(job):
            self._queue.withdraw(job)

    def _forget(self) -> None:
        self._stop()
        self._waiting = []

    def _notice_loss(self) -> None:
        """Opening another file drops all work. A job that only lost its turn gets the next."""
        if self._job and not self._queue.holds(self._job):
            self._displaced, self._job = not self._job.stale and bool(self._queue.job), None
            if not self._displaced:
                self._waiting = []
                self.changed.emit()
        elif self._displaced and not self._queue.busy:
            self._displaced = False
            if self._waiting and not self._job:
                self._begin()

    def _notice_undo(self) -> None:
        """A change to a list that is gone has nothing to go back to."""
        takes = self._document.takes
        left = [one for one in self._waiting if one[0] in takes or not one[0].source]
        if len(left) < len(self._waiting):
            interrupted, self._waiting = not left or left[0] is not self._waiting[0], left
            if interrupted:
                self._stop()
                if left:
                    self._begin()
            self.changed.emit()


def edited_take(
    take: Take, edits: Edits, monitor: Monitor, *, span: range | None = None, draft: bool = False
) -> _Rendered:
    """`Take.edited`, ready to be drawn. It runs in a job."""
    new, report = take.edited(edits, monitor.part(0, 0.98), span=span, draft=draft)
    new.audio.fill_peak_cache(monitor.part(0.98, 1))
    return new, report


def _without(edit: Edit, edits: Edits) -> Edits:
    return tuple(one for one in edits if one.key is not edit.key)
