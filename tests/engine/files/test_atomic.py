"""Names that are taken during a run, symbolic links, and flushing."""

import errno
import os
import sys
from pathlib import Path

import pytest
import soundfile

from spare_engine.batch import recipe
from spare_engine.cli.commands import main
from spare_engine.export import order
from spare_engine.files import atomic
from tests.engine.files.helpers import RIVAL, rival_appears
from tests.signals import RATE, tones

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs links and fcntl")


@pytest.fixture
def spare(tmp_path, monkeypatch, capsys):
    """Runs a command where there is an in.wav, and gives its status and its complaints."""
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tones(0.1), RATE)

    def run(words):
        status = main(["declip", *words.split(), "--method", "plain"])
        return status, capsys.readouterr().err.splitlines()

    return run


def refuse(*_):
    raise OSError(errno.ENOTSUP, "Operation not supported")


@pytest.mark.parametrize(("output", "name"), [("out.wav", "out"), ("done/", "done/in")])
def test_a_file_that_appears_is_kept_and_so_is_the_result(spare, monkeypatch, output, name):
    rival_appears(monkeypatch, rival := Path(f"{name}.wav"))
    status, (line,) = spare(f"in.wav -o {output}")
    assert (status, rival.read_bytes()) == (1, RIVAL)
    assert line.endswith(
        f"took the name {rival.name} meanwhile, so this one is {rival.stem}.new.wav."
    )
    assert soundfile.info(f"{name}.new.wav").frames == RATE // 10


def test_overwrite_replaces_it(spare, monkeypatch):
    rival_appears(monkeypatch, Path("out.wav"))
    assert spare("in.wav -o out.wav --overwrite") == (0, [])
    assert (sorted(os.listdir()), soundfile.info("out.wav").frames) == (["in.wav", "out.wav"], 800)


def test_nor_is_the_result_lost_to_a_folder_or_the_summary_to_a_file(spare, monkeypatch):
    rival_appears(monkeypatch, Path("all.csv"))
    export = order.export
    monkeypatch.setattr(order, "export", lambda *a, **k: os.mkdir("out.wav") or export(*a, **k))
    status, lines = spare("in.wav -o out.wav --summary all.csv")
    assert (status, len(lines), Path("all.csv").read_bytes()) == (1, 2, RIVAL)
    assert ",out.new.wav," in Path("all.new.csv").read_text("utf-8")


@pytest.mark.parametrize("lacking", [0, 1, 2], ids=["link", "exclusive rename", "neither"])
def test_each_kind_of_disk_keeps_the_names_that_are_taken(tmp_path, monkeypatch, lacking):
    for module, way in ((os, "link"), (atomic, "_rename_exclusively"))[:lacking]:
        monkeypatch.setattr(module, way, refuse)
    if lacking < 2:  # A look before the rename would be a race.
        monkeypatch.setattr(os.path, "lexists", refuse)
    with atomic.drafting(tmp_path / "a.wav", overwrite=False) as draft:
        draft.path.write_text("ours")
        for name in ("a.wav", "a.new.wav"):
            (tmp_path / name).write_text("theirs")
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"a.wav": "theirs", "a.new.wav": "theirs", "a.new-2.wav": "ours"}
    assert draft.target == tmp_path / "a.new-2.wav"


def test_two_writers_of_one_long_name_both_keep_their_work(tmp_path):
    target = tmp_path / f"{'é' * 125}.wav"
    with atomic.drafting(target, overwrite=False) as slow:
        slow.path.write_text("slow")
        with atomic.drafting(target, overwrite=False) as quick:
            quick.path.write_text("quick")
    assert (target.read_text(), slow.target.read_text()) == ("quick", "slow")


@posix
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("loop.wav -o out.wav", "loop of links"),
        ("in.wav -o loop.wav", "loop of links"),
        ("in.wav -o loop.wav/out.wav", "loop of links"),
        ("in.wav -o loop.wav/", "loop of links"),
        ("astray.wav -o out.wav", "gone, which does not exist"),
        ("in.wav -o astray.wav", "gone, which does not exist"),
        ("in.wav -o drive/out.wav", "gone, which does not exist"),
        ("in.wav -o drive/", "gone, where there is no folder"),
    ],
)
def test_a_link_that_leads_nowhere_is_one_line_before_any_work(spare, monkeypatch, words, cause):
    links = {
        "loop.wav": "loop.wav",
        "astray.wav": "gone/a",
        "drive": "gone",
    }
    for name, target in links.items():
        os.symlink(target, name)
    monkeypatch.setattr(recipe, "render", refuse)
    status, (line,) = spare(words)
    assert (status, cause in line) == (1, True), line
    assert sorted(os.listdir()) == sorted([*links, "in.wav"])


@posix
def test_a_link_to_a_new_file_is_followed(spare):
    os.mkdir("there")
    os.symlink("there/a.wav", "out.wav")
    assert spare("in.wav -o out.wav") == (0, [])
    assert (os.path.islink("out.wav"), os.listdir("there")) == (True, ["a.wav"])


@posix
@pytest.mark.parametrize("known", [True, False])
def test_macos_flushes_the_drive_before_the_old_file_goes(tmp_path, monkeypatch, known):
    (path := tmp_path / "a").write_text("old")
    calls = []

    def fcntl(_, command):
        calls.append((command, path.read_text()))
        return 0 if known else refuse()

    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr("fcntl.fcntl", fcntl)
    monkeypatch.setattr(os, "fsync", lambda _: calls.append(("fsync", path.read_text())))
    with atomic.replacing(path) as draft:
        draft.write_text("new")
    assert calls == [(51, "old")] + [("fsync", "old")] * (not known)
