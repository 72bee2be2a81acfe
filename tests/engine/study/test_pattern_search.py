"""The search for a pattern."""

import numpy as np
import pytest

import spare_engine
from spare_engine import Cancelled, InputError
from spare_engine.framework.patterns import BUILT_IN_NAMES, built_in
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.kinds import KINDS
from spare_engine.study.learning import validation
from spare_engine.study.learning.search import learn_pattern
from spare_engine.study.learning.shapes import cropped, neighbours, on_canvas
from tests.signals import RATE, gain, melody, noisy, tones

LITTLE = 3e7
ONE_STRETCH = 2688
CHORD = tones(1.5)[:, None]
GAPS = [(start, start + 160) for start in range(1000, 11000, 1900)]


def degrade(task, clean):
    """The damaged signal, and the options that tell the truth about it."""
    if task == "declip":
        return clean.clip(-0.15, 0.15), {"levels": (-0.15, 0.15)}
    if task == "denoise":
        return noisy(clean, 0.1), {"sigma": 0.1}
    damaged, gaps = clean.copy(), [gap for gap in GAPS if gap[1] < len(clean)]
    for start, stop in gaps:
        damaged[start:stop] = 0
    return damaged, {"gaps": gaps}


def learn(task, damaged, truth, **keywords):
    step = KINDS[task].step(**truth)
    damage = KINDS[task].detect(damaged, RATE, step, UNWATCHED)
    return learn_pattern(damaged, RATE, step, damage, **{"work": LITTLE} | keywords)


def real_gain(task, clean, patterns):
    damaged, truth = degrade(task, clean)
    result = getattr(spare_engine, task)(damaged, RATE, method="social", patterns=patterns, **truth)
    return gain(clean, damaged, result.audio)


@pytest.mark.parametrize("task", ["declip", "denoise", "declick"])
def test_it_ranks_patterns_as_real_runs_do_with_or_without_the_original(task):
    chord = sum(tones(seed=seed) for seed in range(6))[:ONE_STRETCH, None] / 3
    clean = noisy(chord, 0.02, seed=1)  # No recording is perfectly sparse.
    tonal, transient = (real_gain(task, clean, [name]) for name in ("tonal", "transient"))
    assert tonal > transient + 0.3
    for original in (None, clean):
        found = learn(task, *degrade(task, clean), original=original)
        assert (
            found.error <= found.built_in["tonal"] < found.built_in["transient"] < found.untouched
        )
        assert real_gain(task, clean, [found.pattern]) > transient
    assert found.gain("tonal") == pytest.approx(tonal, rel=0.1)


def test_clicks_in_hiss_teach_a_tall_pattern_that_beats_the_six_in_a_real_run():
    clean = np.zeros((ONE_STRETCH, 1))
    clean[700::1500] = 10
    found = learn("denoise", *degrade("denoise", clean), original=clean)
    later, higher = np.ptp(found.pattern.offsets, axis=0)
    assert higher > later
    assert found.beats_built_in
    six = [real_gain("denoise", clean, [name]) for name in BUILT_IN_NAMES]
    assert real_gain("denoise", clean, [found.pattern]) > max(six)


def test_the_gain_is_that_of_the_output_in_the_channel_and_stretch_that_were_asked_for():
    clean = np.column_stack([tones(3), tones(3, seed=1)])
    damaged, original, span = noisy(clean, 0.1), clean.copy(), range(8192, 8192 + ONE_STRETCH)
    original[:, 0] = original[: span.start] = original[span.stop :] = 9
    truth = {"sigma": 0.1, "reduction": 6}
    found = learn("denoise", damaged, truth, original=original, span=span, channels=[1], work=1)
    real = spare_engine.denoise(damaged, RATE, method="social", patterns=[found.pattern], **truth)
    assert found.seconds == len(span) / RATE
    real_gain = gain(clean[span, 1], damaged[span, 1], real.audio[span, 1])
    assert found.gain() == pytest.approx(real_gain, abs=0.3)


def test_the_seed_decides_and_the_threads_do_not():
    degraded = degrade("denoise", melody(2)[:, None])
    one, three, other = (
        learn("denoise", *degraded, seed=seed, work=5e7, monitor=Monitor(threads=threads))
        for seed, threads in ((0, 1), (0, 3), (1, 1))
    )
    assert one == three
    assert one.error != other.error


class Hours:
    """Ten hours of a clipped chord, which count what is read of them."""

    shape, read = (36_000 * RATE, 1), 0

    def __getitem__(self, frames):
        self.read += frames.stop - frames.start
        return CHORD[np.arange(frames.start, frames.stop) % len(CHORD)].clip(-0.5, 0.5)


def test_the_work_does_not_grow_with_the_selection(monkeypatch):
    spent, score = [], validation.ValidationCase.score

    def counted(*arguments):
        spent.append(result := score(*arguments))
        return result

    monkeypatch.setattr(validation.ValidationCase, "score", counted)
    step, hours = KINDS["declip"].step(levels=(-0.5, 0.5)), Hours()
    damage = KINDS["declip"].detect(hours[0:RATE], RATE, step, UNWATCHED)
    learn_pattern(hours, RATE, step, damage, work=5e7)
    assert sum(one.work for one in spent) < 1.2 * 5e7
    assert hours.read < 150 * RATE


def test_progress_rises_the_leader_only_improves_and_cancel_stops_it():
    degraded, fractions, seen = degrade("denoise", CHORD), [], []
    found = learn("denoise", *degraded, watcher=seen.append, monitor=Monitor(fractions.append))
    errors = [one.result.error for one in seen if one.result]
    assert (fractions, fractions[-1]) == (sorted(fractions), 1)
    assert errors == sorted(errors, reverse=True)
    assert seen[-1].result == found
    assert cropped("learned", seen[-1].leader) == found.pattern
    assert len({one.on_trial.tobytes() for one in seen}) == found.tried > 6
    seen.clear()
    with pytest.raises(Cancelled):
        learn(
            "denoise", *degraded, watcher=seen.append, monitor=Monitor(None, lambda: len(seen) > 2)
        )
    assert len(seen) == 3


@pytest.mark.parametrize(
    ("task", "audio", "truth", "keywords", "words"),
    [
        ("declip", CHORD, {}, {}, "no damage for Declip"),
        ("denoise", 0 * CHORD, {"sigma": 0.1}, {}, "no damage for Denoise"),
        ("declick", CHORD, {"gaps": GAPS}, {"span": range(1200, 2800)}, "no damage for Declick"),
        ("declip", np.sign(CHORD + 1e-9), {"levels": (-1, 1)}, {}, "too little here is sound"),
        ("denoise", CHORD, {"sigma": 0.1}, {"original": CHORD}, "equals the original"),
        ("denoise", CHORD, {"sigma": 0.1}, {"original": CHORD[1:]}, "differs in length"),
        ("denoise", CHORD, {"sigma": 0.1}, {"span": range(5, 5)}, "empty or past the end"),
    ],
)
def test_with_nothing_to_learn_from_it_says_why(task, audio, truth, keywords, words):
    with pytest.raises(InputError, match=words):
        learn(task, audio, truth, **keywords)


def test_a_step_can_add_or_take_any_cell_beside_the_shape_but_never_the_centre():
    rising = built_in("rising", 5)
    start = on_canvas(rising)
    assert cropped("rising", start) == rising
    steps = neighbours(start, np.random.default_rng(0))
    assert all(one[5, 5] for one in steps)
    changes = [np.argwhere(one != start) for one in steps]
    assert len({tuple(one[0]) for one in changes if len(one) == 1}) == 4 + 24
