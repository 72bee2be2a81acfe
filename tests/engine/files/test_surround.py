"""The loudness of more than two channels, whichever way a file names them, and at any rate."""

import struct

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import sosfreqz

from spare_engine.files.delivery import Delivery
from spare_engine.files.writer import export
from spare_engine.metering import k_weighting, measure
from tests.engine.files.helpers import append_chunks, copy, encode, read

RATE = 48000
# Case 6 of EBU Tech 3341 reads -23.0 LUFS. A loud LFE, and silent further channels, add nothing.
DECIBELS = {"L": -28, "R": -28, "C": -24, "Ls": -30, "Rs": -30, "LFE": -10}


def case_6(order, rate=RATE):
    levels = [10 ** (DECIBELS.get(name, -np.inf) / 20) for name in order.split()]
    return np.outer(np.sin(2 * np.pi * 1000 * np.arange(rate) / rate), levels).astype(np.float32)


def loudness_of(path):
    samples, reader = read(path)
    return measure(samples, reader.format.rate, reader.format.speakers).lufs


@pytest.mark.parametrize(
    "order", ["L R C Ls Rs", "L R C LFE Ls Rs", "L R C LFE Cs Ls Rs", "L R C LFE Lb Rb Ls Rs"]
)
def test_channels_without_names_are_taken_in_the_usual_order(tmp_path, order):
    soundfile.write(tmp_path / "a.wav", case_6(order), RATE, "FLOAT")
    assert loudness_of(tmp_path / "a.wav") == pytest.approx(-23, abs=0.05)
    written = export(
        case_6(order), RATE, tmp_path / "b.wav", "FLOAT", delivery=Delivery(loudness=-24)
    )
    assert written.gain_db == pytest.approx(-1, abs=0.05)


def tagged(tag, order):
    return struct.pack(">HHII", tag, len(order.split()), 0, 0), order


def described(labels, order):
    descriptions = b"".join(struct.pack(">I16x", label) for label in labels)
    return struct.pack(">III", 0, 0, len(labels)) + descriptions, order


LAYOUTS = {
    "5.0 B": tagged(118, "L R Ls Rs C"),
    "5.1 C": tagged(123, "L C R Ls Rs LFE"),
    "5.1 D": tagged(124, "C L R Ls Rs LFE"),
    "7.1 C": tagged(128, "L R C LFE Ls Rs Lb Rb"),
    "described": described((4, 5, 6, 33, 34, 1, 2, 3), "LFE Ls Rs Lb Rb L R C"),
    "mask": (struct.pack(">III", 1 << 16, 0x707, 0), "L R C Cs Ls Rs"),
}


def write_caf(path, layout, signal):
    soundfile.write(path, signal, RATE, "FLOAT")
    data, after_desc = path.read_bytes(), 52
    chunk = struct.pack(">4sQ", b"chan", len(layout)) + layout
    path.write_bytes(data[:after_desc] + chunk + data[after_desc:])


@pytest.mark.parametrize(("layout", "order"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_cafs_layout_is_read_and_reaches_the_export(tmp_path, layout, order):
    write_caf(tmp_path / "a.caf", layout, case_6(order))
    assert copy(tmp_path / "a.caf", tmp_path / "a.wav").lost == ()
    for name in ("a.caf", "a.wav"):
        samples, reader = read(tmp_path / name)
        assert sorted(reader.format.speakers) == sorted(order.split())
        assert_array_equal(samples, case_6(" ".join(reader.format.speakers)))
        assert loudness_of(tmp_path / name) == pytest.approx(-23, abs=0.05)


def test_a_layout_that_no_wav_can_state_is_named(tmp_path):
    ambisonic, _ = tagged(107, "W X Y Z")
    write_caf(tmp_path / "a.caf", ambisonic, signal := case_6("L C Ls LFE"))
    assert copy(tmp_path / "a.caf", tmp_path / "a.wav").lost == ("the speaker layout",)
    assert_array_equal(read(tmp_path / "a.wav")[0], signal)


@pytest.mark.parametrize(("layout", "order"), LAYOUTS.values(), ids=LAYOUTS)
def test_an_aiff_keeps_its_order_and_is_measured_by_it(tmp_path, layout, order):
    soundfile.write(tmp_path / "a.aiff", case_6(order), RATE, "FLOAT")
    append_chunks(tmp_path / "a.aiff", [(b"CHAN", layout)])
    samples, reader = read(copy(tmp_path / "a.aiff", tmp_path / "b.aiff").path)
    assert reader.format.speakers == order.split()
    assert_array_equal(samples, case_6(order))
    assert loudness_of(tmp_path / "b.aiff") == pytest.approx(-23, abs=0.05)


@pytest.mark.parametrize("name", ["a.w64", "a.caf", "a.mov"])
def test_the_layout_that_ffmpeg_writes_is_read(tmp_path, name):
    encode(tmp_path / name, "pcm_s24le", case_6("L R C Cs Ls Rs"), RATE, layout="6.0")
    assert loudness_of(tmp_path / name) == pytest.approx(-23, abs=0.05)


def test_a_movie_in_film_order_comes_in_the_order_of_wav(tmp_path):
    layout, order = LAYOUTS["5.1 C"]
    encode(path := tmp_path / "a.mov", "pcm_s24le", case_6(order), RATE, layout="5.1")
    data = path.read_bytes()
    at = data.rindex(b"chan") + 8
    path.write_bytes(data[:at] + layout + data[at + len(layout) :])
    assert_allclose(read(path)[0], case_6("L R C LFE Ls Rs"), atol=1e-6)
    assert loudness_of(path) == pytest.approx(-23, abs=0.05)


def test_one_channel_counts_once_whatever_its_speaker():
    readings = [measure(case_6("C"), RATE, [name]).lufs for name in ("C", "LFE", "Ls")]
    assert readings == pytest.approx([-27] * 3, abs=0.05)


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22050, 32000, 44099, 44100, 96000, 384000])
def test_the_weighting_is_the_same_at_every_rate(rate):
    hertz = np.geomspace(20, min(rate, RATE) / 2, 300)
    own, standard = (np.abs(sosfreqz(k_weighting(one), hertz, fs=one)[1]) for one in (rate, RATE))
    assert_allclose(20 * np.log10(own / standard), 0, atol=0.05)
    order = "L R C Ls Rs"
    assert measure(case_6(order, rate), rate, order.split()).lufs == pytest.approx(-23, abs=0.05)
