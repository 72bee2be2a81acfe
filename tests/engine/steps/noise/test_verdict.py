"""Noise is taken when it is sure and where it is. Dense music is not noise."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, fftconvolve, sosfilt

from spare_engine import denoise, repair
from spare_engine.learned.bands import BANDS, BINS, EDGES, band_levels
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise import band_noise, tracking
from spare_engine.steps.noise.band_noise import NO_ODDS, bounded, frame_levels, in_bands
from spare_engine.steps.noise.detection import detect_noise
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.mask import estimate_mask
from spare_engine.steps.noise.verdict import seeds_from
from tests.benchmarks.harm import wiener
from tests.signals import gain, melody, noisy, sdr, voice

RATE = 16000


def band(seconds):
    """Overdriven chords that never rest, a bass and cymbals, in a room."""
    time, generator = np.arange(seconds * RATE) / RATE, np.random.default_rng(0)
    roots = 82.4 * 2 ** (generator.choice([0, 3, 5, 7], 2 * seconds).repeat(RATE // 2) / 12)
    phase = 2 * np.pi * np.cumsum(roots) / RATE
    strings = sum(np.sin(n * ratio * phase) / n for ratio in (1, 1.498, 2.004) for n in range(1, 7))
    guitar = np.tanh(12 * strings * np.exp(-3 * (time % 0.25)))
    guitar = sosfilt(butter(2, (90, 3500), "band", fs=RATE, output="sos"), guitar)
    hiss = sosfilt(butter(1, 3000, "high", fs=RATE, output="sos"), noisy(0 * time, 0.4))
    dry = guitar + 0.5 * np.sin(phase / 2) + hiss * np.exp(-5 * (time % 0.25))
    room = noisy(np.zeros(RATE // 2), 0.015, 1) * np.exp(-10 * time[: RATE // 2])
    return 0.1 * (dry + fftconvolve(dry, room)[: len(dry)])


BAND = band(8)


def under(clean, decibels, seed=3):
    return noisy(np.zeros(len(clean)), clean.std() * 10 ** (-decibels / 20), seed)


def test_dense_music_is_left_alone_and_survives_being_denoised():
    assert repair(BAND, RATE, quality="draft").steps == ()
    assert sdr(BAND, denoise(BAND, RATE, quality="draft").audio) > 25


def test_faint_noise_under_dense_music_costs_nothing_and_a_sample_beats_a_wiener_filter():
    noise = under(BAND, 20)
    signal = BAND + noise
    assert gain(BAND, signal, denoise(signal, RATE, quality="draft").audio) > -0.5
    given = gain(BAND, signal, denoise(signal, RATE, quality="draft", noise=noise).audio)
    assert given > gain(BAND, signal, wiener(signal, noise))


def test_noise_that_is_the_content_is_offered_and_goes_when_asked():
    rain = noisy(np.zeros(6 * RATE), 0.05)
    result = repair(rain, RATE)
    assert (result.steps, result.possible) == ((), ("denoise",))
    assert_array_equal(result.audio, rain)
    assert denoise(rain, RATE, quality="draft").audio.std() < 0.2 * rain.std()


@pytest.mark.parametrize("sound", [melody, voice])
def test_half_a_minute_of_noise_is_treated_there_alone(sound):
    clean, part = np.tile(sound(10, RATE), 12), slice(47 * RATE, 77 * RATE)
    signal = clean.copy()
    signal[part] += under(clean[part], 10)
    found = detect_noise(signal[:, None], RATE)
    ((span, channels),) = found.regions
    assert (found.doubtful, channels) == (False, (0,))
    assert_allclose([span.start / RATE, span.stop / RATE], [47, 77], atol=0.5)
    assert found.sigma == pytest.approx([under(clean[part], 10).std()], rel=0.2)
    restored = denoise(signal, RATE, quality="draft").audio
    alone = denoise(signal[part], RATE, quality="draft").audio
    assert sdr(clean[part], restored[part]) > sdr(clean[part], alone) - 1
    assert_array_equal(np.delete(restored, span), np.delete(signal, span))


def test_steady_noise_is_treated_evenly_through_a_passage_that_hides_it():
    quiet = 0.1 * melody(18, RATE)
    clean = np.concatenate([quiet, 2 * BAND, 2 * BAND, 2 * BAND, quiet])
    found = detect_noise(noisy(clean, 0.005)[:, None], RATE)
    assert (found.audible, found.doubtful, found.regions) == (True, False, ())
    assert found.envelope is None or np.ptp(found.envelope.decibels) < 3


def test_a_sound_channel_beside_a_noisy_one_stays_bit_for_bit():
    left, right = melody(6, RATE), melody(6, RATE, seed=1)
    signal = np.column_stack([left + under(left, 10), right])
    result = repair(signal, RATE, quality="draft")
    assert result.steps == ("denoise",)
    assert gain(left, signal[:, 0], result.audio[:, 0]) > 8
    assert_array_equal(result.audio[:, 1], right)
    words = KINDS["denoise"].describe(detect_noise(signal, RATE))
    assert words == f"Noise floor: {20 * np.log10(result.sigma[0]):.1f} dBFS"


def test_more_chances_of_a_false_alarm_ask_for_more_evidence():
    def sure(*channels):
        return seeds_from(np.array(channels, float)).sure.astype(int).tolist()

    assert sure([3]) == [[1]]
    assert sure([-4, 3, -4, -4]) == [[0, 0, 0, 0]]
    assert sure([-9, 4.5, 4.5, -9, -9]) == [[0, 1, 1, 0, 0]]
    assert sure([-9, 7, -9, -9]) == [[0, 1, 0, 0]]
    assert sure([3, NO_ODDS, NO_ODDS]) == [[1, 0, 0]]
    assert sure([5], [0], [-5]) == [[1], [1], [0]]


def test_a_steadied_envelope_keeps_a_leader_and_believes_no_unproven_rise():
    tracked = np.repeat([0.0, 9, -8], 100) + np.sin(np.arange(300))
    tracked[:10] = -40
    blocks = [range(start, start + 1000) for start in (0, 1000, 2000)]
    steadied = NoiseEnvelope(10, tracked[None]).steadied(blocks, blocks[:1]).decibels[0]
    expected = np.concatenate([tracked[:10], np.full(190, np.median(tracked[:100])), tracked[200:]])
    assert_allclose(steadied - steadied[0], expected - expected[0], atol=1e-4)


def test_band_levels_against_plain_numpy():
    energies = np.random.default_rng(0).exponential(size=(3, BINS)).astype(np.float32)
    bands = np.split(energies, EDGES[:-1], axis=1)[1:]
    means = np.transpose([one.mean(axis=1) for one in bands])
    logs = [np.log(one + 0.02 * one.mean(axis=1, keepdims=True)).mean(axis=1) for one in bands]
    assert_allclose(band_levels(energies), [np.log(means), np.transpose(logs)], atol=1e-4)


@pytest.mark.parametrize("rate", [32000, 96000])
def test_white_noise_has_its_variance_in_every_band(rate):
    levels, sounding = frame_levels(noisy(np.zeros(20 * rate), 0.1), rate)
    assert sounding.all()
    assert_allclose(np.exp(levels[0]).mean(axis=0), 0.01, rtol=0.2)


def test_a_bound_lowers_only_the_bands_that_are_over_it_and_keeps_their_lines():
    power, level = np.ones(8001), np.where(np.arange(BANDS) < 40, 100, 0.01)
    power[6000] = 50
    found = bounded(power, level, 0, RATE)
    assert_array_equal(found[:1000], 1)
    assert np.all(in_bands(found, RATE)[42:56] < 0.03)
    assert found[6000] / found[5999] == pytest.approx(50, rel=0.01)


def test_only_an_offset_that_holds_still_or_is_of_the_noises_size_goes():
    clean = melody(6, RATE)
    signal, notes = clean + under(clean, 15), np.repeat([0.3, 0.2, 0.25, 0.35] * 3, RATE // 2)
    assert abs(denoise(signal + 0.3, RATE, quality="draft").audio.mean()) < 0.01
    fade = np.minimum(np.linspace(3, 0.01, len(clean)), 1) ** 2
    assert detect_noise((fade * (signal + 0.05))[:, None], RATE).offsets[0] > 0.03
    result = denoise(signal + notes, RATE, quality="draft")
    assert result.offset[0] > 0.2
    assert result.audio.mean() == pytest.approx(notes.mean(), rel=0.02)


def test_what_the_speech_network_would_wipe_out_is_not_given_to_it(monkeypatch):
    def mistaken(block, rate):
        return estimate_mask(block, rate)._replace(speech=1.0, music=0.0)

    monkeypatch.setattr(tracking, "estimate_mask", mistaken)
    rain = noisy(np.zeros(4 * RATE), 0.05)
    assert detect_noise(rain[:, None], RATE).speech == ()
    assert detect_noise((voice(4, RATE) + rain)[:, None], RATE).speech == (range(4 * RATE),)


def test_a_steady_roar_in_the_middle_is_no_white_noise():
    """An overdriven guitar's can waver as little as noise does, but it has no treble."""
    mean = np.where(np.arange(BANDS) < 52, 1, 1e-4)
    floor = np.where(mean == 1, 0.95, 0.1) * mean
    assert band_noise._white_part(floor, mean) == pytest.approx(1e-4)


@pytest.mark.parametrize(
    ("odds", "louder", "looked_at"),
    [({}, 20, {20}), ({8: 1}, 0, set(range(1, 16))), ({8: 5}, 0, set(range(1, 16)))],
)
def test_a_block_is_passed_over_only_between_like_ones_that_agree(odds, louder, looked_at):
    marks, asked = np.zeros((97, 1)), set()
    marks[louder] = 10 * bool(louder)

    def judged(indices, _):
        asked.update(indices)
        return {n: [(odds.get(n, -5), n)] for n in indices}

    found = band_noise._skimmed(judged, marks, UNWATCHED)
    assert asked == looked_at | set(range(0, 97, 8))
    assert [one[0][0] for one in found] == [odds.get(n, -5) for n in range(97)]
