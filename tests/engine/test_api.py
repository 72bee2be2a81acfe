import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import Cancelled, InputError, Pattern, declip, denoise
from spare_engine.edits.pieces import mend
from spare_engine.edits.warming import warm_up
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from tests.signals import RATE, gain, noisy, stereo, tones

PAPERS = [{"method": m, "model": d} for m in ("plain", "social") for d in ("analysis", "synthesis")]
every_method = pytest.mark.parametrize(
    "options", [*PAPERS, {"method": "fusion"}], ids=lambda options: "-".join(options.values())
)
both_tasks = pytest.mark.parametrize("restore", [declip, denoise])


def damaged(seconds=1.2):
    return noisy(stereo(seconds), 0.02).clip(-0.5, 0.5)


@pytest.mark.parametrize("options", PAPERS, ids=str)
@pytest.mark.parametrize("redundancy", [1, 2, 4])
@pytest.mark.parametrize("content", ["music", "speech"])
@pytest.mark.parametrize("exact", [False, True])
def test_every_variant_restores(options, redundancy, content, exact):
    options = {**options, "redundancy": redundancy, "content": content, "exact": exact}
    clean = tones(0.4)
    clipped, hissing = clean.clip(-0.45, 0.45), noisy(clean, 0.1)
    assert gain(clean, clipped, declip(clipped, RATE, **options).audio) > 8
    assert gain(clean, hissing, denoise(hissing, RATE, sigma=0.1, **options).audio) > 5


@pytest.mark.parametrize(
    "change",
    [
        {"method": "plain"},
        {"model": "synthesis"},
        {"redundancy": 1},
        {"content": "speech"},
        {"exact": True},
        {"frame_ms": 20},
        {"wiener": False},
        {"patterns": ["transient"]},
        {"patterns": [Pattern("wide", np.ones((3, 31)))]},
        {"patterns": [[[1, 0, 1]]]},
    ],
    ids=str,
)
def test_every_option_reaches_the_engine(change):
    signal = noisy(tones(0.4), 0.1)
    usual, other = (denoise(signal, RATE, **{"method": "social", **one}) for one in ({}, change))
    assert np.abs(usual.audio - other.audio).max() > 1e-3


@given(
    st.integers(1, 1500),
    st.floats(0.05, 0.8),
    st.floats(0.05, 0.8),
    st.sampled_from([np.float32, np.float64]),
    st.sampled_from(["plain", "social", "fusion"]),
    st.sampled_from(["analysis", "synthesis"]),
)
def test_declipping_is_consistent(length, low, high, dtype, method, model):
    signal = tones()[:length].astype(dtype).clip(-low, high)
    signal.flags.writeable = False
    result = declip(signal, RATE, levels=(-low, high), method=method, model=model)
    under, over = signal <= -low, signal >= high
    assert (result.audio.shape, result.audio.dtype) == (signal.shape, dtype)
    assert result.audio[~under & ~over].tobytes() == signal[~under & ~over].tobytes()
    assert (result.audio[under] <= -low).all()
    assert (result.audio[over] >= high).all()
    assert np.isfinite(result.audio).all()
    assert result.clipped == under.sum() + over.sum()


@every_method
@both_tasks
def test_thread_count_changes_nothing(restore, options):
    one, many = (restore(damaged(), RATE, threads=n, **options).audio for n in (1, 5))
    assert_array_equal(one, many)


@every_method
@both_tasks
def test_scaling_the_input_only_scales_the_output(restore, options):
    signal = damaged(0.5)
    expected = restore(signal, RATE, **options).audio
    for factor in (1e-20, 0.37, 32768):
        scaled = restore(signal * factor, RATE, **options).audio
        assert_allclose(scaled / factor, expected, atol=1e-4, err_msg=f"Times {factor}")


@pytest.mark.parametrize("rate", [8000, 22050, 35467, 96000, 384000])
def test_any_rate(rate):
    clean = tones(0.25, rate)
    clipped = clean.clip(-0.6, 0.6)
    assert gain(clean, clipped, declip(clipped, rate, method="plain").audio) > 8


def test_64_channels_are_each_restored_alone():
    signal = np.column_stack([tones(0.1, seed=seed).clip(-0.5, 0.6) for seed in range(64)])
    together = declip(signal, RATE, method="plain").audio
    assert_array_equal(together[:, 63], declip(signal[:, 63], RATE, method="plain").audio)
    assert together.max() > 0.8


@every_method
@pytest.mark.parametrize("length", [0, 1, 2, 17, 300])
def test_short_inputs(options, length):
    signal = damaged()[:length]
    for restored in (
        declip(signal, RATE, levels=0.2, **options).audio,
        denoise(signal, RATE, **options).audio,
        denoise(signal, RATE, sigma=0.02, **options).audio,
    ):
        assert restored.shape == signal.shape
        assert np.abs(restored - signal).max(initial=0) < 1


@every_method
def test_silence_stays_silent_and_harms_nothing(options):
    assert not declip(np.zeros(3000), RATE, **options).audio.any()
    assert not denoise(np.zeros(3000), RATE, **options).audio.any()
    assert not denoise(np.zeros(3000), RATE, sigma=0.1, **options).audio.any()
    clean, hissing = np.pad(tones(), 8000), np.pad(noisy(tones(), 0.05), 8000)
    restored = denoise(hissing, RATE, **options).audio
    assert not restored[:7000].any()
    assert gain(clean, hissing, restored) > 7


def test_a_level_that_just_misses_the_flat_top_finds_it():
    signal = np.round(tones().clip(-0.3, 0.3) * 32768) / 32768
    assert signal.max() < 0.3
    assert declip(signal, RATE, levels=0.3, method="plain").audio.max() > 0.8


def test_integer_samples_keep_their_units():
    signal = (tones().clip(-0.5, 0.5) * 65535).astype(np.int16)
    assert declip(signal, RATE, method="plain").audio.max() == pytest.approx(
        tones().max() * 65535, rel=0.05
    )


def test_a_noise_sample_gives_sigma():
    result = denoise(noisy(stereo(0.3), 0.05), RATE, noise=noisy(np.zeros(8000), 0.05, seed=3))
    assert result.sigma == pytest.approx((0.05, 0.05), rel=0.03)


def test_no_noise_changes_nothing():
    assert_array_equal(denoise(tones(), RATE, sigma=0).audio, tones())


def test_frames_without_clipping_cost_nothing():
    burst = tones(0.2).clip(-0.5, 0.5)
    quiet = 0.3 * tones(4096 / RATE)
    short, long = (np.concatenate([quiet, burst, np.tile(quiet, n)]) for n in (2, 40))
    assert len({declip(one, RATE, method="social").iterations for one in (short, long)}) == 1


@given(st.integers(0, 15999), st.integers(1, 9000))
def test_a_span_equals_that_part_of_a_whole_run(start, length):
    signal, chunks = noisy(stereo(2), 0.05), []
    span = range(16000)[start : start + length]
    mend(
        signal,
        RATE,
        Denoise(method="social"),
        Noise(NoiseProfile.white(RATE, (0.05, 0.05))),
        chunks.append,
        span=span,
    )
    whole = denoise(signal, RATE, method="social", sigma=0.05).audio
    assert_array_equal(np.vstack(chunks), whole[span.start : span.stop])


def test_progress_rises_to_one_on_the_callers_thread():
    seen = []
    declip(damaged(6), RATE, progress=lambda done: seen.append((done, threading.get_ident())))
    fractions, threads = zip(*seen, strict=True)
    assert list(fractions) == sorted(fractions)
    assert fractions[-1] == 1
    assert sum(0.1 < done < 0.9 for done in fractions) > 3
    assert set(threads) == {threading.get_ident()}


@pytest.mark.parametrize("options", [{"method": "social", "exact": True}, {"quality": "best"}])
def test_cancel_stops_the_workers_in_mid_piece(options):
    warm_up()
    before, seen = set(threading.enumerate()), []
    with pytest.raises(Cancelled):  # Once the workers have been at it for five reports.
        signal = tones(2, 384000).clip(-0.1, 0.1)
        declip(
            signal, 384000, **options, progress=seen.append, cancel=lambda: seen[-5:-4] > [0.0099]
        )
    assert max(seen) <= 0.2
    for thread in set(threading.enumerate()) - before:
        thread.join(600)
        assert not thread.is_alive()


@pytest.mark.parametrize(
    ("restore", "arguments", "words"),
    [
        (declip, {"rate": 4000}, "8000 to 384000"),
        (declip, {"rate": "fast"}, "sample rate in Hz"),
        (declip, {"audio": np.zeros((2, 500))}, "500 channels"),
        (declip, {"audio": np.zeros((2, 2, 2))}, "shape"),
        (declip, {"audio": "song.wav"}, "not an array"),
        (declip, {"method": "magic"}, "plain, social"),
        (declip, {"method": "block"}, "cannot declip"),
        (declip, {"metod": "plain"}, "no option 'metod'"),
        (declip, {"exact": "no"}, "True or False"),
        (declip, {"cancel": True}, "threading.Event"),
        (declip, {"progress": 3}, "a function"),
        (declip, {"redundancy": 3}, "1, 2, 4"),
        (declip, {"levels": (0.3, -0.3)}, "low level under a high"),
        (declip, {"levels": [(-1, 1)] * 3}, "3 channels"),
        (declip, {"sigma": 0.1}, "does not apply"),
        (declip, {"frame_ms": 0}, "4 to 500"),
        (declip, {"threads": 0}, "1 or more"),
        (declip, {"patterns": []}, "at least one"),
        (declip, {"patterns": ["wavy"]}, "tonal, transient"),
        (declip, {"patterns": [np.ones((2, 3))]}, "odd"),
        (declip, {"patterns": [np.zeros((3, 3))]}, "empty"),
        (declip, {"patterns": [np.ones((33, 3))]}, "31×31"),
        (denoise, {"sigma": -1}, "RMS"),
        (denoise, {"sigma": 1, "noise": np.ones(900)}, "one of them"),
        (denoise, {"noise": np.ones(9)}, "too short"),
        (denoise, {"noise": np.ones((900, 3))}, "3 channels"),
        (denoise, {"reduction": -6}, "0 or more decibels"),
    ],
)
def test_bad_input_names_its_remedy(restore, arguments, words):
    with pytest.raises(InputError, match=words):
        restore(**{"audio": np.zeros(100), "rate": RATE, **arguments})


def test_importing_the_engine_loads_neither_qt_nor_the_compiler():
    code = "import sys, spare_engine; print({'PySide6', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@every_method
def test_real_speech(recordings, options):
    clean, rate = soundfile.read(recordings / "speech" / "male.flac", frames=48000)
    clipped, hissing = clean.clip(-0.15, 0.15), noisy(clean, 0.04)
    assert gain(clean, clipped, declip(clipped, rate, content="speech", **options).audio) > 5
    assert gain(clean, hissing, denoise(hissing, rate, content="speech", **options).audio) > 6
