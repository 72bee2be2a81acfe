import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine import Cancelled, InputError, declip, denoise, repair
from spare_engine.edits.blocks import BlockAudio, DiskStore
from spare_engine.edits.renderer import render
from spare_engine.monitor import Monitor
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.registry import AUTOMATIC_STEPS, STEPS, with_options
from tests.engine.edits.rendering import edits_of, run
from tests.signals import RATE, gain, melody, noisy, sdr

CLEAN = melody(3)
DAMAGED = noisy(CLEAN, 0.02).clip(-0.4, 0.4)
DRAFT = with_options(AUTOMATIC_STEPS, {"quality": "draft"})


def test_what_is_found_is_repaired_in_order():
    result = repair(DAMAGED, RATE, quality="draft")
    assert (result.steps, result.unmended, result.offset) == (("declip", "denoise"), (), (0,))
    assert (result.levels, result.clipped) == (((-0.4, 0.4),), np.sum(np.abs(DAMAGED) == 0.4))
    assert 0.01 < result.sigma[0] < 0.02  # Clipping took the noise off the peaks.
    alone = (one(DAMAGED, RATE, quality="draft").audio for one in (declip, denoise))
    assert sdr(CLEAN, result.audio) > max(sdr(CLEAN, one) for one in alone) + 3


@pytest.mark.parametrize(
    ("signal", "steps"), [(CLEAN.clip(-0.4, 0.4), ("declip",)), (noisy(CLEAN, 0.02), ("denoise",))]
)
def test_only_what_is_found_is_repaired(signal, steps):
    result = repair(signal, RATE, quality="draft")
    assert (result.steps, result.unmended) == (steps, ())
    assert gain(CLEAN, signal, result.audio) > 6


@pytest.mark.parametrize("order", [(declip, denoise), (denoise, declip)], ids=["usual", "reversed"])
def test_each_step_sees_the_output_of_the_one_before(order):
    names, expected = tuple(one.__name__ for one in order), DAMAGED
    for one in order:
        expected = one(expected, RATE, quality="draft").audio
    result = repair(DAMAGED, RATE, steps=names, quality="draft")
    assert result.steps == names
    assert_array_equal(result.audio, expected)


def test_a_steps_own_options_win_over_the_shared_ones():
    steps = ["declip", ("denoise", {"method": "block", "sigma": 0.02})]
    result = repair(DAMAGED, RATE, steps=steps, method="plain", noise=noisy(0 * CLEAN, 0.5))
    first = declip(DAMAGED, RATE, method="plain").audio
    assert_array_equal(result.audio, denoise(first, RATE, method="block", sigma=0.02).audio)


def test_damage_that_an_earlier_step_took_out_is_not_repaired_again():
    steps = (Denoise(quality="draft"), Denoise(if_found=True))
    _, report = run(noisy(CLEAN, 0.01)[:, None], steps)
    assert report.tasks == ("denoise",)


def test_damage_that_the_options_name_is_repaired_though_it_is_not_found():
    assert repair(CLEAN, RATE, sigma=0.001, quality="draft").steps == ("denoise",)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("offset", [0, -0.4, 0.4])
@pytest.mark.parametrize("frames", [RATE // 4, 3 * RATE])
def test_a_sound_recording_comes_back_bit_for_bit(dtype, offset, frames):
    signal = (np.round((0.3 * CLEAN[:frames] + offset) * 32768) / 32768).astype(dtype)
    result = repair(signal, RATE)
    assert (result.steps, result.unmended, result.clipped, result.sigma) == ((), (), 0, None)
    assert result.offset == pytest.approx([offset], abs=0.005)
    assert result.audio.tobytes() == signal.tobytes()
    assert not np.shares_memory(result.audio, signal)


@pytest.mark.parametrize("frames", [0, 1, 2, 17, 300])
@pytest.mark.parametrize("steps", [None, [], list(KINDS)], ids=["found", "none", "all"])
def test_short_inputs(frames, steps):
    assert repair(np.zeros((frames, 2)), RATE, steps=steps).audio.shape == (frames, 2)


def test_one_progress_rises_over_all_steps_and_each_is_announced():
    seen, begun = [], {}
    monitor = Monitor(seen.append, doing=lambda words: begun.update({words: seen[-1]}))
    run(DAMAGED[:, None], DRAFT, monitor=monitor)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert list(begun) == ["Declip, step 1 of 2", "Denoise, step 2 of 2"]
    assert 0 < begun["Declip, step 1 of 2"] < 0.1 < begun["Denoise, step 2 of 2"] < 1


@pytest.mark.parametrize("finished", [0, 1])
def test_a_cancel_in_any_step_ends_the_chain(finished):
    begun = []
    monitor = Monitor(None, lambda: len(begun) > finished, begun.append)
    with pytest.raises(Cancelled):
        run(DAMAGED[:, None], DRAFT, monitor=monitor)
    assert len(begun) == finished + 1


@pytest.mark.parametrize("span", [range(3000), range(11000, 13000), range(20000, 24000)], ids=str)
def test_a_preview_of_one_step_equals_that_part_of_a_whole_run(span):
    steps = (Declip(method="plain"), Denoise(method="plain", sigma=0.02))
    for step in steps:
        whole, part = (run(DAMAGED[:, None], [step], span=one)[0] for one in (None, span))
        assert_array_equal(part, whole[span.start : span.stop])


def test_a_preview_is_close_to_that_part_where_the_noise_has_to_be_found():
    """The detector looks at all of the recording, of which only the span has been declipped."""
    spans = (None, range(11000, 13000))
    (whole, _), (part, report) = (run(DAMAGED[:, None], DRAFT, span=one) for one in spans)
    assert (report.tasks, report.problems) == (("declip", "denoise"), ())
    assert sdr(whole[11000:13000], part[:]) > 30


def test_a_stretch_that_stays_as_it_was_is_not_called_clipped():
    signal = np.concatenate([0.3 * CLEAN[:4000], DAMAGED[:4000]])[:, None]
    steps = (Declip(method="plain"), Denoise(method="plain", sigma=0.02))
    _, report = run(signal, steps, range(3000))
    assert report.problems == ("Declip changed nothing in this stretch.",)
    assert report.words.startswith("Declip mended nothing. Noise floor")


def test_a_step_that_mends_nothing_says_so():
    result = repair(CLEAN, RATE, steps=[("denoise", {"noise": noisy(0 * CLEAN, 1e-3)})])
    assert result.unmended == ()
    (problem,) = declip(CLEAN, RATE, levels=0.9).unmended
    assert problem.startswith("Declip could not rebuild the peaks.")
    (problem,) = denoise(np.pad(CLEAN[:50], 4 * RATE), RATE, sigma=0.1).unmended
    assert problem.startswith("Denoise took out next to nothing.")


def test_memory_does_not_grow_with_the_length():
    def peak_bytes(minutes):
        rest = (noisy(0.3 * CLEAN, 0.01, seed)[:, None] for seed in range(20 * minutes))
        audio = BlockAudio.of_chunks(DiskStore(1, np.float64), [DAMAGED[:, None], *rest])
        tracemalloc.start()
        try:
            report = render(audio, RATE, edits_of(DRAFT), monitor=Monitor(threads=1)).report
            assert report.tasks == ("declip", "denoise")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    repair(DAMAGED, RATE, quality="draft")  # Loading the kernels takes memory too.
    assert peak_bytes(10) < 1.3 * peak_bytes(2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"steps": ["dehiss"]}, f"no step 'dehiss'. Use one of: {', '.join(STEPS)}."),
        ({"steps": [("denoise", {"reduction": -1})]}, "0 or more decibels"),
        ({"steps": [("denoise", {"redution": 1})]}, "no option 'redution'"),
        ({"steps": [("declip", {"reduction": 1})]}, "reduction does not apply to declip"),
        ({"steps": ["declip"], "method": "block"}, "block cannot declip"),
        ({"steps": {"declip": {}}}, "must be a list of names"),
        ({"steps": [("declip", "plain")]}, "must be a list of names"),
        ({"steps": 3}, "must be a list of names"),
        ({"quality": "fine"}, "draft, standard, best"),
    ],
)
def test_a_wrong_step_or_option_names_its_remedy(arguments, words):
    with pytest.raises(InputError, match=words):
        repair(np.zeros(100), RATE, **arguments)


def test_finding_and_mending_everything_does_not_depend_on_the_threads():
    clean = np.column_stack([melody(11), melody(11) + melody(11, seed=1)])
    hum = 0.03 * np.sin(2 * np.pi * 50 * np.arange(len(clean)) / RATE)[:, None]
    worn = (noisy(clean, 0.02) + hum).clip(-0.6, 0.6)
    one, many = (repair(worn, RATE, threads=n) for n in (1, 3))
    assert one.steps == ("declip", "dehum", "denoise")
    assert_array_equal(one.audio, many.audio)
