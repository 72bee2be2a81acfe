"""The theme and the spectrograms' scales."""

import math
from functools import partial

from PySide6.QtCore import QObject

from spare_engine.level import to_db
from spare_gui.drawing.spectra import level_range
from spare_gui.look import theme
from spare_gui.workspace import Workspace

_RANGE_DB = 100
_TOGGLES = {
    "dark": "dark",
    "log": "log_frequency",
    "fit": "fit_amplitude",
    "decibels": "decibel_amplitude",
    "large": "large_text",
}


class AppearanceFlow(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._queue = workspace.jobs.queue()
        self._theme: theme.Theme | None = None
        display, actions = workspace.display, workspace.actions
        for name, setting in _TOGGLES.items():
            actions[name].setChecked(getattr(display.style, setting))
            actions[name].toggled.connect(lambda on, key=setting: display.set(**{key: on}))
        display.changed.connect(self._apply)
        workspace.document.opened.connect(self._fit_colours)
        self._apply()

    def _apply(self) -> None:
        workspace = self._workspace
        for name in _TOGGLES.values():
            workspace.preferences[name] = getattr(workspace.display.style, name)
        if workspace.theme is not self._theme:
            self._theme = workspace.theme
            theme.apply(workspace.theme)
            workspace.actions.paint_icons(workspace.theme.text)

    def _fit_colours(self) -> None:
        """At once by the peak, and then by the spectrogram, unless they were set meanwhile."""
        document, display = self._workspace.document, self._workspace.display
        self._queue.drop()
        if not document.ready:
            return
        ceiling = min(max(5 * math.ceil(to_db(document.peak or 1) / 5) - 10, -80), 40)
        display.set(floor_db=ceiling - _RANGE_DB, ceiling_db=ceiling)

        def fit(ends: tuple[int, int] | None) -> None:
            style = display.style
            if ends and (style.floor_db, style.ceiling_db) == (ceiling - _RANGE_DB, ceiling):
                display.set(floor_db=ends[0], ceiling_db=ends[1])

        if not document.project:
            take = document.takes[0]
            self._queue.submit(partial(level_range, take.audio, take.format.rate), fit)
