"""run.py, with the commands that it would run recorded in their place."""

import io
import os
import re
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest

import run
from spare_gui import system_libraries

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs libraries")


@pytest.fixture
def commands(monkeypatch):
    issued = []
    wanted = {"libc.so.6": ("libc6", "glibc"), "libabsent.so.9": ("libabsent9", "absent")}
    for group in ("QT", "X11", "WAYLAND", "SOUND"):
        monkeypatch.setattr(system_libraries, group, wanted)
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


def install_pythons(monkeypatch, own, system, others, usual=True):
    """`others` has the version that each command starts."""
    known = {sys.executable: (own, system, usual)}
    known |= {command: (version, system, True) for command, version in others.items()}
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    monkeypatch.setattr(run, "describe", lambda *words: known.get(" ".join(words), ("", "", False)))
    monkeypatch.setattr(run, "WINDOWS", system.startswith("win"))


@pytest.mark.parametrize(
    ("own", "system", "others", "chosen"),
    [
        ("3.14", "darwin-arm64", {"python3.12": "3.12"}, [sys.executable]),
        ("3.14", "darwin-x86_64", {"python3.13": "3.13"}, ["python3.13"]),
        ("3.15", "linux-x86_64", {"python3": "3.15", "python3.14": "3.14"}, ["python3.14"]),
        ("3.9", "linux-x86_64", {"python3": "3.12"}, ["python3"]),
        ("3.15", "win-amd64", {"py -3.13": "3.13"}, ["py", "-3.13"]),
    ],
)
def test_a_python_that_the_lock_serves_is_found(monkeypatch, own, system, others, chosen):
    install_pythons(monkeypatch, own, system, others)
    assert run.base_python() == chosen


@pytest.mark.parametrize(
    ("own", "system", "usual", "words"),
    [
        ("3.15", "linux-x86_64", True, "3.11 to 3.14 .* Install Python 3.14"),
        ("3.14", "linux-x86_64", False, "not free-threaded"),
        ("3.14", "darwin-x86_64", True, "3.11 to 3.13 .* Install Python 3.13"),
        ("3.13", "win-arm64", True, "needs Python 3.14 here"),
    ],
)
def test_without_one_it_says_which_to_install(monkeypatch, own, system, usual, words):
    install_pythons(monkeypatch, own, system, {}, usual)
    with pytest.raises(SystemExit, match=words):
        run.base_python()


def test_a_python_is_asked_about_itself_whatever_the_folder_holds(tmp_path, monkeypatch):
    (tmp_path / "platform.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    assert run.describe(sys.executable) == (version, f"linux-{os.uname().machine}", True)
    assert not run.is_served(tmp_path / "absent")


def test_a_venv_of_a_python_that_is_not_served_is_made_anew(commands, monkeypatch, tmp_path):
    (tmp_path / "home.stamp").write_bytes(os.fsencode(run.ROOT))
    (tmp_path / "python").touch()
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(run, "is_served", lambda python: python == sys.executable)
    assert run.install_packages("requirements")
    assert [command[command.index("-m") + 1] for command in commands] == ["venv", "pip", "pip"]
    assert not run.install_packages("requirements")


def test_no_step_imports_from_the_current_folder(commands, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(run, "WINDOWS", True)
    monkeypatch.setattr(run, "is_served", lambda python: True)
    monkeypatch.setattr(run, "call", lambda *command: commands.append(command) or 7)
    assert run.main(["inspect", "in.wav"]) == 7
    assert [command[1] for command in commands] == ["-P"] * 5  # venv, pip twice, warming, SPARE
    assert (commands[-1][-2:], Path.cwd()) == (("inspect", "in.wav"), tmp_path)


def test_after_ctrl_c_the_child_may_clean_up():
    child = """
import os, signal, sys, time
signal.signal(signal.SIGINT, signal.SIG_IGN)
os.killpg(0, signal.SIGINT)  # As a console does, to the parent too.
time.sleep(0.5)  # Longer than subprocess would wait.
print("cleaned up")
"""
    parent = f"""
import signal, sys, run
signal.signal(signal.SIGINT, signal.default_int_handler)
run.call(sys.executable, "-c", {child!r})
"""
    command = [sys.executable, "-c", parent]
    done = subprocess.run(
        command, cwd=run.ROOT, capture_output=True, start_new_session=True, check=False
    )
    assert (done.stdout, done.returncode) == (b"cleaned up\n", -signal.SIGINT)


def act_system(monkeypatch, system, machine, version):
    library = ("glibc", version) if version else ("", "")
    answers = {"system": system, "machine": machine, "libc_ver": library, "mac_ver": (version,)}
    for name, value in answers.items():
        monkeypatch.setattr(run.platform, name, lambda value=value: value)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (
            ("Linux", "x86_64", "2.31"),
            "glibc 2.34 or later on x86_64, and this system has glibc 2.31",
        ),
        (("Linux", "aarch64", "2.36"), "glibc 2.39 or later on aarch64"),
        (("Linux", "x86_64", ""), "has another C library"),
        (("Linux", "riscv64", "2.41"), "not built for Linux on riscv64"),
        (("Darwin", "arm64", "13.6.1"), "macOS 14 or later, and this is 13.6.1"),
        (("FreeBSD", "amd64", ""), "not built for FreeBSD"),
    ],
)
def test_a_system_without_wheels_is_named_at_once(commands, monkeypatch, tmp_path, system, words):
    act_system(monkeypatch, *system)
    monkeypatch.setattr(run, "VENV", tmp_path)
    with pytest.raises(SystemExit, match=words):
        run.install_packages("requirements")
    assert commands == []


@pytest.mark.parametrize(
    "system",
    [
        ("Linux", "x86_64", "2.34"),
        ("Linux", "aarch64", "2.39"),
        ("Darwin", "x86_64", "14.0"),
        ("Darwin", "x86_64", "10.16"),
        ("Windows", "AMD64", ""),
    ],
)
def test_the_oldest_systems_with_wheels_pass(monkeypatch, system):
    act_system(monkeypatch, *system)
    assert run.system_fault() == ""


def test_windows_is_told_of_its_missing_runtime(monkeypatch, capsys):
    act_system(monkeypatch, "Windows", "AMD64", "")  # Linux has none of its libraries.
    monkeypatch.setattr(run, "install_packages", lambda _: False)
    monkeypatch.setattr(run, "WINDOWS", True)
    monkeypatch.setattr(run, "call", lambda *_: 0)
    run.main(["--version"])
    assert "Install Microsoft's Visual C++ Redistributable" in capsys.readouterr().err


@pytest.mark.parametrize(("free", "words"), [(10**6, "nearly full"), (10**11, "reason above")])
def test_the_network_is_not_blamed_for_every_failure(monkeypatch, tmp_path, free, words):
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "succeeds", lambda *command: "pip" not in command)
    monkeypatch.setattr(run.shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(SystemExit, match=words):
        run.install_packages("requirements")


def test_the_glibc_that_is_asked_for_is_that_of_the_locked_wheels():
    lock = (run.ROOT / "resources" / "requirements.txt").read_text("utf-8").splitlines()
    pins, needed = {line.split()[0] for line in lock}, {}
    for one in metadata.distributions():
        tags = re.findall(r"manylinux_(\d+)_(\d+)", one.read_text("WHEEL") or "")
        name = one.name.lower().replace("_", "-")
        if tags and f"{name}=={one.version}" in pins:
            needed[name] = min((int(major), int(minor)) for major, minor in tags)
    if "pyside6-essentials" not in needed:
        pytest.skip("the installed packages are not those of the lock")
    assert max(needed.values()) == run.GLIBC[os.uname().machine]


def test_the_readme_states_the_same_systems():
    readme = (run.ROOT / "README.md").read_text("utf-8")
    stated = {run.numbers_in(one) for one in re.findall(r"(?:glibc|macOS) (\d[\d.]*)", readme)}
    assert stated == {run.MACOS, *run.GLIBC.values()}
