"""Sensitivity and the reduction curve."""

import numpy as np
import pytest
from scipy.signal import welch

from spare_engine import InputError, denoise
from spare_engine.edits.edit import steps_of
from spare_engine.presets.preset_file import Preset, read_preset, write_preset
from spare_engine.steps.noise.options import Denoise
from tests.engine.edits.rendering import edits_of
from tests.signals import RATE, noisy, voice

HISS = noisy(np.zeros(4 * RATE), 0.05)


@pytest.mark.parametrize("method", ["fusion", "social", "block", "network"])
def test_the_curve_sets_the_reduction_at_each_frequency(method):
    curve = [(300, -6), (1000, 3)]
    restored = denoise(HISS, RATE, method=method, sigma=0.05, reduction=9, reduction_curve=curve)
    (hertz, before), (_, after) = (welch(x, RATE, nperseg=256) for x in (HISS, restored.audio))
    down = 10 * np.log10(before / after)
    assert down[(hertz > 60) & (hertz < 250)].mean() == pytest.approx(3, abs=0.5)
    assert down[hertz > 1200].mean() == pytest.approx(12, abs=1 if method != "social" else 2)


@pytest.mark.parametrize("method", ["fusion", "plain", "block", "network"])
def test_more_sensitivity_takes_out_more(method):
    signal = voice(4) + HISS
    outputs = [
        denoise(signal, RATE, method=method, sensitivity=s).audio for s in (20, 50, None, 80)
    ]
    less, usual, default, more = (np.std(signal - output) for output in outputs)
    assert 1.05 * less < usual == default < more / 1.05


def test_a_curve_is_sorted_and_a_straight_one_is_none(tmp_path):
    step = Denoise(reduction_curve=np.array([[8000, 6], [100, -6]]), sensitivity=70)
    assert step.reduction_curve == ((100, -6), (8000, 6))
    assert Denoise(reduction_curve=(100, 3)).reduction_curve == ((100, 3),)
    assert Denoise(reduction_curve=[(100, 0), (200, 0)]) == Denoise()
    write_preset(tmp_path / "p.json", Preset(edits_of((step,))))
    assert steps_of(read_preset(tmp_path / "p.json").edits) == (step,)


@pytest.mark.parametrize(
    "curve", [6, "flat", [(0, 3)], [(100, 99)], [(100, 1, 2)], [(100, np.nan)], [(9, 1), (9, 2)]]
)
def test_a_bad_curve_is_refused(curve):
    with pytest.raises(InputError, match=r"reduction_curve .* Give"):
        Denoise(reduction_curve=curve)
