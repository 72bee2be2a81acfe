"""The card for noise."""

from dataclasses import replace

from spare_engine.damage.noise.options import Denoise
from spare_gui.document.take import Take
from spare_gui.repairs.card import Card
from spare_gui.repairs.editors import HeldEditor
from spare_gui.repairs.noise.editors import NoiseEditor, SigmaEditor
from spare_gui.repairs.noise.profile_learner import ProfileLearner
from spare_gui.repairs.noise.reduction import ReductionEditor
from spare_gui.repairs.noise.spectrum import acting_step, noise_for, step_of
from spare_gui.repairs.sensitivity import SensitivityEditor
from spare_gui.workspace import Workspace


class NoiseCard(Card):
    task = Denoise.task
    hint = "If you can hear some, select a pause and press Learn from selection."

    def __init__(self, workspace: Workspace) -> None:
        options = Denoise.declared()
        noise, sigma = NoiseEditor(workspace), SigmaEditor(options["sigma"])
        curve = HeldEditor()
        own = {
            "noise": noise,
            "sigma": sigma,
            "reduction": ReductionEditor(options["reduction"]),
            "reduction_curve": curve,
            "sensitivity": SensitivityEditor(options["sensitivity"]),
        }
        super().__init__(workspace, own)
        self.noise, self._sigma = noise, sigma
        noise.plot.bent.connect(curve.set_value)
        noise.automatic.clicked.connect(lambda: sigma.set_value(None))
        ProfileLearner(workspace).learnt.connect(self._use)

    def words(self, take: Take) -> str:
        step = step_of(self.plan)
        origin = (", learnt" if step.noise else ", as set") * step.damage_given
        return self.kind.describe(noise_for(take, self.plan)) + origin

    def follow(self, take: Take) -> None:
        step, found, editors = step_of(self.plan), take.found[self.task], self.form.editors
        self._sigma.suggest(noise_for(take, self.plan).sigma)
        editors["reduction"].suggest(replace(acting_step(self.plan), reduction=None).limit)
        heard = "speech" if found.speech and step.method == "fusion" else "music"
        editors["content"].suggest(None if found.speech is None else heard)
        self.noise.automatic.setEnabled(step.damage_given)

    def _use(self, profile: object) -> None:
        self.noise.set_value(profile)
        self.ticked.emit(True)
        self.unfolded.emit(True)
        timeline = self.workspace.timeline
        if timeline.selection:  # Or Preview would loop the pause.
            timeline.seek(timeline.selection.stop)
