"""State that needs no window."""

import json
import random

import pytest
from scipy.stats import binomtest

from spare_engine import SpareError
from spare_engine.files.reader import Reader
from spare_engine.region import clock
from spare_gui.document.preferences import Preferences
from spare_gui.listen.trial import Trial
from tests.mangling import ROUNDS, mangled_json


@pytest.mark.parametrize("right", [0, 6, 10, 12])
def test_the_p_value_is_the_one_sided_binomial(right):
    trial = Trial(12)
    for number in range(12):
        trial.answer(trial.hidden if number < right else 1 - trial.hidden)
    assert trial.p_value == pytest.approx(binomtest(right, 12, alternative="greater").pvalue)


@pytest.fixture
def stored(own_folders):
    (own_folders / "config").mkdir()
    return own_folders / "config" / "preferences.json"


def test_preferences_of_version_1_open_whole(stored):
    values = {
        "dark": False,
        "log_frequency": True,
        "fit_amplitude": False,
        "large_text": True,
        "device": "Speakers",
        "recent": ["/a/録音.wav"],
    }
    stored.write_text(json.dumps({"version": 1, **values}, ensure_ascii=False), "utf-8-sig")
    assert {name: Preferences()[name] for name in values} == values


@pytest.mark.parametrize(
    "text", ["", "{", "[1]", "[" * 9999, '{"version": 1, "dark": 3, "recent": [5]}']
)
def test_damaged_preferences_give_the_defaults(stored, text):
    stored.write_text(text)
    assert (Preferences()["dark"], Preferences().recent) == (True, [])


def test_a_newer_releases_preferences_are_left_alone(stored):
    stored.write_text('{"version": 2}')
    Preferences()["dark"] = False
    assert stored.read_text() == '{"version": 2}'


def test_clock():
    assert [clock(59.9996), clock(3723.5, 1), clock(61, 0)] == ["1:00.000", "1:02:03.5", "1:01"]


def test_mangled_preferences_keep_their_types_and_can_be_saved(stored, tmp_path):
    values = {"dark": False, "large_text": True, "device": "Speakers", "recent": ["/a.wav", "/b"]}
    chance, whole = random.Random(0), json.dumps({"version": 1, **values}).encode()
    for _ in range(100 * ROUNDS):
        stored.write_bytes(mangled_json(whole, chance, values))
        preferences = Preferences()
        assert all(type(preferences[name]) is type(value) for name, value in values.items())
        preferences.remember(tmp_path)
        assert preferences.recent[0] == tmp_path
        for path in preferences.recent[1:]:
            with pytest.raises(SpareError):
                Reader(path)
