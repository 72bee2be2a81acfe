import numpy as np
import pytest

from spare_engine.region import (
    Pasted,
    Region,
    describe_regions,
    joined,
    touched,
    weights,
    widened,
    within,
)

RATE = 1000


def at(start, stop, *channels):
    return Region(range(start, stop), channels)


def test_the_stretches_that_touch_a_region():
    regions, edges = (
        (Region(range(10, 20), (0,)), Region(range(35, 36), (1,))),
        np.arange(0, 51, 10),
    )
    assert touched(regions, edges).tolist() == [False, True, False, True, False]
    assert touched(regions, edges, 1).tolist() == [False, False, False, True, False]


def test_each_channel_is_joined_by_itself():
    regions = [at(50, 60, 0), at(0, 10, 0, 1), at(12, 20, 1), at(14, 20, 0), at(5, 5, 1)]
    assert joined(regions, 4) == (at(0, 20, 0, 1), at(50, 60, 0))
    assert joined(regions, 2) == (at(0, 10, 0), at(0, 20, 1), at(14, 20, 0), at(50, 60, 0))


def test_widening_and_cutting():
    assert widened([at(2, 10, 0), at(18, 28, 0)], 4, 30) == (at(0, 30, 0),)
    assert within([at(0, 10, 0), at(20, 30, 1), at(40, 50, 0)], range(10, 25)) == (at(20, 25, 1),)


def test_a_region_fades_inside_its_span_and_not_at_the_ends_of_the_recording():
    regions, shape = [at(0, 300, 0), at(500, 900, 1)], (1000, 2)
    found = weights(regions, range(1000), shape, 50)
    assert np.all(found[:250, 0] == 1) and not found[300:, 0].any()
    assert np.array_equal(np.flatnonzero(found[:, 1]), np.arange(500, 900))
    assert np.all(found[550:850, 1] == 1) and np.abs(np.diff(found, axis=0)).max() < 0.04
    assert np.array_equal(weights(regions, range(280, 520), shape, 50), found[280:520])


@pytest.mark.parametrize(
    ("regions", "words"),
    [
        ([], ""),
        ([at(0, 4_000_000, 0, 1)], ""),
        ([at(0, 4_000_000, 1)], "in R"),
        ([at(190_000, 241_500, 0)], "3:10 to 4:02, in L"),
        ([at(0, 5000, 0), at(3_600_000, 3_601_000, 1)], "0:00 to 0:05 and 1:00:00 to 1:00:01"),
        ([at(n * 9000, n * 9000 + 10, 0, 1) for n in range(3)], "in 3 places"),
    ],
)
def test_in_words(regions, words):
    assert describe_regions(tuple(regions), 4_000_000, RATE, ["L", "R"]) == words


def test_a_pasted_patch_fades_within_its_span_however_it_is_read():
    pasted = Pasted(np.zeros((3000, 1)), np.ones((1000, 1)), at(500, 1500, 0), 8000)
    whole = pasted[:][:, 0]
    assert not whole[:500].any() and not whole[1500:].any()
    assert (whole[580:1420] == 1).all() and np.abs(np.diff(whole)).max() < 0.02
    assert np.array_equal(np.vstack([pasted[n : n + 7] for n in range(0, 3000, 7)])[:, 0], whole)
