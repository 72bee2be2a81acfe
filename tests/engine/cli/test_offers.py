"""What the commands say of damage that is only possible, and of where damage is."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

from spare_engine.cli.commands import main
from spare_engine.presets.preset_file import Preset, write_preset
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.hum.options import Dehum
from spare_engine.steps.noise.options import Denoise
from tests.engine.edits.rendering import edits_of
from tests.signals import RATE, melody, noisy

TIME = np.arange(40 * RATE) / RATE
DRONE = sum(0.03 / n * np.sin(2 * np.pi * 143 * n * TIME + n) for n in (1, 2, 3))
SIGNAL = noisy(np.resize(melody(6), (2, len(TIME))).T, 1e-5)
SIGNAL[:, 1] += DRONE * (np.abs(TIME - 20) < 7.5)
BASS = 0.1 * np.sin(2 * np.pi * 60 * TIME) * (0.4 + 0.6 * np.exp(-6 * (TIME % 0.5)))
OFFER = "Hum: 143 Hz, 3 lines (0:12 to 0:28, in R)"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("drone.wav", SIGNAL, RATE, "FLOAT")
    soundfile.write("both.wav", (melody(4) + BASS[: 4 * RATE]).clip(-0.5, 0.5), RATE, "FLOAT")


def said(call, capsys):
    assert main(call.split()) == 0
    return capsys.readouterr().out


def test_inspect_names_it_with_its_place_and_its_flag(capsys):
    out = said("inspect drone.wav", capsys)
    assert f"  Possible: {OFFER}\n" in out
    assert out.endswith("  No damage is sure\n  To dehum, give repair --steps dehum\n")
    assert said("inspect both.wav", capsys).endswith("too, give repair --steps declip,dehum\n")
    record = json.loads(said("inspect drone.wav --json", capsys))
    assert (record["steps"], record["possible"]) == ([], ["dehum"])
    span = pytest.approx([12.2 * RATE, 27.8 * RATE], abs=0.2 * RATE)
    assert record["where"] == {"dehum": [{"span": span, "channels": [1]}]}


def test_repair_leaves_it_and_says_so_everywhere(capsys):
    out = said("repair drone.wav both.wav -o out --method plain --summary s.csv", capsys)
    assert out.startswith("drone.wav: No damage is sure. Wrote")
    assert f"drone.wav: Possible, and left alone: {OFFER}. To take it, leave out --method" in out
    assert out.endswith("2 files: 2 done. Possible damage was left alone in 2 files.\n")
    rows = csv.DictReader(Path("s.csv").read_text("utf-8-sig").splitlines())
    assert [(row["steps"], row["possible"]) for row in rows] == [("", "dehum"), ("declip", "dehum")]
    assert json.loads(said("repair drone.wav -o o.wav --json", capsys))["possible"] == ["dehum"]


@pytest.mark.parametrize(
    ("flags", "steps"), [("--method plain", "declip,dehum"), ("--preset p.json", "dehum,declip")]
)
def test_the_flag_that_it_names_keeps_the_sure_steps(capsys, flags, steps):
    preset = (Denoise(if_found=True), Dehum(if_found=True), Declip(if_found=True, method="plain"))
    write_preset(Path("p.json"), Preset(edits_of(preset)))
    call = f"repair both.wav -o o.wav --overwrite {flags}"
    (advice,) = re.findall("To take it, add (.*)", said(call, capsys))
    assert advice == f"--steps {steps}"
    record = json.loads(said(f"{call} {advice} --json", capsys))
    assert (record["steps"], record["possible"]) == (steps.split(","), [])
