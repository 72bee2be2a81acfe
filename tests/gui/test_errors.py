"""An error that no one foresaw."""

import sys
import threading
from functools import partial

import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from spare_engine.errors import FileError
from spare_gui import application, launch


@pytest.fixture
def log(own_folders):
    return own_folders / "log" / "errors.log"


@pytest.fixture
def hooked(user, monkeypatch):
    """The window catches everything, as in the application, until the test ends."""
    for module, name in ((sys, "excepthook"), (sys, "unraisablehook"), (threading, "excepthook")):
        monkeypatch.setattr(module, name, getattr(module, name))
    user.window.reporting.catch_all()


def fail(*_, kind=ZeroDivisionError):
    raise kind("<b>odd</b>")


def in_a_job(user, fault):
    # The fixture takes whatever reaches `jobs.failed` for a fault, so this goes round it.
    user.workspace.start("Working", fault, print, user.window.reporting._job_failed)


def in_an_answer(user, fault):
    user.workspace.start("Working", lambda _: None, fault)


def in_a_slot(user, fault):
    QTimer.singleShot(0, fault)


def on_a_thread(user, fault):
    threading.Thread(target=fault).start()


def in_a_finaliser(user, fault):
    type("Doomed", (), {"__del__": fault})()


def test_it_shows_a_dialog_goes_to_the_log_and_loses_no_take(user, clipped, hooked, log):
    for cause in (in_a_job, in_an_answer, in_a_slot, on_a_thread, in_a_finaliser):
        kind = type(cause.__name__, (Exception,), {})  # Or it would pass for the last one again.
        cause(user, partial(fail, kind=kind))
        assert f"{cause.__name__}: <b>odd</b>" in user.dialog().text()
        assert str(log) in user.dialog().text()
        user.answer("OK")
    assert log.read_text("utf-8").count(", in fail\n") == 5
    assert_array_equal(user.audio, clipped)
    assert user.workspace.actions["export"].isEnabled()


def test_a_storm_makes_one_dialog_and_one_entry_for_each_fault(user, hooked, log):
    for _ in range(50):
        in_a_slot(user, fail)
        QTimer.singleShot(0, lambda: [].pop(0))
    user.until(lambda: "IndexError" in user.message)
    assert len(user.window.findChildren(QMessageBox)) == 1
    user.answer("OK")
    user.workspace.tell("")
    in_a_slot(user, fail)
    user.until(lambda: "ZeroDivisionError" in user.message)
    assert QApplication.activeModalWidget() is None
    assert log.read_text("utf-8").count("Traceback") == 2


def test_a_foreseen_error_needs_neither(user, log):
    user.window.reporting.report(FileError("The disk is full."))
    user.until(lambda: user.message == "The disk is full.")
    assert QApplication.activeModalWidget() is None
    assert not log.exists()


def test_a_start_that_fails_says_so_even_without_a_console(qapp, monkeypatch, log):
    said = []
    monkeypatch.setattr(application, "start", fail)
    monkeypatch.setattr(QMessageBox, "exec", lambda box: said.append(box.text()))
    for name, value in (("argv", ["spare"]), ("stdout", None), ("stderr", None)):
        monkeypatch.setattr(sys, name, value)
    assert launch.main() == 1
    assert str(log) in said[0]


def test_a_lack_of_memory_is_a_line_in_the_banner(user):
    in_a_job(user, lambda _: bytes(1 << 62))
    user.until(lambda: user.message)
    assert user.message.startswith("There is not enough memory.")
    assert QApplication.activeModalWidget() is None
