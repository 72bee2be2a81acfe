"""What is sure and what is possible, where it is, and what a selection holds."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from scipy.signal import butter, sosfilt

from spare_engine.region import Region
from spare_engine.steps.clipping.kind import ClippingKind
from spare_engine.steps.noise.kind import NoiseKind
from spare_gui.document import judge as judging
from tests.gui.test_projects import reopen, save
from tests.signals import RATE, gain, melody, noisy, stereo

SECONDS = 50
TIME = np.arange(SECONDS * RATE) / RATE
CLEAN = noisy(np.resize(melody(6), (2, len(TIME))).T, 1e-5).astype("float32")


def with_lines(hertz, start, stop):
    """In the left channel. At 143 Hz they may be a drone."""
    lines = sum(0.03 / n * np.sin(2 * np.pi * hertz * n * TIME + n) for n in (1, 2, 3))
    return (CLEAN + np.outer(lines * (start <= TIME) * (stop > TIME), [1, 0])).astype("float32")


@pytest.fixture
def card(user):
    return user.cards["dehum"]


@pytest.fixture
def droning(user):
    user.open(signal := with_lines(143, 22.5, 37.5))
    return signal


@pytest.fixture
def humming(user):
    user.open(signal := with_lines(50, 22.5, 37.5))
    return signal


@pytest.fixture
def judge(monkeypatch):
    """Holds the look at each selection until it is `set`."""
    event, diagnose = threading.Event(), judging._found_in

    def held(*arguments, **keywords):
        while not event.wait(0.005):
            arguments[-1].check()
        return diagnose(*arguments, **keywords)

    monkeypatch.setattr(judging, "_found_in", held)
    return event


def headline(user):
    label = user.window.panel.verdict
    return label.text() * label.isVisible()


def bar(user, seconds):
    """The colour of the overview where hum has its bar."""
    plot = user.window.stage.overview
    place = QPoint(round(plot.x_of(seconds * RATE)), round(plot.area.bottom()) - 3)
    return np.array(plot.viewport().grab().toImage().pixelColor(place).getRgb()[:3])


def off_hum(user, seconds):
    return np.abs(bar(user, seconds) - QColor(user.workspace.theme.hum).getRgb()[:3]).sum()


def test_what_is_sure_is_ticked_placed_and_can_be_gone_to(user, card, humming):
    assert (user.ticked, card.place.text()) == (["dehum"], "0:22 to 0:38, in L")
    assert not (card.possible.isVisible() or card.hear.isVisible())
    assert off_hum(user, 30) == 0 < off_hum(user, 10)
    user.click(card.place)
    timeline = user.timeline
    assert timeline.playhead / RATE == pytest.approx(22.2, abs=0.2)
    assert 15 * RATE < timeline.start < timeline.playhead < 38 * RATE < timeline.stop < 45 * RATE
    assert [len(card.marks.in_view(channel)) for channel in (0, 1)] == [3, 0]
    user.press("+", "Home")
    assert card.marks.in_view(0) == []
    user.press("F")
    assert timeline.playhead / RATE == pytest.approx(22.2, abs=0.2)


def test_what_is_possible_is_marked_so_and_taken_only_when_ticked(user, card, droning):
    assert (user.ticked, headline(user)) == ([], "No damage is sure")
    assert card.possible.isVisible()
    assert 0 < off_hum(user, 30) < off_hum(user, 10)
    user.run()
    assert (user.names, user.message[:17]) == (["Input"], "No damage is sure")
    user.click(card.tick)
    user.run()
    assert (user.names, user.message) == (["Input", "Dehum"], "")
    assert gain(CLEAN, droning, user.audio) > 20


def test_hear_plays_what_would_go_and_changes_nothing(user, card, droning, sound):
    user.click(card.hear)
    user.until(lambda: np.count_nonzero(sound.played[:, 0]) > RATE)
    span, played = user.player.span, sound.played
    assert 22 * RATE < span.start < span.stop < 38 * RATE
    assert np.std(user.player.cue.audio[span.start : span.stop], axis=0) == pytest.approx(
        [0.0247, 0], rel=0.05
    )
    assert np.abs(played).max() < 0.07
    assert (card.hear.text(), user.names, user.ticked) == ("Stop", ["Input"], [])
    user.click(card.hear)
    assert (card.hear.text(), user.player.playing) == ("Hear", False)
    assert user.player.cue.audio is user.document.current.audio


@pytest.mark.parametrize("key", ["Space", "S", "Esc", "Home", "Ctrl+A"])
def test_hearing_ends_with_the_playing(user, card, droning, key):
    user.click(card.hear)
    user.until(lambda: user.player.playing)
    user.press(key)
    assert (card.hear.isChecked(), user.player.playing) == (False, False)
    assert user.player.cue.audio is user.document.current.audio


def test_restore_says_what_is_still_only_offered(user):
    bass = 0.1 * np.sin(2 * np.pi * 60 * TIME) * (0.4 + 0.6 * np.exp(-6 * (TIME % 0.5)))
    user.open((CLEAN[:, 0] + bass)[: 4 * RATE].clip(-0.5, 0.5))
    user.set("Declip", method="Plain")
    user.run()
    assert user.document.current.tasks == ("declip",)
    assert user.message.startswith("Still only offered: Dehum.")


def test_restore_names_a_ticked_card_that_it_left_out(user):
    """The rumble passes for noise as well, until it is taken out."""
    clean, slope = melody(4), butter(1, 25, fs=RATE, output="sos")
    rumble = sosfilt(slope, np.random.default_rng(0).standard_normal(len(clean)))
    user.open(0.2 * (clean + 2 * clean.std() * rumble / rumble.std()))
    assert user.ticked == ["derumble", "denoise"]
    user.run()
    assert user.document.current.tasks == ("derumble",)
    assert user.message.startswith("Denoise was left out")
    user.tick("derumble")
    user.tick("derumble", "denoise")
    user.run()
    assert user.document.current.tasks == ("derumble", "denoise")


def test_the_cards_follow_the_selection(user, card, humming):
    user.drag(5, 15)
    user.wait()
    assert (user.ticked, headline(user)) == ([], "Nothing to repair in the selection")
    assert card.found.text() == "None in the selection"
    user.run("restore_selection")
    assert user.message.startswith("Nothing to repair in the selection")
    user.drag(25, 35)
    user.wait()
    assert (user.ticked, headline(user)) == (["dehum"], "In the selection:")
    assert card.place.text() == "in L"
    user.drag(5, 15)
    user.run()  # It is of everything.
    assert gain(CLEAN, humming, user.audio) > 20


def test_restore_selection_waits_for_the_last_selection_to_be_judged(user, card, judge):
    user.open(signal := with_lines(50, 17, 20))
    assert user.ticked == []
    user.drag(40, 45)
    user.drag(17, 20)
    user.click(user.window.panel.buttons["restore_selection"])
    assert (headline(user), user.message) == ("Looking at the selection…", "")
    judge.set()
    user.wait()
    assert (user.names, user.ticked) == (["Input", "Dehum"], [])
    span = user.timeline.selection
    assert gain(CLEAN[span], signal[span], user.audio[span]) > 12
    assert_array_equal(np.delete(user.audio, span, 0), np.delete(signal, span, 0))


@pytest.mark.parametrize("selected", [False, True])
def test_the_rough_preview_takes_the_steps_of_the_true_one(user, selected):
    """Without a selection that is the whole repair, which changes nothing far from the hum."""
    user.open(with_lines(50, 17, 20) if selected else with_lines(50, 22.5, 37.5))
    shown = {}
    user.document.changed.connect(
        lambda: (take := user.document.preview) and shown.update({take.name: take.tasks})
    )
    if selected:
        user.drag(17, 20)
    user.run("preview")
    assert shown == {"Rough preview": ("dehum",), "Preview": ("dehum",)}


def test_verdicts_and_places_outlast_a_project(user, launch, droning):
    found = user.document.current.found["dehum"]
    again = reopen(launch(), save(user))
    assert again.document.current.found["dehum"] == found
    assert found.doubtful and found.regions and found.extents
    assert again.cards["dehum"].place.text() == "0:22 to 0:38, in L"


def test_noise_in_doubt_asks_for_a_sample(user, monkeypatch):
    detect = NoiseKind.detect
    monkeypatch.setattr(
        NoiseKind, "detect", lambda *how: replace(detect(*how), doubtful=True, audible=True)
    )
    user.open(noisy(np.r_[np.zeros(RATE), melody(3)], 0.02))
    card = user.cards["denoise"]
    assert (user.ticked, card.form.isHidden(), card.doubt.isVisible()) == ([], True, True)
    user.drag(0.1, 0.9)
    user.wait()
    user.click(card.learn)
    user.wait()
    assert user.ticked == ["denoise"]
    assert not (card.doubt.isVisible() or card.possible.isVisible())
    assert card.noise.learn.isVisible()


def test_no_clipping_is_marked_outside_its_regions(user, monkeypatch):
    detect, regions = ClippingKind.detect, (Region(range(RATE, 2 * RATE), (0, 1)),)
    monkeypatch.setattr(ClippingKind, "detect", lambda *how: replace(detect(*how), regions=regions))
    user.open(stereo(2).clip(-0.5, 0.5))
    colour = QColor(user.workspace.theme.clipped).rgb()
    for plot in (user.waveform, user.window.stage.overview):
        pixels = plot.picture.pixels
        marked = np.flatnonzero((pixels | 0xFF000000 == colour).any(axis=0)) / pixels.shape[1]
        assert 0.49 < marked.min() < 0.6
    user.press("N")
    user.wait()
    assert user.timeline.playhead >= RATE
