"""The search for a pattern: the best of the six, then bolder shapes, then small steps from there.

Work is counted in coefficients shrunk, never in time, and challengers go in rounds of a fixed
size. So neither the machine nor the number of threads changes the answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import TYPE_CHECKING, Any

import numpy as np

from spare_engine.audio import Audio
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Mask, Power
from spare_engine.framework.patterns import BUILT_IN_NAMES, Pattern
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.step import MethodStep
from spare_engine.study.learning.result import SearchProgress, SearchResult
from spare_engine.study.learning.shapes import blank, cropped, initial_shapes, neighbours, on_canvas
from spare_engine.workers import each

if TYPE_CHECKING:
    from spare_engine.study.learning.validation import Score, ValidationCase

NAME = "learned"
WORK = 3e9
_PASSES = 34  # The work is to last for so many patterns on all the cases.
_MOST_TRIED = 120
_ROUND = 2
_LOOKING = 0.03  # The share of the progress that goes to finding the cases.
# A challenger's lead, over the root of its squared leads on each case. Under 1, so that a
# single case can decide.
_CLEAR_LEAD = 0.9

Watcher = Callable[[SearchProgress], object]


def learn_pattern(
    audio: Audio,
    rate: float,
    step: MethodStep,
    damage: Any,
    *,
    span: range | None = None,
    channels: Sequence[int] | None = None,
    original: Audio | None = None,
    seed: int = 0,
    work: float = WORK,
    watcher: Watcher = lambda _: None,
    monitor: Monitor = UNWATCHED,
) -> SearchResult:
    """The pattern with which Social, set as in `step`, best mends the known `damage` in `span`.

    Without an `original`, patterns are scored on a held-out degradation of the same kind.
    """
    # This loads the compiler, which importing this module must not.
    from spare_engine.study.learning.validation import choose_cases  # noqa: PLC0415

    span = range(audio.shape[0]) if span is None else span
    if not 0 <= span.start < span.stop <= audio.shape[0]:
        raise InputError("The stretch to learn from is empty or past the end. Select another.")
    if original is not None and original.shape != audio.shape:
        raise InputError("The original differs in length or channels. Give one that lines up.")
    step = replace(step, method="social", patterns=BUILT_IN_NAMES, exact=False)
    generator = np.random.default_rng(seed)
    cases = choose_cases(
        audio,
        rate,
        step,
        damage,
        span=span,
        channels=channels or range(audio.shape[1]),
        original=original,
        work=work / _PASSES,
        generator=generator,
        monitor=monitor.part(0, _LOOKING),
    )
    search = _Search(cases, work, watcher, monitor.part(_LOOKING, 1))
    search.begin(step.pattern_set, rate, against_original=original is not None)
    search.improve(generator)
    monitor.report(1)
    return search.result


class _Search:
    result: SearchResult

    def __init__(
        self, cases: Sequence["ValidationCase"], work: float, watcher: Watcher, monitor: Monitor
    ) -> None:
        self._cases, self._watcher, self._monitor = cases, watcher, monitor
        # With very long frames, a single case can be more than its share.
        self._allowed = max(work, _PASSES / 2 * sum(one.likely_work for one in cases))
        self._spent = 0
        self._tried: set[bytes] = set()
        self._leader = blank()
        self._errors: Power = np.zeros(0)  # The leader's, on each case.

    def begin(self, six: Sequence[Pattern], rate: float, *, against_original: bool) -> None:
        shapes = [on_canvas(pattern) for pattern in six]
        errors = self._try(shapes, range(len(self._cases)))
        totals = errors.sum(axis=1)
        best = int(totals.argmin())
        self.result = SearchResult(
            pattern=cropped(NAME, shapes[best]),
            error=float(totals[best]),
            built_in={one.name: float(total) for one, total in zip(six, totals, strict=True)},
            untouched=sum(one.untouched for one in self._cases),
            against_original=against_original,
            tried=len(six),
            seconds=sum(one.samples for one in self._cases) / rate,
        )
        self._leader, self._errors = shapes[best], errors[best]

    def improve(self, generator: np.random.Generator) -> None:
        waiting, surrounded = initial_shapes(), None
        while self._done < 1:
            fresh = {one.tobytes(): one for one in waiting if one.tobytes() not in self._tried}
            if fresh:
                self._challenge(list(islice(fresh.values(), _ROUND)), generator)
            elif surrounded is self._leader:
                return  # No step from here does better.
            if not fresh or (surrounded is not None and surrounded is not self._leader):
                waiting, surrounded = neighbours(self._leader, generator), self._leader

    @property
    def _done(self) -> float:
        return max(self._spent / self._allowed, len(self._tried) / _MOST_TRIED)

    def _challenge(self, shapes: list[Mask], generator: np.random.Generator) -> None:
        """Only those that beat the leader on a third of the cases go on to the rest."""
        order = generator.permutation(len(self._cases)).tolist()
        heat, rest = order[: -(-len(order) // 3)], order[-(-len(order) // 3) :]
        errors = self._try(shapes, heat)
        ahead = np.flatnonzero(errors.sum(axis=1) < self._errors[heat].sum())
        finalists = [shapes[index] for index in ahead]
        for shape, own in zip(finalists, errors[ahead] + self._try(finalists, rest), strict=True):
            lead = self._errors - own
            if lead.sum() > _CLEAR_LEAD * np.sqrt(np.sum(lead**2)):
                self._leader, self._errors = shape, own
                pattern = cropped(NAME, shape)
                self.result = replace(self.result, pattern=pattern, error=float(own.sum()))
                self._show(shape)

    def _show(self, on_trial: Mask) -> None:
        if ranked := self._leader.any():
            self.result = replace(self.result, tried=len(self._tried))
        self._watcher(SearchProgress(on_trial, self._leader, self.result if ranked else None))

    def _try(self, shapes: Sequence[Mask], which: Sequence[int]) -> Power:
        """The errors, as (shapes, cases). They are zero but for the cases in `which`."""
        errors = np.zeros((len(shapes), len(self._cases)))
        runs = list(product(range(len(shapes)), which))

        def run(pair: tuple[int, int], monitor: Monitor) -> "Score":
            return self._cases[pair[1]].score(cropped(NAME, shapes[pair[0]]), monitor)

        if runs:
            quiet = Monitor(cancelled=self._monitor.cancelled, threads=self._monitor.threads)
            for score, pair in zip(each(run, runs, quiet), runs, strict=True):
                shape, errors[pair] = shapes[pair[0]], score.error
                self._spent += score.work
                self._tried.add(shape.tobytes())
                self._show(shape)
                self._monitor.report(min(self._done, 1))
        return errors
