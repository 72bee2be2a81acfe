"""Makes the manual's pictures from the built-in examples.

.venv/bin/python -m tests.screenshots docs/images

With --draft after the folder, it is quick: draft quality, on the first two seconds of each example.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from PySide6.QtWidgets import QApplication

from spare_engine.steps.kinds import METHOD_TASKS
from spare_engine.study.examples import EXAMPLES, RATE, Example
from spare_gui.application import start
from tests.gui.fake_sound import FakeSound
from tests.gui.user import User


def _example(user, name):
    user.workspace.example_wanted.emit(name)
    if user.window.opening.at_stake:
        user.answer("Discard")
    user.wait()


def scenes(user):
    """Sets the window up for each picture in turn, and yields its name."""
    _example(user, "Worn")
    user.run()
    yield "listen"

    signal = EXAMPLES["Tonal"].clean()[:, 0] / 2
    time = np.arange(RATE // 2) / RATE
    squeak = sum(np.sin(2 * np.pi * n * (2600 + 900 * time) * time) / n for n in (1, 2, 3))
    signal[RATE : RATE + len(time)] += 0.1 * squeak * np.hanning(len(time)) ** 0.3
    user.window.opening.open(user.write(signal, "squeak.wav", RATE))
    user.answer("Discard")
    user.wait()
    user.press("O")
    user.draw((0.95, 2300), (1.55, 3000), (1.57, 12500), (0.95, 9000))
    yield "spectral"
    user.press("I")

    _example(user, "Mixed")
    user.run("compare")
    yield "compare"

    _example(user, "Crushed")
    user.set(method="Plain")
    user.timeline.seek(1.5 * user.timeline.rate)
    user.press("Ctrl+4")
    inside = user.window.stage.page("Inside")
    user.click(inside.both)
    user.wait()
    inside.slider.setValue(inside.slider.maximum() // 18 * 3 + 1)
    yield "inside"

    _example(user, "Percussive")
    user.set(method="Social")
    user.press("Ctrl+3")
    user.pick(1, user.window.stage.page("Patterns").gallery.list)
    yield "patterns"


class _Patience:
    """What `User` needs of pytest-qt."""

    def waitUntil(self, condition, timeout):
        for _ in range(timeout // 20):
            time.sleep(0.02)
            QApplication.processEvents()
            if condition():
                return
        raise TimeoutError


def _draft(user):
    for task in METHOD_TASKS:
        user.cards[task].form.editors["quality"].set_value("draft")
    whole = Example.clean
    Example.clean = lambda example: whole(example)[: 2 * RATE]


def main(folder, *, draft):
    folder.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with (
        tempfile.TemporaryDirectory() as home,
        patch.dict(os.environ, XDG_CONFIG_HOME=home, XDG_CACHE_HOME=home),
        patch("spare_gui.playback.device._library", FakeSound),
    ):
        _, window = start()
        sys.excepthook = sys.__excepthook__
        window.resize(1366, 730)
        user = User(_Patience(), window, Path(home))
        if draft:
            _draft(user)
        try:
            for name in scenes(user):
                user.wait()
                assert window.grab().save(str(folder / f"{name}.png"))
        finally:
            window.discard_and_close()


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--draft"]):
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]), draft="--draft" in sys.argv)
