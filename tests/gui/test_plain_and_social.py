"""The doors of the start page, and the paper's options on the cards."""

import pytest
from numpy.testing import assert_array_equal

from spare_engine import declip
from spare_engine.study.examples import RATE as EXAMPLE_RATE
from spare_engine.study.examples import Example
from tests.signals import RATE, melody, tones

CLIPPED = tones(1).clip(-0.5, 0.5).astype("float32")


def sides(user):
    assert user.workspace.display.tab == "Compare"
    assert set(user.document.pair) <= set(user.workspace.comparison.takes)
    return [take.method for take in user.document.pair]


def test_the_second_door_opens_an_example_restored_both_ways(launch, monkeypatch):
    whole = Example.clean
    monkeypatch.setattr(Example, "clean", lambda example: whole(example)[: EXAMPLE_RATE // 2])
    user = launch(None)
    user.click(user.window.welcome.compare_example)
    user.wait()
    assert sides(user) == ["plain", "social"]
    assert all(user.workspace.scores.gain(take) > 5 for take in user.document.pair)
    assert not user.window.opening.at_stake
    difference = user.window.stage.page("Compare").difference
    assert tuple(box.take for box in difference.boxes) == user.document.pair


def test_the_second_door_restores_a_file_both_ways(launch):
    user = launch(None)
    user.click(user.window.welcome.compare_file)
    user.choose_file(user.write(CLIPPED))
    assert sides(user) == ["plain", "social"]
    for take in user.document.pair:
        assert_array_equal(take.audio[:][:, 0], declip(CLIPPED, RATE, method=take.method).audio)


def test_a_clean_file_is_damaged_first(launch):
    user = launch(None)
    user.click(user.window.welcome.compare_file)
    user.choose_file(user.write(melody(1)))
    assert "choose some" in user.message
    user.click(user.dialog().go)
    user.wait()
    assert sides(user) == ["plain", "social"]
    assert user.workspace.scores.gain(user.document.current) > 5


def test_trying_each_method_ends_with_plain_and_social_on_a_and_b(launch):
    user = launch(None, "draft")
    user.open(CLIPPED)
    user.run("compare")
    assert user.names[1:] == ["Plain declip", "Social declip", "Fusion declip"]
    assert sides(user) == ["plain", "social"]


@pytest.mark.draft
def test_under_fusion_a_model_or_a_redundancy_offers_the_papers_methods(user):
    user.open(CLIPPED)
    for task in ("declick", "denoise", "declip"):
        editors = user.unfold(task).form.editors
        assert all(editors[name].isVisible() for name in ("method", "model", "redundancy"))
    offer = user.form.offer
    assert not offer.isVisible()
    user.set(model="Synthesis", redundancy="1")
    assert offer.label.text().startswith("Fusion has neither")
    user.click(offer.buttons["plain"])
    assert not offer.isVisible()
    user.run()
    expected = declip(CLIPPED, RATE, method="plain", model="synthesis", redundancy=1)
    assert_array_equal(user.audio[:, 0], expected.audio)
