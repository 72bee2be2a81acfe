"""All that an export will do, shown before anything is written."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from spare_engine.edits.take import Take
from spare_engine.errors import SpareError
from spare_engine.files.delivery import FITTED_PEAK
from spare_engine.files.writer import SUBTYPES, check_target, choose_subtype, default_suffix
from spare_engine.level import to_db
from spare_engine.metering import Readings, measure
from spare_gui.controls import button, row_of
from spare_gui.export.parts import WHOLE, Part, parts_of
from spare_gui.jobs import JobQueue
from spare_gui.look.scales import GAP, WIDE
from spare_gui.shell import dialogs
from spare_gui.shell.delivery_form import DeliveryForm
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
        self._readings: dict[str, Readings | None] = {WHOLE: workspace.meters.of_all(take)}
        self.what, self.file = QComboBox(), QLineEdit()
        self.what.setAccessibleName("What to export")
        self.what.addItems(list(self._parts))
        self.what.setCurrentIndex(int(document.removed is not None))
        self.file.setAccessibleName("File")
        self.levels, self.outcome = plain_label(muted=True), plain_label(wrap=True)
        self.outcome.setAccessibleName("What will be written")
        self.outcome.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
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
        self.what.currentIndexChanged.connect(self._follow_part)
        self.file.textChanged.connect(self._follow_name)
        self.choices.format.currentIndexChanged.connect(self._follow_format)
        self.choices.changed.connect(self._foretell)
        self.finished.connect(lambda: queue.drop())  # noqa: PLW0108
        self._follow_part()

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
        self.choices = DeliveryForm(form)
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
        words, part = self.what.currentText(), self.part
        if self.file.text() == self._suggested:
            name = "-".join(filter(None, (self._stem, part.label))) + self.path.suffix
            self._suggested = str(self._folder / name)
            self.file.setText(self._suggested)

        def done(readings: Readings) -> None:
            self._readings[words] = readings
            self._foretell()

        self._queue.drop()
        if not self._readings.get(words):
            self._queue.submit(
                partial(measure, part.audio, part.format.rate, part.format.speakers), done
            )
        self._foretell()

    def _foretell(self) -> None:
        readings, turn = self._readings.get(self.what.currentText()), self.choices.peaks["gain"]
        self.levels.setText(readings_text(readings) if readings else "Measuring…")
        gain = self.choices.delivery.wanted_db(readings) if readings else 0
        over = to_db(readings.peak) + gain if readings else 0
        turn.setText(
            "Turn everything down" + f" by {over - to_db(FITTED_PEAK):.1f} dB" * (over > 0)
        )
        self._say(self._sentences(readings) if readings else "", problem=False)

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
        path, format = self.path, self.part.format
        try:
            check_target(path, format.channels, self._inputs, format.rate)
        except SpareError as error:
            self._say(str(error), problem=True)
            return
        self.overwrite = os.path.exists(path)
        if self.overwrite:
            dialogs.confirm(
                self, f"{path.name} exists.", "Its content is lost.", "Replace", self.accept
            )
        else:
            self.accept()


def _format_of(suffix: str) -> str:
    return _KINDRED.get(suffix.lower(), suffix.lower()[1:])
