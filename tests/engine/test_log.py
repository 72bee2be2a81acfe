"""An error that no one foresaw, on the command line."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

from spare_engine import log
from spare_engine.cli.commands import main
from tests.signals import RATE, tones


def fail(*_, **__):
    raise RuntimeError("two\nlines \udcff")


@pytest.mark.parametrize(
    ("call", "broken"),
    [
        ("declip in.wav -o out.wav", "spare_engine.batch.runner.restore_file"),
        ("denoise in.wav -o out.wav", "spare_engine.cli.restoring.find_items"),
        ("inspect in.wav", "spare_engine.cli.inspecting.Reader"),
        ("study in.wav -o out.csv", "spare_engine.cli.study.run_study"),
    ],
)
def test_it_is_one_line_and_a_log(call, broken, tmp_path, own_folders, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(broken, fail)
    soundfile.write("in.wav", tones(0.1), RATE)
    assert main(call.split()) == 1
    (line,) = capfd.readouterr().err.splitlines()
    path = own_folders / "log" / "errors.log"
    assert "RuntimeError: two lines" in line
    assert line.endswith(str(path))
    assert ", in fail\n" in path.read_text("utf-8")


def test_without_a_home_the_log_is_temporary(own_folders, tmp_path, monkeypatch):
    (own_folders / "log").write_text("A file is in the folder's way.")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    path = Path(log.log_unforeseen(KeyError("lost")).split(" are in ")[1])
    log._temporary_folder.cache_clear()
    assert path.parent.parent == tmp_path
    assert "KeyError: 'lost'" in path.read_text("utf-8")


def test_the_log_does_not_grow_for_ever(own_folders):
    for _ in range(12):
        assert len(log.log_unforeseen(ValueError("x" * 400_000))) < 400
    assert sum(path.stat().st_size for path in (own_folders / "log").iterdir()) < 3_000_000


def wrapped_by_llvmlite():
    try:
        raise OSError("libllvmlite.so: failed to map segment from shared object")
    except OSError:
        raise OSError("Could not find/load shared object file")  # noqa: B904  As it does.


def no_thread():
    raise RuntimeError("can't start new thread")


@pytest.mark.parametrize("fault", [lambda: np.empty(1 << 58), wrapped_by_llvmlite, no_thread])
@pytest.mark.parametrize(
    ("call", "broken"),
    [
        ("declip in.wav -o out.wav", "spare_engine.batch.runner.restore_file"),
        ("inspect in.wav", "spare_engine.cli.commands.parse"),
    ],
)
def test_a_lack_of_memory_is_named(call, broken, fault, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(broken, lambda *_, **__: fault())
    soundfile.write("in.wav", tones(0.1), RATE)
    assert main(call.split()) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert ": There is not enough memory. Close other programs" in line
