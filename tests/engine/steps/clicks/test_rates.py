"""The same clicks are found and mended, whatever rate holds them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import resample_poly

from spare_engine import declick
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.bandwidth import Lowered, Ratio
from spare_engine.steps.clicks.detection import completed, detect_clicks
from spare_engine.steps.clicks.events import mask_of
from tests.engine.steps.clicks.test_declick import CLEAN, PLACES, RATE, clicked
from tests.signals import gain, noisy, tones


def transferred(signal, rate):
    """Off the grid of the lower rate."""
    return 0.5 * resample_poly(signal, rate, RATE)[1:]


@pytest.mark.parametrize("rate", [22050, 48000, 96000, 384000])
def test_the_rate_changes_no_finding_and_what_is_above_the_band_stays(rate):
    clean, damaged = transferred(CLEAN, rate), transferred(clicked(), rate)
    damaged = np.round(damaged * 2**15) / 2**15
    found, result = detect_clicks(damaged[:, None], rate), declick(damaged, rate)
    assert (found.ratio.of(rate), result.clicks) == (RATE, len(PLACES))
    assert gain(clean, damaged, result.audio) > 20
    outside = ~mask_of(found.events, 0, len(clean))
    assert outside.mean() > 0.97
    assert_array_equal(result.audio[outside], damaged[outside])
    powers = np.abs(np.fft.rfft(damaged - result.audio)) ** 2
    assert powers[np.fft.rfftfreq(len(clean), 1 / rate) > 0.68 * RATE].sum() < 1e-3 * powers.sum()


def test_a_digital_spike_and_a_dropout_are_mended_at_the_files_own_rate():
    clean = transferred(CLEAN, 48000)
    spiked, dropped = clean.copy(), transferred(clicked(), 48000)
    spiked[3 * PLACES] += 0.5
    assert detect_clicks(spiked[:, None], 48000).ratio == Ratio()
    assert gain(clean, spiked, declick(spiked, 48000).audio) > 30
    dropped[50000:50200] = 0
    result = declick(dropped, 48000)
    assert (result.clicks, result.dropouts) == (len(PLACES), 1)
    assert gain(clean, dropped, result.audio) > 20


def test_the_unseen_blocks_of_a_long_transfer_are_searched_at_the_same_rate():
    own, places = noisy(tones(24, RATE), 1e-3), np.arange(1500, 23 * RATE, 2311)
    clean, damaged = transferred(own, 48000), transferred(clicked(own, places), 48000)
    found = detect_clicks(damaged[:, None], 48000)
    assert not found.whole
    whole = completed(damaged[:, None], 48000, found, UNWATCHED)
    assert whole.ratio == Ratio(1, 3)
    assert mask_of(whole.events, 0, len(clean))[3 * places].all()
    assert gain(clean, damaged, declick(damaged, 48000).audio) > 20


@pytest.mark.parametrize("ratio", [Ratio(147, 160), Ratio(147, 1280), Ratio(1, 3), Ratio()])
def test_reading_in_parts_is_resampling_all_and_spans_map_there_and_back(ratio):
    audio = np.random.default_rng(0).standard_normal((30000, 2))
    lowered, whole = Lowered(audio, ratio), resample_poly(audio, *ratio)
    assert lowered.shape == whole.shape
    assert_allclose(lowered[701:2903], whole[701:2903], atol=1e-9)
    spans = np.arange(40, 400)[:, None] + [0, 7]
    assert_array_equal(ratio.spans_of(ratio.frames_of(spans)), spans)
