import numpy as np
from numpy.testing import assert_array_equal

from spare_engine.edits.splice import Spliced
from tests.signals import RATE


def test_a_patch_fades_in_and_out_within_its_span():
    spliced = Spliced(np.zeros((3000, 1)), np.ones((1000, 1)), 500, RATE)
    whole = spliced[:][:, 0]
    assert not whole[:500].any()
    assert not whole[1500:].any()
    assert (whole[580:1420] == 1).all()
    assert np.abs(np.diff(whole)).max() < 0.02
    assert_array_equal(np.vstack([spliced[i : i + 7] for i in range(0, 3000, 7)])[:, 0], whole)


def test_the_ends_of_the_recording_need_no_fade():
    assert Spliced(np.zeros((100, 2)), np.ones((100, 2)), 0, RATE)[:].all()
