"""Writing the current take as audio, and a view as a picture."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.edits.take import Take
from spare_engine.export.report import History
from spare_engine.files.messages import describe_export, describe_target
from spare_engine.files.writer import Export
from spare_gui.drawing.png import write_png
from spare_gui.export.dialog import ExportDialog
from spare_gui.export.last_settings import remember
from spare_gui.shell import dialogs
from spare_gui.text import file_label
from spare_gui.workspace import Workspace


class ExportFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget, stage: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._document = workspace.document
        self._folder: Path | None = None  # Of the last export.
        self._picture_queue, self._measuring = workspace.jobs.queue(), workspace.jobs.queue()
        workspace.actions["export"].triggered.connect(self._ask)
        workspace.actions["save_picture"].triggered.connect(lambda: self._save_picture(stage))
        workspace.picture_wanted.connect(self._save_picture)

    def _suggestion(self, label: str, suffix: str) -> Path:
        path = self._document.path or self._workspace.folder / "spare"
        folder = self._folder or (self._document.project or path).parent
        return folder / f"{path.stem}-{file_label(label)}{suffix}"

    def _ask(self) -> None:
        take, folder = self._document.current, self._suggestion("", "").parent
        assert take is not None
        dialog = ExportDialog(self._window, self._workspace, take, folder, self._measuring)
        dialog.accepted.connect(lambda: self._export(take, dialog))
        dialogs.show(dialog)

    def _export(self, take: Take, dialog: ExportDialog) -> None:
        order, markers = dialog.order, self._document.markers
        work = partial(order.write, History.of(take), overwrite=dialog.overwrite)
        remember(self._workspace.preferences, dialog.settings)

        def done(written: Export) -> None:
            self._folder = order.path.parent
            if order.audio is take.audio:
                kept = order.delivery.split or {"cue", "labels"} & set(order.delivery.extras)
                lost = not kept and any("marker" in words for words in written.lost)
                self._document.mark_exported(take, None if lost else markers)
            target = describe_target(written, written.path.name)
            words = f"Exported {target}. {describe_export(written)}".rstrip()
            (self._workspace.warn if written.taken or written.cancelled else self._workspace.tell)(
                words
            )

        self._workspace.start("Exporting", work, done)

    def _save_picture(self, view: QWidget) -> None:
        image, inputs = view.grab().toImage(), self._document.inputs

        def save(path: Path) -> None:
            self._picture_queue.submit(
                lambda _: write_png(image, path, inputs),
                lambda _: self._workspace.tell(f"Saved {path.name}."),
            )

        suggestion = self._suggestion(view.accessibleName() or "view", ".png")
        dialogs.choose_target(self._window, "Save as PNG", suggestion, "PNG (*.png)", save)
