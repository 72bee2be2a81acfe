"""The card for noise."""

from dataclasses import replace

from PySide6.QtWidgets import QVBoxLayout, QWidget

from spare_engine.edits.take import Take
from spare_engine.steps.noise.options import Denoise
from spare_gui.controls import ActionButton
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.repairs.card import Card
from spare_gui.repairs.editors import HeldEditor
from spare_gui.repairs.noise.editors import NoiseEditor, SigmaEditor
from spare_gui.repairs.noise.profile_learner import ProfileLearner
from spare_gui.repairs.noise.reduction import ReductionEditor
from spare_gui.repairs.noise.spectrum import acting_step, noise_for, step_of
from spare_gui.repairs.sensitivity import SensitivityEditor
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_DOUBT = (
    "It cannot tell noise from programme here, so listen first. "
    "Select a pause, to give it a noise sample."
)


class NoiseCard(Card):
    task = Denoise.task
    colour = "noise"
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
        self.doubt = plain_label(_DOUBT, wrap=True, muted=True)
        self.learn = ActionButton(workspace.actions["learn_noise"])
        self._request = QWidget()
        column = QVBoxLayout(self._request)
        column.setContentsMargins(0, 0, HAIR, HAIR)
        column.setSpacing(SMALL)
        column.addWidget(self.doubt)
        column.addWidget(self.learn)
        self.top.addWidget(self._request)
        noise.plot.bent.connect(curve.set_value)
        noise.automatic.clicked.connect(lambda: sigma.set_value(None))
        ProfileLearner(workspace).learnt.connect(self._use)

    def words(self, take: Take) -> str:
        step = step_of(self.plan)
        origin = (", learnt" if step.noise else ", as set") * step.damage_given
        return self.kind.describe(noise_for(take, self.plan)) + origin

    def follow(self, take: Take) -> None:
        step, found, editors = step_of(self.plan), self.plan.found(self.task), self.form.editors
        self._sigma.suggest(noise_for(take, self.plan).sigma)
        editors["reduction"].suggest(replace(acting_step(self.plan), reduction=None).limit)
        heard = "speech" if found.speech and step.method == "fusion" else "music"
        editors["content"].suggest(None if found.speech is None else heard)
        self.noise.automatic.setEnabled(step.damage_given)

    def refresh(self) -> None:
        """The request for a sample stays while a pause is selected, whatever is found in that."""
        super().refresh()
        plan, take = self.plan, self.plan.source if self.isEnabled() else None
        asking = False
        if take and not step_of(plan).damage_given:
            doubtful = take.found[self.task].doubtful or plan.found(self.task).doubtful
            matters = take.verdict(self.task) or plan.verdict(self.task) or plan.in_view(self.task)
            asking = bool(doubtful and matters)
        self._request.setVisible(asking)
        self.noise.learn.setVisible(not asking)

    def _use(self, profile: object) -> None:
        edit = self.plan.edit
        if edit and edit.step.task != self.task and "noise" in edit.step.declared():
            self.plan.set_option(edit.step.task, "noise", profile)
            return
        self.noise.set_value(profile)
        self.ticked.emit(True)
        self.unfolded.emit(True)
        timeline = self.workspace.timeline
        if timeline.selection:  # Or Preview would loop the pause.
            timeline.seek(timeline.selection.stop)
