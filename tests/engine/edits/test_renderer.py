"""Changing a list renders little, and always gives what a fresh rendering gives."""

import random
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine.edits import layer
from spare_engine.edits.blocks import BLOCK_FRAMES
from spare_engine.edits.edit import MAX_EDITS, Edit
from spare_engine.errors import InputError
from spare_engine.region import region_given
from spare_engine.steps.clicks.options import Declick
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.fade.step import Fade
from spare_engine.steps.gain.step import Gain
from spare_engine.steps.hum.options import Dehum
from spare_engine.steps.kinds import KINDS, diagnose
from spare_engine.steps.noise.options import Denoise
from spare_gui.document.history import History
from tests.engine.edits.rendering import edits_of, recording
from tests.signals import RATE, melody, noisy

CLEAN = np.column_stack([melody(30), melody(30, seed=1)])
LENGTH = len(CLEAN)
HUM = 0.02 * np.sin(2 * np.pi * 50 * np.arange(LENGTH) / RATE)[:, None]
LEVEL = float(np.float32(np.quantile(np.abs(CLEAN), 0.9998)))
SIGNAL = (noisy(CLEAN, 0.005) + HUM).clip(-LEVEL, LEVEL).astype(np.float32)


@pytest.fixture(scope="module")
def source():
    return recording(SIGNAL, found=diagnose(SIGNAL, RATE))


@pytest.fixture
def passes(monkeypatch):
    """For each edit that is rendered, how many frames it makes."""
    seen, output = [], layer.Pass.output

    def watched(self, spans, *others, **keywords):
        seen.append(sum(map(len, spans)))
        return output(self, spans, *others, **keywords)

    monkeypatch.setattr(layer.Pass, "output", watched)
    return seen


def gap_at(start, length=40):
    span = (start, start + length)
    return Edit(Declick(gaps=[span], quality="draft"), region_given(span))


def any_step(chance, task=None):
    steps = {
        "gain": Gain(db=chance.uniform(-9, 3)),
        "fade": Fade(direction=chance.choice(["in", "out"])),
        "declip": Declip(levels=LEVEL, method="plain", redundancy=chance.choice([1, 2])),
        "dehum": Dehum(lines=50),
        "denoise": Denoise(method="block", sigma=0.005, reduction=chance.choice([3, 20])),
    }
    return steps.get(task) or chance.choices(list(steps.values()), [3, 1, 1, 1, 2])[0]


def any_edit(chance):
    # Half start near a border between blocks, where a slip would show.
    border = BLOCK_FRAMES * chance.randrange(1, 7) + chance.randrange(-3000, 3000)
    start = chance.choice([border, chance.randrange(LENGTH - 99)])
    if chance.random() < 0.3:
        return gap_at(start)
    span = chance.choice([None, *[(start, start + chance.choice([99, 5000, 70_000]))] * 3])
    return Edit(any_step(chance), region_given(span, chance.choice([None, None, [0], [1]])))


def changed(edits, chance):
    edits, move = list(edits), chance.choice(["add"] * 3 + ["switch", "move", "retune", "delete"])
    if move == "add" or len(edits) < 3:
        edits.insert(chance.randint(0, len(edits)), any_edit(chance))
        return edits
    edit = edits.pop(row := chance.randrange(len(edits)))
    if move == "switch":
        edit = replace(edit, on=not edit.on)
    elif move == "retune" and not edit.step.by_hand:
        edit = edit.retuned(any_step(chance, edit.step.task))
    if move != "delete":
        edits.insert(chance.randint(0, len(edits)) if move == "move" else row, edit)
    return edits


@pytest.mark.parametrize("seed", range(3))
def test_after_any_changes_the_audio_is_that_of_a_fresh_rendering(source, seed):
    chance, history, take = random.Random(seed), History(), source
    for _ in range(16):
        move = chance.choices(["change", "undo", "redo"], [6, 1, 1])[0]
        if move == "change":
            history.record("change", take)
            take, _ = take.edited(changed(take.edits, chance))
        else:
            take = getattr(history, move)(take)
        audio, reached = take.audio[:], np.zeros(SIGNAL.shape, bool)
        assert audio.tobytes() == source.edited(take.edits)[0].audio[:].tobytes()
        for span, channels in (edit.region.inside(SIGNAL.shape) for edit in take.active):
            reached[span.start : span.stop, channels] = True
        assert audio[~reached].tobytes() == SIGNAL[~reached].tobytes()
    assert np.any(audio != SIGNAL)


def test_an_edit_by_hand_costs_what_it_touches_and_searches_nothing(source, passes, monkeypatch):
    take, _ = source.edited(edits_of([Denoise(method="block", sigma=0.005)]))
    for task in KINDS.keys() - {"declick"}:
        monkeypatch.setattr(type(KINDS[task]), "detect", None)
    for start in range(1000, LENGTH, 9000):
        last, passes[:] = take, []
        take, _ = take.edited([*take.edits, gap_at(start)])
        new = sum(a is not b for a, b in zip(take.audio.blocks, last.audio.blocks, strict=True))
        assert (passes, new, take.key) == ([40], 1, last.key)


def test_a_change_early_in_the_list_is_followed_only_as_far_as_it_reaches(source, passes):
    gain, denoise = edits_of([Gain(db=-3)], (500, 900)), edits_of([Denoise(method="block")])
    take, _ = source.edited([*gain, *denoise, gap_at(2000), gap_at(LENGTH - 999)])
    passes.clear()
    retuned, _ = take.edited([take.edits[0].retuned(Gain(db=3)), *take.edits[1:]])
    assert passes == [400, 2 * BLOCK_FRAMES, 40]  # A piece lies across the border.
    assert retuned.edits[1].damage is take.edits[1].damage
    assert [edit.inherited for edit in retuned.edits] == [False, True, False, False]


def test_switching_the_last_edit_off_and_on_renders_nothing(source, passes):
    take, _ = source.edited([*edits_of([Gain(db=-3)]), gap_at(2000)])
    passes.clear()
    off, _ = take.edited([take.edits[0], replace(take.edits[1], on=False)])
    on, _ = off.edited(take.edits)
    assert (passes, on.audio.blocks) == ([], take.audio.blocks)
    assert_array_equal(off.audio[:], take.before(take.edits[1])[:])


def test_retuning_keeps_the_damage_unless_an_option_of_the_detector_changes(source):
    (edit,) = source.edited(edits_of([Denoise(method="block")]))[0].edits
    assert edit.retuned(Denoise(method="plain", reduction=6)).damage is edit.damage is not None
    assert edit.retuned(Denoise(method="block", sigma=0.1)).damage is None


def test_measuring_again_sees_what_the_edits_before_have_done(source):
    take, _ = source.edited(edits_of([Denoise(method="block")]))
    kept, _ = take.edited([*edits_of([Gain(db=-20)]), *take.edits])
    anew, _ = kept.edited([kept.edits[0], kept.edits[1].unmeasured()])
    before, after = (one.edits[1].damage.sigma[0] for one in (kept, anew))
    assert after == pytest.approx(before / 10, rel=0.05)


def test_what_each_edit_removed_adds_up_to_what_the_list_did(source):
    take, _ = source.edited([*edits_of([Gain(db=-3), Fade()], (0, 50_000)), gap_at(2000)])
    shares = sum(take.removed(edit)[:] for edit in take.edits)
    assert shares == pytest.approx(take.removed()[:], abs=1e-6)
    assert list(np.flatnonzero(take.removed(take.edits[2])[:].any(axis=1))) == [*range(2000, 2040)]


def test_a_list_past_the_limit_is_refused_at_once(source):
    with pytest.raises(InputError, match="limit of 10,000"):
        source.edited([gap_at(9)] * (MAX_EDITS + 1))
