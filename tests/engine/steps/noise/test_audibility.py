import numpy as np
import pytest
import soundfile
from scipy.signal import butter, lfilter, sosfilt

from spare_engine import denoise, repair
from spare_engine.steps.noise.detection import detect_noise
from tests.signals import gain, melody, noisy

RATE = 16000
CLEAN = melody(4, RATE)
TIME = np.arange(len(CLEAN)) / RATE
HISS = noisy(0 * CLEAN, 1)
RUMBLE = lfilter([1], [1, -0.98], HISS)
HUM = sum(np.sin(2 * np.pi * 50 * order * TIME + order) / order for order in range(1, 11))


def under(noise, decibels):
    return noise * CLEAN.std() / noise.std() * 10 ** (-decibels / 20)


def heard(signal, rate=RATE):
    return detect_noise(signal.reshape(len(signal), -1), rate).audible


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(CLEAN + under(HISS, 0), id="loud hiss"),
        pytest.param(CLEAN + under(HISS, 27), id="faint hiss"),
        pytest.param(CLEAN + under(RUMBLE, 10), id="rumble"),
        pytest.param(CLEAN + under(HISS, 20) + under(HUM, 10), id="hiss and hum"),
        pytest.param(CLEAN + under(HISS, 20) + 0.4, id="hiss and an offset"),
        pytest.param(np.pad(CLEAN + under(HISS, 20), 3 * RATE), id="between digital silences"),
        pytest.param(1e-6 * (CLEAN + under(HISS, 20)), id="turned far down"),
        pytest.param(HISS, id="nothing but hiss"),
    ],
)
def test_noise_that_is_heard(signal):
    assert heard(signal)


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(CLEAN, id="clean"),
        pytest.param(CLEAN + under(HISS, 38), id="hiss far down"),
        pytest.param(CLEAN + under(HUM, 10), id="hum"),
        pytest.param(HUM, id="nothing but hum"),
        pytest.param(CLEAN.clip(-0.3, 0.3), id="clipped"),
        pytest.param(CLEAN + 0.4, id="an offset"),
        pytest.param(HISS * np.exp(-2 * TIME), id="a cymbal"),
        pytest.param(HISS * np.exp(-12 * (TIME % 0.5)), id="a snare drum"),
        pytest.param(HISS[: RATE // 2], id="too short to tell"),
        pytest.param(0 * CLEAN, id="silence"),
    ],
)
def test_what_is_no_noise_to_repair(signal):
    assert not heard(signal)


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_any_rate(rate):
    assert heard(noisy(melody(2, rate), 0.05), rate)
    assert not heard(noisy(melody(2, rate), 0.0005), rate)


def test_a_channel_is_judged_at_the_volume_of_the_loudest():
    assert heard(np.column_stack([CLEAN, under(HISS, 20)]))
    assert not heard(np.column_stack([CLEAN, under(HISS, 50)]))


def test_noise_that_is_not_heard_is_still_taken_out_when_asked():
    signal = CLEAN + under(HISS, 38)
    result = denoise(signal, RATE)
    assert repair(signal, RATE).steps == ()
    assert result.sigma == pytest.approx([under(HISS, 38).std()], rel=0.2)
    assert gain(CLEAN, signal, result.audio) > 3
    assert result.unmended == ()


@pytest.mark.parametrize("offset", [-0.4, 0.4])
def test_an_offset_neither_counts_as_noise_nor_costs_the_repair(offset):
    signal = CLEAN + under(HISS, 15)
    centred, shifted = repair(signal, RATE), repair(signal + offset, RATE)
    assert shifted.steps == centred.steps == ("denoise",)
    assert shifted.sigma == pytest.approx(centred.sigma, rel=0.05)
    assert gain(CLEAN, signal, shifted.audio) > gain(CLEAN, signal, centred.audio) - 0.5


def test_an_overdriven_word_is_declipped_and_then_denoised(recordings):
    word, rate = soundfile.read(recordings / "overdriven" / "word-02.wav")
    steps = repair(word, rate, quality="draft").steps
    assert (steps[0], steps[-1]) == ("declip", "denoise")


def test_rumble_is_found_under_a_short_word():
    rumble = sosfilt(butter(4, 70, fs=RATE, output="sos"), HISS)
    signal = (CLEAN + under(rumble, 10))[: 3 * RATE // 2]
    found = detect_noise(signal[:, None], RATE)
    assert found.sigma == pytest.approx([under(rumble, 10).std()], rel=0.3)
