"""Opening and closing."""

import errno
import gc
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from spare_engine.files.disk_audio import DiskAudio
from tests.signals import stereo, tones


def test_the_empty_window_says_what_to_do_and_opens_a_file(user):
    assert user.window.welcome.isVisible()
    assert not user.workspace.actions["restore"].isEnabled()
    user.click(user.window.welcome.open)
    user.choose_file(user.write(stereo().clip(-0.5, 0.5), "<b>Take & [*].wav", subtype="PCM_24"))
    assert user.window.windowHandle().title() == "<b>Take & [*].wav — SPARE"
    assert user.window.status.format.text() == "8 kHz · 24 bit · stereo · 0:01.0"
    assert "% at -6.0 dBFS" in user.cards["declip"].found.text()
    assert user.ticked == ["declip"]
    assert user.window.takes.record.textFormat() == Qt.TextFormat.PlainText


def test_a_dropped_file_opens_and_a_clean_one_ticks_no_card(user):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(user.write(tones(), "dropped.wav"))])
    rest = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(300, 300), *rest))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(300, 300), *rest))
    user.wait()
    assert user.window.windowTitle().startswith("dropped.wav")
    assert user.ticked == []


def test_the_program_opens_its_argument(tmp_path):
    soundfile.write(tmp_path / "given.wav", tones(), 8000)
    code = """
import sys
sys.modules["sounddevice"] = None
from spare_gui import launch, window
def report(self, title):
    if title != "SPARE" and self.workspace.document.ready:
        print(title.split()[0])
        window.QMainWindow.setWindowTitle(self, title)
        self.workspace.actions["quit"].trigger()
window.Window.setWindowTitle = report
sys.exit(launch.main())
"""
    command = [sys.executable, "-c", code, tmp_path / "given.wav"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout == "given.wav\n"
    assert "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_no_display_gets_one_line():
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    command = [sys.executable, "-m", "spare_gui"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "no display" in done.stderr


@pytest.mark.parametrize(("content", "words"), [(b"", "empty"), (b"text" * 99, "not an audio")])
def test_a_bad_file_gets_a_message_and_costs_nothing(user, clipped, content, words):
    (user.folder / "bad.wav").write_bytes(content)
    user.press("Ctrl+O")
    user.choose_file(user.folder / "bad.wav")
    assert user.message.startswith("bad.wav: ")
    assert words in user.message
    assert_array_equal(user.audio, clipped)


def test_a_cut_off_file_opens_with_a_warning(user):
    path = user.write(tones(2), subtype="PCM_16")
    path.write_bytes(path.read_bytes()[: 44 + 2 * 5000])
    user.window.opening.open(path)
    user.wait()
    assert "cut off" in user.message
    assert user.timeline.length == 5000


@pytest.mark.parametrize("shape", [(1, 1), (40, 2), (3000, 64)])
def test_odd_shapes_are_drawn_restored_and_played(user, shape):
    user.open(np.random.default_rng(0).uniform(-0.5, 0.5, shape))
    user.degrade("Add white noise", 10)
    user.run("compare")
    for tab in range(4):
        user.window.stage.page("Compare").tabs.setCurrentIndex(tab)
        user.wait()
    user.press("M", "Space")
    user.until(lambda: not user.player.playing)
    assert user.audio.shape == shape
    assert user.message == ""


def test_recent_files_and_the_theme_are_remembered(launch):
    first = launch()
    first.open(tones(), "R&D.wav")
    first.open(tones(), "other.wav")
    first.workspace.actions["dark"].trigger()
    first.window.close()
    second = launch()
    assert not second.workspace.display.style.dark
    second.menu(second.workspace.actions.menus["recent"], "R&&D.wav")
    second.wait()
    assert second.document.path.name == "R&D.wav"


@pytest.mark.draft
def test_closing_or_opening_with_unexported_work_asks_first(user, clipped):
    user.run()
    user.window.opening.open(user.write(tones(), "next.wav"))
    user.answer("Cancel")
    user.press("Ctrl+Q")
    assert "“Fusion declip” has not been exported" in user.dialog().text()
    user.answer("Cancel")
    assert user.window.isVisible()
    assert user.names == ["Input", "Fusion declip"]
    user.press("Ctrl+Q")
    user.answer("Discard and quit")
    assert not user.window.isVisible()


def test_closing_in_mid_run_ends_the_work(user):
    user.open(tones(60, 48000).clip(-0.1, 0.1), rate=48000)
    user.click(user.window.panel.buttons["restore"])
    job = user.workspace.work.job
    user.until(lambda: job.fraction > 0)
    assert user.window.close()
    assert job.isFinished()
    assert job.fraction < 0.9


def test_closing_asks_about_work_that_has_run_for_long(user, clipped, gate):
    user.click(user.window.panel.buttons["restore"])
    user.workspace.work.job.started_at -= 60
    user.press("Ctrl+Q")
    assert "still under way" in user.dialog().text()
    user.answer("Discard and quit")
    assert not user.window.isVisible()


@pytest.mark.draft
def test_removed_does_not_outlive_its_recording(user, clipped):
    user.run()
    user.press("R")
    user.window.opening.open(user.write(tones(), "next.wav"))
    user.answer("Discard and open")
    user.wait()
    user.run()
    assert user.document.removed is None


@pytest.mark.draft
def test_a_full_disk_keeps_the_takes(user, clipped, monkeypatch):
    user.run()
    restored = user.audio
    start = DiskAudio.__init__

    def write(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def start_on_a_full_disk(self, *arguments):
        start(self, *arguments)
        self._file.write = write

    monkeypatch.setattr(DiskAudio, "__init__", start_on_a_full_disk)
    user.document.current.audio.store.file._file.write = write
    user.set(method="Plain")
    user.run()
    assert "No space left on device. Free some space" in user.message
    user.window.opening.open(user.write(tones(), "next.wav"))
    user.answer("Discard and open")
    user.wait()
    assert user.message.startswith("next.wav: ")
    assert user.names == ["Input", "Fusion declip"]
    assert user.window.windowTitle().startswith("in.wav")
    assert user.timeline.length == len(restored)
    assert_array_equal(user.audio, restored)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts the open files in /proc")
def test_the_cache_is_freed_with_the_recording_and_leaves_no_file(user, clipped, own_folders):
    def held():
        links = [os.path.realpath(f"/proc/self/fd/{n}") for n in os.listdir("/proc/self/fd")]
        return sum(link.endswith(".audio") and str(own_folders) in link for link in links)

    user.run("compare")
    assert held() == 2  # The blocks of all three takes, and their peak cache.
    first = set((own_folders / "cache").rglob("*.audio"))
    user.window.opening.open(user.write(tones(), "next.wav"))
    user.answer("Discard and open")
    user.wait()
    user.until(lambda: gc.collect() is not None and held() == 2)
    assert not first & set((own_folders / "cache").rglob("*.audio"))
    user.window.close()
    assert held() == 0
    assert list((own_folders / "cache").iterdir()) == []
