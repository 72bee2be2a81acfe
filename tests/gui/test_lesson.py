import re

import pytest

from spare_gui.help.pages import folder
from spare_gui.lesson.script import steps_in
from tests.signals import tones

STEPS = steps_in((folder() / "lesson.md").read_text("utf-8"))


def test_each_step_is_set_up_and_shows_what_its_text_says(launch, monkeypatch):
    monkeypatch.setattr("spare_gui.grid.tab._TICKED", (1,))
    user = launch(None)
    user.click(user.window.welcome.lesson)
    panel, document, winners = user.window.side.lesson, user.document, {}
    for title, text, scene in STEPS:
        user.wait()
        assert (panel.title.text(), user.workspace.display.tab) == (title, scene.tab)
        assert user.window.windowTitle().startswith(scene.example)
        assert "example:" not in panel.text.toPlainText()
        assert user.window.minimumSizeHint().width() <= 1366
        gains = {document.name(t): user.workspace.scores.gain(t) for t in document.takes[2:]}
        stated = {n: float(v) for n, v in re.findall(r"^\| (.+) \| ([\d.]+) \|", text, re.M)}
        assert gains == pytest.approx(stated, abs=0.3)
        winners[title] = max(gains, key=gains.get, default="")
        if choices := document.current.choices:
            shares = dict(zip(choices.names, choices.shares, strict=True))
            if scene.example == "Gliding":
                halves = [choices.names[choices.at(0, n, 1).winner] for n in (44100, 132300)]
                assert halves == ["rising", "falling"]
            elif scene.example == "Tonal":
                assert shares["tonal"] > 0.1
                assert shares["tonal"] + shares["no-pre-echo"] > 0.5
        if scene.view == "Run":
            assert len(user.window.stage.page("Grid").run.trials) == 4
        if panel.next.isEnabled():
            user.click(panel.next)
    assert (winners["Where social wins"], winners["Where plain wins"]) == (
        "Social declip",
        "Plain declip",
    )
    user.click(panel.end)
    assert user.window.panel.isVisible()
    assert not panel.isVisible()


@pytest.mark.draft
def test_the_lesson_asks_before_it_replaces_work_and_goes_back(user):
    user.open(tones(1).clip(-0.5, 0.5))
    user.run()
    user.workspace.actions["lesson"].trigger()
    user.answer("Cancel")
    assert user.window.panel.isVisible()
    user.workspace.actions["lesson"].trigger()
    user.answer("Discard")
    user.wait()
    panel, takes = user.window.side.lesson, user.document.takes
    assert not panel.back.isEnabled()
    user.click(panel.next)
    user.wait()
    user.click(panel.back)
    assert (panel.title.text(), user.workspace.display.tab) == (STEPS[0].title, "Listen")
    assert user.document.takes == takes


def test_quick_presses_all_count_and_close_stops_a_step_that_is_loading(user):
    user.workspace.actions["lesson"].trigger()
    user.wait()
    panel, actions = user.window.side.lesson, user.workspace.actions
    ordinary = panel.text.font().pointSizeF()
    for name in ("large", "dark"):
        actions[name].trigger()
    user.wait()
    assert panel.text.font().pointSizeF() > 1.3 * ordinary
    for _ in range(4):
        panel.next.click()
    user.wait()
    assert panel.title.text() == STEPS[4].title
    takes = user.document.takes
    for _ in range(4):
        panel.back.click()
    panel.end.click()
    user.wait()
    assert (panel.isVisible(), user.document.takes) == (False, takes)
