import os
import signal as system_signal
import subprocess
import sys
import tracemalloc

import av
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import Cancelled, SpareError
from spare_engine.files.containers import aiff, wav
from spare_engine.files.containers.pcm import PcmFormat
from spare_engine.files.metadata import Metadata
from spare_engine.files.reader import Reader
from spare_engine.files.writer import choose_subtype, default_suffix, export
from spare_engine.monitor import Monitor
from tests.engine.files.helpers import copy, decoded, read
from tests.signals import RATE, noisy, sdr, stereo, tones


@pytest.mark.parametrize("name", ["a.wav", "a.rf64", "a.flac", "a.aiff", "a.aifc"])
@pytest.mark.parametrize("bits", [16, 24])
def test_samples_that_fit_are_written_exactly(tmp_path, name, bits):
    steps = 2 ** (bits - 1)
    signal = np.array([[-steps, steps - 1], [-1, 1], [12345, 0]]) / steps
    written = export(signal, RATE, tmp_path / name, f"PCM_{bits}")
    assert_array_equal(soundfile.read(tmp_path / name)[0], signal)
    assert written.gain_db == 0


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_overs_are_turned_down_and_not_clipped(tmp_path, name):
    signal = stereo() / 0.9 * 2
    written = export(signal, RATE, tmp_path / name, "PCM_16")
    assert written.gain_db == pytest.approx(-6.12, abs=0.01)
    expected = signal * 10 ** (written.gain_db / 20)
    assert_allclose(soundfile.read(tmp_path / name)[0], expected, atol=1.5 * 2**-15)


def test_float_keeps_overs(tmp_path):
    signal = (3 * stereo()).astype(np.float32)
    assert export(signal, RATE, tmp_path / "a.wav", "FLOAT").gain_db == 0
    assert_array_equal(soundfile.read(tmp_path / "a.wav")[0], signal)


def test_the_input_is_not_replaced_under_another_name(tmp_path):
    source = tmp_path / "in.wav"
    source.write_bytes(b"precious")
    (tmp_path / "alias.wav").hardlink_to(source)
    with pytest.raises(SpareError, match="is the input"):
        export(stereo(), RATE, tmp_path / "alias.wav", "FLOAT", inputs=[source])
    assert source.read_bytes() == b"precious"


def test_replacing_a_file_keeps_its_mode_and_the_link_to_it(tmp_path):
    (tmp_path / "real.wav").touch(0o600)
    (tmp_path / "link.wav").symlink_to("real.wav")
    export(stereo(), RATE, tmp_path / "link.wav", "FLOAT")
    assert soundfile.info(tmp_path / "real.wav").frames == RATE
    assert (tmp_path / "real.wav").stat().st_mode & 0o777 == 0o600


def test_a_cancelled_export_leaves_the_old_file(tmp_path):
    (tmp_path / "a.wav").write_bytes(b"old")
    with pytest.raises(Cancelled):
        export(stereo(), RATE, tmp_path / "a.wav", "FLOAT", monitor=Monitor(cancelled=lambda: True))
    assert [(f.name, f.read_bytes()) for f in tmp_path.iterdir()] == [("a.wav", b"old")]


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff", "a.ogg", "a.mp3"])
@pytest.mark.parametrize("share", [0.3, 0.999])
def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path, name, share):
    resource = pytest.importorskip("resource")
    target, signal = tmp_path / name, noisy(np.zeros((20_000, 2)), 0.1)
    subtype = choose_subtype(target, None)
    export(signal, RATE, target, subtype)
    room = int(share * target.stat().st_size)
    target.write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    system_signal.signal(system_signal.SIGXFSZ, system_signal.SIG_IGN)
    with pytest.raises(SpareError, match="Free some space"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            export(signal, RATE, target, subtype)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(f.name, f.read_bytes()) for f in tmp_path.iterdir()] == [(name, b"old")]


@pytest.mark.parametrize(
    ("name", "subtype", "channels", "words"),
    [
        ("a.mp4", "PCM_16", 1, "End the name in .wav"),
        ("a.flac", "FLOAT", 1, "cannot hold"),
        ("a.flac", "PCM_16", 9, "at most 8"),
        ("a.mp3", "MP3", 3, "at most 2"),
        ("nowhere/a.wav", "FLOAT", 1, "does not exist"),
    ],
)
def test_an_impossible_target_gets_a_message(tmp_path, name, subtype, channels, words):
    with pytest.raises(SpareError, match=words):
        export(np.zeros((9, channels)), RATE, tmp_path / name, subtype)


@pytest.mark.parametrize(("name", "subtype"), [("a.mp3", "MP3"), ("a.ogg", "VORBIS")])
def test_lossy_output_keeps_its_length_and_time_and_does_not_clip(tmp_path, name, subtype):
    signal = (4 * stereo(0.70001, 44100)).clip(-1, 1)  # It fits, but its coded corners will not.
    written = export(signal, 44100, tmp_path / name, subtype)
    assert -3 < written.gain_db < 0
    for samples in (read(tmp_path / name)[0], soundfile.read(tmp_path / name)[0]):
        assert samples.shape == signal.shape
        assert 0.9 < np.abs(samples).max() <= 1
        assert sdr(signal * 10 ** (written.gain_db / 20), samples) > 25
    assert export(signal / 2, 44100, tmp_path / name, subtype).gain_db == 0


@pytest.mark.parametrize(
    ("name", "subtype", "rate"),
    [("a.mp3", "MP3", 96000), ("a.ogg", "VORBIS", 384000), ("a.flac", "PCM_16", 88201)],
)
def test_a_rate_that_the_format_lacks_is_refused(tmp_path, name, subtype, rate):
    with pytest.raises(SpareError, match=r"Hz\. Write a WAV"):
        export(stereo(), rate, tmp_path / name, subtype)


@pytest.mark.parametrize("offset", [0.1, 0.5])
def test_dither_is_triangular_and_leaves_no_bias(tmp_path, offset):
    export(np.full((100_000, 1), offset / 2**15), RATE, tmp_path / "a.wav", "PCM_16")
    error = soundfile.read(tmp_path / "a.wav", dtype="int16")[0] - offset
    assert error.mean() == pytest.approx(0, abs=0.01)
    assert error.var() == pytest.approx(1 / 4, abs=0.01)


def test_dither_spares_the_samples_that_were_not_repaired(tmp_path):
    signal = np.rint(stereo() * 2**15) / 2**15
    repaired = np.abs(signal) > 0.5
    signal[repaired] *= 1.0123
    export(signal, RATE, tmp_path / "a.wav", "PCM_16")
    assert_array_equal(soundfile.read(tmp_path / "a.wav")[0][~repaired], signal[~repaired])


def test_dither_does_not_wrap_round_at_full_scale(tmp_path):
    signal = np.tile([32767.4, -32768.4], (500, 1)) / 2**15
    export(signal, RATE, tmp_path / "a.wav", "PCM_16")
    assert_allclose(soundfile.read(tmp_path / "a.wav")[0], signal, atol=1.5 * 2**-15)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.ogg", "a.mp3"])
def test_two_runs_give_the_same_bytes(tmp_path, name):
    def run():
        export(stereo(0.2), RATE, tmp_path / name, choose_subtype(tmp_path / name, None, "PCM_16"))
        return (tmp_path / name).read_bytes()

    assert run() == run()


@pytest.mark.parametrize(
    ("container", "subtype", "suffix", "written"),
    [
        ("WAV", "PCM_U8", ".wav", "PCM_16"),
        ("WAV", "ULAW", ".wav", "PCM_16"),
        ("WAV", "MS_ADPCM", ".wav", "PCM_16"),
        ("WAV", "PCM_32", ".wav", "PCM_32"),
        ("WAV", "DOUBLE", ".wav", "DOUBLE"),
        ("AIFF", "PCM_24", ".aiff", "PCM_24"),
        ("AIFF", "FLOAT", ".aifc", "FLOAT"),
        ("FLAC", "PCM_S8", ".flac", "PCM_16"),
        ("CAF", "ALAC_24", ".wav", "PCM_24"),
        ("OGG", "VORBIS", ".wav", "FLOAT"),
        ("MP3", "MPEG_LAYER_III", ".wav", "FLOAT"),
    ],
)
def test_the_default_target_loses_nothing(tmp_path, container, subtype, suffix, written):
    soundfile.write(tmp_path / "in", tones(0.3)[1:], RATE, subtype, format=container)
    samples, reader = read(tmp_path / "in")
    assert default_suffix(reader.format) == suffix
    result = copy(tmp_path / "in", tmp_path / f"out{suffix}")
    assert (result.subtype, result.gain_db, result.lost) == (written, 0, ())
    assert_array_equal(soundfile.read(result.path, always_2d=True)[0], samples)
    assert_array_equal(decoded(result.path), samples)


@pytest.mark.parametrize(("bits", "suffix"), [(24, ".flac"), (32, ".wav")])
def test_a_deep_flac_keeps_every_bit(tmp_path, bits, suffix):
    steps = np.random.default_rng(0).integers(-(2**22), 2**22, (1, 5000), np.int32) << 32 - bits
    steps[:, :4700] = 0  # So the first frame does not tell.
    with av.open(str(tmp_path / "in.flac"), "w") as container:
        options = {"strict": "experimental", "bits_per_raw_sample": str(bits)}
        stream = container.add_stream("flac", RATE, options, layout="mono", format="s32")
        frame = av.AudioFrame.from_ndarray(steps, "s32", "mono")
        frame.sample_rate, frame.pts = RATE, 0
        container.mux(stream.encode(frame) + stream.encode())
    assert default_suffix(read(tmp_path / "in.flac")[1].format) == suffix
    written = copy(tmp_path / "in.flac", tmp_path / f"out{suffix}")
    assert_array_equal(soundfile.read(written.path, dtype="int32")[0], steps[0])


def test_rf64_stays_rf64(tmp_path):
    soundfile.write(tmp_path / "in.wav", stereo(), RATE, format="RF64")
    copy(tmp_path / "in.wav", tmp_path / "out.wav")
    assert soundfile.info(tmp_path / "out.wav").format == "RF64"
    assert_array_equal(decoded(tmp_path / "out.wav"), decoded(tmp_path / "in.wav"))


@pytest.mark.skipif(sys.platform == "win32", reason="the file would not be sparse")
@pytest.mark.parametrize(("frames", "container"), [(2**30 - 100, "WAV"), (2**30, "RF64")])
def test_a_wav_over_4_gib_becomes_rf64(tmp_path, frames, container):
    shape = PcmFormat(frames, 2, RATE, "PCM_16")
    with (tmp_path / "a.wav").open("wb") as file:
        file.write(wav.wrapper(shape, Metadata(), native=False, large=False).before)
        file.truncate(file.tell() + shape.size)
    assert soundfile.info(tmp_path / "a.wav").format == container
    with Reader(tmp_path / "a.wav") as reader:
        assert reader.frames == frames


def test_an_aiff_over_4_gib_is_refused():
    with pytest.raises(SpareError, match="at most 4 GiB"):
        aiff.wrapper(PcmFormat(2**30, 2, RATE, "PCM_16"), Metadata(), native=False, aifc=False)


def test_a_read_only_folder_keeps_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "a.wav").write_bytes(b"old")
    tmp_path.chmod(0o555)
    if os.access(tmp_path, os.W_OK):  # As for an administrator, or on Windows.
        monkeypatch.setattr(os, "access", lambda *_: False)
    try:
        with pytest.raises(SpareError, match="the folder is read-only"):
            export(stereo(), RATE, tmp_path / "a.wav", "FLOAT")
    finally:
        tmp_path.chmod(0o755)
    assert [(f.name, f.read_bytes()) for f in tmp_path.iterdir()] == [("a.wav", b"old")]


def test_a_kill_in_mid_export_keeps_the_old_file(tmp_path):
    code = """
import sys, pathlib, numpy
from spare_engine.files.writer import export
from spare_engine.monitor import Monitor
wait = Monitor(lambda done: done > 0.4 and input("half\\n"))
export(numpy.zeros((2_000_000, 1)), 8000, pathlib.Path(sys.argv[1]), "FLOAT", monitor=wait)
"""
    (tmp_path / "a.wav").write_bytes(b"old")
    command = [sys.executable, "-c", code, tmp_path / "a.wav"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline().strip() == b"half"
        child.kill()
    draft, old = sorted(tmp_path.iterdir())
    assert (old.name, old.read_bytes()) == ("a.wav", b"old")
    assert draft.suffix == ".part"
    assert draft.stat().st_size > 10**6
    export(tones()[:, None], RATE, tmp_path / "b.wav", "FLOAT")
    assert draft.exists()  # Another program may be writing that one.
    export(tones()[:, None], RATE, tmp_path / "a.wav", "FLOAT")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.wav", "b.wav"]


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_memory_does_not_grow_with_length(tmp_path, name):
    def most_memory(frames):
        tracemalloc.start()
        export(np.broadcast_to(np.float32(0.25), (frames, 2)), RATE, tmp_path / name, "PCM_16")
        with Reader(tmp_path / name) as reader:
            assert sum(map(len, reader.chunks())) == frames
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert most_memory(3_000_000) < 1.1 * most_memory(600_000)
