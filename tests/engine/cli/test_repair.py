"""`spare repair`, and what `spare inspect` says that it would do."""

import csv
import json
from pathlib import Path

import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import repair
from spare_engine.cli.commands import main
from spare_engine.presets.preset_file import Preset, write_preset
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.registry import STEPS
from tests.engine.edits.rendering import edits_of
from tests.signals import RATE, melody, noisy

CLEAN = melody(2)
RECORDINGS = {
    "both": (noisy(CLEAN, 0.02).clip(-0.5, 0.5), ["declip", "denoise"]),
    "clean": (CLEAN, []),
    "clipped": (CLEAN.clip(-0.5, 0.5), ["declip"]),
    "noisy": (noisy(CLEAN, 0.02), ["denoise"]),
    "offset": (0.3 * CLEAN - 0.4, []),
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for name, (signal, _) in RECORDINGS.items():
        soundfile.write(f"in/{name}.wav", signal, RATE, "PCM_16")
    steps = (Declip(if_found=True, method="plain"), Denoise(method="block", reduction=6))
    write_preset(Path("p.json"), Preset(edits_of(steps)))


def read(path):
    return soundfile.read(path, dtype="float32")[0]


def summary():
    return list(csv.DictReader(Path("s.csv").read_text("utf-8-sig").splitlines()))


PLAIN, BLOCK = ("declip", {"method": "plain"}), ("denoise", {"method": "block", "reduction": 6})


@pytest.mark.parametrize(
    ("name", "flags", "options"),
    [
        ("both", "--quality draft --reduction 9", {"quality": "draft", "reduction": 9}),
        (
            "both",
            "--steps denoise,declip --method plain",
            {"steps": ["denoise", "declip"], "method": "plain"},
        ),
        ("clean", "--steps denoise", {"steps": ["denoise"]}),
        ("both", "--preset p.json", {"steps": [PLAIN, BLOCK]}),
        ("clean", "--preset p.json", {"steps": [BLOCK]}),
        ("both", "--preset p.json --steps declip", {"steps": [PLAIN]}),
        ("noisy", "--preset p.json --method plain", {"method": "plain", "reduction": 6}),
        ("both", "--preset tape-hiss", {"steps": ["denoise"], "reduction": 12}),
    ],
)
def test_it_writes_what_the_api_returns(capsys, name, flags, options):
    assert main(f"repair in/{name}.wav -o out.wav --subtype FLOAT --json {flags}".split()) == 0
    out, err = capsys.readouterr()
    expected = repair(read(f"in/{name}.wav"), RATE, **options)
    assert_array_equal(read("out.wav"), expected.audio)
    assert (json.loads(out)["steps"], err) == (list(expected.steps), "")


def test_a_steps_command_takes_its_part_of_a_preset():
    assert (
        main(["denoise", "in/both.wav", "-o", "o.wav", "--subtype=FLOAT", "--preset=p.json"]) == 0
    )
    assert_array_equal(read("o.wav"), repair(read("in/both.wav"), RATE, steps=[BLOCK]).audio)


def test_each_file_of_a_batch_gets_the_steps_that_it_needs(capsys):
    assert main(["repair", "in", "-o", "out", "--quality", "draft", "--summary", "s.csv"]) == 0
    out, err = capsys.readouterr()
    assert [row["steps"].split() for row in summary()] == [one[1] for one in RECORDINGS.values()]
    assert "clean.wav: Nothing to repair. Wrote" in out
    assert "offset.wav: Nothing to repair. DC offset: -40 % of full scale. Wrote" in out
    assert (out.splitlines()[-1], err) == ("5 files: 5 done.", "")
    for name in ("clean.wav", "offset.wav"):
        assert_array_equal(read(f"out/{name}"), read(f"in/{name}"))


def test_inspect_tells_what_repair_would_do(capsys):
    assert main(["inspect", *(f"in/{name}.wav" for name in RECORDINGS), "--json"]) == 0
    records = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert [one["steps"] for one in records] == [one[1] for one in RECORDINGS.values()]
    assert [one["offset"][0] for one in records] == pytest.approx([0, 0, 0, 0, -0.4], abs=0.002)
    assert main(["inspect", "in/both.wav"]) == 0
    assert capsys.readouterr().out.endswith("  Repair would declip, then denoise\n")
    assert main(["inspect", "in/offset.wav"]) == 0
    out = capsys.readouterr().out
    assert "  No clipping found\n" in out
    assert out.endswith("  DC offset: -40 % of full scale\n  Nothing to repair\n")


def test_damage_that_is_left_is_told_everywhere(capsys):
    soundfile.write("a.wav", CLEAN, RATE, "DOUBLE")  # Its one peak of 0.9 is whole.
    problem = "Declip could not rebuild the peaks. Set the clip levels a little further in."
    call = "repair a.wav in/offset.wav -o out --steps declip --levels 0.9 --overwrite"
    assert main([*call.split(), "--summary", "s.csv"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("a.wav: Declip mended nothing. Wrote")
    assert out.endswith("2 files: 2 done. Damage is left in 1 file.\n")
    assert err == f"spare: a.wav: {problem}\n"
    assert (summary()[0]["found"], summary()[0]["notes"]) == ("Declip mended nothing", problem)
    assert main([*call.split(), "--json"]) == 0
    records = map(json.loads, capsys.readouterr().out.splitlines())
    assert [one["unmended"] for one in records] == [[problem], []]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--steps declip,dehiss", f"no step 'dehiss'. Use one of: {', '.join(STEPS)}."),
        ("--steps gain --db 99", "Give -120 to 60 dB"),
        ("--steps ,", "names no step"),
        ("--steps declip --reduction 3", "--reduction does not apply to declip"),
        ("--steps declip --no-wiener", "--wiener does not apply to declip"),
        ("--steps declip --method block", "block cannot declip"),
        ("--reduction -3", "0 or more decibels"),
        ("--redution 3", "--redution"),
    ],
)
def test_a_wrong_call_gets_one_line_and_status_2(capsys, flags, words):
    assert main(f"repair in/both.wav -o out.wav {flags}".split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not Path("out.wav").exists()
