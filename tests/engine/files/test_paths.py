"""Windows' ways, acted out on any system."""

import os
from pathlib import Path

import pytest
import soundfile

from spare_engine.cli.commands import main
from spare_engine.errors import FileError
from spare_engine.files import paths
from spare_engine.files.atomic import replacing
from spare_engine.files.writer import check_target
from tests.signals import RATE, tones


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    monkeypatch.setattr(paths, "WINDOWS", True)
    monkeypatch.setattr(paths, "_WAITS", (0, 0))


@pytest.mark.parametrize("name", ["aux.wav", "NUL.take.flac", "com1 .wav", "take:2.wav", "a?.wav"])
def test_a_reserved_name_is_refused(tmp_path, name):
    check_target(tmp_path / "auxiliary con.wav", 1, [])
    with pytest.raises(FileError, match="Windows does not allow"):
        check_target(tmp_path / name, 1, [])


def held_open(monkeypatch, attempts):
    replace, refusals = Path.replace, iter(range(attempts))

    def refusing(source, target):
        if next(refusals, None) is not None:
            raise PermissionError
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


def test_a_virus_scanner_is_waited_for(tmp_path, monkeypatch):
    held_open(monkeypatch, 2)
    with replacing(tmp_path / "a") as draft:
        draft.write_text("new")
    assert (tmp_path / "a").read_text() == "new"


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, monkeypatch):
    held_open(monkeypatch, 3)
    (tmp_path / "a").write_text("old")
    with pytest.raises(FileError, match="open in another"), replacing(tmp_path / "a") as draft:
        draft.write_text("new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_files_without_numbers_are_told_apart(tmp_path, monkeypatch):
    first, second, stat = tmp_path / "a.wav", tmp_path / "b.wav", Path.stat
    first.touch()
    second.touch()

    def unnumbered(path, **keywords):
        mode, _, *rest = stat(path, **keywords)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", unnumbered)
    check_target(second, 1, [first])
    with pytest.raises(FileError, match="is the input"):
        check_target(first, 1, [second, first])


def test_wildcards_are_expanded(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("[a] 1.wav", "[a] 2.wav", "a 3.wav"):
        soundfile.write(name, tones(0.1), RATE)
    assert main(["inspect", "[a]*.wav", "*.flac"]) == 1
    out, err = capsys.readouterr()
    assert [line for line in out.splitlines() if ".wav" in line] == ["[a] 1.wav", "[a] 2.wav"]
    assert "*.flac: " in err
