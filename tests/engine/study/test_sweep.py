import csv
from pathlib import Path

import numpy as np
import pytest
import soundfile

from spare_engine import Cancelled, declip
from spare_engine.cli.commands import main
from spare_engine.monitor import Monitor
from spare_engine.steps.clipping.simulation import level_for_sdr
from spare_engine.study import quality
from spare_engine.study.design import Study
from spare_engine.study.sweep import run_study
from spare_engine.study.table import Table
from tests.signals import RATE, gain, melody, noisy, stereo, tones

SAMPLE = Path(__file__).parents[2] / "samples" / "study-1.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", tones(0.5), RATE, "FLOAT")


def rows():
    with open("t.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def study(flags):
    return main(["study", *flags.split(), "-o", "t.csv"])


def test_the_gains_are_those_of_the_api(capsys):
    assert study("a.wav --task declip --levels 5,20 --methods plain,social") == 0
    assert list(rows()[0])[:6] == ["file", "task", "method", "input_db", "gain_db", "seconds"]
    clean = soundfile.read("a.wav", dtype="float32", always_2d=True)[0]
    assert len(rows()) == 4
    for row in rows():
        level = level_for_sdr(clean, float(row["input_db"]))
        clipped = clean.clip(-level, level)
        result = declip(clipped, RATE, levels=level, method=row["method"])
        assert float(row["gain_db"]) == pytest.approx(gain(clean, clipped, result.audio), abs=1e-3)
        assert int(row["iterations"]) == result.iterations
    assert f"{float(rows()[0]['gain_db']):.1f}" in capsys.readouterr().out.splitlines()[1]


def test_the_grid_and_the_papers_levels():
    files = (Path("a.wav"),)
    assert Study(files, "white-noise").input_levels == (0, 1, 3, 5, 10, 15, 20, 25, 30)
    assert Study(files, "clipping").input_levels == (1, 3, 5, 10, 15, 20, 25, 30)
    grid = Study(
        files, "white-noise", (5, 20), ("plain", "block"), ("analysis", "synthesis"), (1, 2, 4)
    )
    assert len(grid.cases(files[0])) == 2 * (6 + 1)


@pytest.mark.parametrize(
    ("flags", "task", "detail", "least"),
    [
        ("--task declick --methods janssen", "declick", "", 10),
        ("--damage gaps --methods janssen,plain,social", "declick", "", 5),
        ("--damage hum --mains 60", "dehum", "60", 10),
        ("--noise =n.wav --methods plain", "denoise", "'=n.wav", 4),
        ("--damage clipping-filter --methods plain", "declip", "low-cut-80", 5),
        ("--codec aac-256 --methods plain", "declip", "aac-256", 5),
    ],
)
def test_each_damage_is_restored(flags, task, detail, least):
    soundfile.write("a.wav", melody(1), RATE, "FLOAT")
    soundfile.write("=n.wav", np.cumsum(noisy(np.zeros(9000), 1e-3)), 11025, "FLOAT")
    assert study(f"a.wav --levels 10 {flags}") == 0
    assert len(rows()) == flags.count(",") + 1
    for row in rows():
        assert (row["task"], row["level"], row["detail"]) == (task, "10", detail)
        assert float(row["gain_db"]) > least


def test_a_level_that_fails_leaves_the_others(capsys):
    assert study("a.wav --damage gaps --methods janssen --levels 250,5") == 1
    (row,), (output, errors) = rows(), capsys.readouterr()
    assert "At 250 ms: The recording is too short" in errors
    assert output.splitlines()[0].split()[-2:] == ["ms", "5"]
    assert float(row["input_db"]) == pytest.approx(20, abs=4)  # A hundredth is lost.


def test_a_changed_noise_is_measured_again():
    for seed in (0, 0, 1):
        soundfile.write("n.wav", noisy(np.zeros(4000), 0.1, seed), RATE)
        assert study("a.wav --noise n.wav --methods block --levels 5") == 0
    assert len(rows()) == 2


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--damage gaps --task declip", "Leave out --task"),
        ("--damage gaps --codec aac-128", "only for --damage clipping-codec"),
        ("--damage recorded-noise", "Give it with --noise"),
        ("--noise absent.wav", "absent.wav: There is no such file"),
        ("--damage gaps --methods fusion", "Use one of: janssen"),
    ],
)
def test_flags_that_do_not_fit_are_refused_once(flags, words, capsys):
    assert study(f"a.wav {flags}") != 0
    assert capsys.readouterr().err.count(words) == 1


def test_peaq_is_in_the_table_and_the_summary(capsys):
    soundfile.write("a.wav", melody(1.2), RATE, "FLOAT")
    assert study("a.wav --levels 15 --methods plain --metrics peaq") == 0
    before, after = (float(rows()[0][name]) for name in ("peaq_input", "peaq"))
    assert -4 < before < after < 0.3
    heading, *lines = capsys.readouterr().out.splitlines()[-3:]
    assert "PEAQ" in heading
    assert [float(line.split()[-1]) for line in lines] == pytest.approx([before, after], abs=0.006)


def test_an_excerpt():
    soundfile.write("a.wav", stereo(2, 44100), 44100)
    study("a.wav --task denoise --methods block --levels 5 --seconds 0.5 --mono --rate 16000")
    assert [rows()[0][name] for name in ("duration", "rate", "channels")] == ["0.5", "16000", "1"]


def test_a_rerun_resumes_after_a_cancel_or_a_crash():
    design, table = (
        Study((Path("a.wav"),), levels=(5, 10, 20), methods=("plain",)),
        Table(Path("t.csv")),
    )
    with pytest.raises(Cancelled):
        list(run_study(design, table, Monitor(cancelled=lambda: len(table.rows) == 2)))
    first, second = rows()
    Path("t.csv").write_bytes(Path("t.csv").read_bytes()[:-40])  # A crash in mid-row.
    assert study("a.wav --levels 5,10,20 --methods plain") == 0
    assert [row["input_db"] for row in rows()] == ["5", "10", "20"]
    assert rows()[0] == first  # With the time that it took then.
    assert rows()[1]["gain_db"] == second["gain_db"]


def test_clipping_takes_any_level_over_0():
    assert study("a.wav --task declip --levels 0.05 --methods plain") == 0
    assert rows()[0]["input_db"] == "0.05"


def test_a_changed_file_is_measured_again():
    study("a.wav --levels 5 --methods plain")
    soundfile.write("a.wav", tones(0.5, seed=9), RATE, "FLOAT")
    study("a.wav --levels 5 --methods plain")
    assert len({row["gain_db"] for row in rows()}) == 2
    study("a.wav --levels 5 --methods plain --overwrite")
    assert len(rows()) == 1


def test_a_failing_file_is_reported_and_the_rest_go_on(capsys):
    Path("bad.wav").write_text("not audio")
    soundfile.write("silent.wav", np.zeros(999), RATE)
    assert study("bad.wav silent.wav a.wav --levels 5 --methods plain") == 1
    assert [line.split(": ")[1] for line in capsys.readouterr().err.splitlines()] == [
        "bad.wav",
        "silent.wav",
    ]
    assert [row["file"] for row in rows()] == ["a.wav"]


@pytest.mark.parametrize("name", ["=1+1.wav", "+a.wav", "-a.wav", "@a,é.wav", "'a.wav"])
def test_names_stay_text(name):
    Path("a.wav").rename(name)
    study(f"./{name} --task denoise --levels=-5 --methods block")
    assert (rows()[0]["file"], rows()[0]["input_db"]) == (f"'{name}", "-5")
    assert [row["file"] for row in Table(Path("t.csv")).rows.values()] == [name]


def test_another_csv_is_left_alone(capsys):
    Path("t.csv").write_text("name,price")
    assert study("a.wav") == 1
    assert "not a study's table" in capsys.readouterr().err
    assert Path("t.csv").read_text() == "name,price"


@pytest.mark.parametrize("version", [1, 2])
def test_each_version_opens_whole_and_becomes_the_newest(version):
    Path("t.csv").write_bytes(SAMPLE.with_name(f"study-{version}.csv").read_bytes())
    (row,) = Table(Path("t.csv")).rows.values()
    assert (row["file"], row["gain_db"], row["stoi"]) == ("=a.wav", 9.5, "n/a: speech only")
    assert list(Table(Path("t.csv")).rows.values()) == [row]
    added = [rows()[0][name] for name in ("damage", "level", "peaq", "patterns", "version")]
    assert added == ["clipping", "5", "", "", "2"]


def test_other_patterns_are_another_case():
    for flags in ("", "--patterns transient", "--patterns transient"):
        assert study(f"a.wav --levels 5 --methods social {flags}") == 0
    usual, other = rows()
    assert (usual["patterns"], other["patterns"]) == ("", "transient")
    assert usual["gain_db"] != other["gain_db"]


def test_a_metric_that_cannot_be_given_says_why(monkeypatch):
    absent = quality.METRICS["pesq"]._replace(module="absent")
    monkeypatch.setitem(quality.METRICS, "pesq", absent)
    soundfile.write("a.wav", tones(0.1), RATE)
    study("a.wav --levels 5 --methods plain --metrics stoi")
    study("a.wav --levels 5 --methods plain --metrics stoi,pesq --content speech")
    music, speech = rows()
    assert music["stoi"] == "n/a: speech only"
    assert (speech["stoi"], speech["pesq"]) == ("n/a: too short or too quiet", "n/a: not installed")


@pytest.mark.parametrize(
    ("name", "content", "best"), [("stoi", "speech", 1), ("visqol", "music", 4.73)]
)
def test_a_metric_falls_with_the_noise(name, content, best):
    clean = (tones(2, 16000) * np.sin(np.arange(32000) / 700) ** 2)[:, None]
    scores = [quality.measure(name, clean, noisy(clean, s), 16000, content) for s in (0, 0.01, 0.3)]
    assert scores[0] == pytest.approx(best, abs=0.01)
    assert scores[0] > scores[1] > scores[2]
