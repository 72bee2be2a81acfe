"""What a repair measures anew after those before it, and what it takes from the source."""

import numpy as np
import soundfile

from spare_engine import repair
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.hum.options import Dehum
from spare_engine.steps.hum.subtraction import HumSubtractor
from spare_engine.steps.kinds import diagnose
from spare_engine.steps.noise.options import Denoise
from tests.engine.edits.rendering import run
from tests.signals import RATE, melody, noisy


def test_clicks_in_a_long_talk_are_not_denoised_once_they_are_mended(recordings):
    reading, rate = soundfile.read(recordings / "speech/male.flac", always_2d=True)
    talk, part = np.tile(0.3 * reading, (6, 1)), slice(22 * rate, 26 * rate)
    talk[part] = Degradation("clicks", 5).prepare(talk[part], rate).apply(talk[part])
    assert diagnose(talk, rate, tasks=["denoise"])["denoise"].bursts
    assert repair(talk, rate).steps == ("declick",)


def test_a_noise_is_measured_again_only_after_a_change_that_could_alter_it():
    signal, steps = noisy(melody(4), 0.03)[:, None], (Declip(quality="draft"), Denoise())
    for share, same in ((0.002, True), (0.03, False)):
        level = np.quantile(np.abs(signal), 1 - share)
        known = diagnose(clipped := signal.clip(-level, level), RATE, tasks=["denoise"])
        found = run(clipped, steps, known=known)[1].found
        assert (found["denoise"] is known["denoise"]) == same


def test_a_preview_takes_the_hum_out_of_each_block_once(monkeypatch):
    clean = np.tile(melody(8), 30)
    signal = (noisy(clean, 0.03) + 0.1 * np.sin(100 * np.pi * np.arange(len(clean)) / RATE))[
        :, None
    ]
    known, pieces, restore = (
        diagnose(signal, RATE, tasks=["dehum", "denoise"]),
        [],
        HumSubtractor._restore,
    )
    monkeypatch.setattr(
        HumSubtractor, "_restore", lambda *given: pieces.append(given[1]) or restore(*given)
    )
    run(signal, (Dehum(), Denoise()), known=known, span=range(100 * RATE, 101 * RATE))
    assert len(pieces) == len(set(pieces)) < 10
