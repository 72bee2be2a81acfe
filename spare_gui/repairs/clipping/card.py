"""The card for clipping."""

from PySide6.QtCore import QTimer

from spare_engine.edits.take import Take
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.step import Step
from spare_gui.document.clipped_runs import clipping_of
from spare_gui.repairs.card import Card
from spare_gui.repairs.clipping.detector_editors import ListEditor, LowCutEditor
from spare_gui.repairs.clipping.level_editor import LevelsEditor
from spare_gui.repairs.sensitivity import SensitivityEditor
from spare_gui.workspace import Workspace

_PATIENCE_MS = 200  # A count that comes sooner takes the last one's place without a flicker.
_SLOPES = {"6 dB an octave": 1, "12 dB an octave": 2}
_WRAPPED = {"As found": None, "Yes": True, "No": False}


class ClippingCard(Card):
    task = Declip.task
    colour = "clipped"
    hint = "If you can hear some, drag the handles inside the peaks, or set a sensitivity."

    def __init__(self, workspace: Workspace) -> None:
        options = Declip.declared()
        levels, sensitivity = LevelsEditor(workspace), SensitivityEditor(options["sensitivity"])
        editors = {
            "levels": levels,
            "sensitivity": sensitivity,
            "low_cut": LowCutEditor(options["low_cut"]),
            "low_cut_order": ListEditor(options["low_cut_order"], _SLOPES),
            "wrapped": ListEditor(options["wrapped"], _WRAPPED),
        }
        super().__init__(workspace, editors)
        self.levels, self.sensitivity, self._marks = levels, sensitivity, workspace.marks
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(lambda: self.found.setText("Counting the clipped samples…"))

    @property
    def stretches(self) -> bool:
        return super().stretches and self.levels.offered

    def words(self, take: Take) -> str:
        marks = self._marks
        if marks.take and marks.count is None:
            if not self._patience.isActive():
                self._patience.start()
            return self.found.text()
        self._patience.stop()
        step = self.plan.options[self.task]
        if marks.count and step.values["levels"] and not marks.count.clipped:
            return "Nothing at these levels"
        return self.kind.describe(marks.count) if marks.count else super().words(take)

    def follow(self, take: Take) -> None:
        """Where no level describes the clipping, the sensitivity takes the histogram's place."""
        editors, values = self.form.editors, self.plan.options[self.task].values
        channels = (self._marks.clipping or clipping_of(take)).channels
        sample_mask = values["sensitivity"] is not None or any(one.sample_mask for one in channels)
        self.levels.offer(not sample_mask)
        self.sensitivity.offer(sample_mask)
        self.levels.suggest(take)
        editors["low_cut"].suggest(next((one.low_cut.hertz for one in channels if one.low_cut), 0))
        editors["low_cut_order"].setEnabled(bool(values["low_cut"]))

    def nothing_done(self, step: Step, damage: object) -> str:
        if step.values["levels"]:
            return "No sample reaches these clip levels. Drag them further in, or press Automatic."
        return super().nothing_done(step, damage)
