"""A pool of threads that can be left at any moment."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, Self, TypeVar

from spare_engine.errors import InputError
from spare_engine.monitor import UNWATCHED, Monitor

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.3


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads cannot be {threads!r}. Give 1 or more, or leave it out.")
    return threads or usable_cores()


class Workers:
    """Runs functions on `threads` threads. Only the calling thread uses `monitor`."""

    def __init__(self, threads: int | None, monitor: Monitor) -> None:
        self.threads = thread_count(threads)
        self._monitor = monitor
        self._pool = ThreadPoolExecutor(self.threads, thread_name_prefix="spare")
        self._stop = threading.Event()
        self._unfinished: dict[Future[Any], deque[float]] = {}  # With the latest progress.

    def submit(self, function: Callable[[Monitor], _Value]) -> Future[_Value]:
        """Queue `function`. The monitor that it gets cancels it when the pool is left."""
        latest = deque([0.0], maxlen=1)
        future = self._pool.submit(function, Monitor(latest.append, self._stop.is_set, threads=1))
        self._unfinished[future] = latest
        return future

    def result(self, future: Future[_Value], part: Monitor = UNWATCHED) -> _Value:
        """Wait for `future`, unless the caller cancels first. Its progress goes to `part`."""
        while wait([future], _POLL_SECONDS).not_done:
            self._monitor.check()
            part.report(self._unfinished[future][0])
        del self._unfinished[future]
        return future.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        running = [future for future in self._unfinished if not future.cancel()]
        # A thread that is compiling a kernel cannot be stopped. It is left to end by itself.
        self._pool.shutdown(wait=not wait(running, _GRACE_SECONDS).not_done)


def each(
    function: Callable[[_Item, Monitor], _Value], items: Sequence[_Item], monitor: Monitor
) -> Iterator[_Value]:
    """The `function` of all `items`, in order, from as many threads as the `monitor` allows."""
    if min(thread_count(monitor.threads), len(items)) == 1:
        for index, item in enumerate(items):
            yield function(item, monitor.part(index / len(items), (index + 1) / len(items)))
            monitor.report((index + 1) / len(items))
        return
    with Workers(monitor.threads, monitor) as workers:
        submitted = (workers.submit(partial(function, item)) for item in items)
        queue = deque(islice(submitted, 2 * workers.threads))
        for index in range(len(items)):
            part = monitor.part(index / len(items), (index + 1) / len(items))
            value = workers.result(queue.popleft(), part)
            queue.extend(islice(submitted, 1))
            part.report(1)
            yield value


def side_by_side(
    function: Callable[[_Item, Monitor], _Value], items: Sequence[_Item], monitor: Monitor
) -> Iterator[_Value]:
    """Like `each`, for long jobs of unequal length. Each may use all the threads in its turn."""
    return each(
        lambda item, own: function(item, replace(own, threads=monitor.threads)), items, monitor
    )
