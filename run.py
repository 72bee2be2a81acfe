#!/usr/bin/env python3
"""Set SPARE up in `.venv` if need be, then run it.

    python3 run.py [ARGS]         the same as `spare ARGS`
    python3 run.py test [ARGS]    all the checks, or pytest alone with ARGS

This file uses the standard library only, and starts under Pythons too old for SPARE itself.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)

# What Qt and sounddevice load on Linux, and the Debian package of each.
LIBRARIES = {
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libportaudio.so.2": "libportaudio2",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
    ("pytest", "--numprocesses=logical", "--maxprocesses=4"),
)


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Run a step of the set-up. Its output goes to standard error, apart from SPARE's own."""
    return subprocess.call([str(part) for part in command], stdout=sys.stderr) == 0


def missing_libraries() -> dict[str, str]:
    missing = {}
    for library, package in LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing[library] = package
    return missing


def apt_install(packages: list[str]) -> bool:
    """Install Debian packages, asking first where that takes sudo."""
    command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]
    prefix = ["env", "DEBIAN_FRONTEND=noninteractive"]
    if os.geteuid() != 0:
        say(f"Some system packages are missing. This installs them:\n  sudo {' '.join(command)}")
        if not (sys.stdin.isatty() and shutil.which("sudo")):
            return False
        say("Run it now? [y/N]")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            return False
        prefix.insert(0, "sudo")
    say(f"Installing {', '.join(packages)}.")
    succeeds(*prefix, "apt-get", "update", "-qq")  # One dead source need not stop the install.
    return succeeds(*prefix, *command)


def install_libraries() -> None:
    """Go on even if some stay missing: without PortAudio, for one, the window is only silent."""
    missing = missing_libraries() if sys.platform == "linux" else {}
    if missing and not (shutil.which("apt-get") and apt_install(list(missing.values()))):
        say(f"The window needs these libraries from your system: {', '.join(missing)}.")


def base_python() -> str:
    if sys.version_info >= OLDEST_PYTHON:
        return sys.executable
    for minor in range(OLDEST_PYTHON[1], OLDEST_PYTHON[1] + 6):
        found = shutil.which(f"python3.{minor}")
        if found and not subprocess.run([found, "-V"], capture_output=True, check=False).returncode:
            return found
    sys.exit("run.py: SPARE needs Python 3.11 or later. Install it, and run this again.")


def make_venv() -> None:
    say("Making .venv. This happens once, and takes a minute or two.")
    python = base_python()
    command = (python, "-m", "venv", "--clear", VENV)
    if succeeds(*command):
        return
    # Debian and Ubuntu ship the venv module apart from Python.
    package = f"{Path(python).resolve().name}-venv"
    if not (shutil.which("apt-get") and apt_install([package]) and succeeds(*command)):
        sys.exit(f"run.py: {VENV} cannot be made. See above; the folder must be writable.")


def install_packages(lock_name: str) -> bool:
    """Bring `.venv` in line with a lock file. Return whether there was anything to do."""
    lock = ROOT / "resources" / f"{lock_name}.txt"
    home, stamp = VENV / "home.stamp", VENV / f"{lock_name}.stamp"
    # A venv does not survive a move of its folder.
    if not (PYTHON.exists() and home.exists() and home.read_bytes() == os.fsencode(ROOT)):
        make_venv()
        home.write_bytes(os.fsencode(ROOT))
    wanted = hashlib.sha256(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return False
    say(f"Installing the packages in {lock.relative_to(ROOT)}.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps")
    if not (succeeds(*pip, "-r", lock) and succeeds(*pip, "-e", ROOT)):
        sys.exit("run.py: The packages cannot be installed. Check the network, and run this again.")
    stamp.write_text(wanted)
    return True


def run_checks(arguments: list[str]) -> int:
    checks = [("pytest", *arguments)] if arguments else CHECKS
    failed = []
    for tool, *rest in checks:
        say(" ".join([tool, *rest]))
        if subprocess.call([str(BIN / tool), *rest], cwd=ROOT):
            failed.append(tool)
    if failed:
        say(f"Failed: {', '.join(failed)}.")
    return 1 if failed else 0


def main(arguments: list[str]) -> int:
    # The window takes one file at most, and a command needs more than its name.
    if arguments[:1] == ["test"] or (len(arguments) < 2 and not "".join(arguments).startswith("-")):
        install_libraries()
    if install_packages("requirements"):
        say("Compiling the engine.")
        succeeds(PYTHON, "-c", "from spare_engine.chain.warming import warm_up; warm_up()")
    if arguments[:1] == ["test"]:
        install_packages("requirements-test")
        return run_checks(arguments[1:])
    command = [str(PYTHON), "-m", "spare_gui", *arguments]
    if os.name != "nt":  # Windows has no true exec.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
