import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine.edits import loudness
from spare_engine.edits.blocks import BLOCK_FRAMES, BlockAudio, DiskStore
from spare_engine.edits.peak_cache import BUCKET, COARSE
from spare_engine.metering import measure
from spare_engine.steps.gain.step import Gain
from tests.engine.edits.rendering import edits_of, recording

LENGTH = 5 * BLOCK_FRAMES + 777
SIGNAL = np.random.default_rng(0).normal(0, 0.1, (LENGTH, 2)).astype(np.float32)
SIGNAL *= np.linspace(0, 1, LENGTH, dtype=np.float32)[:, None] ** 3
PLACES = st.integers(0, LENGTH)


@settings(max_examples=20)
@given(st.lists(PLACES, max_size=4), PLACES, PLACES)
def test_samples_and_peaks_depend_neither_on_the_chunks_nor_on_the_blocks(cuts, start, stop):
    audio = BlockAudio.of_chunks(DiskStore(2, np.float32), np.split(SIGNAL, sorted(cuts)))
    assert_array_equal(audio[start:stop], SIGNAL[start:stop])
    assert (audio.shape, audio.peak) == (SIGNAL.shape, np.abs(SIGNAL).max())
    for size in (BUCKET, COARSE) if start < stop else ():
        buckets = [SIGNAL[n : n + size] for n in range(start - start % size, stop, size)]
        lows, highs, rms = audio.peaks(range(start, stop), size).transpose(0, 2, 1)
        assert_array_equal(lows, [one.min(axis=0) for one in buckets])
        assert_array_equal(highs, [one.max(axis=0) for one in buckets])
        whole = [np.sqrt(np.mean(one**2, axis=0)) for one in buckets if len(one) == size]
        assert_allclose(rms[: len(whole)], np.reshape(whole, (-1, 2)), rtol=1e-4)


def test_the_room_of_blocks_that_nothing_holds_is_used_again():
    take = recording(SIGNAL)
    for decibels in range(1, 20):
        take, _ = take.edited(edits_of([Gain(db=decibels)]))
    assert take.audio.store.file.shape[0] <= 3 * 6 * BLOCK_FRAMES
    assert_array_equal(take.source.audio[:], SIGNAL)
    assert_allclose(
        take.audio.peaks(range(LENGTH), BUCKET)[1].max(), SIGNAL.max() * 10 ** (19 / 20), 1e-6
    )


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_the_loudness_of_the_blocks_is_that_of_the_meter_and_an_edit_costs_its_own(
    rate, monkeypatch
):
    read, measured = [], loudness._measured
    monkeypatch.setattr(loudness, "_measured", lambda *all: read.append(all[1]) or measured(*all))
    take = recording(SIGNAL, rate)
    lists = ((), edits_of([Gain(db=-9)], (100, 200)), edits_of([Gain(db=-9)], (90_000, LENGTH)))
    for edits, expected in zip(lists, ([0, 1, 2, 3, 4, 5], [0, 1], None), strict=True):
        read.clear()
        audio = take.edited(edits)[0].audio
        assert loudness.readings_of(audio, rate, "LR") == pytest.approx(
            measure(audio, rate, "LR"), 1e-6
        )
        assert expected in (None, read)


def test_a_block_in_a_slot_that_is_used_again_has_its_own_peaks():
    store = DiskStore(1, np.float32)
    for level in (1, 2):
        block = store.add(np.full((BUCKET, 1), level, np.float32))
        assert [block.fine_peaks()[1, 0, 0] for _ in range(2)] == [level, level]
        assert block.slot == 0
        del block
