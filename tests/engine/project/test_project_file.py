"""The project format, without a window."""

import errno
import os
import random
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine.edits import layer
from spare_engine.edits.blocks import BLOCK_FRAMES, BlockAudio, DiskStore
from spare_engine.edits.take import Take
from spare_engine.errors import Cancelled, FileError, SpareError
from spare_engine.files.writer import export
from spare_engine.monitor import Monitor
from spare_engine.project.snapshot import State
from spare_engine.project.storing import open_project, save_project
from spare_engine.region import EVERYWHERE
from spare_engine.steps.gain.step import Gain
from tests.engine.edits.rendering import edits_of, recording
from tests.engine.project import projects
from tests.engine.project.projects import (
    SAMPLE,
    put_together,
    sample_snapshot,
    table_of,
    taken_apart,
)
from tests.mangling import ODD_VALUES, ROUNDS, Effort

TRIES = 120 * ROUNDS
ODD = (*ODD_VALUES, 1, 3, 64, 2**31, 2**63, "/", "..", "\0", "FLAC", "x" * 5000, [0, 0])


def check_sample(snapshot, version=3):
    original, opened, last = snapshot.state.names
    assert list(snapshot.state.names.values()) == ["Original", "Input", "Verse <b>&"]
    assert (snapshot.state.original, snapshot.state.pair) == (original, (opened, last))
    assert (snapshot.state.side, snapshot.state.working, last.source) == (1, last, opened)
    assert snapshot.slots == (last, None, opened, None)
    assert snapshot.recording.name == opened.path.name == "étude.wav"
    assert opened.path in snapshot.inputs

    halved = projects.CLEAN.copy()
    halved[100:200] /= 2
    first, *verse = last.active
    audios = (original.audio, opened.audio, last.before(verse[0]), last.audio)
    signals = (projects.CLEAN, projects.CLIPPED, projects.CLEAN, halved)
    for audio, signal in zip(audios, signals, strict=True):
        assert_array_equal(audio[:], signal)
        assert audio.peak == np.abs(signal).max()
    assert (original.audio[:].dtype, last.audio[:].dtype) == (np.float64, np.float32)
    assert (original.note, last.format) == ("By formula", projects.FORMAT)
    assert opened.found["denoise"].profile == projects.NOISE
    assert (first.step, first.region, first.by_restore) == (projects.SOCIAL, EVERYWHERE, True)
    assert first.damage.channels[0].ceilings == projects.CEILINGS
    assert {(edit.region.span, edit.by_restore) for edit in verse} == {(range(100, 200), False)}
    assert (last.steps[-1], last.layers[verse[-1].key].seconds) == (projects.BLOCK, 1.5)
    assert len(verse) == min(version, 2)
    if version > 1:
        noise = opened.found["denoise"]
        assert (verse[0].step, verse[0].inherited) == (projects.SOCIAL, True)
        assert (opened.found["dehum"], noise.audible, noise.offsets) == (
            projects.HUM,
            False,
            (0, 0.25),
        )
        assert snapshot.panel.options["dehum"].keep == (100,)
        assert last.layers[verse[1].key].problem == projects.PROBLEM
        assert_array_equal(last.removed(verse[0])[100:200], projects.CLEAN[100:200] * 3 / 4)
    if version > 2:
        assert (last.edits[3:], snapshot.panel.channel) == ((projects.COUGH,), 1)
        assert last.layers[verse[0].key].words == "Flat"

    clipping, choices = opened.found["declip"], last.choices
    left, right = clipping.channels
    assert (left.ceilings, left.wraps, clipping.share) == (projects.CEILINGS, None, 0.375)
    assert (right.wraps.rail, list(right.wraps.at(np.arange(9, 13)))) == (1, [0, 1, 1, 0])
    assert (choices.names, list(choices.shares)) == (("tonal", "glide"), [0.75, 0.25])
    assert choices.at(1, 150) == (range(100, 400), (3.0, 0.5))

    panel = snapshot.panel
    assert (panel.opened, panel.ticks["declip"], panel.ticks["denoise"]) == ("denoise", False, True)
    assert panel.options["denoise"] == projects.BLOCK
    assert panel.options["declip"].levels == projects.SOCIAL.levels
    assert (snapshot.panel.patterns, snapshot.panel.forced) == (projects.PATTERNS, 1)
    assert snapshot.view == projects.VIEW


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_sample_of_each_version_opens_whole_and_saves_as_the_newest(
    tmp_path, version, monkeypatch
):
    monkeypatch.setattr(layer, "Pass", None)  # Opening renders nothing.
    snapshot = open_project(projects.SAMPLES[version - 1])
    check_sample(snapshot, version)
    save_project(tmp_path / "a.spare", snapshot)
    check_sample(open_project(tmp_path / "a.spare"), version)


def test_what_is_saved_opens_the_same(tmp_path):
    save_project(tmp_path / "a.spare", sample_snapshot())
    check_sample(open_project(tmp_path / "a.spare"))


def changed(*keys, to, version=3):
    index, parts = taken_apart(projects.SAMPLES[version - 1].read_bytes())
    place = index
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = to
    return put_together(index, parts, version)


def hum_with(key, value):
    return changed("takes", 1, "found", "dehum", key, to=value)


def flipped(place):
    data = bytearray(SAMPLE.read_bytes())
    data[place] ^= 1
    return data


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"", "not a project"),
        (lambda: put_together(*taken_apart(SAMPLE.read_bytes()), 4), "newer than 3. Update"),
        (lambda: SAMPLE.read_bytes()[:-1], "cut off"),
        (lambda: flipped(100), "checksum"),
        (lambda: flipped(-50), "checksum"),
        (lambda: put_together(b"[" * 100_000, []), "not JSON"),
        (lambda: put_together(bytes(9 << 20), []), "limit of 8 MB"),
        (lambda: changed("parts", 0, 0, to=2**50), "do not add up"),
        (lambda: changed("frames", to=2**40), r"runs\[0\].samples has the wrong length"),
        (lambda: changed("frames", to=2**40, version=2), "samples has the wrong length"),
        (lambda: changed("channels", to=65), "from 1 to 64"),
        (lambda: changed("takes", to=[{}] * 501), "1 to 500"),
        (lambda: changed("takes", 1, "origin", to=2), "an earlier take"),
        (lambda: changed("takes", 1, "source", to=3, version=2), "an earlier take"),
        (lambda: changed("runs", 2, "samples", to=2), "nothing else uses"),
        (lambda: changed("edits", 0, "step", "method", to="magic"), "cannot be 'magic'"),
        (lambda: changed("edits", 0, "audio", to=[[0, 0, 1]]), "does not suit the format"),
        (lambda: changed("edits", 0, "audio", to=[[2, 0, 1]] * 2), "must be in order"),
        (lambda: changed("edits", 0, "reads", to=[]), "must hold the blocks"),
        (lambda: changed("edits", 3, "channels", to=[2]), "from 0 to 1"),
        (lambda: changed("takes", 1, "audio", to=[]), "audio has the wrong length"),
        (lambda: changed("takes", 2, "edits", to=[0, 0]), "names an edit twice"),
        (lambda: changed("takes", 2, "edits", to=[0] * 10_001), "0 to 10000"),
        (lambda: changed("takes", 3, "between", to=[], version=2), "between must be a list of 1"),
        (lambda: changed("pair", 0, to=3), "a take in the list"),
        (lambda: hum_with("doubtful", "yes"), "doubtful must be true or false"),
        (lambda: hum_with("regions", 3), "regions must be a list"),
        (lambda: hum_with("regions", [{"span": [0, 401], "channels": [0]}]), "from 0 to 400"),
        (lambda: hum_with("regions", [{"span": [9, 9], "channels": [0]}]), "end after it starts"),
        (lambda: hum_with("regions", [{"span": [0, 9], "channels": [2]}]), "from 0 to 1"),
        (lambda: hum_with("regions", [{"span": [0, 9], "channels": []}]), "list of 1 to 2"),
        (lambda: hum_with("extents", [{"span": [0, 9], "series": 0}]), "series must be a number"),
    ],
)
def test_a_bad_project_is_refused_with_the_cause(tmp_path, make, words):
    (tmp_path / "bad.spare").write_bytes(make())
    with pytest.raises(FileError, match=words):
        open_project(tmp_path / "bad.spare")


def test_a_full_disk_or_cancel_keeps_the_old_project(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "a.spare"
    path.write_bytes(b"old")
    with pytest.raises(Cancelled):
        save_project(path, sample_snapshot(), Monitor(cancelled=lambda: True))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left on device"):
        save_project(path, sample_snapshot())
    assert [(one, one.read_bytes()) for one in tmp_path.iterdir()] == [(path, b"old")]


def test_memory_does_not_grow_with_the_audio(tmp_path):
    chunks = (np.zeros((1 << 18, 2), np.float32) for _ in range(32))  # 64 MB.
    take = Take("Long", BlockAudio.of_chunks(DiskStore(2, np.float32), chunks), projects.FORMAT)
    state = State({take: "Long"}, None, (take, take))
    snapshot = replace(sample_snapshot(), state=state, slots=(None,) * 4)
    tracemalloc.start()
    save_project(tmp_path / "a.spare", snapshot)
    length = open_project(tmp_path / "a.spare").state.pair[0].length
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert length == 32 << 18
    assert peak < 16 << 20


def test_each_block_is_stored_once_and_a_reopened_list_renders_only_what_changes(tmp_path):
    source = recording(np.random.default_rng(0).normal(size=(9 * BLOCK_FRAMES + 5, 2)))
    spans = ((n * BLOCK_FRAMES - 9, n * BLOCK_FRAMES + 9) for n in (1, 9))
    local = [edit for span in spans for edit in edits_of([Gain(db=2)], span)]
    first, _ = source.edited([*edits_of([Gain(db=-1)]), *local])
    second, _ = first.edited([first.edits[0], local[0].retuned(Gain(db=3)), first.edits[2]])
    state = State({first: "One", second: "Two"}, None, (first, second))
    path = save_project(
        tmp_path / "a.spare", replace(sample_snapshot(), state=state, slots=(None,) * 4)
    )
    assert path.stat().st_size // (16 * BLOCK_FRAMES) == 9 + 9 + 2 + 2 + 1
    one, two = open_project(path).state.pair
    assert_array_equal([one.audio[:], two.audio[:]], [first.audio[:], second.audio[:]])
    again, report = two.edited([*two.edits[:2], two.edits[2].retuned(Gain(db=9))])
    assert (len(report.layers), again.audio.blocks[:8]) == (1, two.audio.blocks[:8])


@pytest.mark.parametrize("version", [1, 2])
def test_an_edit_of_an_old_project_can_be_switched_off_and_on(version):
    last = open_project(projects.SAMPLES[version - 1]).state.pair[1]
    off, _ = last.edited([*last.edits[:-1], replace(last.edits[-1], on=False)])
    assert_array_equal(off.audio[:], last.before(last.edits[-1])[:])
    assert_array_equal(off.edited(last.edits)[0].audio[:], last.audio[:])
    assert np.isfinite(last.edited(last.edits[1:])[0].audio[:]).all()  # These are measured anew.


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places_in(value[key])


def mangled(chance, version):
    """Mostly under true checksums, or nothing would get past them."""
    index, parts = taken_apart(projects.SAMPLES[version - 1].read_bytes())
    move = chance.random()
    if move < 0.25:
        number = chance.randrange(len(parts))
        place = chance.randrange(len(parts[number]))
        rest = parts[number][place + chance.choice((8, 8, 8, 1, 16, 10_000)) :]
        parts[number] = parts[number][:place] + chance.randbytes(8) + rest
        index["parts"] = table_of(parts)
    elif move < 0.9:
        places = list(places_in(index))
        for holder, key in chance.sample(places, chance.choice((1, 1, 2))):
            holder[key] = chance.choice(ODD)
    data = bytearray(put_together(index, parts, version))
    if move >= 0.9:
        data[chance.randrange(chance.choice((28, len(data))))] = chance.randrange(256)
    return data


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_mangled_project_opens_or_is_refused(tmp_path, version):
    path, opened, most_calls = tmp_path / "a.spare", 0, 0
    tracemalloc.start()
    try:
        for seed in range(TRIES):
            path.write_bytes(mangled(random.Random(seed), version))
            try:
                with Effort() as effort:
                    snapshot = open_project(path)
            except SpareError:
                continue
            finally:
                most_calls = max(most_calls, effort.calls)
            opened += 1
            if seed % 4 == 0:  # What opens can be saved and exported.
                save_project(path, snapshot)
                take = snapshot.state.pair[0]
                export(take.audio, 8000, Path(f"{path}.wav"), "FLOAT", source=take.format)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert TRIES / 20 < opened < TRIES / 2
    assert most_calls < 100_000
    assert peak < 50 << 20
