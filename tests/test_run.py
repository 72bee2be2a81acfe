"""run.py, with the commands that it would run recorded in their place."""

import io
import sys

import pytest

import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs libraries")


@pytest.fixture
def commands(monkeypatch):
    issued = []
    monkeypatch.setattr(run, "LIBRARIES", {"libc.so.6": "libc6", "libabsent.so.9": "libabsent9"})
    monkeypatch.setattr(run, "succeeds", lambda *command: issued.append(command) or True)
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    return issued


def answer(monkeypatch, text, *, terminal=True, user=1000):
    stdin = io.StringIO(text)
    stdin.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stdin", stdin)
    monkeypatch.setattr(run.os, "geteuid", lambda: user)


@pytest.mark.parametrize(("user", "text", "first"), [(0, "", "env"), (1000, "y\n", "sudo")])
def test_only_what_is_missing_is_installed(commands, monkeypatch, user, text, first):
    answer(monkeypatch, text, user=user)
    run.install_libraries()
    assert (commands[-1][0], commands[-1][-1]) == (first, "libabsent9")
    assert "libc6" not in commands[-1]


@pytest.mark.parametrize(("text", "terminal"), [("\n", True), ("y\n", False)])
def test_sudo_needs_a_yes_from_a_person(commands, monkeypatch, capsys, text, terminal):
    answer(monkeypatch, text, terminal=terminal)
    run.install_libraries()
    assert commands == []
    assert "sudo apt-get install" in capsys.readouterr().err


def test_without_apt_the_libraries_are_named(commands, monkeypatch, capsys):
    monkeypatch.setattr(run.shutil, "which", lambda name: None)
    run.install_libraries()
    assert commands == []
    assert "libabsent.so.9" in capsys.readouterr().err
