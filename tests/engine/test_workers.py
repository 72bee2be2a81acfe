import threading

import pytest

from spare_engine.errors import Cancelled
from spare_engine.monitor import Monitor
from spare_engine.workers import each, side_by_side


@pytest.mark.parametrize("threads", [1, 3])
def test_each_keeps_the_order_and_reports(threads):
    reported = []
    monitor = Monitor(reported.append, threads=threads)
    assert list(each(lambda n, _: n * n, range(20), monitor)) == [n * n for n in range(20)]
    assert reported == sorted(reported)
    assert reported[-1] == 1


def test_each_uses_the_threads_that_it_is_allowed():
    together = threading.Barrier(3, timeout=60)
    assert sorted(each(lambda *_: together.wait(), range(3), Monitor(threads=3))) == [0, 1, 2]
    alone = each(lambda *_: threading.current_thread(), range(3), Monitor(threads=1))
    assert set(alone) == {threading.current_thread()}


@pytest.mark.parametrize("threads", [1, 2])
def test_each_can_be_cancelled(threads):
    done = []
    monitor = Monitor(cancelled=lambda: len(done) > 2, threads=threads)
    with pytest.raises(Cancelled):
        list(each(lambda n, _: done.append(n), range(1000), monitor))
    assert len(done) < 20


def test_jobs_side_by_side_may_each_use_all_threads():
    together = threading.Barrier(2, timeout=60)
    jobs = side_by_side(lambda _, own: (together.wait(), own.threads), "ab", Monitor(threads=2))
    assert sorted(jobs) == [(0, 2), (1, 2)]
