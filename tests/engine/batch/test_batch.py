import csv
import json
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import declip, denoise
from spare_engine.batch.inputs import find_items
from spare_engine.batch.recipe import Recipe
from spare_engine.batch.runner import Batch
from spare_engine.cli.commands import main
from spare_engine.cli.spelling import command_line
from spare_engine.export import order
from spare_engine.monitor import Monitor
from spare_engine.presets.preset_file import Preset, write_preset
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.noise.options import Denoise
from tests.engine.edits.rendering import edits_of
from tests.signals import RATE, noisy, tones

QUICK = ["--method", "plain"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(*names, subtype=None):
    for seed, name in enumerate(names):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(name, tones(0.2, seed=seed).clip(-0.5, 0.5), RATE, subtype)


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def read(path):
    return soundfile.read(path, dtype="float32")[0]


def test_a_folder_keeps_its_layout_and_formats_and_leaves_out_the_rest(capsys):
    record("in/A.WAV", "in/day 2/b.flac", "in/day 2/c.aiff", "in/d.ogg", "in/.trash/e.wav")
    Path("in/notes.txt").write_text("Not audio.")
    Path("in/._A.WAV").write_text("Left by macOS.")
    Path("in/loop").symlink_to(".")
    for _ in range(2):  # The second run must not take up the results of the first.
        assert main(["declip", "in", "-o", "in/out", "--overwrite", *QUICK]) == 0
        assert files_in("in/out") == ["A.WAV", "d.wav", "day 2/b.flac", "day 2/c.aiff"]
        assert capsys.readouterr().out.endswith("4 files: 4 done.\n")
    assert soundfile.info("in/out/day 2/c.aiff").format == "AIFF"


def test_the_systems_folders_are_left_out_unless_they_are_named():
    theirs = ("$RECYCLE.BIN/S-1", "$Recycle.Bin", "System Volume Information", "day/@eaDir")
    record("in/Recycler/a.wav", *(f"in/{folder}/b.wav" for folder in theirs))
    assert [item.place.as_posix() for item in find_items([Path("in")])] == ["Recycler/a.wav"]
    assert [item.source.name for item in find_items([Path("in/$RECYCLE.BIN/S-1")])] == ["b.wav"]


def test_junctions_and_what_windows_hides_are_left_out_but_not_cloud_folders(monkeypatch):
    marks = {  # The attributes and the reparse tag.
        "junction": (0x410, 0xA0000003),
        "hidden": (0x12, 0),
        "hidden.wav": (0x2, 0),
        "cloud": (0x410, 0x9000001A),
        "own icon": (0x14, 0),
    }
    record(*(f"in/{name}" if name.endswith(".wav") else f"in/{name}/a.wav" for name in marks))
    lstat = os.lstat

    def as_on_windows(path):
        attributes, tag = marks.get(Path(path).name, (0, 0))
        mode = lstat(path).st_mode
        return SimpleNamespace(st_mode=mode, st_file_attributes=attributes, st_reparse_tag=tag)

    with monkeypatch.context() as patch:
        patch.setattr(os, "lstat", as_on_windows)
        items = find_items([Path("in")])
    assert [item.place.as_posix() for item in items] == ["cloud/a.wav", "own icon/a.wav"]


def test_several_folders_keep_their_names_and_a_file_is_done_once(capsys):
    record("one/a.wav", "two/a.wav")
    Path("empty").mkdir()
    assert main(["declip", "one", "two", "empty", "one/a.wav", "-o", "out", *QUICK]) == 1
    assert files_in("out") == ["one/a.wav", "two/a.wav"]
    assert "empty: This folder holds no audio" in capsys.readouterr().err


def test_files_come_in_the_order_of_their_numbers():
    record("take 10.wav", "Take 9.wav", "take 1.wav")
    assert [item.source.stem for item in find_items([Path()])] == ["take 1", "Take 9", "take 10"]


def test_each_input_gets_a_name_of_its_own(capsys):
    names = ("a.ogg", "a.wav", "other/A.wav", "a-2.wav")
    record(*names)
    assert main(["declip", *names, "-o", "out", "--json", *QUICK]) == 0
    outputs = [json.loads(line)["output"] for line in capsys.readouterr().out.splitlines()]
    assert [Path(one).name for one in outputs] == ["a-3.wav", "a.wav", "A-4.wav", "a-2.wav"]


def test_no_input_is_replaced_under_any_name():
    record("one/a.wav", "two/a.wav", "one/b.wav")
    os.link("one/a.wav", "two/b.wav")
    before = {name: Path(name).read_bytes() for name in files_in(".")}
    call = ["declip", "one/a.wav", "one/b.wav", "two/a.wav", "-o", "two", "--overwrite", *QUICK]
    assert main(call) == 1
    assert {name: Path(name).read_bytes() for name in before} == before


def test_the_summary_tells_of_each_file_and_nothing_stops_the_rest(monkeypatch, capsys):
    record("=1+1.wav", "cursed.wav", "old.wav", "声.wav", "out/old.wav")
    Path("bad.wav").write_text("Not audio.")
    export = order.export
    monkeypatch.setattr(
        order, "export", lambda *a, **k: 1 / 0 if a[2].stem == "cursed" else export(*a, **k)
    )
    assert main(["declip", ".", "-o", "out", "--summary", "out/s.csv", *QUICK]) == 1
    assert files_in("out") == ["=1+1.wav", "old.wav", "s.csv", "声.wav"]
    out, err = capsys.readouterr()
    assert out.endswith("5 files: 2 done, 1 skipped, 2 failed.\n")
    assert len(err.splitlines()) == 3
    rows = list(csv.DictReader(Path("out/s.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["input"], row["status"]) for row in rows] == [
        ("'=1+1.wav", "done"),
        ("bad.wav", "failed"),
        ("cursed.wav", "failed"),
        ("old.wav", "skipped"),
        ("声.wav", "done"),
    ]
    assert "-6.0 dBFS" in rows[0]["found"]
    assert int(rows[0]["clipped"]) == sum(abs(read("=1+1.wav")) == 0.5)
    assert "ZeroDivisionError" in rows[2]["notes"]


def test_progress_rises_to_the_end_over_all_files():
    record("a.wav", "b.wav")
    seen = []
    batch = Batch(find_items([Path()]), Recipe(edits_of([Declip(method="plain")])), Path("out"))
    halves = [seen[-1] for _ in batch.run(Monitor(seen.append))]
    assert halves == pytest.approx([0.5, 1], abs=0.01)
    assert [round(one, 9) for one in seen] == sorted(round(one, 9) for one in seen)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_mid_write_leaves_no_half_file(monkeypatch, capsys, request, number):
    record("a.wav", "b.wav", "c.wav")
    # A shell starts a background job with SIGINT ignored, and the command respects that.
    request.addfinalizer(partial(signal.signal, number, signal.getsignal(number)))
    report, handler = Monitor.report, signal.default_int_handler
    signal.signal(number, handler)
    sent = []

    def interrupting(self, fraction):
        if not sent and Path("out/a.wav").exists() and len(files_in("out")) == 2:  # b's draft.
            sent.append(number)
            signal.raise_signal(number)
            signal.raise_signal(number)
        report(self, fraction)

    monkeypatch.setattr(Monitor, "report", interrupting)
    assert main(["declip", ".", "-o", "out", "--summary", "s.csv", *QUICK]) == 128 + number
    assert files_in("out") == ["a.wav"]
    assert Path("s.csv").read_text("utf-8").count("not done") == 2
    assert capsys.readouterr().err == "spare: b.wav: Interrupted.\n"
    assert signal.getsignal(number) is handler


def test_flags_override_a_preset():
    record("a.wav", subtype="FLOAT")
    step = Denoise(method="plain", model="synthesis", sigma=(0.2,), frame_ms=20, wiener=False)
    write_preset(Path("p.json"), Preset(edits_of([step])))
    flags = "--preset p.json --model analysis --wiener --frame-ms auto"
    assert main(f"denoise a.wav -o b.wav {flags}".split()) == 0
    assert_array_equal(read("b.wav"), denoise(read("a.wav"), RATE, method="plain", sigma=0.2).audio)


def test_a_sample_of_the_noise_is_an_input_too(capsys):
    record("a.wav", subtype="FLOAT")
    soundfile.write("room.wav", noisy(0 * tones(), 0.05), RATE, "FLOAT")
    call = ["denoise", "a.wav", "--noise", "room.wav", "--overwrite", *QUICK, "-o"]
    assert main([*call, "room.wav"]) == 1
    assert main([*call, "b.wav"]) == 0
    expected = denoise(read("a.wav"), RATE, method="plain", noise=read("room.wav")).audio
    assert_array_equal(read("b.wav"), expected)
    soundfile.write("room.wav", 0 * tones(), RATE)
    assert main([*call, "b.wav"]) == 2
    assert "room.wav: It is silent" in capsys.readouterr().err


def test_each_file_keeps_its_own_tags_and_depth():
    kinds = {"a.flac": "PCM_16", "b.flac": "PCM_24", "c.wav": "PCM_16"}
    for name, subtype in kinds.items():
        with soundfile.SoundFile(name, "w", RATE, 1, subtype) as sound:
            sound.title = f"Title of {name}"
            sound.write(tones(0.2).clip(-0.5, 0.5))
    assert main(["declip", ".", "-o", "out", *QUICK]) == 0
    for name, subtype in kinds.items():
        with soundfile.SoundFile(f"out/{name}") as sound:
            assert (sound.title, sound.subtype) == (f"Title of {name}", subtype)


def test_a_built_in_preset_goes_by_its_name():
    record("a.wav", subtype="FLOAT")
    assert main(["declip", "a.wav", "-o", "b.wav", "--preset", "clipped-interview", *QUICK]) == 0
    expected = declip(read("a.wav"), RATE, method="plain", content="speech").audio
    assert_array_equal(read("b.wav"), expected)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--preset tape-hiss", 2, "Run `spare denoise`"),
        ("--preset tape-his", 2, "one of: automatic, cassette, clipped-interview"),
        ("--preset a.wav", 1, "a.wav: "),
        ("--span 2,1", 2, "a later stop"),
        ("--span 5,6", 1, "none of its 0.20 s"),
        ("--onto a.wav", 2, "Add --span"),
        ("--span 0,1 --onto longer.wav", 1, "rate, channels or length"),
        ("--span 0,1 --onto gone.wav", 1, "gone.wav: There is no such file"),
        ("--summary s.txt", 2, ".csv"),
        ("--summary old.csv", 1, "--overwrite"),
    ],
)
def test_a_refusal_is_one_line(capsys, flags, status, words):
    record("a.wav")
    soundfile.write("longer.wav", tones(0.3), RATE)
    Path("old.csv").touch()
    assert main(f"declip a.wav -o b.wav {flags}".split()) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not Path("b.wav").exists()


@pytest.mark.skipif(os.name == "nt", reason="it needs sh")
def test_a_shell_reads_a_command_line_as_it_was_meant():
    words = ["it's $HOME & `x`; *.wav", "声 100%"]
    show = [sys.executable, "-c", "import sys; print(ascii(sys.argv[1:]))"]
    said = subprocess.check_output(command_line([*show, *words]), shell=True, text=True)
    assert said.splitlines() == [ascii(words)]


def test_quoting_for_windows():
    words = ["spare", r"C:\a\b.wav", r"C:\R&B\50%.wav", "-1,1"]
    assert command_line(words, windows=True) == r'spare C:\a\b.wav "C:\R&B\50"^%".wav" "-1,1"'
