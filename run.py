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
import platform
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent))  # Python leaves it out under -P or -I.

from spare_gui import system_libraries

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = os.name == "nt"
BIN = VENV / ("Scripts" if WINDOWS else "bin")
PYTHON = BIN / ("python.exe" if WINDOWS else "python")
SAFE_PATH = "-P"  # Without it, -m and -c import from the current folder before any other.

# The Pythons for which the lock has wheels.
VERSIONS = ("3.11", "3.12", "3.13", "3.14")
FEWER_VERSIONS = {"darwin-x86_64": ("3.11", "3.12", "3.13"), "win-arm64": ("3.14",)}
# The oldest systems for which it has them. Qt's wheels ask the most.
MACOS = (14,)
GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}
MSVC_RUNTIME = ("msvcp140.dll", "msvcp140_1.dll")  # onnxruntime needs them, and Python has neither.
ROOM_BYTES = 1_500_000_000  # For .venv and the downloads.
# What a Python says of itself. Any version can run this.
PROBE = """
import platform, sys, sysconfig
usual = platform.python_implementation() == "CPython" and sys.maxsize > 2**32
usual = usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
system = sys.platform + "-" + platform.machine()
system = sysconfig.get_platform() if sys.platform == "win32" else system
print("%d.%d %s %s" % (sys.version_info[0], sys.version_info[1], system, usual))
"""
CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
)
TESTS = ("pytest", "--numprocesses=3")  # The window's tests often wait, so three suit two cores.
WARMING = "from spare_engine.edits.warming import warm_up; warm_up()"


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def call(*command: str | Path, **options: Any) -> int:
    """Run a program to its end. Ctrl+C reaches it too, and it gets the time to clean up.

    `subprocess.call` alone would kill it a quarter of a second later.
    """
    heard = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGBREAK") if hasattr(signal, name)]
    before = {
        number: signal.signal(number, lambda *_: heard.append(True))
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        status = subprocess.call([str(part) for part in command], **options)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if heard:
        raise KeyboardInterrupt
    return status


def succeeds(*command: str | Path) -> bool:
    """Run a step of the set-up. Its output goes to standard error, apart from SPARE's own."""
    return call(*command, stdout=sys.stderr) == 0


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
    if sys.platform != "linux":
        return
    wanted = {**system_libraries.for_display(), **system_libraries.X11, **system_libraries.SOUND}
    missing = system_libraries.missing(wanted)
    packages = system_libraries.debian_packages(missing)
    if missing and not (shutil.which("apt-get") and apt_install(packages)):
        say(system_libraries.advice(missing))


def describe(*python: str | Path) -> tuple[str, str, bool]:
    """A Python's version, its system, and whether it is the usual build. Blanks if it fails."""
    command = [*map(str, python), "-I", "-c", PROBE]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
        *_, version, system, usual = done.stdout.decode(errors="replace").split()
    except (OSError, ValueError, subprocess.CalledProcessError):
        return "", "", False
    return version, system, usual == "True"


def is_served(*python: str | Path) -> bool:
    """Whether the lock has wheels for the Python that this command starts."""
    version, system, usual = describe(*python)
    return usual and version in FEWER_VERSIONS.get(system, VERSIONS)


def base_python() -> list[str]:
    """The command for this Python if it will do, or else for another that is installed."""
    names = [f"python{version}" for version in (*VERSIONS, "3", "")]
    launched = [["py", f"-{version}"] for version in VERSIONS if WINDOWS]
    for name, *flags in ([sys.executable], *launched, *([name] for name in names)):
        found = shutil.which(name)
        if found and is_served(found, *flags):
            return [found, *flags]
    versions = FEWER_VERSIONS.get(describe(sys.executable)[1], VERSIONS)
    span = " to ".join(sorted({versions[0], versions[-1]}))
    sys.exit(
        f"run.py: SPARE needs Python {span} here, 64-bit and not free-threaded. "
        f"Install Python {versions[-1]}, and run this again."
    )


def numbers_in(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def system_fault() -> str:
    """Why this system cannot take the locked wheels, and the remedy, or else nothing."""
    system, machine = platform.system(), platform.machine()
    if system == "Darwin":
        version = platform.mac_ver()[0]
        # A Python that was built for macOS 10 calls every later one 10.16.
        if version and numbers_in(version) != (10, 16) and numbers_in(version) < MACOS:
            return f"SPARE needs macOS {MACOS[0]} or later, and this is {version}. Update macOS."
    elif system == "Linux" and machine in GLIBC:
        library, version = platform.libc_ver()
        if library != "glibc" or numbers_in(version) < GLIBC[machine]:
            found = f"glibc {version}" if library == "glibc" else "another C library"
            wanted = ".".join(map(str, GLIBC[machine]))
            return (
                f"SPARE needs glibc {wanted} or later on {machine}, and this system has {found}. "
                "Use one that has it, such as Debian 13 or Ubuntu 24.04."
            )
    elif system != "Windows":
        return (
            f"SPARE's libraries are not built for {system} on {machine}. "
            "Use Linux, macOS or Windows, on x86-64 or 64-bit Arm."
        )
    return ""


def check_msvc_runtime() -> None:
    """pip installs the wheels without it, and they then fail to load. This only warns."""
    for name in MSVC_RUNTIME:
        try:
            ctypes.CDLL(name)
        except OSError:
            say(
                f"{name} is missing, so repairs will fail. "
                "Install Microsoft's Visual C++ Redistributable."
            )
            return


def install_fault() -> str:
    if shutil.disk_usage(VENV).free < ROOM_BYTES:
        return f"The disk is nearly full. Free {ROOM_BYTES / 1e9:g} GB"
    return "pip has given the reason above. Mend that"


def make_venv() -> None:
    python = base_python()
    say("Making .venv. This happens once, and takes a minute or two.")
    command = [*python, SAFE_PATH, "-m", "venv", "--clear", str(VENV)]
    if succeeds(*command):
        return
    # Debian and Ubuntu ship the venv module apart from Python.
    package = f"{Path(python[0]).resolve().name}-venv"
    if not (shutil.which("apt-get") and apt_install([package]) and succeeds(*command)):
        sys.exit(f"run.py: {VENV} cannot be made. See above; the folder must be writable.")


def install_packages(lock_name: str) -> bool:
    """Bring `.venv` in line with a lock file. Return whether there was anything to do."""
    lock = ROOT / "resources" / f"{lock_name}.txt"
    home, stamp = VENV / "home.stamp", VENV / f"{lock_name}.stamp"
    wanted = hashlib.sha256(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    # A venv does not survive a move of its folder.
    at_home = PYTHON.exists() and home.exists() and home.read_bytes() == os.fsencode(ROOT)
    if at_home and stamp.exists() and stamp.read_text() == wanted:
        return False
    fault = system_fault()
    if fault:
        sys.exit(f"run.py: {fault}")
    if not (at_home and is_served(PYTHON)):
        make_venv()
        home.write_bytes(os.fsencode(ROOT))
    say(f"Installing the packages in {lock.relative_to(ROOT)}.")
    flags = ("--quiet", "--disable-pip-version-check", "--no-deps")
    pip = (PYTHON, SAFE_PATH, "-m", "pip", "install", *flags)
    if not (succeeds(*pip, "-r", lock) and succeeds(*pip, "-e", ROOT)):
        sys.exit(
            f"run.py: The packages cannot be installed. {install_fault()}, and run this again."
        )
    stamp.write_text(wanted)
    return True


def failing(*checks: tuple[str, ...]) -> list[str]:
    failed = []
    for tool, *rest in checks:
        say(" ".join([tool, *rest]))
        if call(BIN / tool, *rest, cwd=ROOT):
            failed.append(tool)
    return failed


def run_checks(arguments: list[str]) -> int:
    install_packages("requirements")
    with subprocess.Popen([PYTHON, SAFE_PATH, "-c", WARMING]):  # It compiles the engine meanwhile.
        install_packages("requirements-test")
        failed = [] if arguments else failing(*CHECKS)
    failed += failing(("pytest", *arguments) if arguments else TESTS)
    if failed:
        say(f"Failed: {', '.join(failed)}.")
    return 1 if failed else 0


def main(arguments: list[str]) -> int:
    if platform.system() == "Windows":
        check_msvc_runtime()
    # The window takes one file at most, and a command needs more than its name.
    if arguments[:1] == ["test"] or (len(arguments) < 2 and not "".join(arguments).startswith("-")):
        install_libraries()
    if arguments[:1] == ["test"]:
        return run_checks(arguments[1:])
    if install_packages("requirements"):
        say("Compiling the engine.")
        succeeds(PYTHON, SAFE_PATH, "-c", WARMING)
    command = [str(PYTHON), SAFE_PATH, "-m", "spare_gui", *arguments]
    if not WINDOWS:  # Windows has no true exec.
        os.execv(PYTHON, command)
    return call(*command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
