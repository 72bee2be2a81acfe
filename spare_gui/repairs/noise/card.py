"""The card for noise."""

from spare_engine.damage.noise.options import Denoise
from spare_gui.document.take import Take
from spare_gui.repairs.card import Card
from spare_gui.repairs.noise.editors import NoiseEditor, ReductionEditor, SigmaEditor
from spare_gui.repairs.noise.learning import Learning
from spare_gui.repairs.noise.spectrum import planned_noise
from spare_gui.workspace import Workspace


class NoiseCard(Card):
    task = Denoise.task
    hint = "If you can hear some, select a pause and press Learn from selection."

    def __init__(self, workspace: Workspace) -> None:
        options = Denoise.declared()
        noise, sigma = NoiseEditor(workspace), SigmaEditor(options["sigma"])
        reduction = ReductionEditor(options["reduction"])
        super().__init__(workspace, {"noise": noise, "sigma": sigma, "reduction": reduction})
        self.noise, self._sigma = noise, sigma
        noise.automatic.clicked.connect(lambda: sigma.set_value(None))
        Learning(workspace).learnt.connect(self._use)

    def words(self, take: Take) -> str:
        values = self.plan.options[self.task].values
        origin = ", learnt" if values["noise"] else ", as set" if values["sigma"] else ""
        return self.kind.describe(planned_noise(take, self.plan)) + origin

    def follow(self, take: Take) -> None:
        self._sigma.suggest(take.found[self.task].sigma)
        self.noise.automatic.setEnabled(self.plan.options[self.task].told)

    def _use(self, profile: object) -> None:
        self.noise.set_value(profile)
        self.ticked.emit(True)
        self.unfolded.emit(True)
