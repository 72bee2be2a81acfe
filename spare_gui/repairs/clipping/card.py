"""The card for clipping."""

from PySide6.QtCore import QTimer

from spare_engine.damage.clipping.options import Declip
from spare_engine.damage.kind import Step
from spare_gui.document.take import Take
from spare_gui.repairs.card import Card
from spare_gui.repairs.clipping.level_editor import LevelsEditor
from spare_gui.workspace import Workspace

_PATIENCE_MS = 200  # A count that comes sooner takes the last one's place without a flicker.


class ClippingCard(Card):
    task = Declip.task
    hint = "If you can hear some, drag the handles in the histogram a little inside the peaks."

    def __init__(self, workspace: Workspace) -> None:
        levels = LevelsEditor(workspace)
        super().__init__(workspace, {"levels": levels})
        self.levels, self._marks = levels, workspace.marks
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(lambda: self.found.setText("Counting the clipped samples…"))
        self._marks.counted.connect(self.refresh)

    def words(self, take: Take) -> str:
        marks = self._marks
        if marks.take and marks.count is None:
            if not self._patience.isActive():
                self._patience.start()
            return self.found.text()
        self._patience.stop()
        if marks.count and self.plan.options[self.task].told:
            count = marks.count
            return self.kind.describe(count) if count.clipped else "Nothing at these levels"
        if not take.repaired:
            return super().words(take)
        whole = range(take.length) in take.repaired
        return "Clipping repaired" if whole else "Clipping partly repaired"

    def follow(self, take: Take) -> None:
        self.levels.suggest(take.clipped_source)

    def nothing_done(self, step: Step, damage: object) -> str:
        if step.told:
            return "No sample reaches these clip levels. Drag them further in, or press Automatic."
        return super().nothing_done(step, damage)
