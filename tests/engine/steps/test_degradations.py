"""Each way to do damage on purpose."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import InputError
from spare_engine.errors import FileError
from spare_engine.steps.clipping.codec import CODECS
from spare_engine.steps.degradations import DEGRADATIONS, Degradation
from tests.signals import RATE, melody, noisy, sdr, stereo


def write(path, signal, rate=RATE):
    soundfile.write(path, signal, rate, "FLOAT")
    return path


def degraded(clean, *how, rate=RATE, **more):
    return Degradation(*how, **more).prepare(clean, rate).apply(clean)


def strongest(signal):
    return np.abs(np.fft.rfft(signal, RATE, axis=0)).argmax(axis=0).tolist()


@pytest.mark.parametrize("name", DEGRADATIONS)
def test_the_damage_does_not_depend_on_the_chunks(name, tmp_path):
    clean, spec = stereo(0.4).astype(np.float32), DEGRADATIONS[name]
    noise = write(tmp_path / "n.wav", noisy(np.zeros(999), 0.1)) if "recorded" in name else None
    damage = Degradation(name, spec.usual, noise)
    whole = damage.prepare(clean, RATE).apply(clean)
    parts = map(damage.prepare(clean, RATE).apply, np.array_split(clean, 31))
    assert (whole.shape, whole.dtype) == (clean.shape, clean.dtype)
    assert sdr(clean, whole) < 25
    assert_allclose(np.vstack(list(parts)), whole, atol=1e-6)
    other = degraded(clean, name, spec.usual, noise, seed=1)
    assert np.array_equal(other, whole) != spec.seeded


def test_gaps_have_their_length_and_keep_their_places():
    clean, centres = stereo(3) + 1, []
    for ms in (5, 250):
        gapped = degraded(clean, "gaps", ms)
        silent = ~gapped.any(axis=1)
        edges = np.flatnonzero(np.diff(silent)).reshape(3, 2)
        assert np.diff(edges).ravel().tolist() == [ms * RATE // 1000] * 3
        assert_array_equal(gapped[~silent], clean[~silent])
        centres.append(edges.mean(axis=1))
    assert_array_equal(*centres)


def test_hum_has_the_frequency_of_its_mains():
    clean = stereo()
    for mains in (50, 60):
        hummed = degraded(clean, "hum", 10, str(mains))
        assert sdr(clean, hummed) == pytest.approx(10, abs=0.1)
        assert np.abs(np.fft.rfft((hummed - clean)[:, 0]))[:90].argmax() == mains


@pytest.mark.parametrize(
    ("rate", "pitches", "heard"),
    [
        (44100, [300], [300, 300]),
        (11025, [300, 700], [300, 700]),
        (8000, [0, 500, 900], [500, 900]),
    ],
)
def test_recorded_noise_is_fitted_to_the_recording(tmp_path, rate, pitches, heard):
    clean, time = stereo(2), np.arange(round(0.54 * rate))[:, None] / rate
    path = write(tmp_path / "n.wav", 0.2 + 0.1 * np.sin(2 * np.pi * time * pitches), rate)
    degrader = Degradation("recorded-noise", 7, path).prepare(clean, RATE)
    added = degrader.apply(clean) - clean
    assert sdr(clean, clean + added) == pytest.approx(7, abs=0.001)
    assert strongest(added) == heard
    assert added[-2000:].std() == pytest.approx(added.std(), rel=0.1)
    assert degrader.damage.sigma == pytest.approx(added.std(axis=0), rel=0.05)


def test_a_short_noise_is_repeated_without_a_click(tmp_path):
    clean, ramp = stereo(), np.linspace(-1, 1, 2000)
    added = degraded(clean, "recorded-noise", 0, write(tmp_path / "n.wav", ramp)) - clean
    assert np.abs(np.diff(added, axis=0)).max() < 0.02 * np.ptp(added)
    assert not np.allclose(*added.T)


@pytest.mark.parametrize(
    ("signal", "words"),
    [(np.full(4000, 0.25), "is silent"), (np.arange(99) / 99, "shorter"), (None, "No audio")],
)
def test_a_useless_noise_is_named(tmp_path, signal, words):
    (path := tmp_path / "n.wav").write_text("not audio")
    if signal is not None:
        write(path, signal)
    with pytest.raises(FileError, match=f"n.wav.*{words}"):
        degraded(stereo(), "recorded-noise", 5, path)


@pytest.mark.parametrize(
    ("codec", "rate", "channels"),
    [*((name, 44100, 1) for name in CODECS), ("mp3-128", 96000, 2), ("opus-64", 8000, 3)],
)
def test_a_codec_leaves_each_sample_in_its_place_and_at_its_level(codec, rate, channels):
    clean = 0.01 * np.column_stack([melody(0.2, rate, seed) for seed in range(channels)])
    clipped = degraded(clean, "clipping", 10, rate=rate)
    coded = degraded(clean, "clipping-codec", 10, codec, rate=rate)
    for before, after in zip(clipped.T, coded.T, strict=True):
        early, exact, late = (sdr(before, np.roll(after, lag)) for lag in (-1, 0, 1))
        assert after @ before / (before @ before) == pytest.approx(1, abs=0.02)
        assert max(early, late, 15) < exact < 80


def test_the_original_gets_the_filter_and_not_the_clipping():
    time = np.arange(RATE)[:, None] / RATE
    clean = np.sin(2 * np.pi * time * [80, 1000])
    degrader = Degradation("clipping-filter", 12, "low-cut-80").prepare(clean, RATE)
    original = degrader.colour(clean)
    assert original.std(axis=0) / clean.std(axis=0) == pytest.approx([0.5**0.5, 1], abs=0.01)
    assert sdr(original, degrader.apply(clean)) == pytest.approx(12, abs=0.5)


@pytest.mark.parametrize(
    ("how", "words"),
    [
        (("rust", 5), "Use one of: clipping, "),
        (("gaps", 251), "gap length cannot be 251 ms. Give 0.2 to 250"),
        (("gaps", 200), "too short"),
        (("gaps", 5), "fall in silence"),
        (("clipping", float("nan")), "SDR cannot be nan"),
        (("clipping-codec", 5, "wma"), "Use one of: mp3-128"),
        (("clipping-filter", 5, "high-cut-7000"), "Choose a lower filter"),
        (("recorded-noise", 5), "No noise file"),
    ],
)
def test_what_cannot_be_done_is_refused(how, words):
    with pytest.raises(InputError, match=words):
        degraded(np.pad(stereo(0.1), ((0, 3200), (0, 0))), *how)
