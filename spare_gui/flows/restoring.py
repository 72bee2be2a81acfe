"""Making takes: Restore, Restore selection, Compare and Degrade."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.restore import warm_up
from spare_gui.document.making import degrade_take, restore_take
from spare_gui.document.take import Take
from spare_gui.panels import dialogs
from spare_gui.panels.degrade import DegradeDialog
from spare_gui.panels.restore import RestorePanel
from spare_gui.workspace import Workspace


class Restoring(QObject):
    def __init__(self, workspace: Workspace, window: QWidget, panel: RestorePanel) -> None:
        super().__init__(window)
        self._workspace, self._window, self._panel = workspace, window, panel
        self._document = workspace.document
        self._warming = workspace.jobs.lane()
        self._warm = False
        actions = workspace.actions
        actions["restore"].triggered.connect(lambda: self._restore(None))
        actions["restore_selection"].triggered.connect(
            lambda: self._restore(workspace.timeline.selection)
        )
        actions["compare"].triggered.connect(self._compare)
        actions["degrade"].triggered.connect(self._degrade)
        actions["reuse"].triggered.connect(self._reuse)
        actions["cancel"].triggered.connect(workspace.work.cancel)
        self._document.opened.connect(self._warm_up)

    def _warm_up(self) -> None:
        """Load the engine while the user looks at the first recording."""
        if self._document.ready and not self._warm:
            self._warm = True
            self._warming.submit(warm_up, lambda _: None)

    def _restore(self, span: range | None) -> None:
        assert self._panel.source is not None
        work = partial(restore_take, self._panel.source, self._panel.settings(), span)
        self._workspace.start("Restoring", work, self._document.add)

    def _compare(self) -> None:
        """Plain, then social. The first is kept even if the second is cancelled."""
        source, settings = self._panel.source, self._panel.settings()
        assert source is not None

        def run(method: str, label: str, done: Callable[[Take], None]) -> None:
            work = partial(restore_take, source, replace(settings, method=method), None)
            self._workspace.start(label, work, done)

        def plain_done(plain: Take) -> None:
            self._document.add(plain)
            run("social", "Social (2 of 2)", partial(social_done, plain))

        def social_done(plain: Take, social: Take) -> None:
            self._document.add(social, against=plain)
            self._workspace.comparison.show([self._document.original, source, plain, social])
            self._workspace.actions["show_compare"].trigger()

        run("plain", "Plain (1 of 2)", plain_done)

    def _degrade(self) -> None:
        dialog = DegradeDialog(self._window, self._document)

        def accepted() -> None:
            assert dialog.source.take is not None
            damage = dialog.degradation()
            self._panel.form.editors["task"].set_value(
                "denoise" if damage.kind == "snr" else "declip"
            )
            work = partial(degrade_take, dialog.source.take, damage)
            self._workspace.start("Degrading", work, self._document.add)

        dialog.accepted.connect(accepted)
        dialogs.show(dialog)

    def _reuse(self) -> None:
        take = self._document.current
        if take and take.settings:
            self._panel.form.set_settings(take.settings)
