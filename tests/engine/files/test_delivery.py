"""Loudness, true peak, the limiter, and the export choices of the commands."""

import json
import re
import shutil
import struct
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import resample_poly

from spare_engine import declip, denoise
from spare_engine.cli.commands import main
from spare_engine.files.containers.chunks import split
from spare_engine.files.containers.markers import cut, remarked
from spare_engine.files.containers.speakers import labels
from spare_engine.files.containers.wav import cue_chunks
from spare_engine.files.limiter import LimitedAudio
from spare_engine.files.metadata import Marker
from spare_engine.files.writer import export
from spare_engine.metering import k_weighting, measure
from tests.engine.files.helpers import append_chunks, chunks_in, read
from tests.signals import RATE, melody, noisy, stereo

CLIPPED = (2 * stereo()).clip(-1, 1)


def true_peak(audio):
    return np.abs(resample_poly(audio, 16, 1, window=("kaiser", 8))).max()


def sine(seconds, decibels, hertz=1000):
    return 10 ** (decibels / 20) * np.sin(2 * np.pi * hertz * np.arange(seconds * 48000) / 48000)


def test_the_weighting_is_the_standards_at_48_khz():
    shelf = (1.53512486, -2.69169619, 1.19839281, 1, -1.69065929, 0.73248077)
    assert_allclose(k_weighting(48000), [shelf, (1, -2, 1, 1, -1.99004745, 0.99007225)], atol=1e-5)


def test_quiet_stretches_are_gated_out():
    """After the third case of EBU Tech 3341."""
    wave = np.concatenate([sine(3, -36), sine(20, -23), sine(3, -36)])
    assert measure(np.column_stack([wave, wave]), 48000, "LR").lufs == pytest.approx(-23, abs=0.1)
    assert measure(wave[:19000, None], 48000, "1").lufs is None
    assert measure(np.zeros((48000, 1)), 48000, "1") == (0, 0, None)


def test_a_peak_between_samples_is_found():
    wave = np.sin(np.pi / 4 + np.pi / 2 * np.arange(4000)) * np.hanning(4000)
    assert measure(wave[:, None], RATE, "1")[:2] == pytest.approx((0.5**0.5, 1), abs=2e-3)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="it compares with the ffmpeg program")
@pytest.mark.parametrize(("rate", "channels"), [(44100, 1), (48000, 2), (96000, 2), (48000, 6)])
def test_the_loudness_is_ffmpegs(tmp_path, rate, channels):
    swell = np.linspace(0.02, 0.5, 6 * rate)
    audio = np.column_stack([noisy(melody(6, rate, n), 0.05, n) * swell for n in range(channels)])
    export(audio, rate, tmp_path / "a.wav", "FLOAT")
    command = ["ffmpeg", "-nostats", "-i", tmp_path / "a.wav", "-af", "ebur128", "-f", "null", "-"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    theirs = float(re.findall(r"I: +(\S+) LUFS", said)[-1])
    assert measure(audio, rate, labels(0, channels)).lufs == pytest.approx(theirs, abs=0.1)


def test_the_limiter_holds_its_ceiling_and_leaves_the_rest():
    audio = 0.3 * stereo(4)
    audio[RATE : RATE + 900, 0] *= 12
    limited = LimitedAudio(audio, RATE, 1, 0.5)
    whole = limited[:]
    assert 0.49 < true_peak(whole) <= 0.501
    assert_array_equal(whole[: RATE - 100], audio[: RATE - 100])
    assert_array_equal(whole[2 * RATE :], audio[2 * RATE :])
    assert_allclose(whole[:, 0] * audio[:, 1], whole[:, 1] * audio[:, 0], atol=1e-12)
    assert_allclose(limited[RATE + 950 : RATE + 2000], whole[RATE + 950 : RATE + 2000], atol=1e-7)


@pytest.fixture
def spare(tmp_path, monkeypatch, capsys):
    """Declips in.wav, and gives the record of that and the samples."""
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", CLIPPED, RATE, "PCM_16")

    def run(flags, status=0):
        assert main(["declip", "in.wav", "--quality", "draft", "--json", *flags.split()]) == status
        said = capsys.readouterr()
        if status:
            return said.err
        record = json.loads(said.out)
        return record, soundfile.read(record["output"])[0]

    return run


def restored():
    return declip(soundfile.read("in.wav", dtype="float32")[0], RATE, quality="draft").audio


def test_each_way_with_peaks(spare):
    peak = np.abs(restored()).max()
    record, audio = spare("-o a.wav --peaks float")
    assert record["subtype"] == "FLOAT"
    assert_array_equal(audio, restored())
    record, audio = spare("-o b.wav --peaks gain --subtype FLOAT")
    assert_allclose(audio, restored() / peak * 10 ** (-0.1 / 20), atol=1e-6)
    record, audio = spare("-o out/ --format flac --ceiling -2 --loudness -8")
    assert (record["output"][-7:], record["lufs"]) == ("in.flac", pytest.approx(-8, abs=0.1))
    assert true_peak(audio) == pytest.approx(10 ** (-2 / 20), abs=0.005)


def test_a_loudness_that_the_peaks_forbid_is_not_claimed(spare):
    record, audio = spare("-o a.wav --loudness -5")
    assert record["lufs"] == pytest.approx(measure(audio, RATE, "LR").lufs, abs=0.01)
    assert record["lufs"] < -5.2


def test_one_channel_of_a_span_and_what_it_lost_without_dither(spare):
    _, audio = spare(
        "-o a.wav --span 0.25,0.75 --trim --removed --channel r --no-dither --subtype PCM_24"
    )
    removed = (soundfile.read("in.wav", dtype="float32")[0] - restored())[2000:6000]
    assert_array_equal(audio[:, 0], 0)
    assert_allclose(audio[100:-100, 1], removed[100:-100, 1], atol=2**-24 * 1.01)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("-o a.flac --peaks float", 2, "cannot hold float"),
        ("-o a.wav --peaks gain --ceiling -1", 2, "the limiter's"),
        ("-o a.wav --loudness nan", 2, "Give -50 to -5 LUFS"),
        ("-o a.wav --trim", 2, "Add --span"),
        ("-o a.wav --format mp3", 2, "extension"),
        ("-o out/ --format flac --subtype FLOAT", 2, "cannot hold FLOAT"),
        ("-o a.wav --channel C", 1, "Give one of: L, R"),
    ],
)
def test_choices_that_cannot_be_met(spare, flags, status, words):
    assert words in spare(flags, status)


def test_the_api_warns_of_an_option_that_the_method_ignores(recwarn):
    denoise(stereo(), RATE, sigma=0.1, method="social", patterns=["tonal"], quality="standard")
    assert not recwarn
    with pytest.warns(UserWarning, match="The method fusion ignores patterns"):
        denoise(stereo(), RATE, sigma=0.1, patterns=["tonal"])


@pytest.fixture
def marked(tmp_path):
    """A Broadcast WAV with a loop, whose markers have the numbers 7 and 9. The last is a region."""
    soundfile.write(tmp_path / "in.wav", stereo(), RATE, "FLOAT")
    region = ("ltxt", struct.pack("<II12x", 9, 500))
    cues = cue_chunks((Marker(1000, "One"), Marker(5000, "Two")), (7, 9), [region])
    bext = bytes(338) + struct.pack("<Q", 80000) + bytes(256)
    chunks = [
        *((name.encode(), data) for name, data in cues),
        (b"bext", bext),
        (b"smpl", bytes(36)),
    ]
    append_chunks(tmp_path / "in.wav", chunks)
    audio, reader = read(tmp_path / "in.wav")

    def write(metadata, name):
        source = replace(reader.format, metadata=metadata)
        lost = export(audio, RATE, tmp_path / name, "FLOAT", source=source).lost
        return (
            read(tmp_path / name)[1].format.metadata.markers,
            dict(chunks_in(tmp_path / name)),
            lost,
        )

    return reader.format.metadata, region, write


@pytest.mark.parametrize("name", ["out.wav", "out.aiff"])
def test_a_marker_that_is_moved_keeps_its_region(marked, name):
    metadata, region, write = marked
    wanted = (Marker(10, "New"), Marker(6000, "Two"))
    markers, chunks, lost = write(remarked(metadata, wanted), name)
    assert markers == wanted
    if name == "out.wav":
        assert region in list(split(chunks[b"LIST"][4:]))
        assert struct.unpack_from("<I", chunks[b"cue "], 28) == (9,)
    else:
        assert "regions and notes" in lost


def test_a_cut_moves_the_markers_and_the_time_code_and_drops_the_loop(marked):
    metadata, _, write = marked
    markers, chunks, lost = write(cut(metadata, range(4000, 7000)), "out.wav")
    assert markers == (Marker(1000, "Two"),)
    assert struct.unpack_from("<Q", chunks[b"bext"], 338) == (84000,)
    assert (b"smpl" in chunks, lost) == (False, ("loops and sampler settings",))
