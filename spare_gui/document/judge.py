"""What is in the selection, or in the chosen channel. It is found in a job."""

import time
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.region import EVERYWHERE, Region
from spare_engine.steps.kinds import KINDS, Findings
from spare_gui.jobs import Jobs, in_background

_YIELD_SECONDS = 0.1  # After an edit, its result is drawn first.


@dataclass(frozen=True, eq=False)
class Judged:
    """What was `found` in a `region`. While that is `pending`, the source's findings stand in."""

    region: Region
    found: Findings
    pending: bool = False


class Judge(QObject):
    """It drops the answer to any question but the last."""

    answered = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs, self._queue = jobs, jobs.queue()
        self._asked: tuple[Take | None, Region] | None = None
        self._judged: Judged | None = None

    def on(self, take: Take | None, region: Region) -> Judged | None:
        """What is known so far. A selection is judged as the take's edits have left it."""
        take = take.recording if take and region.span == EVERYWHERE.span else take
        if (take, region) != self._asked:
            edited = self._asked is not None and self._asked[1] == region
            self._asked, self._judged = (take, region), None
            self._queue.drop()
            if take and region != EVERYWHERE:
                self._judged = Judged(region, take.found, pending=True)
                work = in_background(partial(_found_in, take, region, _YIELD_SECONDS * edited))
                self._queue.submit(work, self._note, failed=partial(self._fail, take.found))
        return self._judged

    def _note(self, found: Findings) -> None:
        assert self._judged
        self._judged = replace(self._judged, found=found, pending=False)
        self.answered.emit()

    def _fail(self, overall: Findings, error: Exception) -> None:
        self._note(overall)
        self._jobs.report(error)


def _found_in(take: Take, region: Region, delay: float, monitor: Monitor) -> Findings:
    time.sleep(delay)
    monitor.check()
    resolver = take.resolver()
    return {task: resolver.survey(task, region, take.audio, monitor) for task in KINDS}
