import json
import random
from pathlib import Path

import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine import Pattern, SpareError, denoise
from spare_engine.cli.commands import main
from spare_engine.files.pattern_file import Entry, read_patterns, write_patterns
from tests.mangling import ROUNDS, mangled_json
from tests.signals import RATE, noisy, tones

SAMPLE = Path(__file__).parents[2] / "samples" / "patterns-1.json"
GLIDE = ((0, 0, 0, 0, 1), (0, 0, 1, 0, 0), (1, 0, 0, 0, 0))
ENTRIES = (
    Entry("tonal", None, "tonal"),
    Entry("wide transient", ((1, 1, 1),) * 3, "transient", used=False),
    Entry("glissando aiguë", GLIDE),
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_whole(tmp_path, encoding):
    (tmp_path / "p.json").write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    assert read_patterns(tmp_path / "p.json") == ENTRIES


def test_what_is_saved_is_loaded(tmp_path):
    entries = (*ENTRIES, Entry("unfinished", ((0, 0),)))
    write_patterns(tmp_path / "p.json", entries)
    assert read_patterns(tmp_path / "p.json") == entries


def with_second(pattern, **top):
    document = {
        "format": "spare-patterns",
        "version": 1,
        "patterns": [{"built_in": "tonal"}, pattern],
    }
    return json.dumps({**document, **top}).encode()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'{\n  "format": "spare-patterns",\n  "version" 1}', "Line 3, column 13"),
        (b'{\n"name": "caf\xe9"}', "Line 2 is not Unicode"),
        (b"[" * 100_000, "not a pattern file"),
        (b" " * 1_000_001, "over 1 MB"),
        (b'{"format": 1, "format": 2}', "stands twice"),
        (with_second({}, version=2), "newer than 1"),
        (with_second({}, version="one"), "not a number"),
        (with_second({"rows": ["#"]}), 'Pattern 2 has no "name"'),
        (with_second({"name": "a", "rows": ["###", "#?#"]}), r"Pattern 2 \(a\), row 2, column 2"),
        (with_second({"name": "a", "rows": ["###", [1, 0]]}), "row 2 has 2 cells"),
        (with_second({"name": "a", "rows": ["#" * 33]}), "row 1 must be 1 to 31"),
        (with_second({"name": "a", "row": ["#"]}), 'unknown key "row"'),
        (with_second({"name": "a", "rows": ["#"], "use": "no"}), "true or false"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_names_the_place(tmp_path, data, words):
    (tmp_path / "p.json").write_bytes(data)
    with pytest.raises(SpareError, match=f"^p.json: .*{words}"):
        read_patterns(tmp_path / "p.json")


def test_the_command_line_uses_the_ticked_patterns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    signal = noisy(tones(0.5), 0.1).astype("float32")
    soundfile.write("in.wav", signal, RATE, "FLOAT")
    assert main(["denoise", "in.wav", "-o", "out.wav", "--pattern-file", str(SAMPLE)]) == 0
    expected = denoise(signal, RATE, patterns=["tonal", Pattern("glide", GLIDE)]).audio
    assert_array_equal(soundfile.read("out.wav")[0], expected)


def test_a_mangled_file_is_refused_or_can_be_used_and_saved(tmp_path):
    chance, path, opened = random.Random(0), tmp_path / "p.json", set()
    for _ in range(400 * ROUNDS):
        path.write_bytes(mangled_json(SAMPLE.read_bytes(), chance, ("rows", "use", "built_in")))
        try:
            opened.add(entries := read_patterns(path))
            assert all(entry.pattern() for entry in entries)
        except SpareError as error:
            assert len(str(error)) < 400
    assert len(opened) > 3
    for entries in opened:
        write_patterns(path, entries)
        assert [one.grid for one in read_patterns(path)] == [one.grid for one in entries]
