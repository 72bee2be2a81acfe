"""Dehum through the API and the command."""

import json

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import InputError, dehum, repair
from spare_engine.cli.commands import main
from tests.signals import RATE, gain, melody, noisy


def humming(seconds):
    clean = melody(seconds).ravel()
    time = np.arange(len(clean)) / RATE
    return clean, clean + sum(0.03 / n * np.sin(2 * np.pi * 60 * n * time + n) for n in (1, 2, 3))


def test_hum_goes_across_pieces_and_up_to_both_ends():
    clean, damaged = humming(30)
    result = dehum(damaged, RATE, threads=2)
    assert result.lines[:3] == pytest.approx((60, 120, 180), abs=0.1)
    for start in range(0, len(clean), RATE):
        second = slice(start, start + RATE)
        assert gain(clean[second], damaged[second], result.audio[second]) > 15
    assert_array_equal(dehum(damaged, RATE, threads=1, quality="best").audio, result.audio)


def test_without_hum_the_samples_come_back():
    clean = melody(4)
    result = dehum(clean, RATE)
    assert (result.lines, result.unmended) == ((), ())
    assert_array_equal(result.audio, clean)


def test_repair_takes_three_faults_in_order():
    clean, damaged = humming(6)
    damaged = noisy(damaged, 0.02).clip(-0.45, 0.45)
    result = repair(damaged, RATE, quality="draft")
    assert result.steps == ("declip", "dehum", "denoise")
    assert gain(clean, damaged, result.audio) > 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lines": "fifty"}, "Give frequencies"),
        ({"keep": [50, -1]}, "Give frequencies"),
        ({"fundamentals": 5000}, "under 4000 Hz"),
        ({"method": "plain"}, "does not apply to dehum"),
    ],
)
def test_a_bad_option_names_the_remedy(options, words):
    with pytest.raises(InputError, match=words):
        dehum(melody(1), RATE, **options)


def test_the_command_keeps_a_line(tmp_path, capsys):
    soundfile.write(tmp_path / "in.wav", humming(5)[1], RATE, "FLOAT")
    files = [str(tmp_path / "in.wav"), "-o", str(tmp_path / "out.wav")]
    assert main(["dehum", *files, "--keep", "120", "--quality", "best", "--json"]) == 0
    said = capsys.readouterr()
    assert json.loads(said.out)["lines"][:2] == pytest.approx([60, 180], abs=0.1)
    assert said.err == ""
