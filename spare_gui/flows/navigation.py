"""Moving about in time and frequency: zoom, scroll, selection, and jumps to clipped runs."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from spare_engine.boxes import bounds
from spare_gui.document.clipped_runs import neighbouring_run
from spare_gui.workspace import Workspace

_RUN_SECONDS = 0.02  # The widest view in which a single clipped run can be made out.
_NUDGES = 50  # Of a selection's edge, across the view.


class NavigationFlow(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._timeline = timeline = workspace.timeline
        self._queue = workspace.jobs.queue()
        display = workspace.display
        moves: dict[str, Callable[[], object]] = {
            "zoom_in": lambda: timeline.zoom(2),
            "zoom_out": lambda: timeline.zoom(0.5),
            "zoom_all": self._show_everything,
            "band_in": lambda: display.set(band=workspace.frequencies.zoomed(2, self._anchor())),
            "band_out": lambda: display.set(band=workspace.frequencies.zoomed(0.5)),
            "band_up": lambda: display.set(band=workspace.frequencies.scrolled(0.5)),
            "band_down": lambda: display.set(band=workspace.frequencies.scrolled(-0.5)),
            "zoom_selection": self._zoom_to_selection,
            "scroll_back": lambda: timeline.scroll(-0.8 * timeline.width),
            "scroll_forward": lambda: timeline.scroll(0.8 * timeline.width),
            "select_all": lambda: timeline.select(range(timeline.length)),
            "select_none": lambda: timeline.select(None),
            "extend_back": lambda: timeline.extend(-max(timeline.width / _NUDGES, 1)),
            "extend_forward": lambda: timeline.extend(max(timeline.width / _NUDGES, 1)),
            "extend_start": lambda: timeline.select(range(self._span().stop)),
            "extend_end": lambda: timeline.select(range(self._span().start, timeline.length)),
            "previous_marker": lambda: self._jump_to_marker(-1),
            "next_marker": lambda: self._jump_to_marker(1),
            "start": lambda: timeline.seek(0),
            "end": lambda: timeline.seek(timeline.length),
            "back": lambda: timeline.seek(timeline.playhead - timeline.rate),
            "forward": lambda: timeline.seek(timeline.playhead + timeline.rate),
            "previous_clip": lambda: self._jump_to_run(forward=False),
            "next_clip": lambda: self._jump_to_run(forward=True),
        }
        for name, move in moves.items():
            workspace.actions[name].triggered.connect(move)
        workspace.document.opened.connect(self._queue.drop)

    def _span(self) -> range:
        return self._timeline.selection or range(self._timeline.playhead, self._timeline.playhead)

    def _jump_to_marker(self, way: int) -> None:
        here, markers = self._timeline.playhead, self._workspace.document.markers
        if ahead := [way * one.frame for one in markers if way * one.frame > way * here]:
            self._timeline.seek(way * min(ahead))

    def _heights(self) -> tuple[float, float]:
        """Of the bottom and the top of a spectral selection."""
        scale, (_, _, low, high) = self._workspace.frequencies, bounds(self._timeline.boxes)
        return scale.height(max(low, scale._replace(band=None).ends[0])), scale.height(high)

    def _anchor(self) -> float:
        return min(max(sum(self._heights()) / 2, 0), 1) if self._timeline.boxes else 0.5

    def _show_everything(self) -> None:
        self._timeline.show(0, self._timeline.length)
        self._workspace.display.set(band=None)

    def _zoom_to_selection(self) -> None:
        """A shape keeps some of its surroundings in view."""
        if span := self._timeline.selection:
            margin = len(span) / (2 if self._timeline.boxes else 20)
            self._timeline.show(span.start - margin, span.stop + margin)
        if self._timeline.boxes:
            bottom, top = self._heights()
            band = self._workspace.frequencies.showing(2 * bottom - top, 2 * top - bottom)
            self._workspace.display.set(band=band)

    def _jump_to_run(self, *, forward: bool) -> None:
        take, timeline = self._workspace.document.current, self._timeline
        assert take is not None
        shown, playhead = self._workspace.marks.on(take), timeline.playhead

        def found(frame: int | None) -> None:
            if frame is None:
                side = "after" if forward else "before"
                timeline.point_at(None, f"There is no clipped run {side} the playhead.")
            else:
                timeline.seek(frame)
                timeline.centre_on(frame, min(timeline.width, _RUN_SECONDS * timeline.rate))

        self._queue.submit(
            lambda _: neighbouring_run(shown.flat, shown.clipping, playhead, forward=forward), found
        )
