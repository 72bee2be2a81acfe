"""A user who presses things in any order meets no unforeseen error, and leaves no thread."""

import os
import shutil
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.random_user import RandomUser
from tests.signals import noisy, stereo, tones

SEEDS = int(os.environ.get("SPARE_RANDOM_SEEDS", "2"))
SAMPLES = Path(__file__).parents[1] / "samples"
MOVES = 200


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_use(user, qtbot, seed, tmp_path, own_folders, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    user.write(noisy(tones(0.4), 0.1), "b.wav", 11025)
    user.write(tones(0.001), "tiny.flac", subtype="PCM_16")
    user.write(0 * stereo(0.7), "silent.wav")
    user.window.opening.open(user.write(stereo(0.7).clip(-0.5, 0.5)))
    someone, document, jobs = RandomUser(user, seed), user.document, user.workspace.jobs
    moves = 0
    while moves < MOVES and not jobs.closed:  # It may have agreed to quit.
        someone.move()
        moves += 1
        qtbot.wait(someone.chance.choice((0, 1, 1, 40)))
        assert set(document.pair) <= {*document.takes, document.preview}
    while dialog := QApplication.activeModalWidget():
        dialog.close()
    user.workspace.actions["restore"].trigger()
    user.window.discard_and_close()
    print(f"{moves} moves: {dict(someone.done)}")
    qtbot.waitUntil(lambda: not jobs.busy)
    assert not (own_folders / "log").exists(), (own_folders / "log" / "errors.log").read_text()
    assert list(tmp_path.rglob(".spare-*")) == []
