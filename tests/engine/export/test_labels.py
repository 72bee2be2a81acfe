"""Audacity's labels, however they were saved; tracks and their names; and the gaps of a side."""

import numpy as np
import pytest

from spare_engine.errors import FileError
from spare_engine.export.gaps import propose_markers
from spare_engine.export.labels import label_text, markers_for, read_labels
from spare_engine.export.tracks import file_name, tracks_of
from spare_engine.files.metadata import Marker
from spare_engine.monitor import UNWATCHED
from tests.signals import RATE, melody, noisy

TEXT = "1.500000\t1.500000\tCafé, 1.5\n\\\t100.0\t200.0\n3.250000\t4.000000\t1999\n"


def labels(tmp_path, data):
    (path := tmp_path / "labels.txt").write_bytes(data)
    return read_labels(path)


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\t\n\n")),
        TEXT.replace(".500000", ",5").replace("3.25", "3,25").replace("4.0", "4,0").encode(),
        '"1.5"\t"1.5"\t"Café, 1.5"\n"3.25"\t"4"\t"1999"'.encode(),
        TEXT.replace("\t", "  ").encode(),
        "3.25\t4\t1999\n1.5\tCafé, 1.5".encode(),
    ],
)
def test_each_spelling_gives_the_same_labels(tmp_path, data):
    assert labels(tmp_path, data) == [(1.5, 1.5, "Café, 1.5"), (3.25, 4, "1999")]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"1\t1\ta\n0:12\tb", "Line 2 of labels.txt"),
        (b"#VALUE!\t1\ta", "Line 1"),
        (b"\n", "no labels"),
        (b"1\n" * 500_001, "1 MB"),
    ],
    ids=["clock", "spreadsheet", "empty", "large"],
)
def test_what_is_no_label_file_is_refused(tmp_path, data, words):
    with pytest.raises(FileError, match=words):
        labels(tmp_path, data)


def test_a_label_past_the_end_is_refused():
    with pytest.raises(FileError, match=r"'b' lies past the recording's end, at 2\.000 s"):
        markers_for([(1, 1, "a"), (3, 3, "b")], 100, 200)


@pytest.mark.parametrize("left_out", [False, True])
def test_tracks_come_back_to_the_frame(tmp_path, left_out):
    markers = [Marker(0, "", left_out), Marker(100_001, "AC/DC"), Marker(777_777, "x", left_out)]
    read = markers_for(labels(tmp_path, label_text(markers, 384_000, 10**6)), 384_000, 10**6)
    assert tracks_of(read, 10**6) == tracks_of(markers, 10**6)
    assert len(tracks_of(read, 10**6)) == (1 if left_out else 3)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        *(("AC/DC", "AC_DC"), ("..", "Track"), ("CON", "CON"), ("", "Track")),
        *(("a\\b: c?\n d.", "a_b_ c_ d"), ("é" * 200, "é" * 90), ("a\udc80\u202eb", "a b")),
    ],
    ids=range(7),
)
def test_a_title_gives_a_safe_name(title, name):
    assert file_name(7, 120, title, ".flac") == f"007 {name}.flac"


def test_the_gaps_of_a_side_are_found_through_ticks_and_a_rest_is_none():
    song, gap = 0.3 * melody(30), np.zeros(3 * RATE)
    rested = song * (abs(np.arange(len(song)) / RATE - 15) > 0.3)
    side = noisy(np.concatenate([gap, gap, song, gap, 0.2 * rested, gap, song, gap, gap]), 3e-4)
    side[:: round(1.8 * RATE)] += 0.5
    markers = propose_markers(side[:, None], RATE, UNWATCHED)
    assert [one.left_out for one in markers] == [True, False, False, False, True]
    assert [one.frame / RATE for one in markers] == pytest.approx(
        [0, 5.6, 38.6, 71.6, 103.4], abs=0.3
    )
    assert len(propose_markers(song[:, None], RATE, UNWATCHED)) == 1
