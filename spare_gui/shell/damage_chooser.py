"""The rows of a form that choose a damage, for Degrade and for Study."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QSizePolicy, QWidget

from spare_engine.steps.degradation import DegradationSpec
from spare_engine.steps.degradations import DEGRADATIONS
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.shell import dialogs
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace


class DamageChooser(QObject):
    """Under the `kind` is its detail, if it has one: a `choice`, or a file to `browse` for."""

    changed = Signal()

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self._parent, self._workspace = parent, workspace
        self._path: Path | None = None
        self.kind, self.choice = QComboBox(), QComboBox()
        self.kind.setAccessibleName("Damage")
        self.kind.setMaxVisibleItems(len(DEGRADATIONS))
        for name, spec in DEGRADATIONS.items():
            self.kind.addItem(spec.title, name)
        self.file = ElidedLabel()
        self.file.setText("No file yet")
        self.file.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.browse = button("Choose…", "Choose the file.", self._browse)
        self._label, self._row = plain_label(), QWidget()
        self._row.setLayout(row := row_of(self.choice, self.file, self.browse))
        row.setStretch(0, 1)
        row.setStretch(1, 1)
        self.choice.setAccessibleName("Detail")

    @property
    def spec(self) -> DegradationSpec:
        return DEGRADATIONS[self.kind.currentData()]

    @property
    def detail(self) -> str | Path | None:
        if (detail := self.spec.detail) is None:
            return None
        return str(self.choice.currentData()) if detail.choices else self._path

    @property
    def complete(self) -> bool:
        return self.spec.detail is None or self.detail is not None

    def add_to(self, form: QFormLayout) -> None:
        form.addRow("Damage", self.kind)
        form.addRow(self._label, self._row)
        self.kind.currentIndexChanged.connect(lambda: self._suit_the_kind(form))
        self._suit_the_kind(form)

    def _suit_the_kind(self, form: QFormLayout) -> None:
        detail = self.spec.detail
        self.kind.setToolTip(tooltip(self.spec.help))
        form.setRowVisible(self._row, detail is not None)
        if detail:
            self._label.setText(detail.name.capitalize())
            self.choice.setAccessibleName(detail.name.capitalize())
            self.choice.clear()
            for name, words in detail.choices.items():
                self.choice.addItem(words, name)
            self.choice.setVisible(bool(detail.choices))
            self.file.setVisible(not detail.choices)
            self.browse.setVisible(not detail.choices)
            for widget in (self.choice, self.browse):
                widget.setToolTip(tooltip(detail.help))
        self.changed.emit()

    def _browse(self) -> None:
        folder = self._path.parent if self._path else self._workspace.folder
        title = f"Choose the {self._label.text().lower()}"
        dialogs.choose_files(self._parent, title, folder, dialogs.AUDIO, self._chosen)

    def _chosen(self, paths: list[Path]) -> None:
        self._path = paths[0]
        self.file.setText(self._path.name)
        self.file.setToolTip(tooltip(str(self._path)))
        self.changed.emit()
