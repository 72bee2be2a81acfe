"""Clipping that no level describes: behind a filter, a fader or a soft curve."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal as dsp

from spare_engine import InputError, declip
from spare_engine.edits.pieces import mend
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clipping import classification
from spare_engine.steps.clipping.detection import completed, detect_clipping
from spare_engine.steps.clipping.kind import describe_clipping
from spare_engine.steps.clipping.low_cut import LowCut
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Runs
from tests.signals import gain, melody, noisy

RATE = 16000
CLEAN = noisy(melody(2, RATE), 1e-4)
LEVEL = 0.4 * np.abs(CLEAN).max()
CLIPPED = CLEAN.clip(-LEVEL, LEVEL)
TIME = np.arange(len(CLEAN)) / RATE


def high_passed(signal, hertz=80, order=2):
    return dsp.sosfilt(dsp.butter(order, hertz, "high", fs=RATE, output="sos"), signal)


def ridden(signal):
    return signal * (0.6 + 0.3 * np.sin(3 * TIME))


def found(signal, **options):
    return detect_clipping(signal[:, None], RATE, Declip(**options))


@pytest.mark.parametrize(("hertz", "order"), [(20, 1), (80, 2), (250, 2)])
def test_a_low_cut_is_applied_and_undone_as_the_filter_it_stands_for(hertz, order):
    low_cut = LowCut.butterworth(hertz, order)
    assert (low_cut.hertz, low_cut.order) == (pytest.approx(hertz), order)
    filtered = low_cut.apply(CLEAN, RATE)
    assert_allclose(filtered, high_passed(CLEAN, hertz, order), atol=2e-3)
    undone = low_cut.undone(filtered[:, None], 0, RATE, 8000, 24000)
    assert np.std(undone - CLEAN[8000:24000]) < 0.01 * np.std(CLEAN)


@pytest.mark.parametrize(("hertz", "order"), [(20, 1), (80, 2), (160, 2)])
def test_a_low_cut_after_the_clipper_is_found(hertz, order):
    low_cut = found(high_passed(CLIPPED, hertz, order)).channels[0].low_cut
    assert low_cut.hertz == pytest.approx(hertz, rel=0.1)


@pytest.mark.parametrize("method", ["fusion", "plain", "social"])
@pytest.mark.parametrize("after", [high_passed, ridden])
def test_each_method_restores_from_the_marks(after, method):
    clean, damaged = after(CLEAN), after(CLIPPED)
    result = declip(damaged, RATE, method=method, quality="draft")
    marks = found(damaged).marks(damaged[:, None], 0)[:, 0]
    assert result.clipped == marks.sum()
    assert marks[CLEAN != CLIPPED].mean() > 0.97
    assert marks[np.abs(CLEAN) < 0.7 * LEVEL].mean() < 0.03
    assert gain(clean, damaged, result.audio) > 10


@pytest.mark.parametrize("method", ["fusion", "plain"])
def test_without_a_filter_unmarked_samples_and_sound_channels_stay(method):
    damaged = np.column_stack([ridden(CLIPPED), CLEAN[::-1]]).astype("float32")
    marks = detect_clipping(damaged, RATE).marks(damaged, 0)
    restored = declip(damaged, RATE, method=method, quality="draft").audio
    assert not marks[:, 1].any()
    assert_array_equal(restored[~marks], damaged[~marks])
    assert np.all(np.abs(restored[marks]) >= np.abs(damaged[marks]) - 1e-6)


def test_soft_saturation_is_undone():
    damaged = np.tanh(CLEAN / LEVEL) * LEVEL
    assert describe_clipping(found(damaged)).startswith("Softly saturated")
    assert gain(CLEAN, damaged, declip(damaged, RATE, quality="draft").audio) > 6


def test_a_sampled_recording_and_its_spans_are_mended_like_one_that_was_traced_whole(monkeypatch):
    monkeypatch.setattr(classification, "_MOST_BLOCKS", 0)
    audio, step = np.tile(high_passed(CLIPPED), 3)[:, None], Declip(quality="draft")
    sampled = detect_clipping(audio, RATE)
    assert (sampled.whole, "about" in describe_clipping(sampled)) == (False, True)

    def mended(damage, span=None):
        chunks = []
        mend(audio, RATE, step, damage, chunks.append, span=span)
        return np.concatenate(chunks)

    whole = mended(completed(audio, RATE, sampled, UNWATCHED))
    assert_array_equal(mended(sampled), whole)
    assert_array_equal(mended(sampled, range(50_000, 60_000)), whole[50_000:60_000])


def test_runs_give_back_the_sides_that_they_were_made_of():
    sides = np.random.default_rng(0).integers(-1, 2, 60).astype(np.int8).repeat(3)
    runs, edges = Runs.of([(10, sides[:91]), (101, sides[91:])]), np.arange(10, 191, 5)
    assert_array_equal(runs.at(np.arange(200)), np.pad(sides, 10))
    assert_array_equal(runs.touched(edges, 1), (sides.reshape(-1, 5) == 1).any(axis=1))


def test_the_user_overrules_the_detector():
    damaged = high_passed(CLIPPED)
    assert found(damaged, low_cut=0).channels[0].low_cut is None
    assert found(damaged, low_cut=50, low_cut_order=1).channels[0].low_cut == (50, 0)
    assert found(damaged, sensitivity=10).clipped < found(damaged, sensitivity=90).clipped
    restored, under = declip(damaged, RATE, levels=LEVEL).audio, np.abs(damaged) < LEVEL
    assert_array_equal(restored[under], damaged[under])


def test_the_user_overrules_the_wraps():
    wrapped, saw = (1.3 * CLEAN / np.abs(CLEAN).max() + 1) % 2 - 1, 220.3 * TIME % 2 - 1
    assert found(wrapped).channels[0].wraps
    assert not found(wrapped, wrapped=False).channels[0].wraps
    assert not found(saw).channels[0].wraps
    assert found(saw, wrapped=True).channels[0].wraps


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sensitivity": 101}, "0 to 100"),
        ({"low_cut": 2000}, "4 to 600 Hz"),
        ({"low_cut_order": 3}, "one of: 1, 2"),
        ({"wrapped": "maybe"}, "True, False"),
        ({"levels": 0.3, "low_cut": 80}, "Give one of them"),
    ],
)
def test_a_bad_option_names_the_remedy(options, words):
    with pytest.raises(InputError, match=words):
        declip(CLIPPED, RATE, **options)


def test_a_glance_clears_flat_tops_but_not_clipping_beside_them(monkeypatch):
    looked, look = [], classification.MaskDetector.detect
    monkeypatch.setattr(
        classification.MaskDetector, "detect", lambda *how: looked.append(1) or look(*how)
    )
    flat = noisy(melody(12, RATE), 1e-4).clip(-LEVEL, LEVEL)
    assert found(flat).levels == ((-LEVEL, LEVEL),)
    assert len(looked) <= 4
    fader = np.minimum(0.7 + 0.2 * np.sin(3 * np.arange(len(flat)) / RATE), 1)
    fader[: 2 * RATE] = 1
    assert found(flat * fader).channels[0].sample_mask


def test_flat_tops_outside_a_filtered_passage_are_counted_and_mended():
    clean = noisy(melody(40, RATE), 1e-4)
    level = 0.6 * np.abs(clean).max()
    damaged, passage = clean.clip(-level, level), slice(7 * RATE, 16 * RATE)
    damaged[passage] = high_passed(clean[passage].clip(-level / 2, level / 2)).clip(-level, level)
    clipping = found(damaged)
    assert clipping.channels[0].sample_mask.passages
    assert clipping.clipped > np.sum(np.abs(damaged) == level)
    restored, rest = declip(damaged, RATE, quality="draft").audio, slice(20 * RATE, None)
    assert gain(clean[rest], damaged[rest], restored[rest]) > 10
