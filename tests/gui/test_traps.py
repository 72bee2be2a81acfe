"""What tripped new users up."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QSlider, QWidget

from spare_engine.steps.finding import Verdict
from spare_gui.repairs.card_column import CardColumn
from tests.signals import RATE, melody, noisy

pytestmark = pytest.mark.draft


def place_of(widget, window):
    return QRect(widget.mapTo(window, QPoint()), widget.size())


@pytest.mark.parametrize("dark", [True, False])
def test_the_highlighted_row_of_a_list_can_be_read(user, clipped, dark):
    user.workspace.actions["dark"].setChecked(dark)
    box = user.form.editors["method"].box
    box.showPopup()
    view = box.view()
    image = view.viewport().grab(view.visualRect(view.currentIndex())).toImage()
    box.hidePopup()
    pixels = [(x, y) for x in range(2, 50) for y in range(2, image.height() - 2)]
    assert np.ptp([image.pixelColor(*pixel).lightness() for pixel in pixels]) > 100


def test_a_banner_moves_nothing_and_hides_no_control(user, clipped):
    window, stage = user.window, user.window.stage
    for key in ("Ctrl+1", "Ctrl+2", "Ctrl+3", "Ctrl+6"):
        user.press(key)
        user.wait()
        before = place_of(stage, window)
        user.workspace.warn("A message that is long enough to need a second line. " * 3)
        user.wait()
        assert place_of(stage, window) == before
        banner = place_of(window.banner, window)
        assert before.contains(banner)
        label = window.banner.label
        assert label.height() >= label.heightForWidth(label.width())
        kinds = (QAbstractButton, QComboBox, QSlider)
        controls = [one for one in stage.findChildren(QWidget) if isinstance(one, kinds)]
        assert not [c for c in controls if c.isVisible() and place_of(c, window).intersects(banner)]
        user.click(window.banner.dismiss)


def test_a_name_that_is_still_being_typed_is_no_error(user, clipped):
    user.press("Ctrl+E")
    dialog = user.dialog()
    for text in ("/", ".wav", "~/", "..", f"{user.folder}/"):
        dialog.file.clear()
        QTest.keyClicks(dialog.file, text)
        assert (user.message, dialog.path.suffix) == ("", ".wav")
    assert dialog.path == user.folder / "in-input.wav"


def test_sensitivity_stands_once_on_a_card(user, clipped):
    for task, unfolded_only in (("declip", True), ("declick", False), ("denoise", False)):
        form = user.unfold(task).form
        assert form.editors["sensitivity"].isVisible() != unfolded_only
        if form.advanced.isVisible():  # Janssen's method has nothing to fold away.
            user.click(form.advanced)
        texts = (*form.findChildren(QLabel), *form.findChildren(QAbstractButton))
        assert sum("ensitivity" in one.text() for one in texts if one.isVisible()) == 1
    editor = form.editors["sensitivity"]
    user.type(editor.box, "70")
    assert (user.workspace.plan.step("denoise").sensitivity, editor.slider.value()) == (70, 70)
    user.click(editor.auto)
    assert user.workspace.plan.step("denoise").sensitivity is None


def test_a_count_of_clicks_that_may_change_says_about_and_then_agrees_with_the_result(user):
    signal = noisy(melody(3), 1e-3).clip(-0.6, 0.6)
    signal[RATE // 8 :: RATE // 4] = -0.55 * np.sign(signal[RATE // 8 :: RATE // 4])
    user.open(signal)
    found = user.cards["declick"].found
    assert user.ticked == ["declip", "declick"]
    assert found.text().startswith("About ")
    user.run()
    take = user.document.current
    assert found.text() == take.layers[take.edits[1].key].words
    assert not found.text().startswith("About")


def test_found_damage_comes_first_and_the_rest_is_folded_away(user):
    user.open(noisy(melody(2), 0.05))
    column = user.window.panel.column
    assert [task for task, card in user.cards.items() if card.isVisible()] == ["denoise"]
    assert column.rest.text() == "Nothing found: 7 more"
    user.tick("denoise", "dehum")
    user.wait()
    order = sorted(user.cards, key=lambda task: user.cards[task].y())
    assert order == [
        "denoise",
        "declip",
        "declick",
        "align",
        "derumble",
        "dehum",
        "dereverb",
        "level",
    ]
    user.click(column.rest)
    assert [task for task, card in user.cards.items() if card.isVisible()] == ["dehum", "denoise"]


def test_all_kinds_of_damage_fit_a_small_screen(user, clipped, monkeypatch):
    """Copies of a card make up the number."""
    plan, window = user.workspace.plan, user.window
    cards = user.cards
    verdicts = dict(zip(cards, [Verdict.SURE, Verdict.POSSIBLE] * 4, strict=False))
    monkeypatch.setattr(CardColumn, "_verdict", lambda _, task: verdicts[task])
    monkeypatch.setattr(plan, "verdict", verdicts.get)
    column = CardColumn(plan, cards)
    window.panel.layout().replaceWidget(window.panel.column, column).widget().hide()
    for card in cards.values():
        card._placed = None
        card.refresh()
    column.arrange()
    column.show()
    user.until(lambda: len({card.y() for card in cards.values()}) == len(cards))
    user.wait()
    assert window.height() == 700
    order = sorted(cards, key=lambda task: cards[task].y())
    assert [verdicts[task] for task in order] == [Verdict.SURE] * 4 + [Verdict.POSSIBLE] * 4
    assert all(card.height() >= card.minimumSizeHint().height() for card in cards.values())
    assert column.widget().width() <= column.viewport().width()
