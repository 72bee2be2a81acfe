import threading

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from spare_engine import declip
from spare_engine.batch import recipe
from tests.gui.user import LEFT
from tests.signals import RATE, melody, noisy, stereo, tones

CLIPPED = tones(0.3).clip(-0.5, 0.5).astype("float32")


@pytest.fixture
def folder(user):
    (user.folder / "tapes").mkdir()
    for name in ("a.wav", "c.wav"):
        user.write(CLIPPED, f"tapes/{name}")
    (user.folder / "tapes/b.wav").write_text("Not audio.")
    (user.folder / "tapes/notes.txt").touch()
    return user.folder / "tapes"


@pytest.fixture
def held(monkeypatch):
    """The second good file stays half way until this is `set`, or it is cancelled."""
    restore, first, go = recipe.render, threading.Event(), threading.Event()

    def slow(*arguments, monitor, **keywords):
        while first.is_set() and not go.wait(0.005):
            monitor.report(0.5)
        first.set()
        return restore(*arguments, monitor=monitor, **keywords)

    monkeypatch.setattr(recipe, "render", slow)
    return go


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    rest = (Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier(0))
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(300, 300), *rest))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(300, 300), *rest))
    user.wait()
    return user.window.batching.dialog


def column(batch, number):
    model = batch.list.model
    return [model.index(row, number).data() for row in range(model.rowCount())]


def click_row(batch, row, click=QTest.mouseClick):
    table = batch.list.table
    click(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())


def test_a_folder_is_restored_with_no_recording_open(user, folder):
    user.click(user.window.welcome.batch)
    batch = user.window.batching.dialog
    assert not batch.start.isEnabled()
    user.click(batch.list.add_folder)
    user.choose_file(folder)
    assert column(batch, 0) == ["a.wav", "b.wav", "c.wav"]
    assert batch.form.box.currentText() == "Automatic"
    user.click(batch.start)
    user.wait()
    assert column(batch, 1) == ["Done", "Failed", "Done"]
    assert "-6.0 dBFS" in column(batch, 2)[0]
    assert batch.state.text() == "3 files: 2 done, 1 failed."
    result = soundfile.read(folder / "restored/c.wav")[0]
    assert_array_equal(result, declip(CLIPPED, RATE).audio)
    assert "No audio can be read" in column(batch, 3)[1]
    assert batch.list.table.rowHeight(1) > batch.list.table.rowHeight(0)  # Its text is not cut.

    user.click(batch.save)
    user.choose_file(user.folder / "log.csv")
    assert len((user.folder / "log.csv").read_text("utf-8").splitlines()) == 4

    user.click(batch.start)
    user.wait()
    assert column(batch, 1) == ["Skipped", "Failed", "Skipped"]
    user.click(batch.form.overwrite)
    user.choose(batch.form.choices.depth, "16 bit")
    user.click(batch.start)
    user.wait()
    assert column(batch, 1) == ["Done", "Failed", "Done"]
    assert soundfile.info(folder / "restored/a.wav").subtype == "PCM_16"

    user.type(batch.form.folder, "second try")
    user.wait()
    assert column(batch, 0) == ["a.wav", "b.wav", "c.wav"]
    click_row(batch, 0)
    click_row(batch, 0, QTest.mouseDClick)
    user.wait()
    assert user.document.path == folder / "restored/a.wav"


def test_dropped_files_take_the_panels_settings_and_spare_the_open_file(user, folder):
    (folder / "out").mkdir()
    opened = user.open(CLIPPED, "tapes/out/a.wav")
    before = opened.read_bytes()
    user.set(method="Plain")
    batch = drop(user, *(folder / name for name in ("a.wav", "b.wav", "c.wav")))
    assert batch.form.description.text() == "Where needed: Plain declip."
    click_row(batch, 1)
    user.click(batch.list.remove)
    user.click(batch.form.choose)
    user.choose_file(folder / "out")
    user.click(batch.form.overwrite)
    user.click(batch.start)
    user.wait()
    assert column(batch, 1) == ["Failed", "Done"]
    assert opened.read_bytes() == before
    result = soundfile.read(folder / "out/c.wav")[0]
    assert_array_equal(result, declip(CLIPPED, RATE, method="plain").audio)
    user.click(batch.list.clear)
    assert (column(batch, 0), batch.start.isEnabled()) == ([], False)


def test_a_folder_that_cannot_be_made_is_named(user, folder):
    batch = drop(user, folder)
    user.type(batch.form.folder, "a.wav/out")
    user.wait()
    user.click(batch.start)
    user.wait()
    assert "a.wav/out cannot be made" in batch.banner.label.text()


def test_a_batch_goes_on_out_of_sight_while_a_recording_is_restored(user, folder, held):
    batch = drop(user, folder)
    user.click(batch.start)
    user.click(batch.close_button)
    assert "The batch goes on" in user.message
    user.window.opening.open(folder / "a.wav")
    user.until(lambda: user.document.ready and not user.workspace.work.busy)
    user.click(user.window.panel.buttons["restore"])
    user.until(lambda: len(user.names) == 2)
    held.set()
    user.wait()
    assert "3 files: 2 done, 1 failed." in user.message


@pytest.mark.parametrize("way", ["cancel", "quit"])
def test_stopping_leaves_only_whole_files(user, folder, held, way):
    batch = drop(user, folder)
    user.click(batch.start)
    user.until(lambda: "file 3 of 3" in batch.state.text() and column(batch, 1)[2] == "50 %")
    user.until(lambda: batch.bar.value() == pytest.approx(750, abs=10))
    if way == "cancel":
        user.click(batch.cancel)
    else:
        user.window.close()
        user.answer("Stop it")
    user.wait()
    assert column(batch, 1) == ["Done", "Failed", "Not done"]
    assert [path.name for path in (folder / "restored").iterdir()] == ["a.wav"]
    assert user.window.isVisible() == (way != "quit")


@pytest.mark.draft
def test_a_batch_takes_only_the_ticked_cards_in_the_chosen_channel_and_turns_floats_down(user):
    user.open(stereo(0.5).clip(-0.5, 0.5))
    user.choose(user.window.panel.channel, "R")
    loud = (4 * noisy(np.tile(melody(3)[:, None], 2), 0.02).clip(-0.4, 0.4)).astype("float32")
    batch = drop(user, *(user.write(loud, name) for name in ("a.wav", "b.wav")))
    assert batch.form.description.text() == "Where needed: Fusion declip. Only in R."
    user.click(batch.start)
    user.wait()
    result, expected = soundfile.read(user.folder / "restored/a.wav")[0], loud.copy()
    expected[:, 1] = declip(loud, RATE, quality="draft").audio[:, 1]
    assert result == pytest.approx(expected / np.abs(expected).max() * 10 ** (-0.1 / 20), abs=1e-6)
