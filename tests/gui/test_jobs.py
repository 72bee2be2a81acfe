import weakref

import numpy as np
import pytest

from spare_engine import Cancelled, InputError
from tests.signals import tones


@pytest.mark.parametrize("error", [Cancelled, InputError])
def test_a_job_that_ends_early_frees_its_arrays_without_the_collector(user, error):
    held, failures = [], []

    def work(monitor):
        samples = np.zeros(10)
        held.append(weakref.ref(samples))
        raise error("It ends here.")

    user.workspace.jobs.queue().submit(work, print, failed=failures.append)
    user.until(lambda: failures)
    assert held[0]() is None


def test_the_first_recording_warms_the_engine_up(user, warm_ups):
    assert not warm_ups
    for name in ("a.wav", "b.wav"):
        user.open(tones(0.2), name)
    assert len(warm_ups) == 1
