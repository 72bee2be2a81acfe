"""Subtracting the sound of the lines takes the hum and nothing else."""

import numpy as np
import pytest

from spare_engine.errors import Cancelled
from spare_engine.monitor import Monitor
from spare_engine.steps.hum.detection import detect_hum, lines_at
from spare_engine.steps.hum.lines import Hum, Line
from spare_engine.steps.hum.subtraction import estimate_hum
from tests.signals import RATE, gain, melody, noisy, sdr

pytestmark = pytest.mark.filterwarnings("error")

SECONDS = 8
TIME = np.arange(SECONDS * RATE) / RATE
MUSIC = noisy(melody(SECONDS), 0.001)
LEVEL = 0.05


def series(hertz, count, drift=0.0):
    """The sound of a series whose frequency is off by the share `drift`, and its nominal lines."""
    phase = 2 * np.pi * np.cumsum(np.broadcast_to(hertz * (1 + drift), TIME.shape)) / RATE
    orders = range(1, count + 1)
    sound = sum(LEVEL / order * np.sin(order * phase + order) for order in orders)
    return sound, Hum(tuple(Line(order * hertz, (LEVEL / order,), hertz) for order in orders))


def without(signal, hum):
    return signal - estimate_hum(signal[:, None], RATE, hum)[:, 0]


@pytest.mark.parametrize(("hertz", "count"), [(50, 10), (143, 25), (1777, 2)])
def test_what_is_found_is_taken_out(hertz, count):
    damaged = MUSIC + series(hertz, count, 5e-4 * np.sin(TIME / 3))[0]
    assert gain(MUSIC, damaged, without(damaged, detect_hum(damaged[:, None], RATE))) > 25


@pytest.mark.parametrize(
    ("hertz", "count", "drift"),
    [(60, 20, -0.002), (3333, 1, 0.005), (1777, 2, 0.001 * np.sin(3 * TIME))],
    ids=["mains", "whine", "wow"],
)
def test_drift_from_the_known_frequency_is_followed(hertz, count, drift):
    sound, hum = series(hertz, count, drift)
    assert gain(MUSIC, MUSIC + sound, without(MUSIC + sound, hum)) > 25


def test_no_notch_is_left():
    sound, hum = series(50, 10)
    noise = noisy(np.zeros(len(TIME)), 0.02)
    hertz = np.fft.rfftfreq(len(TIME), 1 / RATE)
    near = (np.abs(hertz - 50 * np.rint(hertz / 50)) < 1) & (hertz > 25) & (hertz < 525)
    before, after = (
        np.abs(np.fft.rfft(x)[near]) ** 2 for x in (noise, without(noise + sound, hum))
    )
    assert abs(10 * np.log10(after.sum() / before.sum())) < 1


@pytest.mark.parametrize("hertz", [196, 200], ids=["beside a line", "on a line"])
def test_held_notes_stay(hertz):
    sound, hum = series(50, 6)
    swell = np.clip(np.minimum(TIME - 2, 5 - TIME) / 0.05, 0, 1)
    clean = noisy(0.2 * swell * np.sin(2 * np.pi * hertz * TIME), 0.001)
    assert sdr(clean, without(clean + sound, hum)) > 30


@pytest.mark.parametrize(
    "fader", [TIME > 3, np.minimum(2 - TIME / 4, 1)], ids=["starting", "fading"]
)
def test_hum_is_taken_only_where_it_is(fader):
    sound, hum = series(50, 6)
    damaged = MUSIC + fader * sound
    assert gain(MUSIC, damaged, without(damaged, hum)) > 15


def test_a_piece_that_lacks_the_hum_is_hardly_touched():
    assert np.std(without(MUSIC, series(50, 10)[1]) - MUSIC) < 0.01 * np.std(MUSIC)


def test_a_named_line_that_sounds_only_briefly_is_taken_out():
    damaged = MUSIC + series(3333, 1)[0] * (np.abs(TIME - 3) < 1)
    hum = Hum(lines_at(damaged[:, None], RATE, 3330, harmonics=False, reach=20))
    assert gain(MUSIC, damaged, without(damaged, hum)) > 10


def test_digital_silence_stays_silent():
    sound, hum = series(50, 6)
    damaged, gap = MUSIC + sound, slice(3 * RATE, 3 * RATE + 900)
    damaged[gap] = 0
    assert not without(damaged, hum)[gap].any()


def test_a_channel_without_the_line_and_the_offset_are_left_alone():
    audio = np.column_stack([MUSIC, MUSIC + series(50, 1)[0]]).astype(np.float32) + 0.4
    sound = estimate_hum(audio, RATE, Hum((Line(50, (0, LEVEL), 50),)))
    assert sound.dtype == np.float32
    assert not sound[:, 0].any()
    assert sdr(MUSIC, audio[:, 1] - sound[:, 1] - 0.4) > 40


@pytest.mark.parametrize("frames", [0, 1, 450, RATE])
@pytest.mark.parametrize("scale", [0, 1e-30, 1e30])
def test_any_length_and_level_gives_finite_samples(frames, scale):
    audio = (scale * MUSIC[:frames, None]).astype(np.float32)
    sound = estimate_hum(audio, RATE, series(1500, 3)[1])
    assert sound.shape == audio.shape
    assert np.isfinite(sound).all()


def test_subtracting_can_be_cancelled():
    with pytest.raises(Cancelled):
        estimate_hum(MUSIC[:, None], RATE, series(50, 1)[1], Monitor(cancelled=lambda: True))
