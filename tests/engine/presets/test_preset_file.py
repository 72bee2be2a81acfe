import json
import random
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spare_engine import Pattern, SpareError
from spare_engine.edits.edit import steps_of
from spare_engine.presets.preset_file import (
    Preset,
    built_in_presets,
    find_preset,
    read_preset,
    saved_folder,
    write_preset,
)
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.fade.step import Fade
from spare_engine.steps.gain.step import Gain
from spare_engine.steps.kinds import METHOD_TASKS
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import NoiseProfile
from spare_engine.steps.registry import AUTOMATIC_STEPS, OPTIONS
from tests.engine.edits.rendering import edits_of
from tests.mangling import ROUNDS, mutated, scratched

SAMPLES = Path(__file__).parents[2] / "samples"
GLIDE = Pattern("glide", [[0, 0, 1], [0, 1, 0], [1, 0, 0]])
CASSETTES = Denoise(
    method="social",
    model="synthesis",
    redundancy=1,
    content="speech",
    sigma=(0.01, 0.02),
    frame_ms=40,
    patterns=("tonal", GLIDE),
    wiener=False,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "p.json"


def holding(settings, **top):
    document = {"format": "spare-preset", "version": 1, "settings": settings}
    return json.dumps(document | top).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_whole(path, encoding):
    path.write_text((SAMPLES / "preset-1.json").read_text("utf-8"), encoding, newline="\r\n")
    assert read_preset(path) == Preset(edits_of((CASSETTES,)), "Cassettes from the café")


@pytest.mark.parametrize(
    "settings",
    [
        CASSETTES,
        Declip(levels=((-0.1 - 0.2, None), (None, 1 / 3)), exact=True),
        Declip(method="plain", patterns=(GLIDE,)),  # They do not act, but are not lost.
    ],
)
def test_what_is_saved_is_loaded(path, settings):
    write_preset(path, Preset(edits_of((settings,)), "Mine"))
    assert read_preset(path) == Preset(edits_of((settings,)), "Mine")
    assert set(filter(settings.uses, OPTIONS)) <= json.loads(path.read_text())["steps"][0].keys()


def test_version_1_opens_with_its_noise_profile():
    noise = NoiseProfile(8000, [[1e-3, 1e-4, 0], [4e-3, 2e-4, 1e-6]])
    expected = Denoise(method="plain", noise=noise, reduction=12)
    assert steps_of(read_preset(SAMPLES / "preset-1-noise.json").edits) == (expected,)


@pytest.mark.parametrize(("channels", "decibels"), [(2, 0), (17, 0), (64, 0.005)])
def test_a_noise_profile_fits_and_comes_back(path, channels, decibels):
    power = 10 ** np.random.default_rng(0).uniform(-20, 2, (channels, 4097))
    power[:, -1] = 0
    write_preset(path, Preset(edits_of((Denoise(noise=NoiseProfile(48000, power)),))))
    back = steps_of(read_preset(path).edits)[0].noise
    assert back.rate == 48000
    assert_allclose(back.power, power, rtol=10 ** (decibels / 10) - 1)


def listing(steps):
    return json.dumps({"format": "spare-preset", "version": 2, "steps": steps}).encode()


def test_version_2_opens_whole():
    steps = (
        Declip(if_found=True, quality="draft", levels=(-0.5, None)),
        Denoise(method="social", patterns=("tonal", GLIDE), reduction=12, wiener=False),
    )
    assert read_preset(SAMPLES / "preset-2.json") == Preset(
        edits_of(steps), "Interviews from the café"
    )


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("preset-*.json")), ids=lambda one: one.stem)
def test_any_version_is_saved_as_the_newest_with_nothing_lost(path, sample):
    write_preset(path, read_preset(sample))
    assert json.loads(path.read_text("utf-8"))["version"] == 3
    assert read_preset(path) == read_preset(sample)


def test_version_3_opens_whole_and_is_written_alike(path):
    edits = (
        *edits_of([Declip(if_found=True)]),
        *edits_of([Gain(db=-6)], (0, 48000)),
        *edits_of([Gain(db=4.5)], channels=[1]),
        *edits_of([Fade(direction="in", curve="linear")], (0, 4800), [0, 1]),
    )
    preset = read_preset(SAMPLES / "preset-3.json")
    write_preset(path, preset)
    assert read_preset(path) == preset == Preset(edits, "A jingle, and then the guest")


@pytest.mark.parametrize(
    "steps", [(), AUTOMATIC_STEPS, AUTOMATIC_STEPS[::-1]], ids=["none", "all", "reversed"]
)
def test_the_steps_keep_their_order(path, steps):
    write_preset(path, Preset(edits_of(steps)))
    assert steps_of(read_preset(path).edits) == steps


def test_a_name_is_a_step_and_no_list_is_whatever_is_found(path):
    path.write_bytes(listing([" Denoise", {"task": "declip"}]))
    assert steps_of(read_preset(path).edits) == (Denoise(), Declip())
    assert steps_of(read_preset(find_preset("automatic")).edits) == AUTOMATIC_STEPS


def test_a_missing_key_takes_its_default(path):
    path.write_bytes(holding({"content": "Speech "}))
    assert steps_of(read_preset(path).edits) == (Declip(content="speech"),)
    assert steps_of(read_preset(path, "denoise").edits) == (Denoise(content="speech"),)


def test_presets_are_found_by_name():
    presets = {path.stem: read_preset(path) for path in built_in_presets()}
    assert all(preset.description for preset in presets.values())
    (interview,) = steps_of(presets["clipped-interview"].edits)
    assert (interview.task, interview.content) == ("declip", "speech")
    assert find_preset("Tape hiss") == find_preset("tape-hiss")
    saved_folder().mkdir(parents=True)
    write_preset(saved_folder() / "My tapes.json", Preset(edits_of((CASSETTES,))))
    assert steps_of(read_preset(find_preset("my tapes")).edits) == (CASSETTES,)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'{\n  "format": "spare-preset",\n  "version" 1}', "Line 3, column 13"),
        (b"[" * 100_000, "not a preset"),
        (b" " * 1_000_001, "over 1 MB"),
        ((SAMPLES / "patterns-1.json").read_bytes(), "not a preset"),
        (holding({"novelty": 1}, version=4), "newer than 3"),
        (holding({}, version=True), "not a number"),
        (holding({}, method="plain"), 'unknown key "method"'),
        (holding({}, description=3), '"description" must be text'),
        (holding([]), "in braces"),
        (holding({}, version=2), 'unknown key "settings"'),
        (listing("declip"), '"steps" must be a list'),
        (listing(["declip", 3]), "Step 2 must be in braces"),
        (listing([{"method": "plain"}]), 'Step 1 has no "task"'),
        (listing(["dehiss"]), "no step 'dehiss'. Use one of: declip"),
        (listing(["declip", {"task": "gain", "span": [9]}]), "Step 2: span cannot be"),
        (listing([{"task": "declip", "if_found": "yes"}]), 'Step 1, at "if_found": .*true or'),
        (listing(["declip", {"task": "denoise", "quality": 1}]), 'Step 2, at "quality": .*draft'),
        (holding({"metod": "plain"}), '"settings" has the unknown key "metod"'),
        (holding({"redundancy": 3}), 'At "redundancy": .*1, 2, 4'),
        (holding({"sigma": 0.1}), 'At "sigma": .*not apply to declip'),
        (holding({"task": "denoise", "noise": "room.wav"}), 'At "noise": .*damaged'),
        (holding({"frame_ms": 10**400}), 'At "frame_ms"'),
        (holding({"levels": [[-1, 1]] * 65}), 'At "levels": .*64 channels'),
        (holding({"method": "x" * 900_000}), r'At "method": .{100,300}\.$'),
        (holding({"patterns": ["tonal", {"name": "a", "rows": ["#?#"]}]}), "2 .a., row 1, column"),
        (holding({"patterns": [{"name": "a", "rows": ["##"]}]}), "no centre"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_preset_names_the_place(path, data, words):
    path.write_bytes(data)
    with pytest.raises(SpareError, match=f"^p.json: .*{words}"):
        read_preset(path)


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("preset-*.json")), ids=lambda one: one.stem)
def test_a_mangled_preset_is_refused_or_makes_sense(path, sample):
    chance, whole, opened = random.Random(0), sample.read_bytes(), []
    document = json.loads(whole)
    for turn in range(400 * ROUNDS):
        if turn % 4:
            key = "steps" if "steps" in document else "settings"
            data = json.dumps(document | {key: mutated(document[key], chance, OPTIONS)}).encode()
        else:
            data = scratched(whole, chance)
        path.write_bytes(data)
        try:
            opened.append(steps_of(read_preset(path).edits))
        except SpareError as error:
            assert str(error).startswith("p.json: ")
            assert len(str(error)) < 400
    assert 5 < len(opened) / ROUNDS < 200
    tuned = [step for steps in opened for step in steps if step.task in METHOD_TASKS]
    assert all(step.frame_duration > 0 and step.pattern_set for step in tuned)
