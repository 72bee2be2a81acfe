"""Files that were joined, wrapped, or damaged on the way."""

import io
import random
from fractions import Fraction
from functools import cache

import av
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import SpareError
from spare_engine.cli.commands import main
from spare_engine.files.containers import id3_frames, mpeg, ogg
from tests.engine.files.helpers import copy, encode, read
from tests.mangling import ROUNDS
from tests.signals import noisy, sdr, stereo, tones

RATE = 48000
SIGNAL = noisy(stereo(3, RATE), 0.003)
SIGNAL = np.round(SIGNAL * 0.3 / np.abs(SIGNAL).max() * 2**15) / 2**15
END = slice(-RATE // 2, None)
PAGES = {"page_duration": "100000"}
FORMATS = {
    "a.flac": ("flac", {}),
    "a.ogg": (None, {}),
    "a.opus": ("libopus", PAGES),
    "a.oga": ("flac", PAGES),
    "a.mp3": ("mp3", {}),
    "a.mp2": ("mp2", {}),
    "a.aac": ("aac", {}),
    "a.m4a": ("aac", {}),
    "b.m4a": ("alac", {"depth": "s16p"}),
    "a.wv": ("wavpack", {}),
    "a.ac3": ("ac3", {}),
    "a.mka": ("flac", {"cluster_time_limit": "100"}),
    "a.ts": ("aac", {}),
}
TAG = id3_frames.tag_of([id3_frames.packed(b"TIT2", b"\0Title", 3)], 3)
OLD = b"TAG" + bytes(124) + b"\xff"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The bytes of `SIGNAL` in one of the `FORMATS`, and what they decode to."""

    @cache
    def make(name):
        path, (codec, options) = tmp_path_factory.mktemp("made") / name, FORMATS[name]
        if codec:
            encode(path, codec, SIGNAL, RATE, **options)
        else:
            soundfile.write(path, SIGNAL, RATE, compression_level=0)
        samples, reader = read(path)
        assert not reader.warnings
        return path.read_bytes(), samples

    return make


@pytest.fixture
def opened(tmp_path):
    def open_bytes(data):
        (tmp_path / "given").write_bytes(data)
        return read(tmp_path / "given")

    return open_bytes


def vorbis(signal, rate, level=0.5):
    soundfile.write(file := io.BytesIO(), signal, rate, format="OGG", compression_level=level)
    return file.getvalue()


def scratched(data, at, count=700):
    return data[:at] + bytes(count) + data[at + count :]


def test_each_link_of_a_chained_ogg_has_its_own_codebooks(opened, made):
    links = [vorbis(SIGNAL[:RATE], RATE, 0.1), vorbis(SIGNAL[RATE:], RATE, 0.9)]
    expected = [soundfile.read(io.BytesIO(link))[0] for link in links]
    opus, decoded = made("a.opus")
    samples, reader = opened(b"".join([*links, opus, opus]))
    np.testing.assert_allclose(samples, np.vstack([*expected, decoded, decoded]), atol=1e-6)
    assert (reader.frames, reader.warnings) == (len(samples), [])


@pytest.mark.parametrize("suffix", [".ogg", ".mp3", ".aac"])
def test_a_change_of_format_is_converted_to_the_wider_and_reported(tmp_path, opened, suffix):
    def tone(rate):
        return 0.3 * np.sin(2 * np.pi * 500 * np.arange(rate) / rate)[:, None]

    def coded(signal, rate):
        if suffix == ".ogg":
            return vorbis(signal, rate)
        if suffix == ".mp3":  # PyAV 19's encoder states too short a delay under 32 kHz.
            soundfile.write(file := io.BytesIO(), signal, rate, format="MP3")
            return file.getvalue()
        layout = ("mono", "stereo")[signal.shape[1] - 1]
        encode(path := tmp_path / f"a{suffix}", suffix[1:], signal, rate, layout=layout)
        return path.read_bytes()

    samples, reader = opened(coded(tone(24000), 24000) + coded(tone(RATE) * [1, 0], RATE))
    assert len(samples) / RATE == pytest.approx(2, abs=0.12 if suffix == ".aac" else 0)
    levels = [np.sqrt(2) * samples[at : at + 24000].std(axis=0) for at in (12000, 60000)]
    np.testing.assert_allclose(levels, [[0.3, 0.3], [0.3, 0]], atol=0.02)
    assert reader.warnings == [
        "Its format changes on the way: it has 24 kHz mono from 0.00 s. "
        "All was converted to 48 kHz stereo."
    ]


def test_opus_opens_at_the_rate_that_it_was_made_from(tmp_path):
    soundfile.write(tmp_path / "a.ogg", tones(1, 16000), 16000, "OPUS")
    samples, reader = read(tmp_path / "a.ogg")
    assert (reader.format.rate, len(samples), reader.warnings) == (16000, 16000, [])
    assert sdr(soundfile.read(tmp_path / "a.ogg")[0], samples[:, 0]) > 20


@pytest.mark.parametrize("name", FORMATS)
def test_damage_in_mid_file_costs_only_that_stretch(opened, made, name):
    data, whole = made(name)
    samples, reader = opened(scratched(data, len(data) * 2 // 5, 1500))
    (gap,) = reader.format.gaps
    assert samples.shape == whole.shape
    assert 0.4 * RATE < gap.start < gap.stop < 2 * RATE
    assert len(gap) <= (1 if name == "a.wv" else 0.45) * RATE
    assert not samples[gap.start : gap.stop].any()
    before = gap.start - 1200 * (name == "a.ts")  # Its last packet is whole, but not sound.
    assert_array_equal(samples[:before], whole[:before])
    assert np.abs(samples - whole)[gap.stop + 2048 :].max() < 0.02  # AAC makes up some noise.
    (warning,) = reader.warnings
    assert f"from {gap.start / RATE:.2f} to {gap.stop / RATE:.2f} s" in warning


@pytest.mark.parametrize("name", ["a.flac", "a.ogg", "a.mp3", "a.wv"])
def test_missing_bytes_do_not_move_what_follows(opened, made, name):
    data, whole = made(name)
    samples, reader = opened(data[: len(data) // 3] + data[len(data) // 3 + 3000 :])
    assert (samples.shape, len(reader.format.gaps)) == (whole.shape, 1)
    assert_array_equal(samples[END], whole[END])


def test_one_late_position_in_an_ogg_moves_nothing(opened, made):
    data, whole = made("a.ogg")
    pages = list(ogg.pages(io.BytesIO(data)))
    for page in (pages[6], pages[-2]):
        late = bytearray(data[page.start : page.stop])
        late[6:14], late[22:26] = (page.position + 448).to_bytes(8, "little"), bytes(4)
        late[22:26] = ogg._checksum(bytes(late))
        data = data[: page.start] + late + data[page.stop :]
    samples, _ = opened(scratched(data, pages[5].start, 10))
    assert samples.shape == whole.shape
    assert_array_equal(samples[END], whole[END])


def test_nonsense_within_an_mp3_frame_is_a_gap(opened, made):
    data, whole = made("a.mp3")
    (run,) = mpeg.scan_frames(io.BytesIO(data), 0, len(data))[0].runs
    at = run.start + 50 * (run.stop - run.start) // run.count
    samples, reader = opened(scratched(data, at + 40, 100))
    (gap,) = reader.format.gaps
    assert 47 * 1152 < gap.start < gap.stop < 54 * 1152
    assert_array_equal(np.delete(samples, gap, axis=0), np.delete(whole, gap, axis=0))


@pytest.mark.parametrize(("name", "codec"), [("a.mp3", "mp3"), ("a.m4a", "aac"), ("a.m4a", "alac")])
def test_a_bang_in_a_quiet_room_is_no_damage(tmp_path, name, codec):
    signal = SIGNAL / 30
    for start in (70000, 70000 + 4096 * 12 - 77):
        signal[start : start + 700] = np.sign(SIGNAL[:700]) * 0.999
    encode(tmp_path / name, codec, signal[: 2 * RATE], RATE)
    samples, reader = read(tmp_path / name)
    assert (reader.warnings, np.abs(samples).max() > 0.99) == ([], True)


def test_a_cut_off_flac_gives_every_whole_frame(opened, made):
    data, whole = made("a.flac")
    with av.open(io.BytesIO(data)) as container:
        packets = [(one.pos, one.pts) for one in container.demux() if one.size]
    for place, frames in packets[1::7]:
        for cut in (place, place + 3, place + 900):
            samples, reader = opened(data[:cut])
            assert_array_equal(samples, whole[:frames])
            assert ["cut off" in warning for warning in reader.warnings] == [True]


@pytest.mark.parametrize("first", [0, 1, 2, 9])
def test_a_flac_loses_just_the_frames_that_are_hit(opened, made, first):
    data, whole = made("a.flac")
    with av.open(io.BytesIO(data)) as container:
        packets = [(one.pos, one.pts) for one in container.demux() if one.size]
    (start, lost), (stop, _), (_, found) = (packets[first + n] for n in (0, 4, 5))
    samples, reader = opened(scratched(data, start, stop + 20 - start) + OLD)
    assert (reader.format.gaps, len(reader.warnings)) == ((range(lost, found),), 1)
    assert_array_equal(
        np.delete(samples, range(lost, found), 0), np.delete(whole, range(lost, found), 0)
    )


def test_a_recorded_broadcast_begins_where_its_sound_does(opened, made):
    data, whole = made("a.opus")
    pages = list(ogg.pages(io.BytesIO(data)))
    samples, reader = opened(data[: pages[2].start] + data[pages[12].start :])
    assert (len(samples) < 2.1 * RATE, reader.warnings) == (True, [])
    np.testing.assert_allclose(samples[END], whole[END], atol=1e-3)
    data, whole = made("a.mp3")
    samples, reader = opened(scratched(data[5001:], 20000))
    assert (len(samples) % 1152, len(reader.format.gaps)) == (0, 1)


def test_one_press_bridges_the_gap(tmp_path, made, capsys):
    data, whole = made("a.flac")
    (source := tmp_path / "a.flac").write_bytes(scratched(data, len(data) // 2, 10))
    (gap,) = read(source)[1].format.gaps
    assert main(["inspect", str(source)]) == 0
    assert "  1 gap (0:01 to 0:02)\n" in capsys.readouterr().out
    assert main(["declick", str(source), "-o", str(tmp_path / "b.flac"), "--quality=draft"]) == 0
    samples = read(tmp_path / "b.flac")[0]
    assert sdr(whole[gap], samples[gap]) > 6
    assert_array_equal(np.delete(samples, gap, axis=0), np.delete(whole, gap, axis=0))


@pytest.mark.parametrize("name", FORMATS)
def test_no_damage_in_mid_file_raises_or_is_loud(opened, made, name):
    (data, whole), chance = made(name), random.Random(name)
    for number in range(12 * ROUNDS):
        at, count = chance.randrange(len(data) // 10, len(data)), chance.choice([1, 20, 200, 2000])
        new = (bytes(count), chance.randbytes(count), b"\xff" * count, b"")[number % 4]
        try:
            samples, _ = opened(data[:at] + new + data[at + count :])
        except SpareError:
            assert name.endswith(".m4a")  # Its index is at its end.
            continue
        assert np.abs(samples).max() < 2 * np.abs(SIGNAL).max()
        assert len(samples) < len(whole) + RATE


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "flac"), ("a.mov", "alac"), ("a.ts", "mp2")])
def test_the_sound_of_a_video_keeps_its_offset(tmp_path, name, codec):
    _film(tmp_path / name, codec, [(RATE // 2, SIGNAL[:RATE])])
    samples, reader = read(tmp_path / name)
    assert not samples[: RATE // 2 - 481].any()  # MP2's encoder begins so much earlier.
    assert np.abs(samples[RATE // 2 :][:40000] - SIGNAL[:40000])[500:].max() < 0.02
    assert (reader.warnings, reader.format.gaps) == ([], ())


def test_the_sound_of_a_video_keeps_its_gaps_but_not_its_jitter(tmp_path):
    starts = [4800 * n + (0, 900, -400)[n % 3] + 14400 * (n >= 12) for n in range(24)]
    parts = np.split(SIGNAL[: 24 * 4800], 24)
    steady = [4800 * n + 14400 * (n >= 12) for n in range(24)]
    _film(tmp_path / "a.mkv", "pcm_s16le", zip(steady, parts, strict=True))
    samples, reader = read(tmp_path / "a.mkv")
    assert_array_equal(samples, np.vstack([*parts[:12], np.zeros((14400, 2)), *parts[12:]]))
    assert reader.format.gaps == (range(57600, 72000),)
    _film(tmp_path / "b.mkv", "pcm_s16le", zip(starts[:12], parts, strict=False))
    assert_array_equal(read(tmp_path / "b.mkv")[0], np.vstack(parts[:12]))


def _film(path, codec, parts):
    with av.open(str(path), "w") as container:
        sound = container.add_stream(codec, RATE, layout="stereo")
        pictures = container.add_stream("mpeg2video", 25, width=16, height=16)
        for _ in range(3):
            container.mux(pictures.encode(av.VideoFrame(16, 16)))
        container.mux(pictures.encode())
        for start, signal in parts:
            frame = av.AudioFrame.from_ndarray(signal.reshape(1, -1), "dbl", "stereo")
            frame.sample_rate, frame.pts, frame.time_base = RATE, start, Fraction(1, RATE)
            container.mux(sound.encode(frame))
        container.mux(sound.encode())


def test_an_m4a_loses_the_padding_that_itunes_declares(tmp_path):
    note = {"iTunSMPB": f" 00000000 00000400 00000300 {RATE - 700:016X} 00000000"}
    encode(tmp_path / "a.m4a", "aac", SIGNAL[:RATE], RATE, tags=note, movflags="use_metadata_tags")
    samples, reader = read(tmp_path / "a.m4a")
    assert (len(samples), reader.warnings) == (RATE - 700, [])
    assert sdr(SIGNAL[: len(samples)], samples) > 15


@pytest.mark.parametrize("container", ["WAV", "AIFF", "FLAC"])
def test_any_file_opens_behind_an_id3_tag(tmp_path, opened, container):
    soundfile.write(file := io.BytesIO(), SIGNAL, RATE, format=container)
    samples, reader = opened(TAG + bytes(5) + file.getvalue())
    assert_array_equal(samples, SIGNAL)
    assert (reader.format.container, reader.warnings) == (container, [])
    written = copy(tmp_path / "given", tmp_path / f"a.{container}")
    assert read(written.path)[1].format.metadata.tags == (("TITLE", "Title"),)


def test_adts_opens_behind_a_large_cover(opened, made):
    data, whole = made("a.aac")
    image = random.Random(0).randbytes(3 << 20)
    cover = id3_frames.packed(b"APIC", b"\0image/jpeg\0\3\0" + image, 3)
    samples, reader = opened(id3_frames.tag_of([cover], 3) + data)
    assert_array_equal(samples, whole)
    assert (reader.format.container, reader.warnings) == ("AAC", [])
    assert reader.format.metadata.pictures[0].data == image


LYRICS = b"LYRICSBEGINLYR00900" + b"la " * 300


@pytest.mark.parametrize(
    ("trailer", "title", "unread"),
    [
        (bytes(20000), None, ()),
        (LYRICS + b"%06dLYRICS200" % len(LYRICS) + OLD, None, ("the Lyrics3 tag",)),
        (LYRICS + b"LYRICSEND" + OLD, None, ("the Lyrics3 tag",)),
        (TAG * 200, "Title", ()),
        (TAG + OLD, "Title", ()),
    ],
    ids=["zeros", "Lyrics3 v2", "Lyrics3 v1", "ID3v2", "both ID3"],
)
def test_what_follows_an_mp3_is_no_damage(tmp_path, opened, made, trailer, title, unread):
    data, whole = made("a.mp3")
    samples, reader = opened(data + trailer)
    assert_array_equal(samples, whole)
    assert (reader.warnings, reader.format.metadata.unread) == ([], unread)
    written = copy(tmp_path / "given", tmp_path / "b.mp3")
    assert dict(read(written.path)[1].format.metadata.tags).get("TITLE") == title


def test_wavpack_of_32_bits_may_begin_with_silence(tmp_path):
    steps = np.random.default_rng(0).integers(-(2**29), 2**29, (RATE, 2), np.int32)
    steps[:30000] = 0
    with av.open(str(tmp_path / "a.wv"), "w") as container:
        stream = container.add_stream("wavpack", RATE, layout="stereo", format="s32p")
        frame = av.AudioFrame.from_ndarray(steps.reshape(1, -1), "s32", "stereo")
        frame.sample_rate = RATE
        container.mux(stream.encode(frame) + stream.encode())
    samples, reader = read(tmp_path / "a.wv")
    assert reader.format.subtype == "PCM_32"
    assert_array_equal(samples * 2**31, steps)


def test_surround_alac_in_caf_comes_in_the_order_of_wav(tmp_path):
    signal = np.tile(np.arange(1, 7) / 8, (9000, 1))
    encode(tmp_path / "a.caf", "alac", signal, RATE, layout="5.1")
    samples, reader = read(tmp_path / "a.caf")
    assert_array_equal(samples, signal)
    assert reader.format.speakers == ["L", "R", "C", "LFE", "Ls", "Rs"]
