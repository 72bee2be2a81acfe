import numpy as np
import pytest

from spare_engine.edits.pieces import mend
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.degradations import DEGRADATIONS
from spare_engine.steps.kinds import KINDS
from spare_engine.study.examples import EXAMPLES, RATE
from tests.signals import gain


def test_each_damage_has_an_example():
    shown = {fault.name for example in EXAMPLES.values() for fault in example.faults}
    assert set(DEGRADATIONS) - shown == {"clipping-level"}


@pytest.mark.parametrize("name", ["Clicks", "Gaps", "Hum", "Rumble", "Fan", "Filtered", "Encoded"])
def test_the_start_of_an_example_is_restored(name):
    """The window's tests open the other examples."""
    clean, (fault,) = EXAMPLES[name].clean()[: RATE // 2], EXAMPLES[name].faults
    degrader, kind, chunks = fault.prepare(clean, RATE), KINDS[fault.task], []
    damaged = degrader.apply(clean)
    known = fault.oracle_detection(degrader, damaged, RATE, UNWATCHED)
    step = kind.step(method="plain") if kind.step().uses("method") else kind.step()
    mend(damaged, RATE, step, known, chunks.append)
    original = degrader.colour(clean) if degrader.colour else clean
    assert gain(original, damaged, np.vstack(chunks)) > 7
