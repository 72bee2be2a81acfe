"""Mono, another rate, tags, tracks and what is written beside them, by the commands."""

import base64
import errno
import json
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtGui import QImage

from spare_engine.cli.commands import main
from spare_engine.export.picture import spectrogram_png
from spare_engine.files import writer
from spare_engine.files.format import Format
from spare_engine.files.metadata import Marker, Metadata, Picture, joined
from spare_engine.files.reader import Reader
from spare_engine.metering import measure
from spare_engine.monitor import UNWATCHED
from tests.signals import duet, interview, noisy

RATE = 48000
SOUND = noisy(0.5 * duet(3, RATE), 1e-3)
COVER = spectrogram_png(SOUND[:999], RATE, 8000, UNWATCHED)
OWN = Metadata(
    tags=(("TITLE", "Old"), ("ARTIST", "Kept"), ("ALBUM", "Gone")),
    pictures=(Picture("image/jpeg", b"\xff\xd8\xffold"),),
    markers=(Marker(48000, "AC/DC"), Marker(96001, "AC/DC")),
)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name="in.wav", sound=SOUND, rate=RATE):
    path, source = Path(name), Format(rate, sound.shape[1], "PCM_24", metadata=OWN)
    writer.export(sound, rate, path, writer.choose_subtype(path, None, "PCM_24"), source=source)


def run(words, *more):
    return main(["repair", "--steps", "gain", *words.split(), *more])


def metadata(name):
    with Reader(Path(name)) as reader:
        return reader.format.metadata


def test_resampling_keeps_time_and_lets_no_alias_through():
    time = np.arange(96000) / 96000
    above = sum(np.sin(2 * np.pi * hertz * time) for hertz in (22100, 23000, 40000))
    heard = np.sin(2 * np.pi * 19000 * time)
    soundfile.write("in.wav", 0.3 * np.column_stack([above, heard]), 96000, "DOUBLE")
    assert run("in.wav -o out.wav --rate 44100") == 0
    sound, rate = soundfile.read("out.wav")
    assert (rate, len(sound)) == (44100, 44100)
    assert np.abs(sound[2000:-2000, 0]).max() < 0.3 * 10 ** (-120 / 20)
    wanted = 0.3 * np.sin(2 * np.pi * 19000 * np.arange(44100) / 44100)
    assert_allclose(sound[2000:-2000, 1], wanted[2000:-2000], atol=1e-4)


def test_markers_move_with_the_rate_and_mono_is_a_mix_or_a_channel(capsys):
    write()
    assert run("in.wav -o slow.wav --rate 16000") == 0
    assert metadata("slow.wav").markers == (Marker(16000, "AC/DC"), Marker(32000, "AC/DC"))
    assert run("in.wav -o mix.wav --mono") == run("in.wav -o right.wav --mono-from r") == 0
    assert_allclose(soundfile.read("mix.wav")[0], SOUND.mean(axis=1), atol=1e-6)
    assert_array_equal(soundfile.read("right.wav")[0], soundfile.read("in.wav")[0][:, 1])
    assert "cancel" not in capsys.readouterr().out
    write(sound=SOUND[:, :1] * [1, -0.9])
    assert run("in.wav -o thin.wav --mono") == 0
    assert "cancel each other for 100 % of the time" in capsys.readouterr().out
    assert run("in.wav -o none.wav --mono-from C") == 1
    assert "Give one of: L, R" in capsys.readouterr().err


@pytest.mark.parametrize("target", ["wav", "flac", "aiff", "mp3", "ogg"])
@pytest.mark.parametrize("source", ["wav", "mp3", "aiff"])
def test_tags_and_the_cover_replace_the_old_ones_everywhere(source, target):
    write(f"in.{source}", SOUND[:20000])
    Path("cover.png").write_bytes(COVER)
    tags = ("--tag", "title=Ça = <b>", "--tag", "album=", "--tag", "track=3")
    assert run(f"in.{source} -o out.{target} --cover cover.png", *tags) == 0
    found = metadata(f"out.{target}")
    assert joined(found.tags) == {"TITLE": "Ça = <b>", "ARTIST": "Kept", "TRACKNUMBER": "3"}
    assert [one.data for one in found.pictures] == [COVER]
    assert not re.search(
        b"Old|Gone", b"".join(one.data for one in found.blocks if one.family != "ID3")
    )


def test_a_podcast_is_measured_as_it_is_decoded():
    soundfile.write("in.wav", interview(16000), 16000)
    assert main(["repair", "in.wav", "-o", "out.mp3", "--steps", "level", "--for", "podcast"]) == 0
    sound, rate = soundfile.read("out.mp3", always_2d=True)
    readings = measure(sound, rate, ["1"])
    assert (rate, sound.shape[1]) == (44100, 1)
    assert readings.lufs == pytest.approx(-16, abs=0.3)
    assert run("out.mp3 -o loud.mp3 --for podcast --loudness -18 --ceiling -4") == 0
    readings = measure(soundfile.read("loud.mp3", always_2d=True)[0], rate, ["1"])
    assert readings.true_peak <= 10 ** (-4 / 20)
    assert readings.lufs == pytest.approx(-18, abs=0.3)


@pytest.mark.parametrize(
    "flags", ["--rate 44100 --subtype PCM_16", "--loudness -9 --peaks limit", "--db 9"]
)
def test_tracks_join_to_the_whole_sample_for_sample(flags):
    write()
    assert run(f"in.wav -o whole.flac {flags}") == 0
    assert run(f"in.wav -o side.a --split --format flac --tag track=9 {flags}") == 0
    files = sorted(Path("side.a").iterdir())
    assert [one.name for one in files] == ["09 Track.flac", "10 AC_DC.flac", "11 AC_DC.flac"]
    parts = [soundfile.read(one, dtype="int32")[0] for one in files]
    assert_array_equal(np.vstack(parts), soundfile.read("whole.flac", dtype="int32")[0])
    wanted = {"TITLE": "AC/DC", "ARTIST": "Kept", "ALBUM": "Gone", "TRACKNUMBER": "10"}
    assert joined(metadata(files[1]).tags) == wanted


def test_labels_choose_the_tracks_and_a_cue_sheet_names_them(capsys):
    write()
    Path("in.txt").write_text('0,5\t1,0\tSay "when"\n2\t3\t..\n')
    assert run("in.wav -o out --split --markers in.txt --cue --json") == 0
    record = json.loads(capsys.readouterr().out)
    assert [Path(one).name for one in record["tracks"]] == ["01 Say _when_.wav", "02 Track.wav"]
    assert_array_equal(
        soundfile.read(record["tracks"][0])[0], soundfile.read("in.wav")[0][24000:48000]
    )
    assert 'FILE "02 Track.wav" WAVE' in Path("out/out.cue").read_text()
    assert run("in.wav -o one.wav --markers in.txt --cue --labels") == 0
    lines = [line.strip() for line in Path("one.cue").read_text().splitlines()]
    assert "TITLE \"Say 'when'\"" in lines
    times = ["00 00:00:00", "01 00:00:37", "00 00:01:00", "01 00:02:00"]
    assert [line[6:] for line in lines if line.startswith("INDEX")] == times
    assert Path("one.labels.txt").read_text().endswith("2.000000\t3.000000\t..\n")
    assert run("in.wav -o out --split --markers in.txt") == 1
    assert "01 Say _when_.wav exists" in capsys.readouterr().err


def test_a_batch_gives_each_recording_a_folder():
    write("a.wav")
    write("a.aiff")
    assert run("a.wav a.aiff -o out --split") == 0
    assert sorted(len(list(one.iterdir())) for one in Path("out").iterdir()) == [3, 3]


def test_a_failure_in_a_split_leaves_whole_tracks_and_names_them(monkeypatch, capsys):
    write()
    real, calls = writer.Encoder._write, []

    def full(self, parts):
        calls.append(self.path)
        real(self, parts if len(calls) < 2 else [b"half"])
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(writer.Encoder, "_write", full)
    assert run("in.wav -o out --split") == 1
    assert [one.name for one in Path("out").iterdir()] == ["01 Track.wav"]
    assert re.search(
        "No space left.*3 tracks, these were written: 01 Track.wav", capsys.readouterr().err
    )


def test_the_report_has_findings_edits_loudness_and_pictures_and_names_stay_text():
    name = "a&b.wav"
    write(name, SOUND.clip(-0.25, 0.25))
    assert (
        main(["repair", name, "-o", "out.flac", "--report", "--loudness=-20", "--quality=draft"])
        == 0
    )
    page = Path("out.html").read_text()
    assert "Restoration of a&amp;b.wav" in page
    assert re.search(r"<td>Declip</td><td>Clipped: .*?</td><td>Sure</td>", page)
    assert re.search(r"1\. Fusion declip</td><td>The whole recording</td><td>[^<]*draft", page)
    before = measure(soundfile.read(name)[0], RATE, ["L", "R"]).lufs
    assert f"<td>{before:.1f} LUFS</td><td>-20.0 LUFS</td>" in page
    pictures = [QImage.fromData(base64.b64decode(one)) for one in re.findall('base64,(.*?)"', page)]
    assert [one.width() for one in pictures] == [1000, 1000]
    assert pictures[0] != pictures[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o out.wav --split", "Give -o a folder"),
        ("-o out.wav --rate 100", "Give 8000 to 384000 Hz"),
        ("-o out.wav --tag artist", "as in artist="),
        ("-o out.wav --cover in.wav", "no JPEG or PNG"),
        ("-o out.mp3 --rate 96000", "MP3 cannot hold"),
    ],
)
def test_a_wrong_call_names_the_remedy_and_writes_nothing(flags, words, capsys):
    write()
    assert run(f"in.wav {flags}")
    assert words in capsys.readouterr().err
    assert [one.name for one in Path().iterdir()] == ["in.wav"]
