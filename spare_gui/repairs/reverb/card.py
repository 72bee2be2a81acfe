"""The card for reverberation."""

from spare_engine.steps.reverb.options import Dereverb
from spare_gui.repairs.card import Card
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_WARNING = "It is made for speech. From music it takes the ends of the notes, so listen first."


class ReverbCard(Card):
    task = Dereverb.task
    colour = "reverb"
    hint = "It leaves speech that has no room around it as it is."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, {})
        self.warning = plain_label(_WARNING, wrap=True, muted=True)
        self.top.addWidget(self.warning)

    @property
    def stretches(self) -> bool:
        return False

    def refresh(self) -> None:
        super().refresh()
        plan = self.plan
        shown = self.isEnabled() and plan.source and plan.in_view(self.task)
        self.warning.setVisible(bool(shown and not plan.found(self.task).spoken))
