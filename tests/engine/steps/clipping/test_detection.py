import numpy as np
import pytest
import soundfile

from spare_engine.steps.clipping.detection import detect_clipping
from tests.signals import RATE, noisy, tones


def sine(frequency, rate=48000, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * frequency * np.arange(2 * rate) / rate)


def rounded(signal, bits=16):
    return np.round(signal * 2 ** (bits - 1)) / 2 ** (bits - 1)


def test_each_channel_and_polarity_has_its_own_level():
    signal = np.column_stack([tones().clip(-0.2, 0.6), (tones() + 0.1).clip(None, 0.5), tones()])
    found = detect_clipping(signal, RATE)
    assert found.levels == ((-0.2, 0.6), (None, 0.5), (None, None))
    assert found.clipped == np.isin(signal, (-0.2, 0.6, 0.5)).sum()


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(rounded(tones().clip(-0.25, 0.25)), id="turned down, 16 bits"),
        pytest.param(sine(1000, 16000, 1).clip(-0.5, 0.5), id="a tone of 16 samples"),
        pytest.param(noisy(np.zeros(8000), 0.2).clip(-0.5, 0.5), id="single samples"),
        pytest.param(np.sign(tones()), id="nothing left"),
    ],
)
def test_flat_tops_are_found(signal):
    assert detect_clipping(signal[:, None], RATE).levels == ((signal.min(), signal.max()),)


def test_one_short_run_is_found_across_a_block_border():
    signal = tones(rate=48000)
    level = np.sort(signal)[-4]
    signal = np.pad(signal, (-int(signal.argmax()) % 1024, 0))
    found = detect_clipping(signal.clip(None, level)[:, None], RATE)
    assert (found.levels, found.clipped) == (((None, level),), 4)


@pytest.mark.parametrize("frequency", [20, 50, 440, 997, 1000, 12000])
@pytest.mark.parametrize("store", [np.float64, np.float32, rounded], ids=lambda f: f.__name__)
def test_a_sine_is_not_clipped(frequency, store):
    assert detect_clipping(store(sine(frequency))[:, None], RATE).clipped == 0


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(np.zeros(100), id="silence"),
        pytest.param(np.full(100, 0.5), id="constant"),
        pytest.param(np.tile([1.0, 0, 0, 0, 0], 100), id="clicks"),
        pytest.param(np.float32([0, 1e-44, 0.5, 0.9, 0.2]), id="a tail into denormals"),
        pytest.param(3 * tones(), id="over full scale"),
        pytest.param(rounded(2e-5 * sine(100) + noisy(np.zeros(96000), 1e-5)), id="a few steps"),
    ],
)
def test_other_clean_signals_are_not_clipped(signal):
    assert detect_clipping(signal[:, None], RATE).clipped == 0


def test_clean_recordings_are_not_clipped(recordings):
    files = [
        f for kind in ("music", "speech", "sqam") for f in (recordings / kind).glob("*.*a[cv]")
    ]
    files.append(recordings / "formats" / "wav-field-recorder-cues.wav")
    assert len(files) > 1
    for file in files:
        assert detect_clipping(soundfile.read(file, always_2d=True)[0], RATE).clipped == 0, (
            file.name
        )


@pytest.mark.parametrize("runs", [(2,), (2, 1), (1, 2, 2)])
def test_a_few_short_runs_at_full_scale_are_found(runs):
    signal = rounded(noisy(0.8 * tones(), 0.01))
    peaks = np.argsort(signal[:7000].reshape(7, -1).max(axis=1))[-len(runs) :]
    for part, length in zip(peaks, runs, strict=True):
        place = 1000 * part + signal[1000 * part :][:1000].argmax()
        signal[place : place + length] = 32767 / 32768
    assert detect_clipping(signal[:, None], RATE).clipped == sum(runs)
