import io
import struct
import tracemalloc

import av
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import SpareError
from spare_engine.files.containers import id3, id3_frames
from spare_engine.files.containers.probe import read_header
from spare_engine.files.format import Format
from spare_engine.files.messages import describe_export
from spare_engine.files.metadata import Marker, Metadata, Picture
from spare_engine.files.writer import choose_subtype, export
from spare_engine.version import __version__
from tests.engine.files.helpers import append_chunks, chunks_in, copy, decoded, encode, read
from tests.mangling import ROUNDS, Effort
from tests.signals import RATE, sdr, stereo, tones

SUFFIXES = [".wav", ".flac", ".aiff", ".ogg", ".mp3"]
TAGS = {"title": "Überfahrt 録音", "artist": "Ann", "album": "Tapes", "date": "1987", "track": "3"}
SIGNAL = stereo(0.2) / 2
BROADCAST = [
    (b"bext", b"Scene 4".ljust(602, b"\0") + b"A=PCM\r\n"),
    (b"iXML", b"<BWFXML><TAKE>3</TAKE></BWFXML>"),
    (b"cue ", struct.pack("<III4sIII", 1, 7, 0, b"data", 0, 0, 900)),
    (b"LIST", b"adtllabl\x09\0\0\0\7\0\0\0Door\0\0"),
    (b"LIST", b"INFOINAM\4\0\0\0\xc9t\xe9\0"),
    (b"smpl", struct.pack("<15I", 0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 100, 900, 0, 0)),
]


@pytest.fixture(scope="module")
def cover():
    """A PNG that is larger than an Ogg page."""
    coder = av.CodecContext.create("png", "w")
    coder.width, coder.height, coder.pix_fmt = 160, 160, "rgb24"
    pixels = np.random.default_rng(0).integers(0, 256, (160, 160, 3), np.uint8)
    return bytes((coder.encode(av.VideoFrame.from_ndarray(pixels)) + coder.encode())[0])


@pytest.fixture
def broadcast(tmp_path):
    soundfile.write(tmp_path / "in.wav", SIGNAL, RATE, "PCM_24")
    append_chunks(tmp_path / "in.wav", BROADCAST)
    return tmp_path / "in.wav"


def with_history(exports):
    line = f"A=PCM,F={RATE},W=24,M=stereo,T=SPARE {__version__}\r\n".encode()
    bext = BROADCAST[0][1] + exports * line
    return b"bext", bext + bytes(len(bext) % 2)


def seen_by_ffmpeg(path):
    with av.open(str(path)) as container:
        tags = {**container.metadata, **container.streams.audio[0].metadata}
        images = [
            bytes(one) for one in container.demux() if one.stream.type == "video" and one.size
        ]
        return {name.lower(): value for name, value in tags.items()}, images


def write(path, metadata, signal=SIGNAL):
    source = Format(RATE, signal.shape[1], "PCM_16", metadata=metadata)
    return export(signal, RATE, path, choose_subtype(path, None, "PCM_16"), source=source)


def id3_tag(version, *frames):
    def framed(name, body):
        size = len(body).to_bytes(len(name), "big")
        return name + size + b"\0\0" * (version > 2) + body

    body = b"".join(framed(*frame) for frame in frames)
    return b"ID3" + bytes([version, 0, 0, 0, 0, len(body) >> 7, len(body) & 127]) + body


def tagged_mp3(path, before, after=b""):
    soundfile.write(path, SIGNAL, RATE)
    path.write_bytes(before + path.read_bytes() + after)
    return path


@pytest.mark.parametrize("name", ["out.wav", "out.rf64"])
def test_a_broadcast_wav_keeps_every_chunk(broadcast, tmp_path, name):
    assert copy(broadcast, tmp_path / name).lost == ()
    assert copy(tmp_path / name, tmp_path / "again.wav").lost == ()
    written = (tmp_path / "again.wav").read_bytes()
    for chunk, body in [with_history(2), *BROADCAST[1:]]:
        assert written.count(chunk + struct.pack("<I", len(body)) + body) == 1
    assert_array_equal(decoded(tmp_path / "again.wav"), decoded(broadcast))


def test_what_another_format_cannot_hold_is_named(broadcast, tmp_path):
    assert describe_export(copy(broadcast, tmp_path / "a.flac")) == (
        "Not kept: the Broadcast WAV description and time code (bext), iXML, "
        "loops and sampler settings, markers."
    )
    assert seen_by_ffmpeg(tmp_path / "a.flac")[0]["title"] == "Été"


def test_markers_pass_between_wav_and_aiff(broadcast, tmp_path):
    assert "markers" not in copy(broadcast, tmp_path / "a.aiff").lost
    assert (b"MARK", b"\0\1\0\1\0\0\3\x84\4Door\0") in chunks_in(tmp_path / "a.aiff")
    copy(tmp_path / "a.aiff", tmp_path / "back.wav")
    with av.open(str(tmp_path / "back.wav")) as container:
        (chapter,) = container.chapters()
    assert (chapter["start"], chapter["metadata"]["title"]) == (900, "Door")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("in.flac", "flac", {}),
        ("in.mp3", "mp3", {"id3v2_version": "3"}),
        ("in.mp4", "aac", {}),
    ],
)
def test_tags_and_cover_art_reach_every_format(tmp_path, cover, name, codec, options, suffix):
    encode(tmp_path / name, codec, SIGNAL, RATE, tags=TAGS, cover=cover, **options)
    assert copy(tmp_path / name, tmp_path / f"out{suffix}").lost == ()
    assert copy(tmp_path / f"out{suffix}", tmp_path / f"again{suffix}").lost == ()
    tags, images = seen_by_ffmpeg(tmp_path / f"again{suffix}")
    assert {key: tags.get(key) for key in TAGS} == TAGS
    assert images == [cover]
    assert len(soundfile.read(tmp_path / f"again{suffix}")[0]) == len(read(tmp_path / name)[0])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_tags_of_any_name_and_number_survive(tmp_path, suffix):
    tags = (("ARTIST", "Ann"), ("ARTIST", "Bo"), ("TAPE", "7 = B"), ("COMMENT", "One\nTwo"))
    write(tmp_path / f"a{suffix}", Metadata(tags=tags))
    assert read(tmp_path / f"a{suffix}")[1].format.metadata.tags == tags


@pytest.mark.parametrize("name", ["in.m4a", "in.mka"])
def test_a_tag_that_is_not_utf_8_is_read_as_windows_wrote_it(tmp_path, name):
    encode(
        path := tmp_path / name, "aac", SIGNAL, RATE, tags={"title": "Caf? noir", "artist": "録音"}
    )
    path.write_bytes(path.read_bytes().replace(b"Caf? noir", b"Caf\xe9 noir"))
    tags, _ = seen_by_ffmpeg(copy(path, tmp_path / "a.flac").path)
    assert (tags["title"], tags["artist"]) == ("Café noir", "録音")


def test_an_mp3_keeps_its_tags_byte_for_byte(tmp_path):
    tag = id3_tag(3, (b"TIT2", b"\0Caf\xe9"), (b"PRIV", b"owner\0\1\2"))
    old = b"TAG" + b"Short".ljust(30, b"\0") + b"Ann".ljust(94, b"\0") + b"\xff"
    source = tagged_mp3(tmp_path / "in.mp3", tag, old)
    assert copy(source, tmp_path / "a.mp3").lost == ()
    assert (tmp_path / "a.mp3").read_bytes().startswith(tag + b"\xff")
    assert (tmp_path / "a.mp3").read_bytes().endswith(old)
    assert copy(source, tmp_path / "a.flac").lost == ("some ID3 frames (PRIV)",)
    assert copy(source, tmp_path / "a.aiff").lost == ()
    for name in ("a.flac", "a.aiff"):
        tags, _ = seen_by_ffmpeg(tmp_path / name)
        assert (tags["title"], tags["artist"]) == ("Café", "Ann")


@pytest.mark.parametrize(
    ("version", "title", "comment"), [(2, b"TT2", b"COM"), (3, b"TIT2", b"COMM")]
)
def test_the_old_encoders_delay_is_not_passed_on(tmp_path, version, title, comment):
    tag = id3_tag(version, (title, b"\0Song"), (comment, b"\0engiTunSMPB\0 00000000 00000210"))
    copy(tagged_mp3(tmp_path / "in.mp3", tag), tmp_path / "a.mp3")
    assert b"itunsmpb" not in (tmp_path / "a.mp3").read_bytes().lower()
    assert seen_by_ffmpeg(tmp_path / "a.mp3")[0]["title"] == "Song"


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".aiff"])
@pytest.mark.parametrize("layout", ["2.1", "5.1", "7.1"])
def test_the_speaker_layout_is_kept(tmp_path, layout, suffix):
    signal = np.column_stack(
        [tones(0.1, seed=n) for n in range(av.AudioLayout(layout).nb_channels)]
    )
    encode(tmp_path / "in.wav", "pcm_s16le", signal, RATE, layout=layout)
    assert copy(tmp_path / "in.wav", tmp_path / f"a{suffix}").lost == ()
    copy(tmp_path / f"a{suffix}", tmp_path / "back.wav")
    for name in (f"a{suffix}", "back.wav"):
        with av.open(str(tmp_path / name)) as container:
            assert container.streams.audio[0].layout.name == layout


def test_ogg_gets_surround_in_its_own_order_and_says_what_it_cannot_hold(tmp_path):
    signal = np.column_stack([tones(0.3, seed=seed) for seed in range(6)]) / 2
    assert write(tmp_path / "a.ogg", Metadata(speakers=0x3F), signal).lost == ()
    assert sdr(signal[:2000], decoded(tmp_path / "a.ogg")[:2000]) > 20
    assert "channel 4" in write(tmp_path / "a.ogg", Metadata(), signal).lost[0]
    lost = write(tmp_path / "a.ogg", Metadata(speakers=0xB), signal[:, :3]).lost
    assert lost == ("the speaker layout",)


def test_a_stale_or_damaged_chunk_is_left_out_and_named(broadcast, tmp_path):
    append_chunks(broadcast, [(b"levl", bytes(40)), (b"axml", bytes(99))])
    broadcast.write_bytes(broadcast.read_bytes()[:-50])
    lost = copy(broadcast, tmp_path / "a.wav").lost
    assert lost == ("an editor's cached waveform", "the damaged axml chunk")
    assert [one for one in chunks_in(tmp_path / "a.wav") if one[0] not in b"fmt data"] == [
        with_history(1),
        *BROADCAST[1:],
    ]


def test_itunes_plain_frame_sizes_are_read_and_put_right(tmp_path):
    words = "x" * 300  # Its size has no high bit that would give it away.
    frames = [(b"TIT2", b"\0" + words.encode()), (b"TPE1", b"\0Ann"), (b"MLLT", bytes(20))]
    source = tagged_mp3(tmp_path / "in.mp3", id3_tag(4, *frames))
    assert read(source)[1].format.metadata.tags == (("TITLE", words), ("ARTIST", "Ann"))
    written = copy(source, tmp_path / "a.mp3").path.read_bytes()
    assert written[10:18] + written[321:325] == b"TIT2\0\0\2\x2dTPE1"


def test_a_whole_tag_of_version_4_may_be_unsynchronised(tmp_path):
    tag = bytearray(id3_tag(4, (b"TIT2", b"\1\xff\0\xfeH\0i\0"), (b"MLLT", bytes(20))))
    tag[5] = 0x80
    written = copy(tagged_mp3(tmp_path / "in.mp3", bytes(tag)), tmp_path / "a.mp3")
    assert id3.read(bytes(tag)).tags == (("TITLE", "Hi"),)
    assert seen_by_ffmpeg(written.path)[0]["title"] == "Hi"


@pytest.mark.parametrize(
    ("given", "genres"),
    [
        ("(17)", ["Rock"]),
        ("17", ["Rock"]),
        ("(17)Rock", ["Rock"]),
        ("(4)(RX)Eurodisco", ["Disco", "Remix", "Eurodisco"]),
        ("((Live) set", ["(Live) set"]),
        ("1980", ["1980"]),
    ],
)
def test_a_numbered_genre_is_spelled_out(given, genres):
    tags = id3.read(id3_tag(3, (b"TCON", b"\0" + given.encode()))).tags
    assert tags == tuple(("GENRE", genre) for genre in genres)


@pytest.mark.parametrize("suffix", [".mp3", ".wav", ".flac"])
def test_frames_that_an_export_makes_false_are_dropped(tmp_path, suffix):
    chapter = b"one\0" + struct.pack(">II", 0, 150)
    frames = [(b"MLLT", bytes(20)), (b"TXXX", b"\0MP3GAIN_UNDO\0+003,+003,N"), (b"TIT2", b"\0Song")]
    tag = id3_tag(3, *frames, (b"CHAP", chapter + struct.pack(">II", 417, 9000)))
    written = copy(tagged_mp3(tmp_path / "in.mp3", tag), tmp_path / f"a{suffix}")
    metadata = read(written.path)[1].format.metadata
    assert metadata.tags == (("TITLE", "Song"),)
    assert written.lost == ("some ID3 frames (CHAP)",) * (suffix == ".flac")
    kept = [one[:2] for block in metadata.blocks for one in id3_frames.frames_of(block.data)]
    assert kept == [("TIT2", b"\0Song"), ("CHAP", chapter + b"\xff" * 8)] * (suffix != ".flac")


def test_a_chunk_without_its_pad_byte_does_not_hide_the_next(broadcast):
    data = broadcast.read_bytes().replace(b"</BWFXML>\0", b"</BWFXML>")
    assert read_header(io.BytesIO(data)).metadata.markers == (Marker(900, "Door"),)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_damaged_headers_cost_little_and_raise_only_messages(tmp_path, suffix):
    path, generator = tmp_path / f"a{suffix}", np.random.default_rng(0)
    picture, tags = Picture("image/png", bytes(40)), (("TITLE", "Song"), ("TAPE", "7"))
    write(path, Metadata((), tags, (picture,), (Marker(5, "Door"),), 0x30), SIGNAL[:60])
    whole, opened = path.read_bytes(), 0
    for number in range(120 * ROUNDS):
        data = bytearray(whole)
        for place in generator.integers(0, min(len(data), 700), 3):
            data[place : place + 4] = (b"\xff" * 4, bytes(4), generator.bytes(4))[place % 3]
        data = data[: generator.integers(1, 4 * len(data))]
        tracemalloc.start()
        with Effort() as effort:
            read_header(io.BytesIO(data))
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert memory < 1e6
        assert effort.calls < 20_000
        if number % 5 == 0:
            path.write_bytes(data)
            try:
                copy(path, tmp_path / f"out{SUFFIXES[number // 5 % 3]}")
            except SpareError:
                continue
            opened += 1
    assert opened or suffix == ".ogg"  # Its checksums give all damage away.
