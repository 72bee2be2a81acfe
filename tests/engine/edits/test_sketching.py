import numpy as np
import pytest

from spare_engine.edits.running import run_chain
from spare_engine.edits.sketching import sketch
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.kinds import KINDS, diagnose
from tests.signals import RATE, gain, melody, noisy

CLEAN = melody(8)[:, None]
DAMAGED = noisy(CLEAN, 0.02).clip(-0.3, 0.3).astype(np.float32)
STEPS = [KINDS[task].step(if_found=True) for task in KINDS]


@pytest.mark.parametrize("seconds", [(0, 1), (2.5, 7), (7.99, 8)])
def test_a_sketch_is_nearly_as_good_as_the_true_repair(seconds):
    span, gains = range(*(round(RATE * end) for end in seconds)), []
    how = {"span": span, "known": diagnose(DAMAGED, RATE), "gaps": (), "monitor": UNWATCHED}
    for run in (sketch, run_chain):
        store = lambda _: DiskAudio(1, np.float32)  # noqa: E731
        output, report = run(DAMAGED, RATE, STEPS, store, keep=lambda _: None, **how)
        assert report.tasks == ("declip", "denoise")
        gains.append(gain(CLEAN[span], DAMAGED[span], output[:]))
    assert gains[0] > gains[1] - 3
