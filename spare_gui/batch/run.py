"""A batch as the window holds it: what was added, what that comes to, and how far it is."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from spare_engine.batch.inputs import Item, find_items
from spare_engine.batch.outcome import Outcome
from spare_engine.batch.recipe import Recipe
from spare_engine.batch.runner import Batch
from spare_engine.files.paths import make_folder
from spare_engine.monitor import Monitor
from spare_gui.jobs import Job, Jobs, in_background


@dataclass
class Progress:
    """The job writes it, and the window reads it when it likes."""

    outcomes: list[Outcome] = field(default_factory=list)
    fraction: float = 0.0  # Of the file that is next after those.

    @contextmanager
    def watch(self, _: Item) -> Iterator[Monitor]:
        yield Monitor(lambda fraction: setattr(self, "fraction", fraction))
        self.fraction = 0.0


class BatchRun(QObject):
    """`listed` tells of other `items`, and `changed` of work that began or ended."""

    listed = Signal()
    changed = Signal()
    ended = Signal()
    failed = Signal(object)

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.items: list[Item] = []
        self.output: Path | None = None
        self.progress = Progress()
        self._paths: list[Path] = []
        self._removed: set[Path] = set()
        self._finding, self._running = jobs.queue(), jobs.queue()
        for queue in (self._finding, self._running):
            queue.changed.connect(self.changed)

    @property
    def job(self) -> Job | None:
        return self._running.job

    @property
    def finding(self) -> bool:
        return self._finding.job is not None

    def add(self, paths: Sequence[Path]) -> None:
        self._paths += paths
        self._removed = {one for one in self._removed if not any(map(one.is_relative_to, paths))}
        self._find()

    def remove(self, items: Sequence[Item]) -> None:
        self._removed.update(item.source for item in items)
        left = [item for item in self.items if item.source not in self._removed]
        if not left:
            self._finding.drop()
            self._paths, self._removed = [], set()
        self._list(left)

    def set_output(self, output: Path | None) -> None:
        if output != self.output:
            self.output = output
            self._find()  # The files in it are no inputs.

    def start(self, recipe: Recipe, overwrite: bool, others: Sequence[Path]) -> None:
        items, output = self.items, self.output
        assert output is not None
        self.progress = progress = Progress()

        def work(monitor: Monitor) -> None:
            make_folder(output)
            batch = Batch(items, recipe, output, overwrite=overwrite, others=others)
            for outcome in batch.run(monitor, progress.watch):
                progress.outcomes.append(outcome)

        def done(_: None) -> None:
            # With another output folder, these results would turn up as inputs.
            self._removed.update(one.written.path for one in progress.outcomes if one.written)
            self.ended.emit()

        self._running.submit(in_background(work), done, failed=self.failed.emit, label="All files")

    def cancel(self) -> None:
        self._running.cancel()

    def _find(self) -> None:
        paths, output = list(self._paths), self.output

        def done(items: list[Item]) -> None:
            self._list([item for item in items if item.source not in self._removed])

        self._finding.drop()
        self._finding.submit(lambda monitor: find_items(paths, output, monitor), done)

    def _list(self, items: list[Item]) -> None:
        if items != self.items:
            self.items, self.progress = items, Progress()
            self.listed.emit()
            self.changed.emit()
