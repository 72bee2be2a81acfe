"""Going through the lesson. Each step sets the whole window up, so they can come in any order."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QUrl

from spare_engine.project.snapshot import SLOTS
from spare_gui.compare.tab import CompareView
from spare_gui.flows.open import OpenFlow
from spare_gui.help.pages import folder
from spare_gui.inside.tab import InsideTab
from spare_gui.jobs import Job
from spare_gui.lesson.script import LessonStep, Scene, steps_in
from spare_gui.lesson.side import Side
from spare_gui.stage import Stage
from spare_gui.workspace import Workspace


class LessonFlow(QObject):
    """`read` opens a link of the manual."""

    def __init__(
        self,
        workspace: Workspace,
        stage: Stage,
        side: Side,
        opening: OpenFlow,
        read: Callable[[QUrl], object],
    ) -> None:
        super().__init__(workspace)
        self._workspace, self._stage, self._side = workspace, stage, side
        self._opening, self._read = opening, read
        self._steps: list[LessonStep] = []
        self._number = 0
        self._coming: tuple[int, Job | None] = (0, None)  # A step, and the job that opens it.
        self._opened: object = None  # What the takes are, while they are a step's own.
        workspace.actions["lesson"].triggered.connect(self._begin)

    def _begin(self) -> None:
        if not self._steps:
            self._steps = steps_in((folder() / "lesson.md").read_text("utf-8"))
            panel = self._side.lesson_panel()
            panel.turned.connect(self._turn)
            panel.linked.connect(self._read)
            panel.ended.connect(self._end)
        self._go_to(0)

    @property
    def _loading(self) -> bool:
        job = self._coming[1]
        return job is not None and self._workspace.work.holds(job)

    def _turn(self, by: int) -> None:
        number = (self._coming[0] if self._loading else self._number) + by
        if number in range(len(self._steps)):
            self._go_to(number)

    def _end(self) -> None:
        if self._loading:
            self._workspace.work.drop()
        self._side.show_lesson(False)

    def _state(self, scene: Scene) -> object:
        return scene.example, scene.takes, list(map(id, self._workspace.document.takes))

    def _go_to(self, number: int) -> None:
        """The step is shown once its takes are there, so a cancel leaves the last one."""
        scene = self._steps[number].scene
        if self._state(scene) == self._opened:
            self._workspace.work.drop()
            self._set_up(number)
        else:
            before = self._workspace.work.job
            self._opening.open_example(scene.example, scene.takes, partial(self._set_up, number))
            job = self._workspace.work.job
            self._coming = number, None if job is before else job

    def _set_up(self, number: int) -> None:
        workspace, step = self._workspace, self._steps[number]
        scene, document, timeline = step.scene, workspace.document, workspace.timeline
        self._number, self._opened = number, self._state(scene)
        self._side.lesson_panel().show_step(step, number, len(self._steps))
        self._side.show_lesson(True)
        workspace.player.pause()
        document.hear_removed(False)
        document.set_pair(*document.takes[-2:])
        workspace.comparison.show([document.takes[0], *document.takes[1:][1 - SLOTS :]])
        workspace.plan.set_option(workspace.plan.settings().task, "method", scene.method)
        for row, entry in enumerate(workspace.patterns.entries):
            if scene.pattern and entry.built_in == scene.pattern:
                workspace.patterns.select(row)
        frames = [seconds * timeline.rate for seconds in scene.seconds]
        timeline.show(0, timeline.length)
        timeline.select(timeline.span(frames[0], frames[-1]))
        timeline.seek(frames[0])
        workspace.display.show_tab(scene.tab)
        self._set_view(scene)

    def _set_view(self, scene: Scene) -> None:
        page = self._stage.page(scene.tab)
        if isinstance(page, CompareView):
            titles = [page.tabs.tabText(index) for index in range(page.tabs.count())]
            page.tabs.setCurrentIndex(titles.index(scene.view) if scene.view else 0)
        elif isinstance(page, InsideTab):
            page.both.setChecked(scene.view == "Both")
        elif scene.view == "Run":
            self._workspace.actions["grid"].trigger()
