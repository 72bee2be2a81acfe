import struct
import tracemalloc

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reader import Reader
from tests.engine.files.helpers import decoded, encode, read
from tests.signals import RATE, noisy, sdr, stereo, tones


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
    assert len(samples) == len(signal)
    assert sdr(signal, samples) > 15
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


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_the_sound_of_a_video_opens(tmp_path, name):
    encode(tmp_path / name, "aac", stereo(1, 44100), 44100, video=True)
    samples, reader = read(tmp_path / name)
    assert_array_equal(samples, decoded(tmp_path / name)[: 44100 if name == "a.mp4" else None])
    assert len(samples) >= 44100
    assert (reader.warnings, reader.format.metadata.unread) == ([], ("the video",))


def test_a_vbr_mp3_without_a_header_opens_whole(tmp_path):
    # Its loud start makes it seem shorter than it is, to whoever guesses from the bit rate.
    signal = np.vstack([noisy(np.zeros((20000, 2)), 0.2), 1e-3 * stereo(2, 44100)])
    soundfile.write(
        tmp_path / "whole.mp3", signal, 44100, bitrate_mode="VARIABLE", compression_level=0.2
    )
    data = (tmp_path / "whole.mp3").read_bytes()
    (tmp_path / "a.wav").write_bytes(data[data.index(b"\xff\xfb", 100) :])
    samples, reader = read(tmp_path / "a.wav")
    assert_array_equal(samples[1105:][: len(signal)], decoded(tmp_path / "whole.mp3"))
    assert (reader.format.container, reader.warnings) == ("MP3", [])


def test_an_ape_tag_is_not_taken_for_damage(tmp_path):
    encode(tmp_path / "a.mp3", "mp3", stereo(1, 44100), 44100, write_xing="0")
    expected = decoded(tmp_path / "a.mp3")
    item = struct.pack("<II", 3000, 0) + b"Notes\0" + b"x" * 3000
    with (tmp_path / "a.mp3").open("ab") as file:
        file.write(item + struct.pack("<8s4I8x", b"APETAGEX", 2000, len(item) + 32, 1, 0))
    samples, reader = read(tmp_path / "a.mp3")
    assert_array_equal(samples, expected)
    assert (reader.warnings, reader.format.metadata.unread) == ([], ("the APE tag",))


@pytest.mark.parametrize(
    ("container", "size", "words"),
    [
        ("WAV", 0, "true length"),
        ("WAV", 6000, "true length"),
        ("WAV", 10**6, "cut off"),
        ("WAV", 2**32 - 1, "true length"),
        ("RF64", 0, "true length"),
        ("RF64", 2**33, "cut off"),
        ("AIFF", 0, "true length"),
        ("AIFF", 10**6, "cut off"),
    ],
)
def test_a_recording_with_a_wrong_size_opens_whole_with_a_warning(tmp_path, container, size, words):
    path = tmp_path / "a"
    soundfile.write(path, stereo(), RATE, "PCM_24", format=container)
    expected, data = soundfile.read(path)[0], bytearray(path.read_bytes())
    if container == "RF64":
        struct.pack_into("<QQQ", data, 20, size, size, 0)
    else:
        form, name = ("<I", b"data") if container == "WAV" else (">I", b"SSND")
        struct.pack_into(form, data, 4, size)
        struct.pack_into(form, data, data.index(name) + 4, size)
    path.write_bytes(data + b"\1")  # The power went in the middle of a sample.
    samples, reader = read(path)
    assert_array_equal(samples, expected)
    assert [words in warning for warning in reader.warnings] == [True]


@pytest.mark.parametrize(
    "litter", [b"TAG" + b"x" * 125, bytes(4000), b"ID3\3\0\0" + b"x" * 4000, b"\1\2"], ids=range(4)
)
def test_litter_after_a_wav_is_not_taken_for_audio(tmp_path, litter):
    soundfile.write(tmp_path / "a.wav", stereo(), RATE)
    with (tmp_path / "a.wav").open("ab") as file:
        file.write(litter)
    samples, reader = read(tmp_path / "a.wav")
    assert (len(samples), reader.warnings) == (RATE, [])


@pytest.mark.parametrize("subtype", ["VORBIS", "OPUS"])
def test_surround_in_ogg_comes_in_the_order_of_wav(tmp_path, subtype):
    signal = np.column_stack([tones(0.3, 48000, seed) for seed in range(6)]) / 2
    soundfile.write(tmp_path / "a.ogg", signal, 48000, subtype)
    samples, reader = read(tmp_path / "a.ogg")
    assert_array_equal(decoded(tmp_path / "a.ogg")[:10000], samples[:10000])
    assert reader.format.metadata.speakers == 0x60F


def test_an_odd_depth_is_named_as_it_is(tmp_path):
    soundfile.write(tmp_path / "a.aiff", stereo(), RATE, "PCM_24")
    data = bytearray((tmp_path / "a.aiff").read_bytes())
    data[data.index(b"COMM") + 15] = 20
    (tmp_path / "a.aiff").write_bytes(data)
    format = read(tmp_path / "a.aiff")[1].format
    assert (format.encoding, format.subtype) == ("20 bit", "PCM_24")


def test_a_chunk_that_claims_gigabytes_costs_little_memory(tmp_path):
    path = tmp_path / "a.aiff"
    encode(path, "pcm_s16be", stereo(0.1), RATE, tags={"title": "Song"})
    path.write_bytes(path.read_bytes().replace(b"NAME\0", b"NAME\x7f"))
    tracemalloc.start()
    with pytest.raises(SpareError, match="No audio"):
        read(path)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert memory < 50e6
