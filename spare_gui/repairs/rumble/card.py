"""The card for rumble, DC and thumps of air."""

from dataclasses import replace

from spare_engine.edits.take import Take
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.rumble.options import Derumble
from spare_gui.repairs.card import Card
from spare_gui.repairs.editors import MeasuredEditor, SwitchEditor
from spare_gui.workspace import Workspace

_USUAL_HZ = 30


class RumbleCard(Card):
    task = Derumble.task
    colour = "rumble"
    hint = "If you can hear some, set the cut-off."

    def __init__(self, workspace: Workspace) -> None:
        options = Derumble.declared()
        cutoff, thumps = MeasuredEditor(options["cutoff"]), SwitchEditor(options["thumps"])
        thumps.folded, thumps.chart = False, thumps
        super().__init__(workspace, {"cutoff": cutoff, "thumps": thumps})
        self.cutoff, self.thumps = cutoff, thumps

    @property
    def stretches(self) -> bool:
        return False

    def words(self, take: Take) -> str:
        step, known = self.plan.options[self.task], self.plan.found(self.task)
        found = self.kind.detect(take.audio, take.format.rate, step, UNWATCHED, known)
        kept = found.channels and not step.values["thumps"]
        return self.kind.describe(replace(found, thumps=()) if kept else found)

    def follow(self, take: Take) -> None:
        self.cutoff.suggest(self.plan.found(self.task).cutoff or _USUAL_HZ)
