"""The choice between the pauses around an edit and a sample that the user selects."""

from spare_engine.steps.noise.profile import NoiseProfile
from spare_gui.controls import ActionButton, button
from spare_gui.repairs.editors import Editor
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_FROM_PAUSES = "It is learnt from the pauses around. For another sound, select a pause of it."


class SampleEditor(Editor):
    folded = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.chart = self
        self._sample: NoiseProfile | None = None
        self.words = plain_label(_FROM_PAUSES, wrap=True)
        self.learn = ActionButton(workspace.actions["learn_noise"])
        self.automatic = button(
            "Use the pauses", "Forget the sample.", lambda: self.set_value(None)
        )
        for widget in (self.words, self.learn, self.automatic):
            self.form.addRow(widget)

    def value(self) -> NoiseProfile | None:
        return self._sample

    def set_value(self, value: NoiseProfile | None) -> None:
        self._sample = value
        self.words.setText("It is learnt from a sample." if value else _FROM_PAUSES)
        self.automatic.setEnabled(value is not None)
        self.changed.emit()
