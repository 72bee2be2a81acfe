"""The card for hum."""

from dataclasses import replace
from functools import partial
from typing import Any

from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.steps.hum.detection import lines_at
from spare_engine.steps.hum.kind import is_among, selected_lines
from spare_engine.steps.hum.lines import Hum
from spare_engine.steps.hum.options import LOWEST_HZ, Dehum
from spare_engine.steps.step import Step
from spare_gui.repairs.card import Card, Plots
from spare_gui.repairs.editors import HeldEditor, SwitchEditor
from spare_gui.repairs.hum.line_list import LineList
from spare_gui.repairs.hum.marks import LineMarks
from spare_gui.workspace import Workspace


class HumCard(Card):
    """It lists the lines that were found or added. Those that are unticked are kept."""

    task = Dehum.task
    colour = "hum"
    hint = "If you can hear some, press Pick a line and click it in the spectrogram."

    def __init__(self, workspace: Workspace) -> None:
        held, lines = {name: HeldEditor() for name in ("lines", "fundamentals", "keep")}, LineList()
        held["lines"].chart = lines
        phone = SwitchEditor(Dehum.declared()["phone"])
        phone.folded, phone.chart = False, phone
        super().__init__(workspace, {**held, "phone": phone})
        self.lines, self._held = lines, held
        self.marks: LineMarks | None = None
        self._listed, self._asked = Hum(), object()
        self._measuring, self._snapping = workspace.jobs.queue(), workspace.jobs.queue()
        lines.toggled.connect(self._toggle)
        lines.typed.connect(lambda hertz: self._snap(hertz, 0))
        lines.reset.connect(partial(self.plan.forget_damage, self.task))
        lines.table.itemSelectionChanged.connect(self.refresh)
        workspace.document.opened.connect(self._snapping.drop)

    @property
    def stretches(self) -> bool:
        return super().stretches and bool(self.plan.ticked(self.task) or self._listed.lines)

    def mark(self, plots: Plots) -> None:
        self.marks = LineMarks(plots.spectrogram)
        self.marks.picked.connect(self._snap)
        self.lines.pick.toggled.connect(self.marks.set_picking)
        self.lines.pick.clicked.connect(self.workspace.actions["show_listen"].trigger)

    def words(self, take: Take) -> str:
        going = [line for line in self._listed.lines if not is_among(line.hertz, self._step.keep)]
        phone = self._listed.phone * self._step.phone
        if self.kind.is_present(self._listed) and not (going or phone):
            return "No line is ticked" if self._listed.lines else "The phone's buzz is left"
        return self.kind.describe(Hum(tuple(going), phone=phone))

    def follow(self, take: Take) -> None:
        """Lines that were added are measured in a job."""
        named, found = replace(self._step, keep=None, phone=True), self.plan.found(self.task)
        named = replace(named, if_found=self.task not in self.plan.ticks and named.damage_given)
        if (take, named, found) != self._asked:
            self._asked = (take, named, found)
            self._measuring.drop()
            self._listed = found
            if named.damage_given:
                work = partial(selected_lines, found, take.audio, take.format.rate, named)
                self._measuring.submit(work, self._list)
        self.form.editors["phone"].offer(bool(found.phone))
        self.lines.hertz.setMaximum(take.format.rate / 2 - 1)
        self.lines.automatic.setEnabled(self._step.damage_given)

    def refresh(self) -> None:
        super().refresh()
        lines = self._listed.lines if self.plan.source else ()
        ticks = [not is_among(line.hertz, self._step.keep) for line in lines]
        self.lines.show_lines(lines, ticks)
        if self.form.isHidden():
            self.lines.pick.setChecked(False)
        if self.marks:
            shown = list(zip(lines, ticks, strict=True)) if self.plan.in_view(self.task) else []
            self.marks.show(
                shown, self._listed, None if self.form.isHidden() else self.lines.current
            )

    def nothing_done(self, step: Step, damage: Any) -> str:
        if step.values["keep"]:
            return "No line is ticked, so there is nothing to dehum. Tick one, or press Automatic."
        return super().nothing_done(step, damage)

    @property
    def _step(self) -> Dehum:
        step = self.plan.options[self.task]
        assert isinstance(step, Dehum)
        return step

    def _list(self, hum: Hum) -> None:
        self._listed = hum
        self.refresh()

    def _toggle(self, hertz: float, going: bool) -> None:
        kept = [one for one in self._step.keep or () if not is_among(hertz, [one])]
        self._held["keep"].set_value(tuple(kept if going else [*kept, round(hertz, 1)]) or None)

    def _snap(self, hertz: float, reach: float) -> None:
        """Add the steady line that is within `reach` of `hertz`."""
        self.lines.pick.setChecked(False)
        if (take := self.plan.source) is None:
            return
        rate, name = (
            take.format.rate,
            "fundamentals" if self.lines.harmonics.isChecked() else "lines",
        )

        def within_limits(hertz: float) -> float:
            return min(max(hertz, LOWEST_HZ), rate / 2 - 1)

        def nearest(monitor: Monitor) -> float:
            how = (take.audio, rate, within_limits(hertz))
            (line,) = lines_at(*how, harmonics=False, reach=reach, monitor=monitor)
            return within_limits(round(line.hertz, 1))

        self._snapping.submit(nearest, partial(self._add, name))

    def _add(self, name: str, hertz: float) -> None:
        self._toggle(hertz, True)
        self._held[name].set_value((*(self._step.values[name] or ()), hertz))
        self.lines.hertz.setValue(hertz)
        self.ticked.emit(True)
