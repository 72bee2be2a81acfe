import numpy as np
import pytest

from spare_engine import InputError
from spare_engine.boxes import Box
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.spectral.matches import USUAL_SCORE
from spare_engine.steps.spectral.similarity import find_similar
from tests.signals import RATE, melody, noisy

TIME = np.arange(2400) / RATE


def chirp(hertz, slope):
    return np.sin(2 * np.pi * (hertz + slope * TIME / 2) * TIME) * np.hanning(len(TIME)) ** 0.3


def test_a_sound_is_found_again_at_any_level_and_others_are_not():
    signal = noisy(np.concatenate([melody(2, seed=seed) for seed in range(35)]), 0.01)
    starts = [100, 10 * RATE, round(29.9 * RATE), 50 * RATE, len(signal) - 2500]
    for start, size in zip(starts, (0.3, 0.3, 0.1, 0.6, 0.3), strict=True):
        signal[start:][:2400] += size * chirp(2700, 3000)
    signal[20 * RATE :][:2400] += 0.3 * chirp(3600, -3000)
    signal[40 * RATE :][:2400] += 0.3 * chirp(3100, 0)
    box = Box(starts[1], starts[1] + 2400, 2600, 3700)
    matches = find_similar(signal[:, None], RATE, (box,), (0,), UNWATCHED)
    found = [box.start + one.frames for one in matches if one.score > USUAL_SCORE]
    assert found == pytest.approx(starts[:1] + starts[2:], abs=0.02 * RATE)


@pytest.mark.parametrize(
    ("stop", "words"), [(800, "Nothing stands out"), (6 * RATE, "may last 5 s")]
)
def test_what_cannot_be_sought_is_refused(stop, words):
    with pytest.raises(InputError, match=words):
        find_similar(np.zeros((8 * RATE, 1)), RATE, (Box(0, stop, 100, 900),), (0,), UNWATCHED)
