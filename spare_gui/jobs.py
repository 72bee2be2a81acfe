"""The one way in which work reaches a QThread."""

import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, Signal, Slot

from spare_engine.errors import Cancelled
from spare_engine.monitor import Monitor

_Value = TypeVar("_Value")
Failure = Callable[[Exception], object]

_NICENESS = 5
_STACK_BYTES = 16 << 20  # macOS gives a thread half a megabyte, too little to compile kernels in.


def in_background(work: Callable[[Monitor], _Value]) -> Callable[[Monitor], _Value]:
    """`work`, giving way to the window and to the sound when the cores are full."""

    def run(monitor: Monitor) -> _Value:
        # Linux ignores Qt's priorities, but has a niceness for each thread, which new ones inherit.
        if sys.platform == "linux":
            os.nice(_NICENESS)
        else:
            QThread.currentThread().setPriority(QThread.Priority.LowPriority)
        return work(monitor)

    return run


class Job(QThread):
    """One piece of work. The window reads its `fraction` and what it is `doing` when it likes."""

    def __init__(
        self,
        work: Callable[[Monitor], Any],
        done: Callable[[Any], object],
        failed: Failure,
        label: str,
    ) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.label = self.doing = label
        self.fraction = 0.0
        self.started_at = time.monotonic()
        self.cancelled = threading.Event()
        self.stale = False
        self._work, self._done, self._failed = work, done, failed
        self._value: Any = None
        self._error: Exception | None = None

    def run(self) -> None:
        try:
            self._value = self._work(Monitor(self._advance, self.cancelled.is_set, self._begin))
        except Exception as error:
            # Its frames would keep their arrays until a full collection, which waits for quiet.
            traceback.clear_frames(error.__traceback__)
            self._error = error

    def deliver(self) -> None:
        if self.stale:
            return
        if self._error is None:
            self._done(self._value)
        else:
            self._failed(self._error)

    def _begin(self, words: str) -> None:
        self.doing = words

    def _advance(self, fraction: float) -> None:
        self.fraction = fraction


class JobQueue(QObject):
    """Runs one job at a time. Of those that wait, only the newest is kept."""

    changed = Signal()

    def __init__(self, jobs: "Jobs") -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self._running: Job | None = None
        self._waiting: Job | None = None

    @property
    def job(self) -> Job | None:
        """The newest job that is still to be answered."""
        running = self._running if self._running and not self._running.stale else None
        return self._waiting or running

    @property
    def busy(self) -> bool:
        return self._running is not None

    def submit(
        self,
        work: Callable[[Monitor], _Value],
        done: Callable[[_Value], object],
        *,
        failed: Failure | None = None,
        label: str = "",
    ) -> None:
        """Run `work` next. Then `done` or `failed` is called on the window's thread."""
        if not self._jobs.closed:
            self._waiting = Job(work, done, failed or self._jobs.report, label)
            self._start_next()

    def cancel(self) -> None:
        """Ask the work to stop. Its `failed` then gets `Cancelled`."""
        for job in (self._running, self._waiting):
            if job:
                job.cancelled.set()

    def drop(self) -> None:
        """Stop the work, and throw its answer away even if it is complete."""
        self._waiting = None
        if self._running:
            self._running.stale = True
            self._running.cancelled.set()
        self.changed.emit()

    def holds(self, job: Job) -> bool:
        """Whether `job` is still to be answered."""
        return job in (self._running, self._waiting) and not job.stale

    def withdraw(self, job: Job) -> None:
        """Like `drop`, for this one alone."""
        job.stale = True
        job.cancelled.set()
        self._waiting = None if self._waiting is job else self._waiting
        self.changed.emit()

    def wait(self) -> None:
        if self._running:
            self._running.wait()

    def _start_next(self) -> None:
        if self._running is None and self._waiting is not None:
            self._running, self._waiting = self._waiting, None
            self._running.finished.connect(self._finish)
            self._running.start()
        self.changed.emit()

    @Slot()
    def _finish(self) -> None:
        job, self._running = self._running, None
        assert job is not None
        job.wait()
        try:
            job.deliver()
        finally:
            self._start_next()


class Jobs(QObject):
    """All the queues of a window. `failed` carries each error that no one else has dealt with."""

    failed = Signal(object)
    closing = Signal()
    ended = Signal()  # After `closing`, once no job runs any more.

    def __init__(self) -> None:
        super().__init__()
        self.closed = False
        self._queues: list[JobQueue] = []

    @property
    def busy(self) -> list[JobQueue]:
        return [queue for queue in self._queues if queue.busy]

    def queue(self) -> JobQueue:
        self._queues.append(JobQueue(self))
        return self._queues[-1]

    def report(self, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            self.failed.emit(error)

    def close(self) -> None:
        """End all work, and wait for its threads."""
        self.closed = True
        self.closing.emit()
        for queue in self._queues:
            queue.drop()
        for queue in self._queues:
            queue.wait()
        self.ended.emit()
