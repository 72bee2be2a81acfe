"""Damaging a clean take, to make a test case."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_gui.document.recordings import Degraded, degrade_take
from spare_gui.shell import dialogs
from spare_gui.takes.degrade import DegradeDialog
from spare_gui.workspace import Workspace


class DegradeFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window, self._document = workspace, window, workspace.document
        workspace.actions["degrade"].triggered.connect(lambda: self.ask())  # noqa: PLW0108

    def ask(self, then: Callable[[], object] = lambda: None) -> None:
        """`then` is called once the damaged take is there."""
        dialog = DegradeDialog(self._window, self._workspace)

        def accepted() -> None:
            assert dialog.source.take is not None
            damage = dialog.degradation()
            self._workspace.plan.tick_only(damage.task)
            work = partial(degrade_take, dialog.source.take, self._document.original, damage)
            self._workspace.start("Degrading", work, done)

        def done(degraded: Degraded) -> None:
            scored = self._document.original is not None
            self._document.add(degraded.take, original=degraded.original)
            then()
            if scored and degraded.original:
                self._workspace.warn(
                    f"All takes are now scored against {self._document.name(degraded.original)}, "
                    "so the figures of the earlier ones do not hold. Undo brings them back."
                )

        dialog.accepted.connect(accepted)
        dialogs.show(dialog)
