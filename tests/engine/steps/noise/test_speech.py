"""The speech network, and what is given to it."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, correlate, resample_poly, sosfilt

from spare_engine import denoise
from spare_engine.learned.cells import CELLS, EDGES, cell_of, in_cells
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.noise.detection import detect_noise
from spare_engine.steps.noise.mask import NoiseMask
from spare_engine.steps.noise.separation import Separation
from spare_engine.steps.noise.speech import speech_spans
from spare_engine.steps.noise.tracking import NoiseTrack
from tests.signals import gain, melody, noisy, sdr, voice

RATE = 16000
VOICE = voice(4, RATE)
NOISY = noisy(VOICE, 0.03)


def read(path, rate=RATE, seconds=8):
    signal, own = soundfile.read(path, always_2d=True)
    signal = np.resize(resample_poly(signal.mean(axis=1), rate, own), seconds * rate)
    return 0.1 * signal / signal.std()


def spoken(signal, rate=RATE):
    return detect_noise(signal[:, None], rate).speech


@pytest.mark.parametrize("bins", [161, 321, 883, 7681])
def test_a_cell_is_the_mean_of_the_bins_that_get_its_gain(bins):
    energies = np.random.default_rng(0).random(bins, np.float32)
    cells, owners = in_cells(energies), cell_of(bins)
    for cell in range(owners.max() + 1):
        assert cells[cell] == pytest.approx(
            energies[EDGES[cell] : EDGES[cell + 1]].mean(), rel=1e-5
        )
        assert set(owners[EDGES[cell] : EDGES[cell + 1]]) == {cell}
    assert not cells[owners.max() + 1 : CELLS].any()


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 192000])
def test_any_rate_without_delay(rate):
    clean = resample_poly(VOICE[: 2 * RATE], rate, RATE)
    signal = noisy(clean, 0.03 * (rate / RATE) ** 0.5)
    restored = denoise(signal, rate, method="network").audio
    assert gain(clean, signal, restored) > 6
    assert correlate(restored, clean[50:-50], "valid").argmax() == 50


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_level_plays_no_part(scale):
    usual, scaled = (denoise(s * NOISY, RATE, method="network").audio / s for s in (1, scale))
    assert sdr(usual, scaled) > 60


@pytest.mark.parametrize("reduction", [0, 6, 12])
def test_the_reduction_limits_it(reduction):
    pause = np.pad(VOICE[: 2 * RATE], (0, 2 * RATE))
    signal = noisy(pause, 0.03)
    restored = denoise(signal, RATE, content="speech", reduction=reduction).audio
    down = 20 * np.log10(signal[3 * RATE :].std() / restored[3 * RATE :].std())
    assert down == pytest.approx(reduction, abs=0.3)


def test_the_voice_keeps_its_place_even_between_microphones_far_apart():
    clean = np.column_stack([VOICE, 0.4 * np.roll(VOICE, 37)])
    restored = denoise(noisy(clean, 0.02), RATE, content="speech").audio
    kept = [np.sum((x * clean).reshape(8, -1, 2), axis=1) for x in (restored, clean)]
    left, right = (kept[0] / kept[1]).T
    assert_allclose(right / left, 1, atol=0.04)


def test_silence_stays_and_threads_change_nothing():
    signal = np.column_stack([np.pad(np.tile(NOISY, 2), RATE), np.zeros(10 * RATE)])
    one, many = (denoise(signal, RATE, content="speech", threads=n).audio for n in (1, 3))
    assert_array_equal(one, many)
    assert_array_equal(one[signal == 0], 0)
    assert gain(np.tile(VOICE, 2), signal[RATE:-RATE, 0], one[RATE:-RATE, 0]) > 6


def test_content_chooses_the_path_unless_the_noise_is_given():
    def path(**options):
        return denoise(signal, RATE, **options).audio.tobytes()

    signal = noisy(melody(2, RATE), 0.03)
    assert path() == path(content="music") != path(content="speech") == path(method="network")
    assert path(sigma=0.03, content="speech") == path(sigma=0.03, content="music")


def test_the_top_of_the_band_is_kept(recordings):
    """No reading here has a top octave, so one is made from its sibilants."""
    low = read(recordings / "speech" / "female.flac", 48000, 5)
    hissing = sosfilt(butter(8, 3500, "high", fs=48000, output="sos"), low)
    turns = np.outer(np.arange(len(low)) / 48000, [4000, 7500, 11000])
    clean = low + hissing * (np.cos(2 * np.pi * turns) @ [0.5, 0.35, 0.25])
    restored = denoise(noisy(clean, 3e-4), 48000, content="speech").audio
    top = butter(8, 15000, "high", fs=48000, output="sos")
    assert sdr(sosfilt(top, clean), sosfilt(top, restored)) > 12


@pytest.mark.parametrize("name", ["female", "male"])
def test_speech_among_keys_goes_to_the_network_and_gains_by_it(recordings, name):
    clean = read(recordings / "speech" / f"{name}.flac")
    keys = noisy(0 * clean, 0.4) * np.exp(-(np.arange(len(clean)) % 5000) / 150)
    signal = clean + keys + 0.2 * read(recordings / "noise" / "traffic.flac")
    assert spoken(signal) == (range(len(signal)),)
    usual, as_music = (denoise(signal, RATE, content=c).audio for c in ("auto", "music"))
    assert sdr(clean, usual) > sdr(clean, as_music) + 4


def test_music_and_a_voice_over_it_are_not_speech(recordings):
    reading, fan = (
        read(recordings / "speech" / "male.flac"),
        read(recordings / "noise" / "fan.flac"),
    )
    for file in sorted([*recordings.glob("music/*.flac"), *recordings.glob("sqam/*.wav")]):
        assert spoken(read(file) + 0.3 * fan) == (), file.name
    for name in ("jazz", "song", "strings"):
        assert spoken(reading + 0.3 * read(recordings / "music" / f"{name}.flac")) == (), name


def test_a_tune_in_a_talk_is_kept_from_the_network(recordings):
    talk = read(recordings / "speech" / "male.flac", seconds=26)
    signal = noisy(np.r_[talk, read(recordings / "music" / "jazz.flac")], 0.01)
    (speech,) = spoken(signal)
    assert speech.start == 0
    assert 16 * RATE < speech.stop < 27 * RATE
    usual, as_music = (denoise(signal, RATE, content=c).audio for c in ("auto", "music"))
    assert_array_equal(usual[27 * RATE :], as_music[27 * RATE :])
    assert sdr(usual[: 10 * RATE], as_music[: 10 * RATE]) < 40


@pytest.mark.parametrize(
    ("speech", "share", "spoken"), [(0.95, 0.1, False), (0.95, 0.6, True), (1, 0.1, True)]
)
def test_doubtful_speech_of_which_the_network_would_take_more_than_the_noise_is_music(
    monkeypatch, speech, share, spoken
):
    """The network's gain of 0.18 takes two thirds of the energy."""
    energies = np.ones((50, len(EDGES) - 1), np.float32)
    monkeypatch.setattr("spare_engine.steps.noise.speech.outputs", lambda *_: [-1.5 * energies])
    block, mask = range(64000), NoiseMask(energies, 0, share * energies, speech, 0.1)
    track = NoiseTrack([0], np.zeros(50), np.array([[speech, 0.1, 0, 0]]), {block: mask})
    separation = Separation(np.zeros((64000, 1)), 16000, [0], [block], UNWATCHED)
    assert speech_spans([(track, separation)], len(block), 16000) == (block,) * spoken


@pytest.mark.parametrize(("music", "spoken"), [((0.35, 0.01), True), ((0.35, 0.35), False)])
def test_a_doubt_about_music_is_settled_by_plain_speech_beside_it(monkeypatch, music, spoken):
    energies = np.ones((50, len(EDGES) - 1), np.float32)
    monkeypatch.setattr("spare_engine.steps.noise.speech.outputs", lambda *_: [energies])
    blocks, mask = [range(80000), range(80000, 160000)], NoiseMask(energies, 0, energies, 1, 0)
    content = np.array([[1, one, 0, 0] for one in music])
    track = NoiseTrack([0], np.zeros(50), content, {blocks[0]: mask})
    separation = Separation(np.zeros((160000, 1)), RATE, [0], blocks, UNWATCHED)
    assert speech_spans([(track, separation)], 160000, RATE) == (range(160000),) * spoken
