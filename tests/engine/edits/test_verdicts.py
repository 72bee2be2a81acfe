"""What the renderer does with a verdict and a place, whatever the kind of damage."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine.edits.pieces import mend
from spare_engine.edits.resolving import Resolver
from spare_engine.region import FADE_SECONDS, Region
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, diagnose, tasks_with
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_engine.steps.registry import AUTOMATIC_STEPS
from tests.engine.edits.rendering import run
from tests.signals import RATE, gain, melody, noisy

CLEAN = melody(12)[:, None]
NOISY = noisy(CLEAN, 0.05)


def test_what_is_possible_is_named_and_runs_only_when_asked():
    found = diagnose(NOISY, RATE)
    assert tasks_with(Verdict.SURE, found) == ("denoise",)
    found["denoise"] = replace(found["denoise"], doubtful=True)
    output, report = run(NOISY, AUTOMATIC_STEPS, known=found)
    assert (report.tasks, report.possible) == ((), ("denoise",))
    assert_array_equal(output, NOISY)
    output, report = run(NOISY, [Denoise(quality="draft")], known=found)
    assert (report.tasks, report.possible) == (("denoise",), ())
    assert gain(CLEAN, NOISY, output) > 8


@pytest.mark.parametrize("method", ["fusion", "block"])
def test_a_repair_is_whole_inside_its_regions_and_absent_outside(method):
    signal, span = np.hstack([NOISY, NOISY[::-1]]), range(7 * RATE, 9 * RATE)
    noise, step = Noise(NoiseProfile.white(RATE, (0.05, 0.05))), Denoise(method=method)
    whole, confined = [], []
    mend(signal, RATE, step, noise, whole.append)
    mend(signal, RATE, step, replace(noise, regions=(Region(span, (1,)),)), confined.append)
    whole, confined, fade = np.vstack(whole), np.vstack(confined), round(FADE_SECONDS * RATE)
    assert_array_equal(confined[span[fade:-fade], 1], whole[span[fade:-fade], 1])
    assert_array_equal(confined[:, 0], signal[:, 0])
    assert_array_equal(np.delete(confined, span, axis=0), np.delete(signal, span, axis=0))
    assert np.abs(confined - signal)[[span[0], span[-1]]].max() < 1e-5


@pytest.mark.parametrize("task", ["declip", "declick", "derumble", "dehum", "denoise"])
def test_a_selection_is_judged_by_what_is_in_it(task):
    """Even if the search of the whole recording has missed the damage."""
    span, signal = range(5 * RATE + 77, 10 * RATE), CLEAN.copy()
    part = signal[span.start : span.stop]
    if task == "declip":
        part[:] = part.clip(-0.3, 0.3)
    elif task == "declick":
        part[500::2000] += 0.8
    elif task == "dehum":
        part[:, 0] += sum(
            np.sin(2 * np.pi * 50 * n * np.array(span) / RATE) / 20 / n for n in (1, 3)
        )
    elif task == "derumble":
        part[:, 0] += 0.3 * np.sin(2 * np.pi * 14 * np.array(span) / RATE)
    else:
        part[:] = noisy(part, 0.05)
    missed = diagnose(CLEAN, RATE)
    resolver, region = Resolver(signal, RATE, missed), Region(span, (0,))
    found = {one: resolver.survey(one, region, signal) for one in KINDS}
    assert tasks_with(Verdict.SURE, found) == (task,)
    output, report = run(signal, AUTOMATIC_STEPS, span, known=missed)
    assert report.tasks == (task,)
    assert gain(CLEAN[span], signal[span], output) > 8
    assert run(signal, AUTOMATIC_STEPS, span=span, known=missed)[1].tasks == ()


def test_a_sound_selection_of_a_damaged_recording_is_left_alone():
    signal = np.vstack([NOISY, NOISY, CLEAN, CLEAN])
    output, report = run(signal, AUTOMATIC_STEPS, range(35 * RATE, 40 * RATE))
    assert (report.tasks, report.possible) == ((), ())
    assert_array_equal(output, signal[35 * RATE : 40 * RATE])
