"""Which lines count as hum, and which line the user gets by naming one."""

import numpy as np
import pytest

from spare_engine.errors import Cancelled
from spare_engine.monitor import Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.hum.detection import detect_hum, lines_at
from spare_engine.steps.hum.kind import HumKind
from tests.signals import RATE, melody, noisy, tones

pytestmark = pytest.mark.filterwarnings("error")


def series(seconds, hertz, count=1, level=0.03):
    time = np.arange(round(seconds * RATE)) / RATE
    orders = range(1, count + 1)
    return sum(level / order * np.sin(2 * np.pi * order * hertz * time + order) for order in orders)


def music(seconds, seed=0):
    """A melody in a little noise. It repeats, as a long one takes long to make."""
    return noisy(np.resize(melody(min(seconds, 6), seed=seed), round(seconds * RATE)), 0.001)


def found(signal):
    return detect_hum(signal.reshape(len(signal), -1), RATE).lines


def verdict(signal):
    return HumKind().verdict(detect_hum(signal[:, None], RATE))


def places(hum):
    return [(span.start / RATE, span.stop / RATE, channels) for span, channels in hum.regions]


def pitches(lines):
    return [line.hertz for line in lines]


@pytest.mark.parametrize(("hertz", "count"), [(49.9, 6), (60.05, 3), (143, 12), (3111, 1)])
def test_hum_buzz_and_whine_are_found_with_their_levels(hertz, count):
    lines = found(music(6) + series(6, hertz, count))
    orders = np.arange(1, count + 1)
    assert pitches(lines) == pytest.approx(hertz * orders, rel=1e-3)
    assert [line.levels[0] for line in lines] == pytest.approx(0.03 / orders, rel=0.15)
    assert len({line.fundamental for line in lines}) == 1


def test_a_line_has_no_level_in_a_channel_that_lacks_it():
    lines = found(np.column_stack([music(4), music(4, 1) + series(4, 50, 3), np.zeros(4 * RATE)]))
    assert [np.flatnonzero(line.levels).tolist() for line in lines] == [[1]] * 3


def test_hum_and_whine_are_found_together():
    lines = found(music(6) + series(6, 60, 2) + series(6, 2777))
    assert pitches(lines) == pytest.approx([60, 120, 2777], rel=1e-3)


def test_hum_is_found_in_one_clipped_second():
    lines = found(np.clip(music(1) + series(1, 60, 2, 0.05), -0.4, 0.4))
    assert lines[0].hertz == pytest.approx(60, abs=0.2)


@pytest.mark.parametrize(("leader", "seconds"), [(3, 6), (25, 15)])
def test_a_silent_leader_hides_nothing(leader, seconds):
    signal = np.concatenate([np.zeros(leader * RATE), music(seconds) + series(seconds, 2777)])
    assert pitches(found(signal)) == pytest.approx([2777], rel=1e-3)


@pytest.mark.parametrize(("start", "seconds"), [(4, 8), (45, 60)])
def test_mains_hum_may_start_late(start, seconds):
    signal = music(seconds)
    signal[start * RATE :] += series(seconds - start, 50, 3)
    assert pitches(found(signal)) == pytest.approx([50, 100, 150], rel=1e-3)


def test_a_drone_in_the_intro_is_only_possible():
    signal = music(60)
    signal[: 14 * RATE] += series(14, 143, 5)
    hum = detect_hum(signal[:, None], RATE)
    assert hum.doubtful
    assert places(hum) == [(0, pytest.approx(14.3, abs=0.3), (0,))]


@pytest.mark.parametrize("hertz", [50, 143])
def test_a_machine_with_nothing_over_it_is_never_sure(hertz):
    assert verdict(noisy(series(8, hertz, 8, 0.3), 0.03)) is not Verdict.SURE


def test_an_engine_that_drowns_the_rest_is_only_possible():
    assert verdict(music(8) + series(8, 143, 8, 0.6)) is Verdict.POSSIBLE


def test_a_sequenced_bass_at_the_pitch_of_the_mains_is_not_sure():
    """Each note starts at the same phase, so the beat's multiples are steady lines."""
    beat = np.arange(8 * RATE) / RATE % 0.5
    bass = series(8, 60, 3, 0.2) * (0.4 + 0.6 * np.exp(-6 * beat))
    assert verdict(music(8) + bass) is Verdict.POSSIBLE


def test_what_is_only_possible_is_left_out_beside_what_is_sure():
    signal = music(60) + series(60, 50, 2)
    signal[: 14 * RATE] += series(14, 143, 5)
    hum = detect_hum(signal[:, None], RATE)
    assert (hum.doubtful, pitches(hum.lines)) == (False, pytest.approx([50, 100], rel=1e-3))


def test_a_note_held_under_the_whole_melody_is_not_hum():
    assert not found(music(6) + series(6, 110, 4, 0.1))


def test_hum_that_no_one_would_hear_is_left():
    assert not found(music(6) + series(6, 50, level=0.001))


@pytest.mark.parametrize(
    "change",
    [lambda x: x, lambda x: np.clip(x, -0.3, 0.3), lambda x: noisy(x, 0.5), lambda x: x + 5],
    ids=["clean", "clipped", "noisy", "offset"],
)
def test_tones_chords_and_melodies_are_not_hum(change):
    chord = sum(series(4, hertz, level=0.3) for hertz in (300, 400, 500))
    sines = [series(4, hertz, level=0.9) for hertz in (100, 997)]
    for signal in (tones(4), melody(4), chord, *sines):
        assert not found(change(signal))


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (1, 30)])
def test_level_and_offset_do_not_matter(scale, offset):
    lines = found((music(3) + series(3, 50)) * scale + offset)
    assert [line.levels[0] / scale for line in lines] == pytest.approx([0.03], rel=0.1)


@pytest.mark.parametrize("frames", [0, 1, 500, 5 * RATE])
def test_silence_has_no_hum_but_a_line_can_be_named(frames):
    silence = np.zeros((frames, 2), np.float32)
    assert not detect_hum(silence, RATE).lines
    assert lines_at(silence, RATE, 50, harmonics=True) == ((50, (0, 0), 50),)


def test_half_a_minute_in_an_hour_is_found_by_reading_a_part_and_little_at_a_time():
    class Hour:
        shape = (3600 * RATE, 2)
        loop, hum, read, most = music(6), series(6, 50, 2), 0, 0

        def __getitem__(self, frames):
            at = np.arange(*frames.indices(self.shape[0]))
            self.read, self.most = self.read + len(at), max(self.most, len(at))
            humming = self.hum[at % len(self.hum)] * (np.abs(at / RATE - 1015) < 15)
            return self.loop[at % len(self.loop), None] + np.outer(humming, [0, 1])

    hour = Hour()
    hum = detect_hum(hour, RATE, Monitor(threads=1))
    assert (hum.doubtful, pitches(hum.lines)) == (False, pytest.approx([50, 100], rel=1e-3))
    assert places(hum) == [(pytest.approx(999.7, abs=0.3), pytest.approx(1030.3, abs=0.3), (1,))]
    assert hour.read < 0.7 * hour.shape[0]
    assert hour.most < 9 * RATE


def test_hum_that_a_loud_passage_hides_is_one_region():
    signal = music(90) + series(90, 50, 3)
    for start in (0, 40):
        signal[start * RATE :][: 25 * RATE] += noisy(np.zeros(25 * RATE), 2)
    assert places(detect_hum(signal[:, None], RATE)) == [(0, 90, (0,))]


def test_hum_that_comes_twice_has_two_regions_with_their_own_channels():
    audio = np.column_stack([music(150), music(150, 1)])
    audio[20 * RATE : 40 * RATE, 0] += series(20, 60, 3)
    audio[100 * RATE : 120 * RATE, 1] += series(20, 60, 3)
    hum = detect_hum(audio, RATE)
    assert pitches(hum.lines) == pytest.approx([60, 120, 180], rel=1e-3)
    assert [(round(a), round(b), own) for a, b, own in places(hum)] == [
        (20, 40, (0,)),
        (100, 120, (1,)),
    ]


def test_the_search_can_be_cancelled():
    with pytest.raises(Cancelled):
        detect_hum(music(2)[:, None], RATE, Monitor(cancelled=lambda: True))


def test_a_named_line_snaps_to_the_peak_within_reach():
    audio = (music(4) + series(4, 143, 4))[:, None]
    (line,) = lines_at(audio, RATE, 150, harmonics=False, reach=10)
    assert (line.hertz, *line.levels) == pytest.approx((143, 0.03), rel=0.02)
    lines = lines_at(audio, RATE, 150, harmonics=True, reach=10)
    assert pitches(lines)[:4] == pytest.approx([143, 286, 429, 572], rel=1e-3)
    assert pitches(lines_at(audio, RATE, 160, harmonics=False)) == [160]


def test_a_named_line_is_given_even_if_only_its_harmonics_sound():
    lines = lines_at((music(4) + series(4, 100, 2))[:, None], RATE, 50, harmonics=True)
    assert pitches(lines)[:3] == pytest.approx([50, 100, 200], rel=1e-3)
