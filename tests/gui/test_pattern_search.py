"""Learning a pattern in the Patterns tab."""

import re
import time

import numpy as np
import pytest
from PySide6.QtTest import QTest

from spare_engine.files.pattern_file import MAX_PATTERNS, Entry
from spare_engine.framework.patterns import BUILT_IN_NAMES
from spare_engine.study.learning.search import learn_pattern
from spare_engine.study.learning.shapes import cropped
from spare_gui.patterns import learner
from tests.gui.user import LEFT
from tests.signals import RATE, noisy, tones


class Search:
    """The real search with less work. It waits to be cancelled at the first report it `holds`."""

    def __init__(self):
        self.holds, self.asked = lambda _: False, {}

    def __call__(self, *arguments, watcher, monitor, **keywords):
        def watch(search_progress):
            watcher(search_progress)
            while self.holds(search_progress):
                time.sleep(0.005)
                monitor.check()

        self.asked = keywords
        return learn_pattern(*arguments, watcher=watch, monitor=monitor, work=2e7, **keywords)


@pytest.fixture
def search(monkeypatch):
    monkeypatch.setattr(learner, "learn_pattern", Search())
    return learner.learn_pattern


def patterns_tab(user):
    user.press("Ctrl+3")
    user.wait()
    return user.window.stage.page("Patterns")


def learn_until_held(user, tab, search):
    user.click(tab.tools.learn)
    watched = tab.learner
    user.until(
        lambda: (
            not watched.running
            or (watched.search_progress and search.holds(watched.search_progress))
        )
    )
    assert watched.running, user.message


def names(user):
    return tuple(entry.name for entry in user.workspace.patterns.entries)


def test_it_learns_against_the_original_and_the_result_can_be_undone_and_used(launch, search):
    user = launch(None)
    user.open(tones(1))
    user.degrade("Add white noise", 5)
    user.drag(0.2, 0.8)
    tab = patterns_tab(user)
    user.click(tab.tools.learn)
    user.wait()
    assert search.asked["span"] == user.timeline.selection
    assert names(user) == (*BUILT_IN_NAMES, "learned")
    gains = dict(re.findall(r"(\w[\w-]+) (\d+\.\d)\b", user.message))
    assert all(0 < float(gains[name]) <= float(gains["gained"]) for name in BUILT_IN_NAMES)
    learned, gallery = tab.grid.grid, tab.gallery.list
    user.until(lambda: gallery.visualRect(gallery.currentIndex()).bottom() < gallery.height())
    user.press("Ctrl+Z")
    assert names(user) == BUILT_IN_NAMES
    user.click(user.window.banner.remedy)
    step = user.workspace.plan.step("denoise")
    assert (step.method, [one.grid for one in step.patterns]) == ("social", [learned])


def test_the_grid_shows_the_search_cancel_keeps_the_best_and_refusals_say_why(user, search):
    signal = noisy(tones(2), 0.02)
    signal[round(1.3 * RATE) :] *= 0.2
    user.open(signal.clip(-0.3, 0.3))
    user.unfold("declip")
    tab = patterns_tab(user)
    before, entries = tab.grid.grid, user.workspace.patterns.entries

    search.holds = lambda search_progress: search_progress.on_trial[3, 5]  # That of transient.
    learn_until_held(user, tab, search)
    picture = tab.grid.grab().toImage()
    corners = (tab.grid.cell_box(cell).topLeft().toPoint() for cell in ((3, 5), (5, 3)))
    outlined = [picture.pixelColor(one.x() + 2, one.y() + 5).name() for one in corners]
    assert outlined == [user.workspace.theme.text, user.workspace.theme.cell]
    QTest.mouseClick(tab.grid, LEFT, pos=tab.grid.cell_box((0, 0)).center().toPoint())
    user.click(user.window.statusBar().cancel)
    user.wait()
    assert "Cancelled before" in user.message
    assert (tab.grid.grid, user.workspace.patterns.entries) == (before, entries)

    search.holds = lambda search_progress: (
        search_progress.result and search_progress.result.beats_built_in
    )
    learn_until_held(user, tab, search)
    leader = cropped("", np.array(tab.grid.grid, bool)).grid
    assert "ahead of" in tab.tools.note.text()
    assert 0 < user.workspace.work.job.fraction < 1
    user.click(tab.tools.learn)
    user.wait()
    assert re.search("best so far is kept.*damaged a little further.*beat all six", user.message)
    assert (names(user)[-1], tab.grid.grid, tab.grid.isEnabled()) == ("learned", leader, True)

    user.timeline.select(range(round(1.5 * RATE), 2 * RATE))
    user.click(tab.tools.learn)
    user.wait()
    assert ("no damage for Declip" in user.message, len(names(user))) == (True, 7)

    user.workspace.patterns.load([Entry(str(n), ((1,),)) for n in range(MAX_PATTERNS)])
    user.click(tab.tools.learn)
    assert ("Delete one" in user.message, user.workspace.work.job) == (True, None)
