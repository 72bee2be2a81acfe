import numpy as np
import pytest
from scipy.signal import butter, resample_poly, sosfilt

from spare_engine import InputError, peaq
from spare_engine.study import quality
from spare_engine.study.peaq import ear, measurement
from tests.signals import melody, noisy

RATE = 48000


def sine(hertz, samples):
    return np.sin(2 * np.pi * hertz * np.arange(samples) / RATE)


def band_noise(low, high, samples, seed=0):
    white = np.random.default_rng(seed).standard_normal(samples)
    noise = sosfilt(butter(8, (low, high), "bandpass", fs=RATE, output="sos"), white)
    return noise / noise.std()


@pytest.fixture(scope="module")
def clean():
    return noisy(melody(1.5, RATE), 1e-3, seed=9)


def test_the_bands_and_the_level_are_the_standards():
    assert ear.BANDS == 109
    assert ear.CENTRES[[0, -1]] == pytest.approx([91.708, 17690.045], abs=0.01)
    assert 20 * np.log10(ear.spectra(sine(1019.5, ear.FRAME)).max()) == pytest.approx(92, abs=0.01)


def test_a_tone_of_40_db_has_the_loudness_that_kabal_reports():
    magnitudes = ear.spectra(10 ** ((40 - 92) / 20) * sine(1000, ear.FRAME))
    assert ear.loudness(ear.unsmeared(magnitudes)) == pytest.approx(0.584, abs=0.005)


def test_the_grade_falls_from_0_as_noise_rises(clean):
    grades = [peaq(clean, noisy(clean, sigma), RATE) for sigma in (0, 1e-3, 3e-3, 0.1)]
    assert grades[0] == 0
    assert grades[0] > grades[1] > grades[2] > grades[3] > -4
    assert grades[3] < -3.5


def test_of_two_noises_of_one_power_the_masked_one_is_not_heard():
    masker = noisy(0.1 * band_noise(500, 1000, RATE), 1e-4, seed=3)
    under, beside = (
        peaq(masker, masker + 0.003 * band_noise(*band, RATE, seed=1), RATE)
        for band in ((600, 900), (4000, 6000))
    )
    assert under > -0.5
    assert beside < -3


def test_the_grade_is_the_same_in_blocks_of_any_size(clean, monkeypatch):
    other = clean.clip(-0.2, 0.2)
    whole = measurement.model_outputs(clean[:, None], other[:, None], 44100)
    monkeypatch.setattr(measurement, "_BLOCK_FRAMES", 7)
    assert measurement.model_outputs(clean[:, None], other[:, None], 44100) == pytest.approx(whole)


def test_another_rate_is_heard_as_the_same_sound(clean):
    pair = clean, noisy(clean, 1e-3)
    doubled = (resample_poly(one, 2, 1) for one in pair)
    assert peaq(*doubled, 2.0 * RATE) == pytest.approx(peaq(*pair, RATE), abs=0.15)


def test_a_study_hears_damage_that_cancels_in_the_mean_of_the_channels(clean):
    stereo, noise = np.column_stack([clean, clean]), noisy(0 * clean, 0.03)
    damaged = stereo + np.column_stack([noise, -noise])
    assert quality.measure("peaq", stereo, damaged, RATE, "music") < -3
    assert quality.measure("peaq", stereo[:999], damaged[:999], RATE, "music").startswith("n/a")


@pytest.mark.parametrize(
    ("first", "second", "rate", "words"),
    [
        (np.ones(RATE), np.ones(RATE - 1), RATE, "one length"),
        (np.ones(RATE), np.ones((RATE, 2)), RATE, "differ in"),
        (np.ones(RATE), np.full(RATE, np.nan), RATE, "other signal has NaN"),
        (np.zeros(RATE), np.ones(RATE), RATE, "too quiet"),
        (np.ones(4000), np.ones(4000), RATE, "too short"),
        (np.ones(0), np.ones(0), RATE, "too short"),
        (np.ones(RATE), np.ones(RATE), "fast", "sample rate"),
    ],
)
def test_what_cannot_be_graded_gets_a_reason(first, second, rate, words):
    with pytest.raises(InputError, match=words):
        peaq(first, second, rate)
