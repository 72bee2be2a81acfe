"""Restore, Preview, Degrade and the takes that they make."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from spare_engine import declip, denoise, peaq
from spare_engine.methods.settings import Settings
from spare_engine.steps.clipping.options import Declip
from spare_engine.study.examples import EXAMPLES
from spare_gui.takes.panel import GRADE
from tests.signals import RATE, gain, melody, noisy, sdr, stereo, tones


def test_restore_gives_what_the_engine_gives(user, clipped):
    user.set(method="Plain", model="Synthesis", redundancy="4", content="Speech")
    user.run()
    options = {"method": "plain", "model": "synthesis", "redundancy": 4, "content": "speech"}
    assert_array_equal(user.audio, declip(clipped, RATE, **options).audio)
    assert user.names == ["Input", "Plain declip"]
    assert "dB" not in user.figures(1)  # There is no original to measure against.
    assert "synthesis, redundancy 4, speech" in user.window.takes.record.text()


def test_advanced_settings_reach_the_engine(user, clipped):
    form = user.form
    editors = form.editors
    assert all(editors[name].toolTip() for name in Declip.declared())
    assert not editors["frame_ms"].isVisible()
    user.click(form.advanced)
    user.click(editors["levels"].manual)
    user.type(editors["levels"].numbers[0], "-8")
    user.click(editors["frame_ms"].manual)
    user.type(editors["frame_ms"].numbers[0], "20")
    user.click(editors["patterns"].choose)
    tab = user.window.stage.page("Patterns")
    user.pick(5, tab.gallery.list)
    user.click(tab.tools.forced)
    assert form.advanced.text() == "Advanced (3 changed)"
    user.run()
    shared = {"method": "social", "frame_ms": 20, "patterns": ["default"]}
    levels = (-(10 ** (-6.02 / 20)), 10 ** (-8 / 20))
    assert_array_equal(user.audio, declip(clipped, RATE, levels=levels, **shared).audio)

    user.set(task="Denoise")
    assert not editors["levels"].isVisible()
    editors = user.form.editors
    user.click(user.form.advanced)
    user.click(editors["frame_ms"].manual)
    user.type(editors["frame_ms"].numbers[0], "20")
    user.click(editors["sigma"].manual)
    user.type(editors["sigma"].numbers[0], "-40")
    user.click(editors["wiener"].box)
    user.run()
    expected = denoise(clipped, RATE, sigma=0.01, wiener=False, **shared).audio
    assert_array_equal(user.audio, expected)


@pytest.mark.draft
def test_progress_time_left_and_cancel(user, clipped, gate):
    status = user.window.status
    user.click(user.window.panel.buttons["restore"])
    user.until(lambda: "s left" in status.activity.text())
    assert status.bar.value() == 490
    assert not user.window.panel.buttons["restore"].isEnabled()
    user.click(status.cancel)
    user.wait()
    assert (user.names, user.message, status.bar.isVisible()) == (["Input"], "", False)
    gate.set()
    user.run()
    assert len(user.names) == 2


def test_nothing_to_declip_gets_a_message_and_no_take(user):
    user.open(tones())
    user.set(task="Declip")
    user.run()
    assert user.message.startswith("No clipping found")
    assert user.names == ["Input"]


def test_choosing_the_recording_makes_the_next_restore_a_new_take(user):
    user.open(noisy(melody(2), 0.05))
    user.run()
    user.choose(user.window.panel.source_box, "Input")
    user.run()
    assert user.names[1:] == ["Social denoise", "Social denoise 2"]
    assert user.window.panel.source_box.currentText() == "Social denoise 2"


def test_restoring_selections_leaves_the_rest_bit_identical(user, clipped):
    whole, expected = declip(clipped, RATE, method="social").audio, clipped.copy()
    edges = np.zeros(len(clipped), bool)
    for start, stop in ((0.3, 0.7), (1.6, 1.2)):
        user.drag(start, stop)
        span = user.timeline.selection
        assert span.start == pytest.approx(min(start, stop) * RATE, abs=30)
        user.run("restore_selection")
        expected[span.start : span.stop] = whole[span.start : span.stop]
        edges[span.start : span.start + 80] = edges[span.stop - 80 : span.stop] = True
        assert_array_equal(user.audio[~edges], expected[~edges])
        for edge in (span.start, span.stop - 1):
            assert np.abs(user.audio[edge] - clipped[edge]).max() < 1e-3
    assert user.document.current.audio.peak == np.abs(user.audio).max()


def test_preview_plays_a_few_seconds_at_the_playhead_and_makes_no_take(user):
    signal = tones(6).clip(-0.5, 0.5).astype("float32")
    user.open(signal)
    user.click_at(2)
    start = user.timeline.playhead
    user.run("preview")
    assert user.document.current.span == user.player.cue.span == range(start, start + 3 * RATE)
    assert (user.player.playing, user.player.cue.loop, user.names) == (True, True, ["Input"])
    inside = slice(start + 80, start + 3 * RATE - 80)
    assert_array_equal(user.audio[inside, 0], declip(signal, RATE, method="social").audio[inside])
    user.run("preview")
    assert (user.document.preview, user.player.playing) == (None, False)
    user.press("P")
    user.wait()
    user.press("Esc")
    assert (user.document.preview, user.player.playing) == (None, False)


def test_a_rough_preview_plays_while_the_true_one_is_made(user, clipped):
    seen = []
    user.workspace.work.changed.connect(
        lambda: (
            seen.append((user.document.name(user.document.current), user.player.playing))
            if user.workspace.work.job
            else None
        )
    )
    user.run("preview")
    assert ("Rough preview", True) in seen
    assert (user.document.name(user.document.current), user.player.playing) == ("Preview", True)


def test_a_changed_setting_redoes_the_preview_and_drops_the_stale_answer(user, clipped):
    shown = set()
    user.document.changed.connect(lambda: shown.add(user.document.preview))
    user.drag(0.5, 1)
    user.click(user.window.panel.buttons["preview"])
    user.workspace.work.wait()  # Its answer is complete, and on its way.
    user.set(method="Plain")
    user.wait()
    made = {take.name: (take.steps[0].method, take.steps[0].quality) for take in shown if take}
    assert len(shown - {None}) == 2
    assert made == {"Rough preview": ("fusion", "draft"), "Preview": ("plain", "standard")}
    assert user.document.preview.span == user.timeline.selection
    user.run()
    assert (user.document.preview, user.names) == (None, ["Input", "Plain declip"])
    assert not user.window.panel.buttons["preview"].isChecked()


def test_degrade_to_an_sdr_and_see_the_gain(user):
    clean = stereo()
    user.open(clean)
    user.degrade("Clip to a target SDR", 7)
    damaged = user.audio
    assert sdr(clean, damaged) == pytest.approx(7, abs=0.01)
    assert (user.names, user.figures(1)) == (["Original", "Clipped"], "SDR 7.0 dB")
    user.press("1")  # Listening to the original does not make it the take to restore.
    user.run()
    assert user.figures(2).startswith(f"{gain(clean, damaged, user.audio):+.1f} dB")


def test_degrade_to_a_level_or_with_seeded_noise(user):
    clean = stereo()
    user.open(clean)
    user.degrade("Clip at a level", 3)
    assert user.message.startswith("Nothing would be clipped")
    user.degrade("Clip at a level", -12)
    assert user.audio.max() == pytest.approx(10 ** (-12 / 20))
    noises = []
    for seed in (4, 4, 5):
        user.degrade("Add white noise", 15, seed)
        noises.append(user.audio)
    assert sdr(clean, noises[0]) == pytest.approx(15, abs=0.15)
    assert [np.array_equal(noises[0], noise) for noise in noises] == [True, True, False]
    assert user.workspace.plan.settings().task == "denoise"


@pytest.mark.parametrize(
    ("signal", "rate", "words"),
    [
        (stereo(2), 16000, "sample rate of 16000 Hz"),
        (tones(2), RATE, "1 channel"),
    ],
)
def test_an_original_that_does_not_match_gets_a_message(user, clipped, signal, rate, words):
    user.click(user.window.takes.buttons["load_original"])
    user.choose_file(user.write(signal, "clean.wav", rate))
    assert words in user.message
    assert user.document.original is None


@pytest.mark.draft
def test_an_original_loaded_later_scores_the_takes_there_are(user, clipped):
    user.run()
    user.click(user.window.takes.buttons["load_original"])
    user.choose_file(user.write(stereo(2), "clean.wav"))
    assert user.names == ["Original", "Input", "Fusion declip"]
    assert user.figures(2).startswith(f"{gain(stereo(2), clipped, user.audio):+.1f} dB")
    panel = user.window.takes
    grades = [peaq(stereo(2), audio, RATE) for audio in (clipped, user.audio)]
    shown = [panel.list.item(row).data(GRADE) for row in range(3)]
    assert shown == ["", *(f"PEAQ {value:z.2f}" for value in grades)]
    user.press("2")
    assert panel.record.text().endswith("PEAQ predicts: very annoying")
    user.press("Ctrl+Z")
    assert "dB" not in user.figures(1)
    assert not panel.list.item(1).data(GRADE)


@pytest.mark.draft
def test_rename_delete_undo_and_redo(user, clipped):
    user.run()
    restored = user.audio
    user.press("F2")
    user.type(user.window.takes.list.findChild(QLineEdit), "<i>Mix 1 & 2")
    user.until(lambda: user.document.name(user.document.current) == "<i>Mix 1 & 2")
    assert user.window.transport.sides[1].text() == "B: <i>Mix 1 && 2"
    user.press("Del", "Del")  # The last take stays.
    assert user.names == ["Input"]
    user.press("Ctrl+Z")
    assert user.names == ["Input", "<i>Mix 1 & 2"]
    assert_array_equal(user.audio, restored)
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert user.names == ["Input"]
    user.press("Ctrl+Shift+Z")
    assert user.names == ["Input", "Fusion declip"]


def test_reuse_a_takes_settings(user, clipped):
    user.set(method="Plain", redundancy="1")
    user.run()
    user.set(method="Social", redundancy="4", content="Speech")
    user.press("Ctrl+U")
    assert user.workspace.plan.settings() == user.document.current.steps[0]


@pytest.mark.draft
def test_a_number_counts_without_enter_and_letters_stay_shortcuts(user):
    user.open(noisy(melody(2), 0.05))
    form = user.form
    user.click(form.advanced)
    user.click(form.editors["sigma"].manual)
    box = form.editors["sigma"].numbers[0]
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "-40")
    user.run()
    assert user.document.current.steps[0].sigma == (0.01,)
    user.press("X")
    assert user.document.side == 0


def test_a_preview_builds_on_the_last_repair(user, clipped):
    user.drag(0.2, 0.6)
    user.run("restore_selection")
    first = user.document.current
    user.run("preview")
    user.drag(1.2, 1.6)
    user.wait()
    assert user.document.pair[0] is first
    assert_array_equal(user.audio[: 3 * RATE // 4], first.audio[: 3 * RATE // 4])
    user.run("restore_selection")
    assert user.document.current.edits[:-1] == first.edits


def test_one_level_does_not_hide_a_channel_that_clips_lower(user):
    signal = stereo().clip([-0.3, -0.6], [0.3, 0.6]).astype("float32")
    user.open(signal)
    user.click(user.form.advanced)
    user.click(user.form.editors["levels"].manual)
    user.run()
    assert_array_equal(user.audio[:, 0], declip(signal[:, 0], RATE, method="social").audio)


@pytest.mark.draft
def test_a_result_that_arrives_does_not_end_a_rename(user, clipped, gate):
    user.click(user.window.panel.buttons["restore"])
    user.press("F2")
    editor = user.window.takes.list.findChild(QLineEdit)
    QTest.keyClicks(editor, "Raw")
    gate.set()
    user.wait()
    QTest.keyClicks(editor, " tape")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    user.until(lambda: user.names == ["Raw tape", "Fusion declip"])


def test_a_second_original_replaces_the_first_and_the_input_is_none(user, clipped):
    for path in (
        user.write(stereo(2), "a.wav"),
        user.write(0.9 * stereo(2), "b.wav"),
        user.document.path,
    ):
        user.click(user.window.takes.buttons["load_original"])
        user.choose_file(path)
    assert user.names == ["Original", "Former original", "Input"]
    assert "the open recording itself" in user.message


def test_block_thresholding_is_offered_for_denoising_only(user):
    signal = noisy(melody(2), 0.05).astype("float32")
    user.open(signal)
    user.set(method="Block")
    assert user.form.editors["model"].box.property("idle")
    user.run()
    assert_array_equal(user.audio[:, 0], denoise(signal, RATE, method="block").audio)
    assert user.unfold("declip").form.editors["method"].box.findText("Block") < 0


@pytest.mark.parametrize("name", ["Tonal", "Percussive", "Gliding", "Crushed", "Worn"])
def test_an_example_opens_degraded_and_ready_to_restore(user, name):
    user.click(user.window.welcome.examples[name])
    user.wait()
    assert user.window.windowTitle().startswith(f"{name} example")
    faults, left = EXAMPLES[name].faults, user.workspace.scores.sdr(user.document.current)
    assert set(user.ticked) == {fault.task for fault in faults}
    assert left < faults[-1].amount if faults[1:] else abs(left - faults[0].amount) < 0.1
    assert user.document.unexported == []
    user.set(method="Plain")
    user.run()
    assert user.workspace.scores.gain(user.document.current) > 7


def test_fusion_is_the_default_and_shows_only_its_own_controls(launch):
    user = launch(method=None)
    signal = stereo(2).clip(-0.5, 0.5).astype("float32")
    user.open(signal)
    user.click(user.form.advanced)
    editors = user.form.editors
    shown = {name for name, editor in editors.items() if editor.isVisible()}
    assert shown == {
        "method",
        "model",
        "redundancy",
        "quality",
        *Declip.declared().keys() - Settings.declared().keys(),
    }
    user.set(quality="Draft")
    expected = declip(signal, RATE, quality="draft").audio
    user.run("preview")
    assert_array_equal(user.audio[100:-100], expected[100:-100])
    user.run()
    assert user.names[-1] == "Fusion declip"
    assert_array_equal(user.audio, expected)
