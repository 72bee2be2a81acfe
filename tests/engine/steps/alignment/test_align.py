"""A late, reversed or dead channel is mended if the source is mono, and otherwise offered."""

import json

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import InputError, repair
from spare_engine.cli.commands import main
from spare_engine.steps.kinds import KINDS
from tests.signals import sdr, voice

RATE = 16000


def bright(seed):
    return 0.3 * voice(3, RATE, seed) + 0.003 * np.random.default_rng(seed).standard_normal(48000)


MONO, OTHER = bright(0), bright(1)


def late(signal, samples):
    turns = np.fft.rfftfreq(len(signal)) * samples
    return np.fft.irfft(np.fft.rfft(signal) * np.exp(-2j * np.pi * turns))


def align(left, right, **options):
    return repair(np.column_stack([left, right]), RATE, steps=["align"], **options)


def verdict(left, right):
    result = repair(np.column_stack([left, right]), RATE, quality="draft")
    return "align" in result.steps, "align" in result.possible


@pytest.mark.parametrize(("delay", "sign"), [(0.37, 1), (-5.5, 1), (3, -1), (0, -1)])
def test_a_mono_source_is_measured_and_aligned(delay, sign):
    right = 0.7 * sign * late(MONO, delay)
    result = align(MONO, right)
    assert result.delay == pytest.approx(delay, abs=0.02)
    assert_array_equal(result.audio[:, 0], MONO)
    assert sdr(0.7 * MONO[99:-99], result.audio[99:-99, 1]) > 40
    assert verdict(MONO, right) == (True, False)


def test_spaced_microphones_are_only_offered_and_ordinary_stereo_is_not():
    assert verdict(MONO + 0.3 * OTHER, late(MONO, 6) + 0.3 * late(OTHER, -9)) == (False, True)
    assert verdict(MONO + 0.5 * OTHER, 0.6 * MONO + OTHER) == (False, False)
    tone = np.sin(0.2 * np.arange(len(MONO)))
    assert align(tone, late(tone, 3)).delay == 0


@pytest.mark.parametrize("dead", [0, 1])
def test_a_dead_channel_is_offered_and_gets_the_other(dead):
    pair = [MONO, MONO]
    pair[dead] = 1e-4 * OTHER
    assert verdict(*pair) == (False, True)
    assert_array_equal(align(*pair).audio, np.column_stack([MONO, MONO]))


def test_a_guest_who_says_one_word_is_not_dead():
    host, guest = np.tile(MONO, 20), np.zeros(20 * len(MONO))
    guest[3000:4000] = OTHER[2000:3000]
    assert_array_equal(align(host, guest).audio[:, 1], guest)


def test_given_values_are_exact_across_pieces_and_need_stereo():
    left, right = np.tile(MONO, 4), np.tile(OTHER, 4)
    moved = align(left, right, delay=7, polarity="reverse").audio[:, 1]
    assert_array_equal(moved, -np.append(right[7:], np.zeros(7)))
    assert_array_equal(align(MONO, OTHER, copy="right").audio[:, 0], OTHER)
    with pytest.raises(InputError, match="Align needs two channels, and the recording has 1"):
        repair(MONO, RATE, steps=["align"], delay=2)


@pytest.mark.parametrize("preset", ["vinyl", "shellac", "cassette"])
def test_inspect_names_it_and_the_presets_for_transfers_mend_it(tmp_path, capsys, preset):
    source, target = str(tmp_path / "in.wav"), str(tmp_path / "out.wav")
    soundfile.write(source, np.column_stack([MONO, -late(MONO, 2)]), RATE, "FLOAT")
    assert main(["inspect", source, "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["delay"], record["where"]["align"][0]["channels"]) == (2, [1])
    assert main(["repair", source, "-o", target, "--preset", preset]) == 0
    assert sdr(*soundfile.read(target)[0].T) > 30


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("task", KINDS)
def test_a_step_that_is_forced_copes_with_any_number_of_channels(task, channels):
    audio = np.column_stack([bright(seed)[:20000] for seed in range(channels)])
    result = repair(audio, RATE, steps=[task], quality="draft")
    assert sdr(audio, result.audio + 1e-9) > 20
