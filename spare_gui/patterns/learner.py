"""Learning a pattern: starts the search, follows it, and adds what it finds to the gallery."""

from collections import deque
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from spare_engine.edits.take import Take
from spare_engine.errors import Cancelled
from spare_engine.files.pattern_file import MAX_PATTERNS
from spare_engine.framework.patterns import Pattern
from spare_engine.monitor import Monitor
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import MethodStep
from spare_engine.study.learning.result import SearchProgress, SearchResult
from spare_engine.study.learning.search import learn_pattern
from spare_gui.jobs import Job
from spare_gui.patterns.words import verdict
from spare_gui.workspace import Workspace

_TICK_MS = 80
_FULL = f"The gallery holds its limit of {MAX_PATTERNS} patterns. Delete one to make room."


class Learner(QObject):
    """While it is `running`, `search_progress` is the search's latest, once there is one."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._patterns = workspace, workspace.patterns
        self._job: Job | None = None
        self._latest: deque[SearchProgress] = deque()
        self.search_progress: SearchProgress | None = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._follow)
        for signal in (workspace.work.changed, workspace.document.changed, workspace.plan.changed):
            signal.connect(self._follow)

    @property
    def running(self) -> bool:
        return self._job is not None and self._job is self._workspace.work.job

    @property
    def can_start(self) -> bool:
        workspace = self._workspace
        free = workspace.work.job is None or workspace.actions["preview"].isChecked()
        return free and workspace.document.ready and workspace.plan.source is not None

    def start(self) -> None:
        workspace, source = self._workspace, self._workspace.plan.source
        if source is None:
            return
        if self._patterns.full:
            workspace.warn(_FULL)
            return
        step, self._latest = workspace.plan.settings(method="social"), deque(maxlen=1)
        work = partial(
            _learn,
            source,
            workspace.document.original,
            step,
            workspace.timeline.selection,
            workspace.channels,
            self._latest.append,
        )
        done, failed = partial(self._keep, step.task), partial(self._failed, step.task)
        workspace.start("Learning a pattern", work, done, failed)
        self._job = workspace.work.job
        self._timer.start()
        self._follow()

    def _follow(self) -> None:
        if not self.running:
            self._timer.stop()
            self._job = None
        self.search_progress = self._latest[-1] if self.running and self._latest else None
        self.changed.emit()

    def _keep(self, task: str, found: SearchResult, preface: str = "") -> None:
        if self._add(found.pattern):
            text = preface + verdict(found, self._patterns.current.name, task)
            self._workspace.offered.emit(text, "Use it only", partial(self._use, task, found))

    def _failed(self, task: str, error: Exception) -> None:
        result = self._latest[-1].result if self._latest else None
        if not isinstance(error, Cancelled):
            self._workspace.jobs.report(error)
        elif result and result.beats_built_in:
            self._keep(task, result, "Cancelled, and the best so far is kept. ")
        else:
            self._workspace.tell("Cancelled before any pattern had beaten the built-in six.")

    def _add(self, pattern: Pattern) -> bool:
        if self._patterns.full:
            self._workspace.warn(_FULL)
            return False
        self._patterns.add(pattern.name, pattern.grid)
        return True

    def _use(self, task: str, found: SearchResult) -> None:
        """It comes back if it was undone or redrawn meanwhile."""
        entries = self._patterns.entries
        rows = [row for row, entry in enumerate(entries) if entry.grid == found.pattern.grid]
        if rows:
            self._patterns.select(rows[-1])
        elif not self._add(found.pattern):
            return
        self._patterns.force(True)
        self._workspace.plan.set_option(task, "method", "social")
        self._workspace.tell("")


def _learn(
    take: Take,
    original: Take | None,
    step: MethodStep,
    span: range | None,
    channels: tuple[int, ...],
    watcher: Callable[[SearchProgress], object],
    monitor: Monitor,
) -> SearchResult:
    rate, finding = take.format.rate, monitor.part(0, 0)
    return learn_pattern(
        take.audio,
        rate,
        step,
        KINDS[step.task].detect(take.audio, rate, step, finding, take.found[step.task]),
        span=span,
        channels=channels,
        original=original.audio if original and original is not take else None,
        watcher=watcher,
        monitor=monitor,
    )
