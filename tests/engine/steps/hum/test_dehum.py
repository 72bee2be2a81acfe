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


def briefly_humming(start, stop, seconds=90, hertz=50):
    """Stereo, with the hum in the left channel."""
    clean = noisy(np.resize(melody(6), (2, seconds * RATE)).T, 0.001)
    time = np.arange(len(clean)) / RATE
    hum = sum(0.03 / n * np.sin(2 * np.pi * hertz * n * time + n) for n in (1, 2, 3))
    return clean, clean + np.outer(hum * (start <= time) * (time < stop), [1, 0])


def test_brief_hum_is_taken_out_there_alone():
    clean, damaged = briefly_humming(31, 47, 300)
    result, part = dehum(damaged, RATE), slice(31 * RATE, 47 * RATE)
    assert result.unmended == ()
    assert gain(clean[part], damaged[part], result.audio[part]) > 22
    changed, channels = np.nonzero(result.audio != damaged)
    assert 30 * RATE < changed.min() < changed.max() < 48 * RATE
    assert not channels.any()


def test_a_brief_series_is_not_sought_where_only_another_sounds():
    damaged = briefly_humming(31, 47)[1]
    damaged[:, 0] += 0.03 * np.sin(2 * np.pi * 2777 * np.arange(len(damaged)) / RATE)
    both, whine = (dehum(damaged, RATE, keep=keep).audio for keep in (None, [50, 100, 150]))
    assert_array_equal(both[50 * RATE :], whine[50 * RATE :])
    assert np.std((both - whine)[32 * RATE : 46 * RATE, 0]) == pytest.approx(0.0247, rel=0.05)


def test_a_named_line_is_not_cut_off_by_the_regions_of_what_was_found():
    clean, damaged = briefly_humming(31, 47)
    damaged[:, 1] += 0.05 * np.sin(2 * np.pi * 110 * np.arange(len(damaged)) / RATE)
    restored = dehum(damaged, RATE, lines=110).audio
    assert gain(clean[:, 1], damaged[:, 1], restored[:, 1]) > 22
    assert gain(clean[:, 0], damaged[:, 0], restored[:, 0]) > 22


def test_what_is_possible_is_offered_and_taken_only_by_name():
    clean, damaged = briefly_humming(0, 14, 60, hertz=143)
    offered = repair(damaged, RATE)
    assert "dehum" in offered.possible
    assert "dehum" not in offered.steps
    assert repair(damaged, RATE, lines=1000).lines == pytest.approx([1000], rel=0.01)
    assert gain(clean, damaged, dehum(damaged, RATE).audio) > 20


@pytest.mark.parametrize("flags", [["repair"], ["dehum"], ["dehum", "--fundamentals", "50"]])
def test_a_span_is_judged_by_what_is_in_it(flags, tmp_path, capsys):
    """It is too short to show in the whole recording."""
    clean, damaged = briefly_humming(42, 45, 120)
    assert dehum(damaged, RATE).lines == ()
    soundfile.write(tmp_path / "in.wav", damaged, RATE, "DOUBLE")
    files = [str(tmp_path / "in.wav"), "-o", str(tmp_path / "out.wav")]
    assert main([*flags, *files, "--span", "42,45", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lines"][:3] == pytest.approx(
        [50, 100, 150], abs=0.2
    )
    restored, part = soundfile.read(tmp_path / "out.wav")[0], slice(42 * RATE, 45 * RATE)
    assert gain(clean[part], damaged[part], restored[part]) > 18
    assert_array_equal(np.delete(restored, part, 0), np.delete(damaged, part, 0))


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
