"""Files from recorders, editors and decoder test suites."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from spare_engine import SpareError
from spare_engine.files.writer import default_suffix
from tests.engine.files.helpers import chunks_in, copy, read

EMPTY = "aiff-chunk-ssnd-samples-zero.aiff"
REWRITTEN = {
    b"fmt ",
    b"bext",
    b"iXML",
    b"data",
    b"COMM",
    b"SSND",
    b"FVER",
    b"wave",
    b"JUNK",
    b"Fake",
    b"FLLR",
    b"elm1",
}
CACHES = {b"LGWV", b"DGDA"}


def unmeasured(ixml):
    """Less the levels, which an export measures anew."""
    return re.sub(rb"<(\w*(?:LOUDNESS|PEAK)\w*)>[^<]*</\1>", b"", ixml).rstrip(b" \0")


@pytest.fixture
def files(recordings):
    paths = sorted(path for path in (recordings / "formats").iterdir() if path.name != EMPTY)
    assert paths
    return paths


def test_each_opens_as_ffmpeg_decodes_it(files, tmp_path):
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    # One run for all, since it takes longer to start than to decode.
    command = ["ffmpeg", "-v", "error", *(word for path in files for word in ("-i", path))]
    for number in range(len(files)):
        command += ["-map", f"{number}:a:0", "-c", "pcm_f64be", tmp_path / f"{number}.au"]
    subprocess.run(command, check=True)
    for number, path in enumerate(files):
        _, start, _, _, rate, channels = np.fromfile(tmp_path / f"{number}.au", ">u4", 6)
        expected = np.fromfile(tmp_path / f"{number}.au", ">f8", offset=start).reshape(-1, channels)
        (tmp_path / f"{number}.au").unlink()
        samples, reader = read(path)
        assert (reader.format.rate, samples.shape) == (rate, expected.shape), path.name
        finite = np.isfinite(expected)
        error = np.abs(samples - expected).max(where=finite, initial=0)
        assert error <= (1e-6 if path.suffix == ".ogg" else 0), path.name
        assert np.isfinite(samples).all()
        assert len(reader.warnings) == (not finite.all()), path.name


def test_the_one_without_samples_gets_a_message(recordings):
    with pytest.raises(SpareError, match="holds none"):
        read(recordings / "formats" / EMPTY)


def test_each_lossless_one_comes_out_as_it_went_in(files, tmp_path):
    for path in (path for path in files if path.suffix != ".ogg"):
        samples, before = read(path)
        written = copy(path, tmp_path / f"out{default_suffix(before.format)}")
        again, after = read(written.path)
        assert written.path.suffix == path.suffix.lower()
        assert np.array_equal(again, samples), path.name
        old, new = before.format.metadata, after.format.metadata
        assert replace(old, unread=(), blocks=()) == replace(new, blocks=()), path.name
        for one, other in zip(old.blocks, new.blocks, strict=True):
            if one.name == "iXML":
                assert unmeasured(one.data) == unmeasured(other.data), path.name
            elif one.name == "bext":
                figures = (other if one.data[346] >= 2 else one).data[412:422]
                history = one.data[:412] + figures + one.data[422:602]
                history += one.data[602:].partition(b"\0")[0]
                assert other.data.startswith(history), path.name
                assert other.data[len(history) :].lstrip().startswith(b"A=PCM,F="), path.name
            else:
                assert one == other, path.name
        if path.suffix != ".flac":
            had = {chunk for chunk in chunks_in(path) if chunk[0] not in REWRITTEN}
            dropped = {name for name, _ in had - set(chunks_in(written.path))}
            assert dropped <= CACHES, path.name
            assert len(written.lost) == len(dropped), path.name
