"""Each kernel against its plain NumPy version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import chirp

from spare_engine import Pattern
from spare_engine.framework.entropy import residual_entropies, residual_moduli
from spare_engine.framework.framing import Framing
from spare_engine.framework.patterns import BUILT_IN_NAMES, built_in
from spare_engine.framework.projections import ClipBounds, NoiseBall
from spare_engine.framework.shrinkages import HardThreshold, PersistentEmpiricalWiener
from spare_engine.framework.transform import Transform
from spare_engine.framework.wiener import wiener_filter
from tests.engine.framework import reference

seeds = st.integers(0, 2**32 - 1)
ONE_BLOCK = np.array([0])


def random(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


def as_complex(pairs):
    return pairs.view(np.complex64).astype(complex)


def pew(pairs, pattern, threshold):
    shrunk = pairs.copy()
    shape = (pairs.shape[1], pairs.shape[2] // 2)
    shrinkage = PersistentEmpiricalWiener(shape, [pattern], np.array([threshold]), np.ones(1))
    shrinkage.shrink(shrunk, ONE_BLOCK)
    return as_complex(shrunk)[0]


def spectrogram(signal):
    framing = Framing(64, 8000)
    frames = (framing.split(signal) * framing.window).astype(np.float32)
    return Transform(framing.length, 1).coefficients(frames[None])


@pytest.mark.parametrize(
    ("milliseconds", "rate", "length"),
    [(64, 16000, 1024), (32, 16000, 512), (64, 44100, 2880), (64, 48000, 3072), (32, 8000, 256)],
)
def test_frames_last_as_long_at_any_rate(milliseconds, rate, length):
    assert Framing(milliseconds, rate).length == length


def test_overlap_add_undoes_framing():
    framing, signal = Framing(32, 8000), random(0, 2048)
    frames = framing.split(signal) * framing.window
    assert_allclose(framing.overlap_add(frames)[192:-192], signal[192:-192], atol=1e-6)


@pytest.mark.parametrize("redundancy", [1, 2, 4])
def test_transform_is_a_tight_frame(redundancy):
    transform, frames = Transform(60, redundancy), random(0, 3, 5, 60)
    coefficients = transform.coefficients(frames)
    assert_allclose(as_complex(coefficients), reference.analyse(frames, transform.size), atol=1e-5)
    back = np.ones((3, 5, transform.size), np.float32)
    transform.synthesise(coefficients, back)
    assert_allclose(back, transform.padded(frames), atol=1e-5)


@given(seeds)
def test_clamp_uses_the_bounds_of_each_slots_block(seed):
    frames, lower, blocks = random(seed, 2, 3, 37), random(seed + 1, 4, 3, 37), np.array([3, 1])
    upper = np.where(lower > 0, np.float32(np.inf), lower)
    expected = np.clip(frames, lower[blocks], upper[blocks])
    ClipBounds(lower, upper).project(frames, blocks)
    assert_array_equal(frames, expected)


@given(seeds, st.floats(0, 20))
def test_ball_projection(seed, radius):
    frames, centre = random(seed, 1, 3, 37), random(seed + 1, 2, 3, 37)
    expected = reference.project_onto_ball(frames[0], centre[1], radius)
    NoiseBall(centre, np.array([99, radius], np.float32)).project(frames, np.array([1]))
    assert_allclose(frames[0], expected, atol=1e-5)


@given(seeds, st.integers(1, 65), st.sampled_from([1e-12, 1.0, 1e12]))
def test_hard_threshold(seed, keep, scale):
    pairs = random(seed, 3, 1, 130) * np.float32(scale)
    expected = reference.hard_threshold(as_complex(pairs), keep)
    shrinkage = HardThreshold(65, 0)
    shrinkage.keep = keep
    shrinkage.shrink(pairs, np.arange(3))
    assert_array_equal(as_complex(pairs), expected)


@pytest.mark.parametrize(("growth", "after"), [(0, [66, 67, 68, 69]), (0.03, [66, 67, 69, 71])])
def test_schedules_of_k(growth, after):
    shrinkage, kept = HardThreshold(1000, growth), []
    for _ in range(68):
        shrinkage.relax()
        kept.append(shrinkage.keep)
    assert kept[-4:] == after


@given(seeds, st.sampled_from([1, 3, 7, 31]), st.sampled_from([1, 5, 31]), st.integers(2, 12))
def test_pew_with_any_pattern(seed, rows, columns, frames):
    grid = random(seed, rows, columns) > 0
    grid[0, 0] = True
    pairs, threshold = random(seed, 1, frames, 2 * 13), grid.sum() ** 0.5
    expected = reference.pew(as_complex(pairs)[0], grid, threshold)
    assert_allclose(pew(pairs, Pattern("own", grid), threshold), expected, atol=1e-4)


def test_pew_and_entropy_take_silence():
    silence = np.zeros((1, 3, 34), np.float32)
    assert not pew(silence, built_in("tonal", 3), 0).any()
    assert residual_entropies([residual_moduli(silence, silence)]) == [[0]]


@pytest.mark.parametrize(("sweep", "winner"), [((1000, 2000), "rising"), ((2000, 1000), "falling")])
def test_a_glide_keeps_more_under_the_pattern_that_follows_it(sweep, winner):
    pairs = spectrogram(chirp(np.arange(8000) / 8000, sweep[0], 1, sweep[1]))
    kept = {
        name: np.sum(np.abs(pew(pairs, built_in(name, 5), 8)) ** 2)
        for name in ("rising", "falling")
    }
    assert kept[winner] > 1.5 * min(kept.values())


def test_no_pre_echo_leaks_less_before_an_onset_than_tonal():
    signal = 0.05 * random(0, 8000).astype(float)
    signal[4096:] += np.sin(np.arange(8000 - 4096))
    before = {
        name: np.sum(np.abs(pew(spectrogram(signal), built_in(name, 5), 0.2)[:29]) ** 2)
        for name in ("tonal", "no-pre-echo")
    }
    assert before["no-pre-echo"] < 0.1 * before["tonal"]


def test_the_six_patterns():
    drawn = [
        "/".join("".join(map(str, row)) for row in built_in(n, 3).grid) for n in BUILT_IN_NAMES
    ]
    assert drawn == [
        "000/111/000",
        "010/010/010",
        "000/110/000",
        "001/010/100",
        "100/010/001",
        "111/111/111",
    ]
    assert [built_in(name, 5).size for name in BUILT_IN_NAMES] == [5, 5, 3, 5, 5, 9]


@given(seeds)
def test_entropy(seed):
    observed = random(seed, 2, 11, 130)
    trials = [size * random(seed + size, 2, 11, 130) for size in (1, 3)]
    blocks = np.stack([as_complex(fitted - observed) for fitted in trials], axis=1)
    expected = [[reference.entropy(one, np.abs(block).max()) for one in block] for block in blocks]
    found = residual_entropies([residual_moduli(fitted, observed) for fitted in trials])
    assert_allclose(found, expected, atol=1e-2)


def test_white_noise_has_more_entropy_than_noise_of_its_energy_with_lines_left_in():
    white = random(0, 1, 40, 2000)
    lined = white * np.where(np.arange(2000) // 2 % 4, np.float32(0.7), np.float32(1.6))
    lined *= np.linalg.norm(white) / np.linalg.norm(lined)
    ((first, second),) = residual_entropies([residual_moduli(one, 0) for one in (white, lined)])
    assert first > second


def test_wiener_filter():
    estimate, noisy = random(0, 4, 64), random(1, 4, 64)
    filtered = wiener_filter(estimate, noisy, 30.0, Transform(64, 2))
    assert_allclose(filtered, reference.wiener(estimate, noisy, 30.0, 128), atol=1e-5)
