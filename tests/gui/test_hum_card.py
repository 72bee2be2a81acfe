"""The Dehum card, and its marks in the spectrogram."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from spare_engine import dehum
from tests.gui.test_presets import check_remake
from tests.gui.test_projects import reopen
from tests.gui.user import LEFT
from tests.signals import RATE, melody, noisy

SECONDS = 6
TIME = np.arange(SECONDS * RATE) / RATE


def lines(*frequencies, size=0.02):
    return sum(size * np.sin(2 * np.pi * hertz * TIME + hertz) for hertz in frequencies)


def size_of(audio, hertz):
    return 2 * abs(np.mean(audio.ravel() * np.exp(-2j * np.pi * hertz * TIME)))


def rows(card):
    table = card.lines.table
    return [table.topLevelItem(row).text(0) for row in range(table.topLevelItemCount())]


def toggle(card, row):
    table = card.lines.table
    middle = table.visualItemRect(table.topLevelItem(row)).center().y()
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(9, middle))


@pytest.fixture
def card(user):
    return user.cards["dehum"]


@pytest.fixture
def humming(user):
    signal = noisy(melody(SECONDS).ravel() + lines(50, 100, 150), 1e-5).astype("float32")
    user.open(signal)
    return signal


def test_the_lines_are_listed_marked_and_taken_out(user, card, humming):
    assert (user.ticked, card.found.text()) == (["dehum"], "Hum: 50 Hz, 3 lines")
    assert rows(card) == ["50.0 Hz", "100.0 Hz", "150.0 Hz"]
    plot = user.window.stage.listen.spectrogram
    mark = QPoint(round(plot.area.right()) - 3, round(card.marks.y_of(150)))
    assert plot.viewport().grab().toImage().pixelColor(mark).name() == user.workspace.theme.hum
    user.run()
    assert user.names == ["Input", "Dehum"]
    assert_array_equal(user.audio[:, 0], dehum(humming, RATE).audio)


def test_an_unticked_line_stays_also_after_saving(user, card, humming):
    toggle(card, 1)
    assert card.found.text() == "Hum: 50 Hz, 2 lines"
    user.run()
    sizes = [size_of(user.audio, hertz) for hertz in (50, 100, 150)]
    assert sizes == pytest.approx([0, 0.02, 0], abs=0.001)
    assert "not 100 Hz" in user.window.takes.record.text()
    assert "--keep" in check_remake(user)
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    user.click(card.lines.automatic)
    assert card.found.text() == "Hum: 50 Hz, 3 lines"
    reopen(user, user.folder / "work.spare")
    user.answer("Discard")
    user.wait()
    assert [ticked for _, ticked in card.marks.shown] == [True, False, True]
    for row in (0, 2):
        toggle(card, row)
    user.run()
    assert user.message.startswith("No line is ticked")


@pytest.mark.parametrize("harmonics", [True, False])
def test_a_click_in_the_spectrogram_adds_a_line(user, card, harmonics):
    """Tones that are all of the sound are not taken for hum."""
    user.open(noisy(lines(1234, 2468, size=0.3), 1e-4))
    user.unfold("dehum")
    assert (rows(card), card.tick.isChecked()) == ([], False)
    if not harmonics:
        user.click(card.lines.harmonics)
    user.click(card.lines.pick)
    plot = user.window.stage.listen.spectrogram
    QTest.mouseClick(plot.viewport(), LEFT, pos=QPoint(400, round(card.marks.y_of(1234)) - 2))
    user.wait()
    assert rows(card) == ["1234 Hz", "2468 Hz"][: 1 + harmonics]
    assert (user.timeline.playhead, card.lines.pick.isChecked()) == (0, False)
    user.tick("dehum")
    user.run()
    sizes = [size_of(user.audio, hertz) for hertz in (1234, 2468)]
    assert sizes == pytest.approx([0, 0 if harmonics else 0.3], abs=0.003)


def test_a_typed_line_is_added_and_forgotten_with_its_recording(user, card):
    user.open(noisy(lines(700, size=0.3), 1e-4))
    user.unfold("dehum")
    user.type(card.lines.hertz, "701")
    user.click(card.lines.add)
    user.wait()
    assert (rows(card), card.tick.isChecked()) == (["700.0 Hz"], True)
    user.open(melody(2), "next.wav")
    assert (rows(card), card.tick.isChecked()) == ([], False)


def test_degrade_adds_hum_and_dehum_gains(user):
    user.open(melody(SECONDS))
    user.degrade("Add mains hum", 10)
    assert (user.ticked, user.figures(1)) == (["dehum"], "SDR 10.0 dB")
    user.run()
    assert user.workspace.scores.gain(user.document.current) > 15
