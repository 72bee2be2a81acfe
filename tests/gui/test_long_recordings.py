"""What can be seen and heard of a long recording before the work on it is done."""

import threading

import numpy as np
import pytest

from spare_engine.edits import take
from spare_engine.steps.kinds import KINDS
from tests.signals import RATE, stereo


@pytest.fixture
def slow_whole(monkeypatch):
    """Holds each rendering of a whole take until it is `set`. Stretches go through."""
    event, render = threading.Event(), take.render

    def held(*arguments, monitor, span, **keywords):
        while span is None and not event.wait(0.005):
            monitor.check()
        return render(*arguments, monitor=monitor, span=span, **keywords)

    monkeypatch.setattr(take, "render", held)
    return event


@pytest.fixture
def restoring(user, slow_whole, monkeypatch):
    monkeypatch.setattr("spare_gui.flows.listen_ahead._LONG_SECONDS", 10)
    monkeypatch.setattr("spare_gui.flows.listen_ahead._FIRST_SECONDS", 1)
    signal = np.tile(stereo(2), (6, 1)).clip(-0.5, 0.5).astype("float32")
    user.open(signal)
    user.tick("declip")
    user.timeline.seek(3 * RATE)
    user.click(user.window.panel.buttons["restore"])
    user.until(lambda: user.document.preview and user.document.preview.name == "Preview")
    return signal


def is_mended(user, second):
    return np.abs(user.player.cue.audio[second * RATE : (second + 1) * RATE]).max() > 0.55


@pytest.mark.draft
def test_the_result_is_heard_at_the_playhead_while_the_rest_is_made(user, restoring, slow_whole):
    assert user.player.cue.span == range(3 * RATE, 5 * RATE)
    assert is_mended(user, 3)
    user.timeline.follow(round(4.5 * RATE), turn_page=False)
    user.until(lambda: 8 * RATE in user.player.cue.span)
    assert is_mended(user, 7)
    user.timeline.seek(0)
    user.until(lambda: user.document.preview and 0 in user.document.preview.span)
    assert is_mended(user, 0)

    slow_whole.set()
    user.wait()
    assert user.document.preview is None
    assert user.player.cue.span == range(len(restoring))
    assert all(is_mended(user, second) for second in range(12))
    user.press("Ctrl+Z")
    assert user.names == ["Input"]
    np.testing.assert_array_equal(user.audio, restoring)


@pytest.mark.draft
def test_a_cancel_takes_the_early_result_away(user, restoring):
    user.click(user.window.status.cancel)
    user.wait()
    assert user.document.preview is None
    np.testing.assert_array_equal(user.audio, restoring)


def test_the_cards_give_first_verdicts_while_the_rest_is_searched(user, monkeypatch):
    monkeypatch.setattr("spare_gui.flows.open._WORTH_A_GLANCE_SECONDS", 3)
    monkeypatch.setattr("spare_gui.document.recordings._GLANCE_SECONDS", 2)
    event, kind = threading.Event(), type(KINDS["declick"])
    detect = kind.detect

    def held(self, audio, rate, step, monitor, known=None):
        while audio.shape[0] > 2 * RATE and not event.wait(0.005):
            monitor.check()
        return detect(self, audio, rate, step, monitor, known)

    monkeypatch.setattr(kind, "detect", held)
    user.window.opening.open(user.write(np.vstack([stereo(2), 2 * stereo(2)]).clip(-0.95, 0.95)))
    user.until(lambda: user.cards["declip"].found.text().startswith("Clipped"))
    user.until(lambda: user.cards["dehum"].found.text() == "First 2 s: No hum found")
    user.until(lambda: user.window.stage.listen.spectrogram.picture is not None)
    assert not user.document.ready
    event.set()
    user.wait()
    assert user.cards["dehum"].found.text() == "No hum found"


def test_a_long_list_of_places_does_not_widen_the_cards(user):
    user.open(stereo(2))
    card = user.cards["declip"]
    card.place.setText("1:10:00 to 1:18:51 and 1:19:39 to 1:31:51, in L, R, C, Ls, Rs")
    card.place.parentWidget().show()
    card.place.show()
    assert card.place.parentWidget().minimumSizeHint().width() < card.place.sizeHint().width() / 2


def test_a_finding_of_several_lines_is_shown_whole(user):
    user.open(stereo(2).clip(-0.5, 0.5))
    found = user.cards["declip"].found
    found.setText(
        "Clipped about 0.2 %, with tops that are no longer flat, behind a low-cut near 80 Hz"
    )
    user.until(lambda: found.height() >= found.heightForWidth(found.width()))
    assert found.height() >= 3 * found.fontMetrics().height()
