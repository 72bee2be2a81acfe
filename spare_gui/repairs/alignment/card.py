"""The card for a channel that is late, reversed or dead."""

from spare_engine.edits.take import Take
from spare_engine.steps.alignment.kind import as_given
from spare_engine.steps.alignment.options import Align
from spare_gui.repairs.card import Card
from spare_gui.repairs.editors import MeasuredEditor
from spare_gui.workspace import Workspace


class AlignmentCard(Card):
    task = Align.task
    colour = "alignment"
    hint = "If you know of some, set the delay or the polarity."

    def __init__(self, workspace: Workspace) -> None:
        delay = MeasuredEditor(Align.declared()["delay"])
        super().__init__(workspace, {"delay": delay})
        self.delay = delay

    @property
    def stretches(self) -> bool:
        return False

    def words(self, take: Take) -> str:
        step = self.plan.options[self.task]
        assert isinstance(step, Align)
        if take.format.channels != 2:
            return "Only for stereo"
        return self.kind.describe(as_given(self.plan.found(self.task), step))

    def follow(self, take: Take) -> None:
        found, editors = self.plan.found(self.task), self.form.editors
        self.delay.suggest(found.delay)
        editors["polarity"].suggest("reverse" if found.reversed else "keep")
        editors["copy"].suggest({None: "neither", 0: "right", 1: "left"}[found.dead])
        self.form.setEnabled(take.format.channels == 2)
