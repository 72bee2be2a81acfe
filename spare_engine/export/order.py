"""All the files that one export writes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spare_engine.audio import Audio
from spare_engine.errors import FileError, SpareError
from spare_engine.export.cue_sheet import check_cue_sheet, cue_text
from spare_engine.export.labels import label_text
from spare_engine.export.report import History, report_html
from spare_engine.export.splitting import export_tracks, track_files
from spare_engine.export.tracks import Track, tracks_of
from spare_engine.files.atomic import write_file
from spare_engine.files.containers.tagging import retagged
from spare_engine.files.delivery import Delivery
from spare_engine.files.format import Format
from spare_engine.files.paths import make_folder
from spare_engine.files.writer import Export, check_delivery, check_target, export
from spare_engine.monitor import Monitor

_ENDINGS = {"cue": ".cue", "labels": ".labels.txt", "report": ".html"}


@dataclass(frozen=True)
class Order:
    """`audio` of this `format`, whose markers divide it into tracks, is to go to `path`.

    To be split, it goes into the folder that `path` names without its extension.
    None of the `inputs` is ever replaced.
    """

    audio: Audio
    format: Format
    path: Path
    subtype: str
    delivery: Delivery
    inputs: Sequence[Path] = ()

    @property
    def tracks(self) -> list[Track]:
        return tracks_of(self.format.metadata.markers, self.audio.shape[0])

    @property
    def audio_files(self) -> list[Path]:
        if not self.delivery.split:
            return [self.path]
        return track_files(self.tracks, self.path.with_suffix(""), self.path.suffix, self.delivery)

    @property
    def extras(self) -> dict[str, Path]:
        folder = self.path.with_suffix("") if self.delivery.split else self.path.parent
        return {name: folder / (self.path.stem + _ENDINGS[name]) for name in self.delivery.extras}

    def existing(self) -> list[Path]:
        """The files that it would replace. It raises an error if it is sure to fail."""
        (channels, rate), paths = self.delivery.shape_of(self.format), self.audio_files
        check_delivery(self.path, self.delivery)
        if "cue" in self.extras:
            check_cue_sheet(self.tracks, paths[0].name)
        if self.delivery.split and not os.path.isdir(paths[0].parent):
            if os.path.lexists(paths[0].parent):
                raise FileError(f"{paths[0].parent} is no folder. Choose another name.")
            check_target(self.path.with_name(paths[0].name), channels, (), rate)
            return []
        for path in (*paths, *self.extras.values()):
            check_target(path, channels, self.inputs, rate)
        return list(filter(os.path.exists, (*paths, *self.extras.values())))

    def write(self, history: History, monitor: Monitor, *, overwrite: bool) -> Export:
        self.existing()
        coding = monitor.part(0, 0.7 if "report" in self.extras else 1)
        if self.delivery.split:
            make_folder(self.path.with_suffix(""))
            how = (self.audio_files, self.subtype, self.delivery, self.inputs, overwrite, coding)
            written = export_tracks(self.audio, self.format, *how)
        else:
            written = export(
                *(self.audio, self.format.rate, self.path, self.subtype),
                source=self.format,
                inputs=self.inputs,
                delivery=self.delivery,
                overwrite=overwrite,
                monitor=coding,
            )
        try:
            extras = tuple(
                write_file(
                    path, self._extra(name, written, history, monitor.part(0.7, 1)), overwrite
                )
                for name, path in self.extras.items()
            )
        except SpareError as error:
            cause = str(error) if isinstance(error, FileError) else "The export was stopped."
            raise FileError(f"{cause} The audio is whole, in {written.path}.") from error
        return replace(written, extras=extras)

    def _extra(self, name: str, written: Export, history: History, monitor: Monitor) -> bytes:
        metadata, rate = self.format.metadata, self.format.rate
        if name == "report":
            return report_html(history, written, monitor)
        if name == "labels":
            return label_text(metadata.markers, rate, self.audio.shape[0])
        tracks = self.tracks
        if len(written.tracks) == 1:  # Its file begins with it.
            tracks = [Track(range(len(span)), title) for span, title in tracks]
        tags = retagged(metadata, self.delivery.tags).tags
        return cue_text(tracks, written.tracks or [written.path], rate, tags)
