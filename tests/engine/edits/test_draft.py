import numpy as np
import pytest

from spare_engine.steps.kinds import KINDS, diagnose
from tests.engine.edits.rendering import run
from tests.signals import RATE, gain, melody, noisy

CLEAN = melody(8)[:, None]
DAMAGED = noisy(CLEAN, 0.02).clip(-0.3, 0.3).astype(np.float32)
STEPS = [KINDS[task].step(if_found=True) for task in KINDS]


@pytest.mark.parametrize("seconds", [(0, 1), (2.5, 7), (7.99, 8)])
def test_a_draft_preview_is_nearly_as_good_as_the_true_repair(seconds):
    span, gains = range(*(round(RATE * end) for end in seconds)), []
    for draft in (True, False):
        output, report = run(DAMAGED, STEPS, span=span, draft=draft, known=diagnose(DAMAGED, RATE))
        assert report.tasks == ("declip", "denoise")
        gains.append(gain(CLEAN[span], DAMAGED[span], output))
    assert gains[0] > gains[1] - 3
