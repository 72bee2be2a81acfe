import gc
import threading

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication

from spare_engine import SpareError
from spare_engine.edits import take
from spare_engine.edits.warming import warm_up
from spare_engine.steps.kinds import METHOD_TASKS
from spare_gui.window import Window
from tests.gui.fake_sound import FakeSound
from tests.gui.user import User
from tests.signals import stereo


@pytest.fixture(scope="session")
def application(qapp):
    qapp.setStyle("Fusion")
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    warm_up()
    gc.freeze()
    return qapp


@pytest.fixture
def sound(monkeypatch):
    fake = FakeSound()
    monkeypatch.setattr("spare_gui.playback.device._library", lambda: fake)
    return fake


@pytest.fixture
def warm_ups(monkeypatch):
    """Those that windows ask for. None is run, since `application` has loaded the kernels."""
    asked = []
    monkeypatch.setattr("spare_gui.flows.restore.warm_up", asked.append)
    return asked


@pytest.fixture
def launch(application, qtbot, sound, warm_ups, tmp_path):
    """Starts windows. An unforeseen error in a job, or a thread left behind, fails the test."""
    windows, errors = [], []
    gc.disable()  # As in the application, Qt's objects are collected on their own thread.

    def start(method="social", quality=None):
        """Social takes have the most to show. With `None`, the method is left at the default."""
        window = Window()
        for task in METHOD_TASKS if method else ():
            window.panel.cards[task].form.editors["method"].set_value(method)
        for task in METHOD_TASKS if quality else ():
            window.panel.cards[task].form.editors["quality"].set_value(quality)
        windows.append(window)
        window.workspace.jobs.failed.connect(errors.append)
        window.resize(1366, 700)
        window.show()
        return User(qtbot, window, tmp_path)

    yield start
    while windows:
        windows[-1].discard_and_close()
        windows.pop().deleteLater()
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.freeze()  # What is left is modules, which the next collection need not walk.
    gc.enable()
    assert [error for error in errors if not isinstance(error, SpareError)] == []
    qtbot.waitUntil(lambda: not any(t.name.startswith("spare") for t in threading.enumerate()))


@pytest.fixture
def user(launch, request):
    return launch(None, "draft") if request.node.get_closest_marker("draft") else launch()


@pytest.fixture
def clipped(user):
    """Two seconds of clipped stereo, open in the window."""
    signal = stereo(2).clip(-0.5, 0.5).astype("float32")
    user.open(signal)
    return signal


@pytest.fixture
def gate(monkeypatch):
    """Holds each rendering half way until it is `set`, or cancelled."""
    event, repair = threading.Event(), take.render

    def held(*arguments, monitor, **keywords):
        while not event.wait(0.005):
            monitor.report(0.5)
        return repair(*arguments, monitor=monitor, **keywords)

    monkeypatch.setattr(take, "render", held)
    return event
