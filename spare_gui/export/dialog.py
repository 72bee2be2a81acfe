"""All that an export will do, shown before anything is written."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from spare_engine.edits.take import Take
from spare_engine.errors import SpareError
from spare_engine.export.order import Order
from spare_engine.files.conversion import in_mono
from spare_engine.files.delivery import FITTED_PEAK
from spare_engine.files.messages import describe_cancelling
from spare_engine.files.writer import SUBTYPES, choose_subtype, default_suffix
from spare_engine.level import to_db
from spare_engine.metering import Readings, measure
from spare_engine.monitor import Monitor
from spare_gui.controls import button, row_of
from spare_gui.export.last_settings import LastSettings, recall
from spare_gui.export.parts import WHOLE, Part, parts_of
from spare_gui.jobs import JobQueue
from spare_gui.look.scales import GAP, WIDE
from spare_gui.shell import dialogs
from spare_gui.shell.delivery_form import DeliveryForm
from spare_gui.shell.tags_form import TagsForm
from spare_gui.text import file_label, plain_label, readings_text
from spare_gui.workspace import Workspace

_KINDRED = {".aif": "aiff", ".aifc": "aiff"}


class ExportDialog(QDialog):
    """The format and the extension of the file's name follow each other."""

    def __init__(
        self, parent: QWidget, workspace: Workspace, take: Take, folder: Path, queue: JobQueue
    ) -> None:
        super().__init__(parent)
        document = workspace.document
        assert document.path is not None
        self.setWindowTitle(f"Export “{document.name(take)}”")
        self._inputs, self._folder, self._queue = document.inputs, folder, queue
        self.overwrite = False  # Whether the user was asked about a file of that name.
        self._stem = f"{document.path.stem}-{file_label(document.name(take))}"
        self._parts = parts_of(document, take, workspace.timeline.selection)
        self._readings: dict[tuple[str, str | None], tuple[Readings, float]] = {}
        if known := workspace.meters.of_all(take):  # By part and mono, with the share that cancels.
            self._readings[WHOLE, None] = known, 0
        self._measured: object = None
        self._own = take.format
        self.what, self.file = QComboBox(), QLineEdit()
        self.what.setAccessibleName("What to export")
        self.what.addItems(list(self._parts))
        self.what.setCurrentIndex(int(document.removed is not None))
        self.file.setAccessibleName("File")
        self.levels, self.outcome = plain_label(muted=True), plain_label(wrap=True)
        self.outcome.setAccessibleName("What will be written")
        self.outcome.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.browse = button("Choose…", "Choose the folder and the name.", self._browse)
        self.go = button("Export", "Write the file.", self._confirm)
        self.go.setObjectName("primary")
        self._lay_out()
        suffix, own = default_suffix(take.format), document.path.suffix.lower()
        suffix = own if _format_of(own) == _format_of(suffix) else suffix
        self._suggested = str(folder / f"{self._stem}{suffix}")
        self.file.setText(self._suggested)
        self._source_subtype = take.format.subtype
        self.choices.choose(
            _format_of(suffix), choose_subtype(self.path, None, self._source_subtype)
        )
        self._as_recorded = self.choices.format.currentData(), self.choices.subtype
        self.what.currentIndexChanged.connect(self._follow_part)
        self.file.textChanged.connect(self._follow_name)
        self.choices.format.currentIndexChanged.connect(self._follow_format)
        self.choices.changed.connect(self._foretell)
        self.tags.failed.connect(partial(self._say, problem=True))
        self.finished.connect(lambda: queue.drop())  # noqa: PLW0108
        format, subtype, delivery = recall(workspace.preferences)
        if format:
            self.choices.choose(format, subtype or "")
        self.choices.show_delivery(delivery)
        self._follow_part()

    @property
    def order(self) -> Order:
        part, delivery = self.part, self.tags.added_to(self.choices.delivery)
        subtype = self.choices.subtype or ""
        return Order(part.audio, part.format, self.path, subtype, delivery, self._inputs)

    @property
    def settings(self) -> LastSettings:
        chosen = self.choices.format.currentData(), self.choices.subtype
        format, subtype = (None, None) if chosen == self._as_recorded else chosen
        return LastSettings(format, subtype, self.choices.delivery)

    @property
    def part(self) -> Part:
        return self._parts[self.what.currentText()]

    @property
    def path(self) -> Path:
        """A name such as "take 1.5" has no extension yet, and a folder has no name in it."""
        typed = os.path.expanduser(self.file.text().strip())
        named = os.path.basename(typed).strip(".")
        path = self._folder / typed if named else self._folder / typed / self._stem
        known = path.suffix.lower() in SUBTYPES
        return path if known else Path(f"{path}.{self.choices.format.currentData()}")

    def _lay_out(self) -> None:
        form = QFormLayout(self)
        form.setContentsMargins(WIDE, WIDE, WIDE, WIDE)
        form.setSpacing(GAP)
        form.addRow("File", row_of(self.file, self.browse))
        form.addRow("Export", self.what)
        form.addRow("", self.levels)
        self.choices = DeliveryForm(form, self._own.speakers)
        self.tags = TagsForm(form, self._own.metadata, self._folder)
        form.addRow("Result", self.outcome)
        buttons = row_of(button("Cancel", "Write nothing.", self.reject), self.go)
        buttons.insertStretch(0)
        form.addRow(buttons)
        self.go.setDefault(True)
        self.setMinimumWidth(76 * self.fontMetrics().horizontalAdvance("n"))

    def _browse(self) -> None:
        kind = f"Audio ({' '.join(f'*{suffix}' for suffix in SUBTYPES)})"
        how = ("Export to", self.path, kind, lambda path: self.file.setText(str(path)))
        dialogs.choose_target(self, *how, confirming=False)

    def _follow_name(self) -> None:
        format = _format_of(self.path.suffix)
        if format != self.choices.format.currentData():
            self.choices.choose(format, choose_subtype(self.path, None, self._source_subtype))
        self._foretell()

    def _follow_format(self) -> None:
        format = self.choices.format.currentData()
        if _format_of(self.path.suffix) != format:
            untouched = self.file.text() == self._suggested
            self.file.setText(str(self.path.with_suffix(f".{format}")))
            self._suggested = self.file.text() if untouched else self._suggested

    def _follow_part(self) -> None:
        part = self.part
        if self.file.text() == self._suggested:
            name = "-".join(filter(None, (self._stem, part.label))) + self.path.suffix
            self._suggested = str(self._folder / name)
            self.file.setText(self._suggested)
        self._foretell()

    def _measure(self) -> tuple[Readings | None, float]:
        """Of what is to be written, which resampling hardly changes. A job may have to tell."""
        part, key = self.part, (self.what.currentText(), self.choices.delivery.mono)

        def work(monitor: Monitor) -> tuple[Readings, float]:
            audio, format, cancelled = in_mono(part.audio, part.format, key[1])
            return measure(audio, format.rate, format.speakers, monitor), cancelled

        def done(answer: tuple[Readings, float]) -> None:
            self._readings[key] = answer
            self._foretell()

        if key != self._measured:
            self._measured = key
            self._queue.drop()
            if key not in self._readings:
                self._queue.submit(work, done)
        return self._readings.get(key, (None, 0))

    def _foretell(self) -> None:
        (readings, cancelled), turn = self._measure(), self.choices.peaks["gain"]
        self.levels.setText(readings_text(readings) if readings else "Measuring…")
        self.tags.show_split(split := self.choices.split.isChecked())
        gain = self.choices.delivery.wanted_db(readings) if readings else 0
        over = to_db(readings.peak) + gain if readings else 0
        turn.setText(
            "Turn everything down" + f" by {over - to_db(FITTED_PEAK):.1f} dB" * (over > 0)
        )
        sentences = [self._tracks()] * split + [describe_cancelling(cancelled)] * bool(cancelled)
        sentences += [self._sentences(readings)] if readings else []
        self._say(" ".join(sentences), problem=bool(cancelled))

    def _tracks(self) -> str:
        count, folder = len(self.order.tracks), self.path.stem
        advice = " Find tracks, in the Edit menu, marks more." * (
            not self.part.format.metadata.markers
        )
        return f"{count:,} track{'s' * (count != 1)}, in the folder {folder}.{advice}"

    def _sentences(self, readings: Readings) -> str:
        how = self.choices.delivery
        gain = how.wanted_db(readings)
        peak, excess = to_db(readings.peak) + gain, to_db(readings.true_peak) + gain - how.ceiling
        level = f"A gain of {gain:+z.1f} dB." if gain else "The level stays."
        if how.loudness is not None and readings.lufs is None:
            level = "It is too short or too quiet to have a loudness, so the level stays."
        if how.peaks == "limit" and excess > 0:
            return f"{level} The limiter takes about {excess:.1f} dB off the highest peak."
        if peak <= 0:
            return f"{level} No peak passes full scale."
        if how.peaks == "float":
            return f"{level} The file is float, and its peaks pass full scale by {peak:.1f} dB."
        gain -= peak - to_db(FITTED_PEAK)
        loudness = "" if readings.lufs is None else f", at {readings.lufs + gain:.1f} LUFS"
        way = "quieter" if gain < 0 else "louder"
        return (
            f"It comes out {abs(gain):.1f} dB {way}{loudness}. The limiter would leave it louder."
        )

    def _say(self, text: str, *, problem: bool) -> None:
        self.outcome.setText(text)
        self.outcome.setProperty("problem", problem)
        self.style().polish(self.outcome)

    def _confirm(self) -> None:
        try:
            existing = self.order.existing()
        except SpareError as error:
            self._say(str(error), problem=True)
            return
        self.overwrite, more = bool(existing), len(existing) - 1
        if existing:
            names = existing[0].name + (f" and {more:,} more exist." if more else " exists.")
            lost = "Their content is lost." if more else "Its content is lost."
            dialogs.confirm(self, names, lost, "Replace", self.accept)
        else:
            self.accept()


def _format_of(suffix: str) -> str:
    return _KINDRED.get(suffix.lower(), suffix.lower()[1:])
