"""The batched loop against Algorithm 1 run on each block alone."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spare_engine.framework.bounds import Levels
from spare_engine.framework.framing import Framing
from spare_engine.framework.loop import iterate
from spare_engine.framework.models import Analysis, SignalSynthesis, Synthesis
from spare_engine.framework.patterns import built_in
from spare_engine.framework.shrinkages import HardThreshold, PersistentEmpiricalWiener
from spare_engine.framework.transform import Transform
from spare_engine.methods import social
from spare_engine.methods.declipping import Declipping
from spare_engine.methods.denoising import Denoising
from spare_engine.methods.settings import Settings
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clipping.overloads import Overloads
from tests.engine.framework import reference
from tests.signals import noisy, tones

MODELS = {"analysis": Analysis, "synthesis": Synthesis, "signal": SignalSynthesis}
FRAMING = Framing(16, 8000)
SIGMA = 0.05


def make_problem(task, framing=FRAMING):
    if task == "declip":
        bounds = Overloads.at(Levels(-0.4, 0.4)).bounds(tones().clip(-0.4, 0.4), np.arange(8000))
        return Declipping(*map(framing.split, bounds), framing.window)
    return Denoising(framing.split(noisy(tones(), SIGMA)), framing.window, SIGMA, wiener=True)


def projection(task, problem, block):
    """The constraint of one block, worked out afresh from the corrected formulas."""
    observed = problem.observed[block].astype(float)
    if task == "denoise":
        radius = SIGMA / problem.scale * np.sqrt(len(block) * np.sum(FRAMING.window**2))
        return lambda frames: reference.project_onto_ball(frames, observed, radius)
    lower = np.where(observed <= -FRAMING.window, -np.inf, observed)
    upper = np.where(observed >= FRAMING.window, np.inf, observed)
    return lambda frames: np.clip(frames, lower, upper)


@pytest.mark.parametrize("redundancy", [1, 2, 4])
@pytest.mark.parametrize("model_name", MODELS)
@pytest.mark.parametrize("task", ["declip", "denoise"])
def test_blocks_leave_the_batch_with_their_own_answer(task, model_name, redundancy):
    problem, transform = make_problem(task), Transform(FRAMING.length, redundancy)
    blocks = np.arange(15).reshape(5, 3) * 7
    patterns = [built_in(name, 3) for name in ("tonal", "rising", "default", "tonal", "falling")]
    decays = np.array([0.7, 0.9, 0.6, 0.85, 0.8])
    model = MODELS[model_name](transform, problem.observed[blocks])
    batch = model.start()
    shrinkage = PersistentEmpiricalWiener((3, transform.bins), patterns, np.ones(5), decays)
    constraint = problem.constraint(blocks)
    iterate(batch, model, constraint, shrinkage, max_iterations=500, monitor=UNWATCHED)

    counts = []
    for index, block in enumerate(blocks):
        expected, count = reference.loop(
            model_name,
            problem.observed[block].astype(float),
            transform.size,
            projection(task, problem, block),
            lambda z, step, i=index: reference.pew(z, patterns[i].grid, decays[i] ** step),
            500,
        )
        assert_allclose(batch.estimate[index, :, : transform.length], expected, atol=2e-3)
        counts.append(count)
    assert len(set(counts)) > 2
    assert batch.iterations == sum(counts)


@pytest.mark.parametrize("model_name", MODELS)
@pytest.mark.parametrize("task", ["declip", "denoise"])
def test_plain_iterations(task, model_name):
    problem, transform = make_problem(task), Transform(FRAMING.length, 2)
    blocks = np.array([[3], [40]])
    model = MODELS[model_name](transform, problem.observed[blocks])
    batch, shrinkage = model.start(), HardThreshold(transform.bins, 0)
    constraint = problem.constraint(blocks)
    iterate(batch, model, constraint, shrinkage, max_iterations=20, monitor=UNWATCHED)
    for estimate, block in zip(batch.estimate, blocks, strict=True):
        expected, _ = reference.loop(
            model_name,
            problem.observed[block].astype(float),
            transform.size,
            projection(task, problem, block),
            lambda z, step: reference.hard_threshold(z, step + 1),
            20,
        )
        assert_allclose(estimate[:, : transform.length], expected, atol=1e-3)


def test_social_goes_on_with_the_pattern_of_highest_entropy(monkeypatch):
    problem, transform = make_problem("declip"), Transform(FRAMING.length, 2)
    block = np.arange(15, 35)
    observed = problem.observed[block].astype(float)
    patterns, residuals = Settings().pattern_set, []
    for pattern in patterns:
        estimate, _ = reference.loop(
            "analysis",
            observed,
            transform.size,
            projection("declip", problem, block),
            lambda z, _, p=pattern: reference.pew(z, p.grid, (5 * p.size) ** 0.5),  # With τ = 1.
            10,
        )
        residuals.append(reference.analyse(estimate - observed, transform.size))
    entropies = [reference.entropy(one, np.abs(residuals).max()) for one in residuals]

    def run(**options):
        settings = Settings(method="social", **options)
        return social.restore_frames(problem, block[5:-5], transform, settings, UNWATCHED)

    chosen = run()
    assert_allclose(chosen.choices[0].entropies, entropies, atol=2e-3)
    monkeypatch.setattr(social, "start_factors", lambda alone: [(5 * alone[0].size) ** 0.5])
    same = [p for p in patterns if np.array_equal(run(patterns=p).estimate, chosen.estimate)]
    assert same == [patterns[np.argmax(entropies)]]


def test_patterns_of_one_size_start_from_the_papers_threshold():
    assert social.start_factors(Settings(patterns=("tonal", "rising")).pattern_set) == [5, 5]
    assert social.start_factors(Settings(patterns="default").pattern_set) == [9]


@pytest.mark.parametrize(("sigma", "decay"), [(1e-4, 0.7), (10.0, 0.99)])
def test_denoising_decay_stays_within_its_limits(sigma, decay):
    problem = Denoising(FRAMING.split(tones()), FRAMING.window, sigma, wiener=True)
    assert problem.decay(np.arange(11)[None], trial=False) == pytest.approx([decay])


@pytest.mark.parametrize("method", ["plain", "social"])
@pytest.mark.parametrize("model_name", MODELS)
def test_the_loop_allocates_no_arrays(model_name, method):
    framing = Framing(500, 8000)
    problem, transform = make_problem("declip", framing), Transform(framing.length, 4)
    blocks = np.arange(4)[:, None]
    model = MODELS[model_name](transform, problem.observed[blocks])
    shrinkage = HardThreshold(transform.bins, 0.2)
    if method == "social":
        patterns, decays = [built_in("tonal", 3)] * 4, np.linspace(0.5, 0.8, 4)
        shrinkage = PersistentEmpiricalWiener((1, transform.bins), patterns, np.ones(4), decays)
    arguments = (model, problem.constraint(blocks), shrinkage)
    first, batch = model.start(), model.start()
    iterate(first, *arguments, max_iterations=1, monitor=UNWATCHED)  # Compiles.
    first._swap(0, 1)
    tracemalloc.start()
    iterate(batch, *arguments, max_iterations=200, monitor=UNWATCHED)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < batch.sparse[0].nbytes / 4
