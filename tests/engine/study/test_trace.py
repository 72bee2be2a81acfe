import numpy as np
import pytest
from numpy.testing import assert_allclose

from spare_engine import InputError
from spare_engine.edits.pieces import mend
from spare_engine.framework.bounds import Levels
from spare_engine.framework.patterns import built_in
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.settings import Settings
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_engine.study.shrinkage import shrink_once
from spare_engine.study.trace import trace
from tests.signals import RATE, noisy, tones

CLEAN = tones()[:, None]
DAMAGED = {
    "declip": (CLEAN.clip(-0.4, 0.4), Clipping.at([Levels(-0.4, 0.4)])),
    "denoise": (noisy(CLEAN, 0.05), Noise(NoiseProfile.white(RATE, (0.05,)))),
}


def traced(settings, sample=2000):
    audio, damage = DAMAGED[settings.task]
    return trace(audio, RATE, settings, damage, sample=sample, channel=0, original=CLEAN)


@pytest.mark.parametrize("model", ["analysis", "synthesis"])
@pytest.mark.parametrize("method", ["plain", "social"])
@pytest.mark.parametrize("task", DAMAGED)
def test_a_trace_ends_where_the_real_run_does(task, method, model, monkeypatch):
    settings = KINDS[task].step(method=method, model=model)
    result = traced(settings)
    steps, last = result.steps, result.steps[-1]
    assert result.start <= 2000 - 192 <= result.start + 128
    assert [step.number for step in steps] == list(range(1, len(steps) + 1))
    assert sum(step.trial for step in steps) == (60 if method == "social" else 0)
    assert last.residual <= 1e-3 < steps[-2].residual
    assert last.sdr > steps[0].sdr + 3
    assert all((step.after <= step.before * 1.001 + 1e-6).all() for step in steps)
    assert_allclose(steps[0].candidate, result.observed, atol=1e-5)

    solved, solve = [], Framewise.solve

    def watched(self, problem, *more):
        solution = solve(self, problem, *more)
        solved.extend(solution.estimate * problem.scale / self.framing.window)
        return solution

    monkeypatch.setattr(Framewise, "solve", watched)
    audio, damage = DAMAGED[task]
    work = mend(audio, RATE, settings, damage, lambda _: None, threads=1)
    assert min(np.abs(frame - last.estimate).max() for frame in solved) < 1e-5
    if method == "social":
        (choice,) = (one for one in work.choices[0] if 2000 in one.span)
        assert settings.pattern_set[choice.winner] == last.pattern


def test_plain_keeps_one_more_coefficient_at_each_step_and_reads_in_amplitudes():
    steps = traced(Denoise(method="plain", exact=True)).steps
    assert [np.count_nonzero(step.after) for step in steps[:20]] == list(range(1, 21))
    assert steps[0].distance < 1e-3 < 1 < steps[2].distance
    sine = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(RATE) / RATE)[:, None]
    first = trace(
        sine,
        RATE,
        Denoise(method="plain"),
        Noise(NoiseProfile.white(RATE, (0.1,))),
        sample=4000,
        channel=0,
    ).steps[0]
    assert (first.threshold, first.sdr) == (pytest.approx(0.5, rel=0.01), None)


def test_a_long_trace_thins_out_but_keeps_its_end(monkeypatch):
    whole = traced(Declip(method="social")).steps
    monkeypatch.setattr("spare_engine.study.recorder._MAX_SAMPLES", 512 * 50)
    thinned = traced(Declip(method="social")).steps
    assert 20 < len(thinned) <= 50 < len(whole)
    assert thinned[-1].number == whole[-1].number


def test_a_frame_without_clipping_says_so():
    with pytest.raises(InputError, match="nothing to restore"):
        trace(
            CLEAN, RATE, Declip(method="plain"), Clipping.at([Levels(-2, 2)]), sample=0, channel=0
        )


def test_one_shrinkage_keeps_a_tone_and_drops_the_hiss():
    how = (noisy(CLEAN, 0.01), RATE, Settings(), built_in("tonal", 5))
    span = range(1000, 5000)
    untouched = shrink_once(*how, level=0, span=span, channel=0)
    assert_allclose(untouched.signal, how[0][1000:5000, 0], atol=1e-5)
    shrunk = shrink_once(*how, level=0.003, span=span, channel=0)
    assert np.count_nonzero(shrunk.after) < 0.2 * shrunk.after.size
    assert np.std(shrunk.signal - CLEAN[1000:5000, 0]) < 0.006
