import numpy as np
import pytest

from spare_engine.level import describe_offsets, offsets
from tests.signals import RATE, melody, stereo, tones


@pytest.mark.parametrize("seconds", [0.25, 3, 200])
def test_each_channel_has_its_own_offset(seconds):
    signal = 0.3 * np.column_stack([stereo(seconds), tones(seconds)]) + [0.4, -0.02, 0]
    found = offsets(signal)
    assert found == pytest.approx((0.4, -0.02, 0), abs=0.005)
    assert found[2] == 0


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(np.zeros(0), id="empty"),
        pytest.param(np.zeros(RATE), id="silence"),
        pytest.param(melody(2) + 0.001, id="slight"),
        pytest.param(melody(2).clip(None, 0.1), id="clipped on one side"),
        pytest.param(np.sin(2 * np.pi * 0.7 * np.arange(3 * RATE) / RATE), id="slow swing"),
    ],
)
def test_what_is_no_offset(signal):
    assert offsets(signal[:, None]) == (0,)


def test_the_largest_is_put_in_words():
    assert describe_offsets((0.1, -0.4)) == "DC offset: -40 % of full scale"
    assert describe_offsets((0, 0)) == ""
