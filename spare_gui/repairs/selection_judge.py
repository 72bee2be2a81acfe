"""What is in the selection, found in a job."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.selection import diagnose_span
from spare_engine.steps.kinds import Findings
from spare_gui.document.plan import Selected
from spare_gui.document.take import Take
from spare_gui.jobs import Jobs, in_background


class SelectionJudge(QObject):
    """It drops the answer to any selection but the last that it was asked about."""

    answered = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs, self._queue = jobs, jobs.queue()
        self._asked: object = None
        self._selected: Selected | None = None

    def on(self, take: Take | None, span: range | None) -> Selected | None:
        """What is known so far."""
        if (take, span) != self._asked:
            self._asked, self._selected = (take, span), None
            self._queue.drop()
            if take and span:
                self._selected = Selected(span, take.found, pending=True)
                how = (take.audio, take.format.rate, span, take.found)
                work = in_background(partial(diagnose_span, *how, gaps=take.gaps))
                self._queue.submit(work, self._note, failed=partial(self._fail, take.found))
        return self._selected

    def _note(self, found: Findings) -> None:
        assert self._selected
        self._selected = Selected(self._selected.span, found)
        self.answered.emit()

    def _fail(self, overall: Findings, error: Exception) -> None:
        self._note(overall)
        self._jobs.report(error)
