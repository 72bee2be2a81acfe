import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import declip, denoise
from spare_engine.edits.pieces import mend
from spare_engine.framework.bounds import Levels
from spare_engine.methods.fusion.clipped_samples import ClippedSamples
from spare_engine.methods.fusion.declipper import suitable_length
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clipping.overloads import Overloads
from spare_engine.steps.kinds import KINDS
from tests.signals import RATE, gain, melody, noisy, tones

CLEAN = melody(2)
DAMAGE = {
    "declip": (declip, lambda clean: clean.clip(-0.2, 0.2), {"levels": 0.2}),
    "denoise": (denoise, lambda clean: noisy(clean, 0.05), {"sigma": 0.05}),
}
both_tasks = pytest.mark.parametrize("task", DAMAGE)


def gain_of(task, clean, channel=slice(None), **options):
    run, damage, truth = DAMAGE[task]
    damaged = damage(clean)
    restored = run(damaged, RATE, **truth, **options).audio
    return gain(*(one[..., channel] for one in (clean, damaged, restored)))


@both_tasks
def test_it_is_the_default_and_beats_the_papers_methods(task):
    assert KINDS[task].step().method == "fusion"
    clean = CLEAN + 0.5 * melody(2, seed=1)
    paper = max(gain_of(task, clean, method=method) for method in ("plain", "social"))
    draft, standard, best = (gain_of(task, clean, quality=q) for q in ("draft", "standard", "best"))
    assert min(best, standard) > paper
    assert best > draft != standard


def test_the_default_keeps_its_gain_where_most_samples_are_clipped():
    clean = CLEAN + 0.5 * melody(2, seed=1)
    clipped = clean.clip(-0.1, 0.1)
    assert np.mean(clipped != clean) > 0.7
    assert gain(clean, clipped, declip(clipped, RATE, levels=0.1).audio) > 18.5


def test_a_channel_that_survives_mends_the_other():
    together = gain_of("declip", CLEAN[:, None] * [1, 0.2], 0, quality="draft")
    assert together > gain_of("declip", CLEAN, quality="draft") + 5


def test_independent_noise_is_taken_out_better_from_two_channels():
    assert gain_of("denoise", CLEAN[:, None] * [1, 1]) > gain_of("denoise", CLEAN) + 1.5


@both_tasks
@pytest.mark.parametrize("other", ["identical", "silent", "unrelated"])
def test_another_channel_costs_nothing(task, other):
    run, damage, truth = DAMAGE[task]
    damaged = damage(CLEAN)
    second = {"identical": damaged, "silent": 0 * CLEAN, "unrelated": damage(tones(2))}[other]
    alone = run(damaged, RATE, **truth).audio
    together = run(np.column_stack([damaged, second]), RATE, **truth).audio
    assert gain(CLEAN, damaged, together[:, 0]) > gain(CLEAN, damaged, alone) - 0.1
    assert other != "silent" or not together[:, 1].any()


def length_of(clean):
    signal = clean.clip(-0.5, 0.5)
    bounds = Overloads.at(Levels(-0.5, 0.5)).bounds(signal, np.arange(len(signal)))
    gaps = ClippedSamples(type(bounds)(*(side[None] for side in bounds)), RATE, 200)
    return suitable_length(gaps, gaps.signal, RATE)


def test_the_frame_length_follows_the_signal():
    time = np.arange(2 * RATE) / RATE
    glide = np.sin(2 * np.pi * 800 * time + 100 * np.sin(2 * np.pi * 5 * time))
    assert length_of(glide) < 0.08 < 0.2 < length_of(tones(2))


def test_silence_between_syllables_does_not_lengthen_the_frames():
    time = np.arange(RATE // 4) / RATE
    voice = sum(np.sin(2 * np.pi * order * (150 + 300 * time) * time) for order in range(1, 12))
    syllable = np.hanning(len(time)) * voice / 5
    assert length_of(np.tile(np.pad(syllable, (0, RATE // 2)), 8)) < 0.1


def test_the_cost_follows_the_clipping():
    quiet, burst = 0.1 * melody(5), CLEAN[:2000].clip(-0.4, 0.4)
    short, long = (np.concatenate([quiet[:20000], burst, *[quiet] * n]) for n in (1, 12))
    spent = [declip(one, RATE, quality="draft").iterations for one in (short, long)]
    assert spent[1] == pytest.approx(spent[0], rel=0.1)
    assert spent[0] < declip(CLEAN.clip(-0.05, 0.05), RATE, quality="draft").iterations / 1.5


def test_a_few_clipped_peaks_take_little_work():
    level = np.quantile(np.abs(CLEAN), 0.999)
    slight, heavy = (declip(CLEAN.clip(-one, one), RATE, levels=one) for one in (level, 0.3))
    assert slight.iterations < heavy.iterations / 20
    assert gain(CLEAN, CLEAN.clip(-level, level), slight.audio) > 20


@both_tasks
def test_pieces_leave_no_seam_and_a_span_equals_that_part_of_the_whole(task):
    run, damage, truth = DAMAGE[task]
    clean = tones(11)
    damaged = damage(clean)
    whole = run(damaged, RATE, quality="draft", **truth).audio
    errors = np.abs(whole - clean)
    assert errors[28000:31000].max() < 1.5 * errors[4000:25000].max()
    span, chunks = range(29000, 30000), []  # Across the border of the first piece.
    step = KINDS[task].step(quality="draft", **truth)
    found = KINDS[task].detect(damaged[:, None], RATE, step, UNWATCHED)
    mend(damaged[:, None], RATE, step, found, chunks.append, span=span)
    assert_array_equal(np.vstack(chunks)[:, 0], whole[29000:30000])


@both_tasks
def test_an_offset_is_no_obstacle(task):
    assert gain_of(task, CLEAN + 0.1, quality="draft") > 8


def test_64_channels():
    clean = np.column_stack([tones(0.1, seed=seed % 5) for seed in range(64)])
    restored = declip(clean.clip(-0.6, 0.6), RATE, quality="draft").audio
    assert_allclose(restored[100:-100], clean[100:-100], atol=0.1)


def test_a_few_clipped_peaks_get_enough_iterations(recordings):
    clean, rate = soundfile.read(recordings / "music/strings.flac")
    clean /= np.quantile(np.abs(clean), 0.9995)
    clipped = clean.clip(-1, 1)
    assert gain(clean, clipped, declip(clipped, rate).audio) > 29
