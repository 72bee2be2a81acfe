"""onnxruntime sends usage data unless a variable forbids that before it loads."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
TRAINING = ROOT / "resources" / "training"
SWITCH = "ORT_DISABLE_TELEMETRY"
# It ends the process as onnxruntime is about to load, and prints what that would read.
WATCH = f"""
import os, sys
def watch(event, arguments):
    if event == "import" and arguments[0] == "onnxruntime":
        print(os.environ.get("{SWITCH}"), flush=True)
        os._exit(0)
sys.addaudithook(watch)
"""


def switch_after(code, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != SWITCH}
    command = [sys.executable, "-c", f"{WATCH}\n{code}\nimport onnxruntime"]
    done = subprocess.run(
        command, cwd=ROOT, env=inherited | variables, stdout=subprocess.PIPE, text=True, check=True
    )
    return done.stdout.strip()


@pytest.mark.parametrize("module", ["spare_engine", "spare_gui.launch"])
def test_it_is_off_before_onnxruntime_loads(module):
    assert switch_after(f"import {module}") == "1"


def test_the_users_own_setting_stands():
    assert switch_after("import spare_engine", **{SWITCH: "0"}) == "0"


def test_it_is_off_in_every_training_script():
    scripts = [path for path in TRAINING.glob("*.py") if "__main__" in path.read_text("utf-8")]
    assert scripts
    for script in scripts:
        assert "\nfrom corpus import" in script.read_text("utf-8"), script.name
    assert switch_after(f"sys.path.insert(0, {str(TRAINING)!r}); import corpus") == "1"
