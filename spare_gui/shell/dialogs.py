"""Questions and file choosers. They call back when answered, so no event loop nests."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QToolButton, QWidget

from spare_engine.batch.inputs import AUDIO_SUFFIXES
from spare_engine.project.container import SUFFIX
from spare_gui.look.icons import icon

_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in AUDIO_SUFFIXES)
AUDIO = f"Audio and video ({_PATTERNS})"
AUDIO_AND_PROJECTS = f"Audio, video and projects ({_PATTERNS} *{SUFFIX})"

Answer = tuple[str, Callable[[], object]]  # A button's text, and what it does.


def show(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def confirm(
    parent: QWidget, question: str, detail: str, verb: str, go: Callable[[], object]
) -> None:
    """Call `go` if the user presses the button named `verb`. Cancel is the default."""
    box = QMessageBox(QMessageBox.Icon.Warning, "SPARE", f"{question}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    proceed = box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.finished.connect(lambda: box.clickedButton() is proceed and go())
    show(box)


def problem(parent: QWidget | None, text: str) -> QMessageBox:
    """A box, not yet shown, whose text can be copied."""
    box = QMessageBox(QMessageBox.Icon.Critical, "SPARE", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


def offer(
    parent: QWidget, question: str, detail: str, keep: Answer, lose: Answer, neither: Answer
) -> None:
    """Ask what becomes of some work. `keep` is the default, and Esc is `neither`."""
    box = QMessageBox(QMessageBox.Icon.Warning, "SPARE", f"{question}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    role = QMessageBox.ButtonRole
    answers = {role.AcceptRole: keep, role.DestructiveRole: lose, role.RejectRole: neither}
    buttons = [box.addButton(text, kind) for kind, (text, _) in answers.items()]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])

    def answered() -> None:
        _, action = answers.get(box.buttonRole(box.clickedButton()), neither)
        action()

    box.finished.connect(answered)
    show(box)


def choose_files(
    parent: QWidget,
    title: str,
    folder: Path,
    kind: str,
    chosen: Callable[[list[Path]], object],
    *,
    many: bool = False,
) -> None:
    dialog = _file_dialog(parent, title, folder)
    dialog.setNameFilter(f"{kind};;All files (*)")
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    dialog.setFileMode(dialog.FileMode.ExistingFiles if many else dialog.FileMode.ExistingFile)
    dialog.accepted.connect(lambda: chosen(list(map(Path, dialog.selectedFiles()))))
    show(dialog)


def _file_dialog(parent: QWidget, title: str, folder: Path) -> QFileDialog:
    """Where the desktop lends none, Qt's own has narrow columns, and black arrows."""
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setViewMode(QFileDialog.ViewMode.List)
    colour = dialog.palette().windowText().color().name()
    for name, shape in (("back", "previous"), ("forward", "next"), ("toParent", "up")):
        if arrow := dialog.findChild(QToolButton, f"{name}Button"):
            arrow.setIcon(icon(shape, colour))
    return dialog


def choose_folder(
    parent: QWidget, title: str, folder: Path, chosen: Callable[[Path], object]
) -> None:
    dialog = _file_dialog(parent, title, folder)
    dialog.setFileMode(dialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.accepted.connect(lambda: chosen(Path(dialog.selectedFiles()[0])))
    show(dialog)


def dropped_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def choose_target(
    parent: QWidget,
    title: str,
    suggestion: Path,
    kind: str,
    chosen: Callable[[Path], object],
    *,
    confirming: bool = True,
) -> None:
    """Ask where to save. The `kind` ends in "(*.a *.b)"."""
    dialog = _file_dialog(parent, title, suggestion.parent)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(kind)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirming)
    dialog.setDefaultSuffix(suggestion.suffix)
    dialog.selectFile(suggestion.name)

    def accepted() -> None:
        path = Path(dialog.selectedFiles()[0])
        if path.suffix.lower() not in re.findall(r"\*(\.\w+)", kind):
            path = path.with_name(f"{path.name}{suggestion.suffix}")  # As in "take 1.5".
            if confirming and os.path.exists(path):
                go = partial(chosen, path)
                confirm(parent, f"{path.name} exists.", "Its content is lost.", "Replace", go)
                return
        chosen(path)

    dialog.accepted.connect(accepted)
    show(dialog)
