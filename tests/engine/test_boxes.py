import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from spare_engine.boxes import Box, boxes_given, clusters, combined, stretched

ends = st.lists(st.integers(0, 12), min_size=2, max_size=2, unique=True).map(sorted)
boxes = st.lists(st.tuples(ends, ends).map(lambda pair: Box(*pair[0], *pair[1])), max_size=6)


def cover(some):
    counts = np.zeros((12, 12), int)
    for start, stop, low, high in some:
        counts[start:stop, low:high] += 1
    return counts


@given(boxes, boxes)
def test_combined_boxes_cover_once_what_was_added_and_not_taken_away(added, taken):
    assert_array_equal(cover(combined(added, taken)), (cover(added) > 0) & (cover(taken) == 0))


def test_slices_of_one_band_become_one_box():
    assert combined([Box(n, n + 1, 2, 5) for n in range(9)]) == (Box(0, 9, 2, 5),)


def test_a_cluster_goes_on_through_a_long_box():
    long, short, late, apart = (
        Box(0, 90, 0, 1),
        Box(5, 9, 3, 4),
        Box(95, 99, 0, 1),
        Box(105, 200, 0, 1),
    )
    assert clusters([apart, late, short, long], 5) == [(long, short, late), (apart,)]


def test_stretching_keeps_the_shape():
    shape = [Box(10, 20, 0, 1), Box(20, 40, 1, 2)]
    assert stretched(shape, range(100, 160)) == (Box(100, 120, 0, 1), Box(120, 160, 1, 2))


@pytest.mark.parametrize("given_as", [(1, 2, 3, 4), [[1.0, 2.0, 3, 4]], np.array([[1, 2, 3, 4]])])
def test_one_box_may_stand_alone(given_as):
    assert boxes_given(given_as) == (Box(1, 2, 3.0, 4.0),)
