"""Metadata that a gain, a repair or a cut would make false."""

import struct
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from spare_engine.files.containers.chunks import split
from spare_engine.files.containers.markers import cut
from spare_engine.files.containers.wav import cue_chunks
from spare_engine.files.delivery import Delivery
from spare_engine.files.metadata import Marker
from spare_engine.files.writer import export
from tests.engine.files.helpers import append_chunks, chunks_in, copy, encode, read
from tests.signals import RATE, stereo

UNSET = 0x7FFF
IXML = (
    b"<BWFXML><TAKE>3</TAKE><LOUDNESS><LOUDNESS_VALUE>-9</LOUDNESS_VALUE></LOUDNESS>"
    b"<BEXT><BWF_MAX_TRUE_PEAK_LEVEL>-1.00</BWF_MAX_TRUE_PEAK_LEVEL></BEXT></BWFXML>"
)


def bext(*figures, version=2):
    return b"Scene".ljust(346, b"\0") + struct.pack("<H64x5h180x", version, *figures)


def tone(*parts):
    """Stereo at 1 kHz, which has as many LUFS as dBFS. Each part is seconds and decibels."""
    sizes = np.concatenate([np.full(round(time * RATE), 10 ** (db / 20)) for time, db in parts])
    sizes[:80] *= np.linspace(0, 1, 80)
    sizes[-80:] *= np.linspace(1, 0, 80)
    return np.outer(sizes * np.sin(2 * np.pi * 1000 / RATE * np.arange(len(sizes))), [1, 1])


@pytest.fixture
def exported(tmp_path):
    """Exports audio for a WAV with these chunks, and gives the new ones and the losses."""

    def run(chunks, audio, subtype="FLOAT", span=None, **keywords):
        soundfile.write(tmp_path / "in.wav", stereo(), RATE)
        append_chunks(tmp_path / "in.wav", chunks)
        source = read(tmp_path / "in.wav")[1].format
        source = replace(source, metadata=cut(source.metadata, span)) if span else source
        lost = export(audio, RATE, tmp_path / "out.wav", subtype, source=source, **keywords).lost
        return dict(chunks_in(tmp_path / "out.wav")), lost

    return run


def figures_in(chunks):
    return struct.unpack_from("<5h", chunks[b"bext"], 412)


def test_bext_gets_the_figures_of_the_export(exported):
    """The signal is case 1 of EBU Tech 3342, whose range is 10 LU."""
    chunks, lost = exported([(b"bext", bext(1, 2, 3, 4, 5))], tone((20, -20), (20, -30)))
    assert figures_in(chunks) == pytest.approx((-2260, 1000, -2000, -2000, -2000), abs=6)
    assert (chunks[b"bext"][:412], lost) == (bext(0, 0, 0, 0, 0)[:412], ())


@pytest.mark.parametrize(
    ("decibels", "subtype", "delivery", "level"),
    [(-10, "FLOAT", Delivery(loudness=-23), -2300), (6, "PCM_16", Delivery(), -10)],
)
def test_the_figures_follow_every_gain(exported, decibels, subtype, delivery, level):
    given = [(b"bext", bext(1, UNSET, 3, 4, 5)), (b"iXML", IXML)]
    chunks, _ = exported(given, tone((4, decibels)), subtype, delivery=delivery)
    figures = figures_in(chunks)
    assert figures == pytest.approx((level, UNSET, level, level, level), abs=6)
    loudness, peak = (b">%.2f<" % (figures[place] / 100) for place in (0, 2))
    assert chunks[b"iXML"].rstrip() == IXML.replace(b">-9<", loudness).replace(b">-1.00<", peak)


def test_a_figure_that_the_audio_does_not_have_is_unset(exported):
    chunks, _ = exported([(b"bext", bext(1, 2, 3, 4, 5)), (b"iXML", IXML)], tone((0.3, -20)))
    assert figures_in(chunks) == pytest.approx((UNSET, UNSET, -2000, UNSET, UNSET), abs=2)
    assert b"<LOUDNESS></LOUDNESS>" in chunks[b"iXML"]


@pytest.mark.parametrize("old", [bext(0, 0, 0, 0, 0), bext(1, 2, 3, 4, 5, version=1)])
def test_a_bext_that_states_no_loudness_gets_none(exported, old):
    assert exported([(b"bext", old)], tone((1, -20)))[0][b"bext"].startswith(old)


def test_axml_loses_only_its_loudness(exported):
    stated = (
        b'<loudnessMetadata a="b"><integratedLoudness>-9</integratedLoudness></loudnessMetadata>'
    )
    chunks, lost = exported([(b"axml", b"<a>%b<b/>%b</a>" % (stated, stated))], stereo())
    assert (chunks[b"axml"].rstrip(), lost) == (b"<a><b/></a>", ("the loudness in axml",))


@pytest.mark.parametrize("suffix", [".flac", ".mp3", ".wav"])
@pytest.mark.parametrize(("name", "codec"), [("in.flac", "flac"), ("in.mp3", "mp3")])
def test_replaygain_is_dropped_and_named(tmp_path, name, codec, suffix):
    tags = {"title": "Song", "replaygain_track_gain": "-7 dB", "REPLAYGAIN_ALBUM_PEAK": "1.0"}
    encode(tmp_path / name, codec, stereo(0.2) / 2, RATE, tags=tags)
    written = copy(tmp_path / name, tmp_path / f"out{suffix}")
    assert written.lost == ("ReplayGain and other playback gains",)
    assert b"replaygain" not in written.path.read_bytes().lower()
    assert ("TITLE", "Song") in [
        (a.upper(), b) for a, b in read(written.path)[1].format.metadata.tags
    ]


def test_a_cut_keeps_the_part_of_each_region_that_it_holds(exported):
    # By the marker's number, the start and the length.
    regions = {1: (0, 2000), 2: (1000, 1500), 3: (500, 7000), 4: (3000, 100), 5: (4000, 3000)}
    regions |= {6: (5000, 10), 7: (1999, 0), 8: (2500, 0)}
    notes = [("ltxt", struct.pack("<II4s8x", n, one[1], b"rgn ")) for n, one in regions.items()]
    cues = cue_chunks([Marker(start) for start, _ in regions.values()], list(regions), notes)
    given = [(name.encode(), data) for name, data in cues]
    chunks, lost = exported(given, stereo()[2000:5000], span=range(2000, 5000))
    starts = {one[0]: one[5] for one in struct.iter_unpack("<6I", chunks[b"cue "][4:])}
    kept = [
        struct.unpack("<II4s8x", one) for name, one in split(chunks[b"LIST"][4:]) if name == "ltxt"
    ]
    found = {number: (starts.pop(number), length) for number, length, _ in kept}
    assert found == {2: (0, 500), 3: (0, 3000), 4: (1000, 100), 5: (2000, 1000), 8: (500, 0)}
    assert (starts, lost) == ({}, ())


def test_a_cut_drops_and_names_each_chunk_that_may_give_times(exported):
    given = [(name, b"00:00:01") for name in (b"axml", b"_PMX", b"regn", b"DISP")]
    chunks, lost = exported(given, stereo()[2000:5000], span=range(2000, 5000))
    assert chunks.keys() == {b"fmt ", b"fact", b"DISP", b"data"}
    assert lost == ("the axml chunk", "the _PMX chunk", "the regn chunk")


@pytest.mark.parametrize(("name", "codec"), [("in.flac", "flac"), ("in.mp3", "mp3")])
def test_a_cut_drops_and_names_the_tags_that_give_times(tmp_path, name, codec):
    tags = {"CHAPTER001": "00:00:01.000", "LOOPSTART": "500", "time_reference": "48000"}
    encode(tmp_path / name, codec, stereo(0.2), RATE, tags=tags)
    metadata = cut(read(tmp_path / name)[1].format.metadata, range(100, 900))
    assert {name.upper() for name, _ in metadata.tags} <= {"ENCODER"}
    assert not any(b"LOOPSTART" in block.data for block in metadata.blocks)
    assert metadata.unread == ("chapters and other times in tags",)


def test_ixml_gets_the_new_depth(exported):
    ixml = b"<SPEED><AUDIO_BIT_DEPTH>%d</AUDIO_BIT_DEPTH></SPEED>"
    assert exported([(b"iXML", ixml % 16)], stereo(), "PCM_24")[0][b"iXML"] == ixml % 24
