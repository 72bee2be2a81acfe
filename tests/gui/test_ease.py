"""Controls that once misled, and the look of the window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QDialog, QToolBar

from spare_engine import denoise
from spare_engine.steps.kinds import KINDS
from tests.gui.test_views import pixels
from tests.signals import RATE, melody, noisy, stereo

CLEAN = melody(3)
HISSING = noisy(CLEAN, 0.05).astype("float32")


@pytest.fixture
def fusion(launch):
    user = launch(None, "draft")
    user.open(HISSING)
    return user


def test_restore_after_restore_selection_denoises_nothing_twice(fusion):
    user = fusion
    user.drag(1, 2)
    user.run("restore_selection")
    user.drag(0.2, 0.6)
    user.run()
    assert [edit.on for edit in user.document.current.edits] == [True, False]
    assert "switched off, so that nothing is mended twice" in user.message
    assert_allclose(user.audio[:, 0], denoise(HISSING, RATE, quality="draft").audio, atol=1e-6)


def test_patterns_that_cannot_act_say_so_and_offer_social(fusion):
    user = fusion
    user.press("Ctrl+3")
    user.wait()
    tab = user.window.stage.page("Patterns")
    user.click(tab.tools.forced)
    assert tab.notice.isVisible()
    user.run()
    assert user.message == "Your patterns played no part: Fusion has none."
    user.click(user.window.banner.remedy)
    user.wait()
    expected = denoise(HISSING, RATE, method="social", patterns=["tonal"]).audio
    assert_allclose(user.audio[:, 0], expected, atol=1e-6)
    assert not tab.notice.isVisible()
    user.set(method="Plain")
    user.wait()
    user.click(tab.use_social)
    assert user.form.editors["method"].value() == "social"


@pytest.mark.parametrize(
    ("original", "words"),
    [
        (CLEAN / 4, "turned up by 12.0 dB."),
        (np.pad(-CLEAN, (80, 0)), "inverted, moved 10.00 ms earlier, cut to length."),
    ],
    ids=["quieter", "later"],
)
def test_an_original_is_aligned_and_that_is_said(user, original, words):
    damaged = CLEAN.clip(-0.3, 0.3)
    user.open(damaged)
    user.click(user.window.takes.buttons["load_original"])
    user.choose_file(user.write(original, "clean.wav"))
    assert user.message == f"To match the recording, the original was {words}"
    assert_allclose(user.document.original.audio[:][:, 0], CLEAN, atol=1e-4)


def test_another_recording_is_no_original(user):
    user.open(CLEAN)
    user.click(user.window.takes.buttons["load_original"])
    user.choose_file(user.write(noisy(0 * CLEAN, 0.2), "other.wav"))
    assert "does not sound like" in user.message
    assert user.document.original is None


def test_arrows_after_opening_inside_move_no_level_and_undo_brings_one_back(user, clipped):
    user.click_at(1)
    user.press("Ctrl+4", "Left")
    user.wait()
    levels = user.cards["declip"].levels
    assert (levels.value(), user.timeline.playhead) == (None, pytest.approx(0, abs=30))
    levels.plot.setFocus()
    user.press("Left", "Left", "Left")
    moved = levels.value()
    assert moved[0][1] == pytest.approx(0.5 * 10 ** (-0.3 / 20))
    user.press("Ctrl+Z")
    assert levels.value() is None
    user.press("Ctrl+Y")
    assert levels.value() == moved


def test_preview_after_learning_leaves_the_pause(launch):
    user = launch(None, "draft")
    user.open(noisy(np.pad(melody(4), (RATE, 0)), 0.03))
    user.drag(0.1, 0.9)
    user.press("Ctrl+Shift+N")
    user.wait()
    user.run("preview")
    span = user.document.preview.span
    assert (span.start / RATE, len(span)) == (pytest.approx(0.9, abs=0.01), 3 * RATE)


@pytest.mark.draft
def test_rebuilt_peaks_keep_their_colour_close_up(user, clipped):
    user.run()
    middle = int(np.abs(user.audio[100:-100, 0]).argmax()) + 100
    user.timeline.centre_on(middle, 60)
    user.wait()
    excerpt = user.waveform.excerpt
    assert_array_equal(excerpt.rebuilt[0].T, np.abs(clipped[excerpt.frames]) == 0.5)
    assert pixels(user.waveform, user.workspace.theme.rebuilt) > 10


def test_a_method_has_one_colour_in_compare_and_in_study(user, clipped):
    user.run("compare")
    compared = {t.method: c for t, c in user.window.stage.page("Compare").waveforms.takes().items()}
    user.press("Ctrl+5")
    tab = user.window.stage.page("Study")
    tab.form.add_files([user.write(stereo(0.5), "clean.wav")])
    user.type(tab.form.levels, "10")
    user.choose(tab.form.patterns, "Only transient")
    user.click(tab.buttons["Run"])
    user.wait()
    legend = tab.by_level.legend
    studied = {
        label.text.split()[0].lower(): sample.item.opts["pen"].color().name()
        for sample, label in legend.items
    }
    assert studied == {method: compared[method] for method in ("plain", "social")}
    tab.by_level.grab()
    user.choose(tab.measure, "Iterations")
    user.wait()
    assert legend.sceneBoundingRect().top() >= tab.by_level.area.bottom()
    assert [one.row["patterns"] for one in tab.model.results] == ["", "transient"]


def test_plain_and_social_share_their_scales_in_inside(user, clipped):
    user.click_at(1)
    user.press("Ctrl+4")
    tab = user.window.stage.page("Inside")
    user.click(tab.both)
    user.wait()
    for name in ("signal", "spectrum", "convergence"):
        first, second = (getattr(column, name).view.viewRange() for column in tab.columns)
        assert first == second


def test_an_example_and_reset_bring_the_defaults_back(user, clipped):
    defaults = {task: kind.step() for task, kind in KINDS.items()}
    user.workspace.actions["reset"].trigger()
    assert user.workspace.plan.options == defaults
    user.set(method="Plain", redundancy="4")
    user.menu(user.workspace.actions.menus["examples"], "Tonal")
    user.wait()
    assert user.workspace.plan.options == defaults


def test_the_rms_box_agrees_with_the_diagnosis_in_both_channels(launch):
    user = launch(None, "draft")
    user.open(np.column_stack([noisy(CLEAN, 0.05), noisy(CLEAN, 0.02, 1)]))
    card = user.unfold("denoise")
    found, editor = card.found.text(), card.form.editors["sigma"]
    user.click(card.form.advanced)
    assert found.endswith(f"to {editor.numbers[0].text()}")
    before = user.document.current.found["denoise"].sigma
    user.click(editor.manual)
    assert editor.value() == pytest.approx(before, rel=0.01)


def test_each_finding_stays_in_sight_in_a_low_window(user, clipped):
    user.window.resize(1100, 330 + 35 * len(user.cards))
    user.click(user.window.panel.column.rest)
    user.click(user.form.advanced)
    user.wait()
    assert user.cards["declip"].body.verticalScrollBar().maximum() > 0
    for card in user.cards.values():
        assert card.found.visibleRegion().boundingRect() == card.found.rect()


@pytest.mark.parametrize("dark", [True, False])
def test_an_unticked_box_can_be_seen(user, clipped, dark):
    user.workspace.actions["dark"].setChecked(dark)
    card = user.cards["dehum"]
    image, corner = card.grab().toImage(), card.tick.geometry()
    row = [image.pixelColor(corner.left() + x, corner.center().y()).lightness() for x in range(8)]
    assert np.ptp(row) > 100


def test_tab_goes_through_the_window_as_it_is_read(user, clipped):
    window = user.window
    parts, stops = (window.transport, window.takes, window.stage, window.panel), []
    window.transport.buttons["open"].setFocus()
    while window.focusWidget() not in stops:
        stops.append(window.focusWidget())
        QTest.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    order = [[part.isAncestorOf(one) for part in parts].index(True) for one in stops]
    assert order == sorted(order)
    heights = [
        one.mapTo(window, QPoint(0, one.height() // 2)).y() for one in stops[order.index(3) :]
    ]
    assert len(heights) > 15
    assert np.diff(heights).min() > -5


def test_no_button_has_the_name_of_a_tab(user, clipped):
    tabs = user.window.stage.tabs
    buttons = {one.text() for one in user.window.findChildren(QAbstractButton) if one.isVisible()}
    assert buttons.isdisjoint(map(tabs.tabText, range(tabs.count())))


def test_a_first_start_has_no_dead_control(user):
    shown = [one for one in user.window.findChildren(QAbstractButton) if one.isVisible()]
    assert len(shown) > 5
    assert all(one.isEnabled() for one in shown)
    assert not user.window.findChild(QToolBar).isVisible()


@pytest.mark.parametrize(("key", "share"), [("V", 0.1), ("D", 2 / 3)])
def test_the_waveform_has_its_rms_inside_its_peaks_on_either_scale(user, key, share):
    """A square wave at a tenth of the one peak."""
    signal = np.tile([0.1, -0.1], 4 * RATE)
    signal[0] = 1 / 1.08
    user.open(signal)
    user.tick()
    user.press(key)
    user.wait()
    column = user.waveform.picture.pixels[:, 300]
    assert np.mean(column == int("ff" + user.workspace.theme.rms[1:], 16)) == pytest.approx(
        share, abs=0.02
    )


def test_the_colours_fit_the_recording(user):
    user.open(noisy(np.zeros(2 * RATE), 1e-3))
    style, levels = (
        user.workspace.display.style,
        user.window.stage.listen.spectrogram.picture.values,
    )
    assert style.log_frequency
    assert style.ceiling_db == pytest.approx(np.quantile(levels, 0.999), abs=5)
    assert style.ceiling_db - style.floor_db == 60


def test_help_has_the_manual_and_the_keys(user):
    user.press("Shift+F1")
    (dialog,) = [one for one in user.window.findChildren(QDialog) if one.isVisible()]
    assert "Ctrl+Shift+S\nSave project as" in dialog.page.toPlainText()
    dialog.page.anchorClicked.emit(QUrl("window.md#listen"))
    assert dialog.page.cursorForPosition(QPoint(30, 10)).block().text() == "Listen"
    QTest.keyClicks(dialog.search, "Janssen's")
    assert dialog.page.textCursor().selectedText() == "Janssen's"
    assert dialog.list.isRowHidden(0)


def test_help_lists_the_glossary_and_is_found_by_the_fields_terms(user):
    user.press("F1")
    (dialog,) = [one for one in user.window.findChildren(QDialog) if one.isVisible()]
    (glossary,) = dialog.list.findItems("Glossary", Qt.MatchFlag.MatchExactly)
    for term in ("interpolation", "inpainting", "autoregressive", "musical noise", "PSD"):
        dialog.search.setText(term)
        assert not glossary.isHidden()
        assert dialog.page.textCursor().selectedText().lower() == term.lower()
