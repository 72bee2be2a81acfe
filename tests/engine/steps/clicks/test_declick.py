"""Clicks, spikes, jumps and dropouts: found, rebuilt, and not imagined."""

import json

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import InputError, declick, repair
from spare_engine.cli.commands import main
from spare_engine.edits.pieces import mend
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clicks.detection import completed, detect_clicks
from spare_engine.steps.clicks.events import Fault, mask_of
from spare_engine.steps.clicks.options import Declick
from tests.signals import gain, melody, noisy, sdr, tones

RATE = 16000
CLEAN = noisy(tones(2, RATE), 1e-3)
PLACES = np.arange(1500, len(CLEAN) - 1000, 2311)


def clicked(signal=CLEAN, places=PLACES):
    damaged = signal.copy()
    for place in places:
        damaged[place : place + 8] += 0.6 * np.cos(1.9 * np.arange(8)) * np.exp(-np.arange(8) / 3)
    return damaged


def with_value(start, stop, value, signal=CLEAN):
    damaged = signal.copy()
    damaged[start:stop] = value
    return damaged


@pytest.mark.parametrize(("method", "least"), [("janssen", 25), ("plain", 15), ("social", 15)])
def test_clicks_are_counted_and_rebuilt_and_the_rest_stays(method, least):
    damaged = clicked().astype("float32")
    result = declick(damaged, RATE, method=method)
    assert (result.clicks, result.dropouts) == (len(PLACES), 0)
    assert gain(CLEAN, damaged, result.audio) > least
    outside = ~mask_of(detect_clicks(damaged[:, None], RATE).events, 0, len(CLEAN))
    assert outside.mean() > 0.98
    assert_array_equal(result.audio[outside], damaged[outside])


def test_one_spike_is_found_in_a_long_recording_and_only_in_its_channel():
    clean = noisy(np.tile(tones(20, RATE)[:, None], 2) * [0.5, 0.3], 1e-3)
    damaged = clean.copy()
    damaged[211_111, 1] = 0.95
    restored = declick(damaged, RATE).audio
    assert_array_equal(restored[:, 0], clean[:, 0])
    assert np.abs(restored - clean).max() < 0.01


@pytest.mark.parametrize("held", [False, True])
def test_a_dropout_is_bridged(held):
    damaged = with_value(9000, 9320, CLEAN[8999] if held else 0)
    result = declick(damaged, RATE)
    assert (result.clicks, result.dropouts) == (0, 1)
    assert sdr(CLEAN[9000:9320], result.audio[9000:9320]) > 20


def test_the_jump_of_a_lost_buffer_is_smoothed():
    slow = noisy(0.8 * np.sin(np.arange(32000) / 20) * np.linspace(0.8, 1, 32000), 1e-4)
    damaged = np.delete(slow, slice(9015, 9078))
    assert np.abs(np.diff(damaged)).max() > 1
    assert np.abs(np.diff(declick(damaged, RATE).audio)).max() < 0.25


FADE = np.interp(np.arange(len(CLEAN)), [9000, 9300, 10_000, 10_300], [1, 0, 0, 1])
HITS = noisy(np.zeros(32000), 0.3) * np.exp(-(np.arange(32000) % 4000) / 300)


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(melody(2, RATE), id="notes"),
        pytest.param(HITS, id="drums"),
        pytest.param(CLEAN * FADE, id="a pause"),
        pytest.param(with_value(9000, 16_000, 0), id="an edit to silence"),
        pytest.param(CLEAN.clip(-0.3, 0.3), id="clipping"),
        pytest.param(tones(2, RATE, seed=1).clip(-0.7, 0.7), id="brief clipping"),
        pytest.param(np.round(CLEAN * 6) / 128, id="coarse steps"),
        pytest.param(np.zeros(100), id="silence"),
        pytest.param(np.ones(1), id="one sample"),
    ],
)
def test_what_is_no_damage_comes_back_bit_for_bit(signal):
    assert_array_equal(declick(signal, RATE).audio, signal)


def test_a_sound_channel_helps_its_neighbour():
    sound = noisy(np.zeros(16000), 0.2)  # It cannot be foretold.
    damaged = np.column_stack([with_value(8000, 8300, 0, sound), 0.5 * sound])
    assert sdr(sound[8000:8300], declick(damaged, RATE).audio[8000:8300, 0]) > 15


def test_a_sampled_recording_and_its_spans_are_mended_like_one_that_was_searched_whole():
    audio = np.tile(clicked(), 8)[:, None]
    sampled = detect_clicks(audio, RATE)
    whole = completed(audio, RATE, sampled, UNWATCHED)
    assert (sampled.whole, whole.whole) == (False, True)
    assert sampled.counts[Fault.CLICK] == pytest.approx(whole.counts[Fault.CLICK], rel=0.25)

    def mended(damage, span=None):
        chunks = []
        mend(audio, RATE, Declick(), damage, chunks.append, span=span)
        return np.concatenate(chunks)

    assert np.abs(mended(sampled) - mended(whole)).max() < 1e-3
    assert_array_equal(mended(sampled, range(60_000, 70_000)), mended(sampled)[60_000:70_000])


@pytest.mark.parametrize("gap", [(5000, 5800), (0, 100), (31_900, 32_000), (3000, 7000)])
def test_given_gaps_alone_are_rebuilt(gap):
    own = slice(*gap)
    damaged = with_value(*gap, 0.7, clicked(places=[20_000]))
    restored = declick(damaged, RATE, gaps=[gap]).audio
    assert sdr(CLEAN[own], restored[own]) > 10
    assert_array_equal(np.delete(restored, own), np.delete(damaged, own))


@pytest.mark.parametrize(
    ("gaps", "words"),
    [
        ([(31_000, 32_001)], "the recording's end"),
        ([(-1, 5)], "first frame"),
        ([(9, 5)], "first frame"),
        ([(0.5, 5)], "first frame"),
        ("all", "first frame"),
    ],
)
def test_a_bad_gap_is_refused(gaps, words):
    with pytest.raises(InputError, match=words):
        declick(CLEAN, RATE, gaps=gaps)


@pytest.mark.parametrize("gaps", [[(0, 32_001)], [(0, 20_000), (20_000, 40_000)]])
def test_a_gap_past_the_limit_is_refused(gaps):
    with pytest.raises(InputError, match="limit of 2 s"):
        declick(np.tile(CLEAN, 2), RATE, gaps=gaps)


def test_repair_and_the_command_declick(tmp_path, capsys):
    assert repair(clicked(), RATE).steps == ("declick",)
    soundfile.write(tmp_path / "in.wav", CLEAN, RATE, "FLOAT")
    files = [str(tmp_path / "in.wav"), "-o", str(tmp_path / "out.wav")]
    assert main(["declick", *files, "--gaps", "100,200/900,950", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["method"], record["clicks"], record["dropouts"]) == ("janssen", 0, 2)


@pytest.mark.parametrize("method", ["janssen", "plain"])
def test_the_result_counts_the_clicks_that_the_detector_estimated(method):
    places = np.cumsum(np.random.default_rng(0).integers(400, 6000, 60))
    audio = clicked(np.tile(CLEAN, 7), places)[:, None]
    sampled = detect_clicks(audio, RATE)
    count = sum(completed(audio, RATE, sampled, UNWATCHED).counts)
    assert not sampled.whole
    assert sum(sampled.counts) != count
    assert declick(audio, RATE, method=method).clicks == count
