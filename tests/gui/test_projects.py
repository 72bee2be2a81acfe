"""Saving and reopening work in the window, and getting it back after a crash."""

import shutil
import subprocess
import sys
import threading

import soundfile
from numpy.testing import assert_array_equal
from PySide6.QtWidgets import QApplication

from spare_engine.files.run_folder import RunFolder
from spare_engine.project import container
from tests.engine.files.helpers import RIVAL, chunks_in, rival_appears
from tests.engine.project import projects
from tests.signals import stereo

SIGNAL = stereo(0.5).clip(-0.5, 0.5).astype("float32")


def restored(user):
    user.open(SIGNAL)
    user.set(method="Plain")
    user.run()
    return user


def save(user, name="work.spare"):
    user.press("Ctrl+S")
    user.choose_file(user.folder / name)
    return user.folder / name


def reopen(user, path):
    user.press("Ctrl+O")
    user.choose_file(path)
    return user


def journals(home):
    return list(home.rglob("journal"))


def test_a_project_reopens_whole_elsewhere_without_its_recording(launch, tmp_path):
    first = launch()
    first.open(SIGNAL)
    first.set(method="Social")
    first.drag(0.1, 0.2)
    first.run("restore_selection")
    first.press("Z", "X")
    assert first.window.windowTitle() == "in.wav* — SPARE"
    path = save(first)
    assert first.window.windowTitle() == "work.spare — SPARE"
    before, audio = first.window.saving.snapshot(), first.document.takes[1].audio[:]
    assert first.window.close()

    (tmp_path / "in.wav").unlink()
    (tmp_path / "moved").mkdir()
    second = reopen(launch(), path.rename(tmp_path / "moved" / path.name))
    after, take = second.window.saving.snapshot(), second.document.takes[1]
    assert second.names == ["Input", "Social declip"]
    assert take.audio[:].tobytes() == audio.tobytes()
    assert_array_equal(second.audio, SIGNAL)
    assert (after.view, after.panel) == (before.view, before.panel)
    assert_array_equal(take.choices.shares, before.state.pair[1].choices.shares)
    assert second.window.windowTitle() == "work.spare — SPARE"
    assert second.workspace.preferences.recent[0] == tmp_path / "moved" / path.name
    second.press("Ctrl+E")
    assert second.dialog().path.parent.name == "moved"
    second.answer("Cancel")


def test_the_sample_is_shown_and_exported_with_its_metadata(user):
    reopen(user, projects.SAMPLES[0])
    assert user.names == ["Original", "Input", "Verse <b>&"]
    assert user.window.stage.page("Compare").isVisible()
    assert user.window.stage.channel.currentText() == "Show R"
    assert user.workspace.comparison.slots[:2] == [user.document.current, None]
    assert (user.workspace.plan.settings(), user.timeline.playhead) == (projects.BLOCK, 150)
    assert user.workspace.plan.take is user.document.current
    assert user.workspace.patterns.patterns == (projects.GLIDE,)
    user.export("out.wav")
    assert (b"iXML", b"<BWFXML/>") in chunks_in(user.folder / "out.wav")
    assert user.window.windowTitle() == "project-1.spare — SPARE"
    user.set(task="Declip")
    assert user.workspace.plan.settings().levels == projects.SOCIAL.levels
    assert user.window.windowTitle() == "project-1.spare* — SPARE"


def test_export_spares_the_recording_at_its_old_place_and_its_new_one(user):
    path, copy = save(restored(user)), user.folder / "copy"
    copy.mkdir()
    for name in (path.name, "in.wav"):
        shutil.copy(user.folder / name, copy)
    reopen(user, copy / path.name)
    for folder in (user.folder, copy):
        user.export(folder / "in.wav")
        assert "is the input" in user.dialog().outcome.text()
        user.answer("Cancel")
        assert_array_equal(soundfile.read(folder / "in.wav")[0], SIGNAL)


def test_leaving_offers_to_save_and_stays_if_that_fails(user):
    restored(user).press("Ctrl+Q")
    user.answer("Save project")
    user.answer("Cancel")
    (user.folder / "inner").mkdir()
    path = save(user, "inner/work.spare")
    user.press("Del", "Ctrl+Q")
    assert "work.spare has changes that are not saved" in user.dialog().text()
    shutil.rmtree(path.parent)
    user.answer("Save")
    user.wait()
    assert "does not exist" in user.message
    path.parent.mkdir()
    user.press("Ctrl+Q")
    user.answer("Save")
    user.until(lambda: not user.window.isVisible())
    assert len(projects.taken_apart(path.read_bytes())[0]["list"]) == 1


def test_a_cancelled_save_keeps_the_old_project(user, monkeypatch):
    path = save(restored(user))
    old, go, bytes_of = path.read_bytes(), threading.Event(), container.bytes_of
    monkeypatch.setattr(container, "bytes_of", lambda part: go.wait(600) and bytes_of(part))
    user.press("Del", "Ctrl+S")
    assert user.window.status.activity.text().startswith("Saving")
    user.click(user.window.status.cancel)
    go.set()
    user.wait()
    assert path.read_bytes() == old
    assert user.window.windowTitle() == "work.spare* — SPARE"


def test_a_damaged_project_costs_nothing(user):
    reopen(user, projects.SAMPLES[0])
    data = bytearray(projects.SAMPLES[0].read_bytes())
    data[100] ^= 1
    (user.folder / "bad.spare").write_bytes(data)
    reopen(user, user.folder / "bad.spare")
    assert user.message.startswith("bad.spare: The project is damaged")
    assert len(user.names) == 3
    assert user.workspace.plan.settings() == projects.BLOCK


def test_the_work_of_a_killed_window_is_offered_once_it_is_dead(launch, own_folders, qtbot):
    code = """
import sys
from pathlib import Path
import platformdirs
sys.modules["sounddevice"] = None
for kind in ("cache", "config", "data"):
    setattr(platformdirs, f"user_{kind}_path", lambda *_, k=kind, **__: Path(sys.argv[2], k))
from spare_gui.application import start
application, window = start()
document = window.workspace.document
document.opened.connect(lambda: document.rename(document.current, "Unsaved"))
window.opening.open(Path(sys.argv[1]))
application.exec()
"""
    with subprocess.Popen([sys.executable, "-c", code, projects.SAMPLES[0], own_folders]) as child:
        try:
            qtbot.waitUntil(lambda: bool(journals(own_folders)), timeout=60_000)
            beside = launch()
            beside.wait()
            assert QApplication.activeModalWidget() is None
            assert beside.window.close()
        finally:
            child.kill()
    (dead,) = journals(own_folders)
    user = launch()
    assert "“project-1.spare”, with 3 takes" in user.dialog().text()
    user.answer("Recover")
    user.wait()
    assert user.names == ["Original", "Input", "Unsaved"]
    assert_array_equal(user.audio[100:200], projects.CLEAN[100:200] / 2)
    assert (user.workspace.plan.settings(), user.timeline.playhead) == (projects.BLOCK, 150)
    assert user.window.windowTitle() == "project-1.spare* — SPARE"
    assert not dead.parent.exists()
    assert len(journals(own_folders)) == 1


def test_interrupted_work_waits_until_discarded_even_with_no_cache(
    launch, own_folders, monkeypatch
):
    (own_folders / "cache").write_text("A file is in the folder's place.")
    folder = own_folders / "temporary"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    restored(launch()).window.interrupt()
    for answer in ("Ask next time", "Discard"):
        assert journals(folder)
        user = launch()
        user.answer(answer)
        user.wait()
        assert user.window.close()
    assert list(folder.iterdir()) == []


def test_the_journal_copies_no_audio_and_goes_with_saving(user, own_folders):
    restored(user).until(lambda: journals(own_folders))
    folder = journals(own_folders)[0].parent
    copies = [path for path in folder.iterdir() if path.suffix != ".audio"]
    assert not any(path.read_bytes() in (SIGNAL.tobytes(), user.audio.tobytes()) for path in copies)
    assert any(user.audio.tobytes() in path.read_bytes() for path in folder.glob("*.audio"))
    save(user)
    assert {path.suffix for path in folder.iterdir()} == {".audio"}


def test_a_dead_run_with_nothing_to_restore_is_swept_away(launch, own_folders):
    for journal in (None, b"damaged"):
        folder = RunFolder()
        path, _ = folder.new_file()
        if journal:
            path.with_name("journal").write_bytes(journal)
        folder.release()
    launch().wait()
    assert QApplication.activeModalWidget() is None
    assert list((own_folders / "cache").iterdir()) == []


def test_a_file_that_appears_while_a_new_project_is_saved_is_kept(user, monkeypatch):
    user.open(SIGNAL)
    rival_appears(monkeypatch, user.folder / "work.spare")
    assert save(user).read_bytes() == RIVAL
    assert user.document.project == user.folder / "work.new.spare"
    assert user.message.startswith("Saved work.new.spare. Another file took the name work.spare")
