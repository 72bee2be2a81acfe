"""Learn from selection: the noise's spectrum, from a stretch in which it is alone."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.monitor import Monitor
from spare_engine.steps.noise.detection import learn_noise
from spare_engine.steps.noise.profile import NoiseProfile
from spare_gui.workspace import Workspace

_SHORTEST_SECONDS = 0.05


class ProfileLearner(QObject):
    """It has a queue of its own, so that a preview goes on and takes the profile up."""

    learnt = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._plan = workspace, workspace.plan
        self._queue = workspace.jobs.queue()
        workspace.actions["learn_noise"].triggered.connect(self._learn)
        workspace.document.opened.connect(self._queue.drop)

    def _learn(self) -> None:
        source, span = self._plan.source, self._workspace.timeline.selection
        if source and span:
            self._workspace.tell("")
            self._queue.drop()
            self._queue.submit(partial(_profile, source, span), self.learnt.emit)


def _profile(take: Take, span: range, monitor: Monitor) -> NoiseProfile:
    rate = take.format.rate
    if len(span) < _SHORTEST_SECONDS * rate:
        raise InputError(
            f"The selection is too short to learn from: it needs {1000 * _SHORTEST_SECONDS:g} ms "
            "at least. Select a second or so of the noise alone."
        )
    noise = learn_noise(take.audio, rate, span, monitor)
    if not noise.power.any():
        raise InputError(
            "The selection is digital silence, so it has no noise to learn. Select a pause in "
            "which the noise can be heard."
        )
    return noise
