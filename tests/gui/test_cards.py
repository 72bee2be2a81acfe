"""The cards, and one press that runs several of them."""

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine import denoise, repair
from spare_engine.edits import take
from spare_engine.steps.clipping.kind import ClippingKind
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.noise.options import Denoise
from spare_gui.takes.panel import STEPS
from tests.gui.test_presets import check_remake, load
from tests.gui.test_projects import reopen
from tests.signals import RATE, melody, noisy, tones

BOTH = ["declip", "denoise"]


@pytest.fixture
def user(launch):
    return launch(method="plain")


@pytest.fixture
def worn(user):
    signal = noisy(melody(3), 0.02).clip(-0.4, 0.4).astype("float32").reshape(-1, 1)
    user.open(signal)
    return signal


def verdict(user):
    label = user.window.panel.verdict
    return label.text() if label.isVisible() else ""


def hear_share(user, row):
    user.pick(1) if row is None else user.choose_edit(row)
    if not user.document.removed:
        user.press("R")
    user.wait()
    return user.player.cue.audio[:]


def test_one_press_makes_one_take_of_what_was_found(user, worn):
    assert (user.ticked, user.workspace.plan.opened, verdict(user)) == (BOTH, "declip", "")
    user.run()
    assert user.names == ["Input", "Repaired"]
    assert user.window.takes.list.item(1).data(STEPS) == "declip, denoise"
    assert user.edits == ["Plain declip", "Plain denoise"]
    assert_array_equal(user.audio, repair(worn, RATE, method="plain").audio)
    assert "--steps" in check_remake(user)
    user.press("Ctrl+Z")
    assert (user.names, user.ticked) == (["Input"], BOTH)


def test_a_sound_recording_has_nothing_to_repair_but_a_card_can_be_ticked(user):
    signal = noisy(melody(3), 1e-5).astype("float32")
    user.open(signal)
    assert (user.ticked, verdict(user)) == ([], "Nothing to repair")
    assert all(card.height() < 3 * card.tick.height() for card in user.cards.values())
    for button in ("restore", "preview"):
        user.run(button)
        assert user.message.startswith("Nothing to repair")
        assert (user.names, user.document.preview) == (["Input"], None)
    user.tick("denoise")
    assert verdict(user) == ""
    user.run()
    assert_array_equal(user.audio.ravel(), denoise(signal, RATE, method="plain").audio.ravel())


def test_an_offset_is_reported_and_ticks_nothing(user):
    user.open(0.5 * tones() + 0.2)
    said = re.fullmatch(r"Nothing to repair\nDC offset: (\S+) % of full scale", verdict(user))
    assert (user.ticked, float(said[1])) == ([], pytest.approx(20, abs=0.2))


def test_unticking_every_card_is_not_called_sound(user, worn):
    user.tick()
    user.run()
    assert (verdict(user), user.names) == ("", ["Input"])
    assert user.message.startswith("No card is ticked")


def test_one_card_is_open_at_a_time_and_compare_follows_it(user, worn):
    user.click(user.cards["denoise"].found)
    assert [task for task, card in user.cards.items() if card.form.isVisible()] == ["denoise"]
    assert user.ticked == BOTH
    user.run("compare")
    assert user.names == ["Input", "Plain denoise", "Social denoise"]


@pytest.mark.parametrize("selection", [None, (0.5, 2)])
def test_removed_plays_each_steps_share_also_from_a_project(user, worn, selection):
    if selection:
        user.drag(*selection)
    user.run("restore_selection" if selection else "restore")
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    for _ in range(2):
        first, second, both = (hear_share(user, name) for name in (0, 1, None))
        assert_array_equal(first[np.abs(worn) < 0.4], 0)
        assert min(np.abs(first).max(), 5 * np.abs(second).max()) > 0.1
        assert first + second == pytest.approx(both, abs=1e-6)
        assert_array_equal(both, worn - user.audio)
        reopen(user, user.folder / "work.spare")


def test_a_selection_and_a_preview_run_the_whole_chain(user, worn):
    user.drag(1, 2)
    span = user.timeline.selection
    user.run("preview")
    preview = user.document.preview
    user.run("restore_selection")
    assert preview.tasks == user.document.current.tasks == tuple(BOTH)
    assert_array_equal(preview.audio[:], user.audio)
    assert_array_equal(np.delete(user.audio, span), np.delete(worn, span))
    user.drag(1.5, 2.5)
    user.run("restore_selection")
    assert (len(user.names), user.document.current.tasks) == (2, tuple(BOTH))
    assert check_remake(user)[1] == "render"


def test_restore_takes_the_place_of_the_last_and_keeps_what_is_the_same(user, worn):
    user.tick("declip")
    user.run()
    (declip,) = user.document.current.edits
    user.run()
    assert user.message.startswith("The list has these repairs already")
    user.tick(*BOTH)
    user.run()
    assert (user.names, user.document.current.edits[0] is declip) == (["Input", "Repaired"], True)
    assert_array_equal(user.audio, repair(worn, RATE, method="plain").audio)
    user.tick("denoise")
    user.run()
    assert (user.names, user.edits) == (["Input", "Plain denoise"], ["Plain denoise"])


def test_the_status_names_the_step_under_way(user, worn, monkeypatch):
    said, render = [], take.render

    def watched(*arguments, monitor, **keywords):
        def announce(words):
            monitor.announce(words)
            said.append(user.workspace.work.job.doing)

        return render(*arguments, monitor=type(monitor)(doing=announce), **keywords)

    monkeypatch.setattr(take, "render", watched)
    user.run()
    assert said == ["Declip, step 1 of 2", "Denoise, step 2 of 2"]


def test_a_step_that_mends_nothing_says_so(user, worn, monkeypatch):
    monkeypatch.setattr(ClippingKind, "shortfall", lambda *_: "Declip fell short.")
    user.run()
    assert user.message == "Declip fell short."
    assert "Declip fell short." in user.window.takes.record.text()


def test_a_preset_ticks_its_steps_and_a_new_recording_its_own(user, worn):
    load(user, Denoise(reduction=9))
    assert (user.ticked, user.workspace.plan.opened) == (["denoise"], "denoise")
    load(user, Denoise(), Declip())
    assert "order of steps" in user.message
    user.click(user.window.banner.remedy)
    user.wait()
    assert user.edits == ["Fusion denoise", "Fusion declip"]
    user.press("Ctrl+Z")
    user.open(tones().clip(-0.5, 0.5), "next.wav")
    assert user.ticked == ["declip"]
