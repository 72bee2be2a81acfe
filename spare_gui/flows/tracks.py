"""Markers for a side's tracks: found, read from labels, and written as labels."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.export.gaps import propose_markers
from spare_engine.export.labels import label_text, markers_for, read_labels
from spare_engine.export.tracks import tracks_of
from spare_engine.files.atomic import write_file
from spare_engine.files.metadata import Marker
from spare_engine.files.writer import check_target
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace

_KIND = "Audacity's labels (*.txt)"
_SAME_SECONDS = 5  # A marker of the user's that is so near stands for the one that was found.


class TracksFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._document, self._timeline = workspace.document, workspace.timeline
        for name, command in {
            "find_tracks": self._find,
            "leave_out": self._leave_out,
            "import_labels": self._ask_for_labels,
            "export_labels": self._ask_for_name,
        }.items():
            workspace.actions[name].triggered.connect(command)

    def _find(self) -> None:
        if take := self._document.current:
            work = partial(propose_markers, take.audio, take.format.rate)
            self._workspace.start("Finding the tracks", work, self._propose)

    def _propose(self, found: list[Marker]) -> None:
        own, near = self._document.markers, _SAME_SECONDS * self._timeline.rate
        if len(found) < 2:
            self._workspace.tell(
                "No gap was found. Double-click above the waveform to add a marker."
            )
            return
        new = (one for one in found if all(abs(one.frame - other.frame) > near for other in own))
        self._mark("find tracks", [*own, *new], " Double-click a marker to name it.")

    def _mark(self, label: str, markers: Sequence[Marker], advice: str = "") -> None:
        self._document.set_markers(label, markers)
        count = len(tracks_of(self._document.markers, self._timeline.length))
        hatched = " What is hatched is left out." * any(one.left_out for one in markers)
        self._workspace.tell(f"{count:,} track{'s' * (count != 1)}.{hatched}{advice}")

    def _leave_out(self) -> None:
        """What follows the selection stays what it was, and takes over a name from inside it."""
        if span := self._timeline.selection:
            markers = self._document.markers
            last = next((one for one in markers[::-1] if one.frame <= span.stop), Marker(0))
            last = last if last.frame >= span.start else replace(last, name="")
            after = [replace(last, frame=span.stop)] * (span.stop < self._timeline.length)
            outside = (one for one in markers if not span.start <= one.frame <= span.stop)
            self._mark("leave out", [*outside, Marker(span.start, "Left out", True), *after])

    def _ask_for_labels(self) -> None:
        how = ("Import labels", self._workspace.folder, _KIND, lambda paths: self._import(paths[0]))
        dialogs.choose_files(self._window, *how)

    def _import(self, path: Path) -> None:
        size = self._timeline.rate, self._timeline.length
        self._workspace.start(
            "Reading the labels",
            lambda _: markers_for(read_labels(path), *size),
            partial(self._mark, "import labels"),
        )

    def _ask_for_name(self) -> None:
        stem = self._document.path.stem if self._document.path else "spare"
        suggestion = self._workspace.folder / f"{stem}.labels.txt"
        dialogs.choose_target(self._window, "Export labels", suggestion, _KIND, self._export)

    def _export(self, path: Path) -> None:
        text = label_text(self._document.markers, self._timeline.rate, self._timeline.length)
        inputs = self._document.inputs

        def write(_: object) -> Path:
            check_target(path, 0, inputs)
            return write_file(path, text)

        self._workspace.start(
            "Writing", write, lambda _: self._workspace.tell(f"Saved {path.name}.")
        )
