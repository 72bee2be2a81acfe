"""The parts of a window that are not widgets, in one place for the views, panels and flows."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.edit import Edit
from spare_engine.edits.report import NOTHING_SURE, NOTHING_TO_REPAIR
from spare_engine.monitor import Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import Steps
from spare_engine.steps.step import Step
from spare_gui.actions import Actions
from spare_gui.document.comparison import Comparison
from spare_gui.document.display import Display, Style
from spare_gui.document.document import Document
from spare_gui.document.editing import Editing
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.document.marks import Marks
from spare_gui.document.meters import Meters
from spare_gui.document.pattern_set import PatternSet
from spare_gui.document.plan import Plan
from spare_gui.document.preferences import Preferences
from spare_gui.document.preset_library import PresetLibrary
from spare_gui.document.scores import Scores
from spare_gui.document.timeline import Timeline
from spare_gui.jobs import Failure, Jobs, in_background
from spare_gui.look.theme import DARK, LIGHT, Theme
from spare_gui.playback.player import Player

_Value = TypeVar("_Value")
_REMEMBERED = ("dark", "log_frequency", "decibel_amplitude", "fit_amplitude", "large_text")


class Workspace(QObject):
    message = Signal(str, bool)  # A text for the user, or none, and whether it is a problem.
    offered = Signal(str, str, object)  # A text, the words on its button, and what that does.
    starting = Signal(str)  # The label of work that is about to start.
    file_wanted = Signal(object)  # A path to open.
    example_wanted = Signal(str)
    case_wanted = Signal(object)  # One of a study's, to open as takes.
    picture_wanted = Signal(object)  # A widget to save as a picture.

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.actions = actions
        self.preferences = preferences = Preferences()
        self.jobs = Jobs()
        self.work = self.jobs.queue()  # The job that the status bar shows and Cancel stops.
        self.hearing = False  # Whether a card's Hear is playing, which Cancel stops too.
        self.document = Document()
        self.timeline = Timeline()
        self.display = Display(Style(**{name: preferences[name] for name in _REMEMBERED}))
        self.patterns = PatternSet()
        self.editing = Editing(self.document, self.work, self.start)
        self.editing.failed.connect(self.jobs.report)
        self.plan = Plan(self.document, self.editing, self.timeline, self.patterns, self.jobs)
        self.marks = Marks(self.document, self.plan, self.jobs.queue())
        self.preset_library = PresetLibrary()
        self.comparison = Comparison(self.document)
        self.scores = Scores(self.document, self.jobs.queue())
        self.meters = Meters(self.document, self.timeline, self.jobs.queue())
        self.player = Player(self.document, self.timeline, self.jobs, preferences["device"])

    @property
    def theme(self) -> Theme:
        return DARK if self.display.style.dark else LIGHT

    @property
    def channels(self) -> tuple[int, ...]:
        """The channels on show."""
        take, chosen = self.document.current, self.display.style.channel
        every = tuple(range(take.format.channels if take else 1))
        return (chosen,) if chosen is not None and chosen in every else every

    @property
    def speakers(self) -> list[str]:
        return self.document.speakers

    @property
    def takes_shown(self) -> bool:
        """A study and a projector need the room that the list of takes has."""
        tab = self.display.tab
        return tab != "Study" and not (tab == "Inside" and self.display.style.large_text)

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        paths = (self.document.project, self.document.path, *self.preferences.recent)
        known = [path for path in paths if path]
        return known[0].parent if known else Path()

    @property
    def frequencies(self) -> FrequencyScale:
        return FrequencyScale.of(self.timeline.rate, self.display.style)

    def choose_edit(self, edit: Edit) -> None:
        """Show its controls, and select its region."""
        timeline, span = self.timeline, edit.region.span
        self.document.choose_edit(edit)
        span = timeline.span(span.start, span.stop)
        if edit.step.boxes:
            if edit.step.boxes != timeline.boxes:
                timeline.select_boxes(edit.step.boxes)
                timeline.seek(timeline.playhead)
        elif len(span) == timeline.length:
            timeline.select(None)
        elif span != timeline.selection or timeline.boxes:
            timeline.select(span)
            timeline.seek(span.start)

    def can_run(self, steps: Iterable[Step]) -> bool:
        """Whether the patterns allow the `steps` to run. If not, the user is told why."""
        problem = self.patterns.problem if any(step.uses("patterns") for step in steps) else ""
        if problem:
            self.warn(problem)
        return not problem

    def steps_to_run(self, *, selected: bool) -> Steps:
        """The plan's, for the selection or for all. If none can run, the user is told why."""
        plan, source = self.plan, self.plan.source
        steps = plan.ticked_steps if selected else plan.steps
        if source and not steps:
            verdict = max(
                map(source.verdict if plan.selection and not selected else plan.verdict, KINDS)
            )
            if verdict is Verdict.SURE:
                self.tell("No card is ticked. Tick the repairs that you want.")
            elif plan.ticked_steps:
                self.tell("The damage shows only in the selection. Press Restore selection.")
            elif verdict is Verdict.POSSIBLE:
                self.tell(f"{NOTHING_SURE}. Press Hear on a card, and tick it to take its repair.")
            else:
                nothing = NOTHING_TO_REPAIR + " in the selection" * selected
                self.tell(f"{nothing}. If you hear a fault, tick its card all the same.")
        return steps if self.can_run(steps) else ()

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
