import av
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reading import Reader
from tests.signals import RATE, noisy, sdr, stereo


def read(path):
    with Reader(path) as reader:
        return np.vstack(list(reader.chunks())), reader


def encode(path, codec, signal, rate, **options):
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, rate)
        planes = np.ascontiguousarray(signal.T, np.float32)
        frame = av.AudioFrame.from_ndarray(planes, "fltp", "stereo")
        frame.sample_rate, frame.pts = rate, 0
        container.mux(stream.encode(frame) + stream.encode())


@pytest.mark.parametrize(
    ("name", "container", "subtype"),
    [
        ("a.wav", "WAV", "PCM_16"),
        ("100% 録音.WAV", "WAV", "PCM_32"),
        ("wrong.raw", "FLAC", "PCM_24"),
        ("a.aiff", "AIFF", "FLOAT"),
    ],
)
def test_every_sample_is_read_exactly(tmp_path, name, container, subtype):
    soundfile.write(tmp_path / "made", stereo(), RATE, subtype, format=container)
    expected, _ = soundfile.read(tmp_path / "made")
    samples, reader = read((tmp_path / "made").rename(tmp_path / name))
    assert_array_equal(samples, expected)
    assert (reader.format.rate, reader.format.subtype, reader.warnings) == (RATE, subtype, [])


@pytest.mark.parametrize(("name", "codec"), [("a.m4a", "aac"), ("a.mp3", "mp3")])
def test_lossy_files_open_whole_and_in_time(tmp_path, name, codec):
    signal = stereo(2, 44100)
    encode(tmp_path / name, codec, signal, 44100)
    samples, reader = read(tmp_path / name)
    assert 0 <= len(samples) - len(signal) < 2048
    assert sdr(signal, samples[: len(signal)]) > 15
    assert not reader.warnings


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".flac", ".ogg", ".mp3"])
def test_a_cut_off_file_gives_what_it_has_and_one_warning(tmp_path, capfd, suffix):
    path, signal = tmp_path / f"a{suffix}", noisy(stereo(4, 44100), 0.01)
    if suffix == ".mp3":
        encode(path, "mp3", signal, 44100)
    else:
        soundfile.write(path, signal, 44100)
    whole, _ = read(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    samples, reader = read(path)
    assert 44100 < len(samples) < 3 * 44100
    assert_array_equal(samples[:44100], whole[:44100])
    assert ["cut off" in warning for warning in reader.warnings] == [True]
    assert capfd.readouterr().err == ""


def test_nan_is_reported_and_does_not_spread(tmp_path):
    soundfile.write(tmp_path / "a.wav", [0.5, np.nan, np.inf, 0.125], RATE, "FLOAT")
    samples, reader = read(tmp_path / "a.wav")
    assert samples.ravel().tolist() == [0.5, 0.375, 0.25, 0.125]
    assert reader.warnings[0].startswith("2 samples are NaN")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "no such file"),
        (b"", "is empty"),
        (b"RIFF\x24\x10\0\0WAVEfmt ", "cut off"),
        (b"Dear diary,\n" * 500, "not an audio file"),
        (b"ffconcat version 1.0\nfile other.wav\n", "not an audio file"),
    ],
    ids=["missing", "empty", "header only", "text", "playlist"],
)
def test_a_bad_file_gets_a_message(tmp_path, content, words):
    soundfile.write(tmp_path / "other.wav", stereo(), RATE)
    if content is not None:
        (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(SpareError, match=words):
        read(tmp_path / "a.wav")


def test_a_rate_past_the_limit_is_refused_on_opening(tmp_path):
    soundfile.write(tmp_path / "a.wav", stereo(), 4000)
    with pytest.raises(SpareError, match="8000 to 384000"):
        Reader(tmp_path / "a.wav")


def test_disk_audio_reads_like_an_array_and_leaves_no_file(own_folders):
    signal = stereo().astype(np.float32)
    with DiskAudio(2) as audio:
        for part in np.split(signal, [0, 5, 3000]):
            audio.append(part)
        assert audio.shape == signal.shape
        for frames in (slice(None), slice(4, 3001), slice(7990, 9000), slice(9000, 9001)):
            assert_array_equal(audio[frames], signal[frames])
    assert list((own_folders / "cache").iterdir()) == []
