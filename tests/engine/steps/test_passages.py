"""The search for damaged passages, with a detector that never errs."""

import numpy as np

from spare_engine.region import Region
from spare_engine.steps.finding import Verdict
from spare_engine.steps.passages import PassageSearch, is_throughout, regions_around


def searched(verdicts, seeds):
    looks = []

    def shows(seed, block):
        looks.append(block)
        return verdicts[block] > 0

    search = PassageSearch(np.ones(len(verdicts)), 5, 4, lambda n: Verdict(verdicts[n]), shows)
    return *search.around(seeds), len(looks)


def test_a_long_passage_is_found_to_its_edges_with_few_looks():
    verdicts = np.zeros(40_000, int)
    verdicts[10_000:25_000] = Verdict.SURE
    verdicts[12_000:12_015] = Verdict.NONE
    verdict, passages, looks = searched(verdicts, [12_100, 20_000, 30_000])
    assert (verdict, passages) == (Verdict.SURE, [range(9995, 25_005)])
    assert looks < 200


def test_what_is_possible_is_left_out_beside_what_is_sure():
    verdicts = np.zeros(1000, int)
    verdicts[:50], verdicts[900:] = Verdict.POSSIBLE, Verdict.SURE
    assert searched(verdicts, [10, 950])[:2] == (Verdict.SURE, [range(895, 1000)])
    assert searched(verdicts, [10, 500])[:2] == (Verdict.POSSIBLE, [range(55)])
    assert searched(verdicts, [500])[:2] == (Verdict.NONE, [])


def test_damage_in_many_places_is_taken_to_be_everywhere():
    verdicts = np.zeros(10_000, int)
    verdicts[::200] = Verdict.SURE
    assert searched(verdicts, range(0, 10_000, 200))[:2] == (Verdict.SURE, [range(10_000)])


def test_damage_in_one_half_is_not_throughout():
    assert is_throughout([True, False, False] * 8)
    assert not is_throughout([True] * 12 + [False] * 12)


def test_near_spans_share_a_region_with_room_to_fade():
    spans = np.array([[9000, 9010], [20, 30], [1500, 1510]])
    assert regions_around(spans, 1, 10_000, 1000) == (
        Region(range(1561), (1,)),
        Region(range(8949, 9061), (1,)),
    )
