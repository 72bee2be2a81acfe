"""The parts of a window that are not widgets, in one place for the views, panels and flows."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from spare_engine.monitor import Monitor
from spare_gui.actions import Actions
from spare_gui.document.comparison import Comparison
from spare_gui.document.display import Display, Style
from spare_gui.document.document import Document
from spare_gui.document.preferences import Preferences
from spare_gui.document.scores import Scores
from spare_gui.document.timeline import Timeline
from spare_gui.jobs import Failure, Jobs, in_background
from spare_gui.look.theme import DARK, LIGHT, Theme
from spare_gui.playback.player import Player

_Value = TypeVar("_Value")


class Workspace(QObject):
    message = Signal(str, bool)  # A text for the user, or none, and whether it is a problem.
    starting = Signal(str)  # The label of work that is about to start.
    file_wanted = Signal(object)  # A path to open.
    picture_wanted = Signal(object)  # A widget to save as a picture.

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.actions = actions
        self.preferences = preferences = Preferences()
        self.jobs = Jobs()
        self.work = self.jobs.lane()  # The job that the status bar shows and Cancel stops.
        self.document = Document()
        self.timeline = Timeline()
        self.display = Display(
            Style(preferences["dark"], preferences["log_frequency"], preferences["fit_amplitude"])
        )
        self.comparison = Comparison(self.document)
        self.scores = Scores(self.document, self.jobs.lane())
        self.player = Player(self.document, self.timeline, self.jobs, preferences["device"])

    @property
    def theme(self) -> Theme:
        return DARK if self.display.style.dark else LIGHT

    def start(
        self,
        label: str,
        work: Callable[[Monitor], _Value],
        done: Callable[[_Value], object],
        failed: Failure | None = None,
    ) -> None:
        """Run work that the user asked for. The message about the last goes away."""
        self.starting.emit(label)
        self.tell("")
        self.work.submit(in_background(work), done, failed=failed, label=label)

    def tell(self, text: str) -> None:
        self.message.emit(text, False)

    def warn(self, text: str) -> None:
        self.message.emit(text, True)
