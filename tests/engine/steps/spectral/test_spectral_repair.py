import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfiltfilt

from spare_engine import InputError, Pattern, repair, spectral_repair
from spare_engine.cli.commands import main
from spare_engine.edits.blocks import BlockAudio
from spare_engine.edits.edit import Edit
from spare_engine.edits.renderer import render
from spare_engine.presets.preset_file import Preset, read_preset, write_preset
from spare_engine.steps.spectral.step import SpectralRepair
from tests.signals import gain, melody, noisy, sdr, tones

RATE = 16000
CLEAN = 0.5 * noisy(melody(4, RATE), 0.002)
PART, EDGE = slice(30000, 36000), RATE // 100
BOX, BEEP_BOX = (PART.start, PART.stop, 700, 5500), (PART.start, PART.stop, 2950, 3050)
MODES = [{"mode": mode} for mode in ("auto", "separate", "attenuate", "replace")]
MODES += [
    {"mode": "gain", "db": -9},
    *({"mode": "replace", "method": m} for m in ("plain", "social")),
]


def band(signal, low, high):
    return sosfiltfilt(butter(8, (low, high), "band", fs=RATE, output="sos"), signal, axis=0)


def with_sound(sound, clean=CLEAN):
    damaged = clean.copy()
    damaged[PART] += sound * np.hanning(6000) ** 0.3
    return damaged


COUGH = with_sound(band(noisy(np.zeros(6000), 0.3, 5), 900, 5000))
BEEP = with_sound(0.2 * np.sin(2 * np.pi * 3000 * np.arange(6000) / RATE))


def decibels(signal, reference):
    return 10 * np.log10(np.mean(signal**2) / np.mean(reference**2))


def chosen(signal, box):
    edit = Edit(SpectralRepair(regions=[box]))
    output, _, _, report = render(BlockAudio.of_array(signal[:, None]), RATE, [edit])
    return report.words, output[:][:, 0]


@pytest.mark.parametrize(
    ("damaged", "box", "mode", "least"),
    [
        (COUGH, BOX, "separate", 9),
        (COUGH, BOX, "attenuate", 6),
        (BEEP, BEEP_BOX, "separate", 25),
        (BEEP, BEEP_BOX, "attenuate", 20),
        (BEEP, BEEP_BOX, "replace", 20),
    ],
)
def test_an_intruder_is_taken_out(damaged, box, mode, least):
    result = spectral_repair(damaged, RATE, regions=[box], mode=mode)
    assert result.steps == ("spectral_repair",)
    assert gain(CLEAN, damaged, result.audio) > least


def test_a_steady_beep_is_parted_from_a_note_in_the_same_bin():
    time = np.arange(len(CLEAN)) / RATE
    clean = CLEAN + 0.05 * np.sin(2 * np.pi * 3008 * time)
    damaged = clean.copy()
    damaged[PART] += 0.2 * np.sin(2 * np.pi * 3000 * time[PART])
    assert gain(clean, damaged, spectral_repair(damaged, RATE, regions=[BEEP_BOX]).audio) > 23


def test_separating_keeps_more_of_the_music_than_silencing_the_box():
    kept, silenced = (
        spectral_repair(COUGH, RATE, regions=[BOX], **options).audio
        for options in ({}, {"mode": "gain", "db": -120})
    )
    assert sdr(CLEAN, kept) > sdr(CLEAN, silenced) + 2


@pytest.mark.parametrize("options", MODES, ids=str)
def test_all_else_stays_and_the_channels_keep_their_image(options):
    blip = CLEAN.copy()
    blip[33000:33800] += (BEEP - CLEAN)[33000:33800] * np.hanning(800)
    panned, box = (blip[:, None] * [1, -0.5]).astype(np.float32), (33000, 33800, 2900, 3100)
    restored = spectral_repair(panned, RATE, regions=[box], **options).audio
    reach = np.s_[33000 - EDGE : 33800 + EDGE]
    assert_array_equal(np.delete(restored, reach, 0), np.delete(panned, reach, 0))
    assert_allclose(restored[:, 1], -0.5 * restored[:, 0], atol=1e-5)
    assert (
        decibels(band(restored, 2950, 3050)[33200:33600], band(panned, 2950, 3050)[33200:33600])
        < -6
    )
    assert sdr(band(panned, 100, 2000)[reach], band(restored, 100, 2000)[reach]) > 30


def test_a_channel_that_is_left_out_stays_and_plays_no_part():
    pair = np.column_stack([COUGH, BEEP])
    restored = spectral_repair(pair, RATE, regions=[BOX], channels=[0], threads=1).audio
    assert_array_equal(restored[:, 1], BEEP)
    assert_array_equal(restored[:, 0], spectral_repair(COUGH, RATE, regions=[BOX], threads=3).audio)


@pytest.mark.parametrize("db", [-12, 9])
def test_gain_turns_the_band_by_as_much(db):
    hiss = noisy(np.zeros(len(CLEAN)), 0.1)
    restored = spectral_repair(hiss, RATE, regions=[BOX], mode="gain", db=db).audio
    change = decibels(band(restored, 1000, 5000)[PART], band(hiss, 1000, 5000)[PART])
    assert change == pytest.approx(db, abs=0.2)


def test_auto_separates_an_intruder_and_leaves_a_sound_stretch_nearly_alone():
    assert chosen(COUGH, BOX)[0] == "Auto: separate"
    words, restored = chosen(CLEAN, BOX)
    assert words == "Auto: separate"
    assert sdr(CLEAN[PART], restored[PART]) > 10


def test_auto_fills_a_hole():
    holed = CLEAN.copy()
    holed[PART] = 0
    words, restored = chosen(holed, (PART.start, PART.stop, 0, RATE / 2))
    assert words == "Auto: replace"
    assert abs(decibels(restored[31500:34500], CLEAN[31500:34500])) < 4


def test_auto_lifts_a_dip_in_the_treble():
    clean = noisy(tones(4, RATE), 0.05)
    dipped, part = clean.copy(), slice(30000, 31600)
    dipped[part] -= 0.8 * sosfiltfilt(butter(8, 2400, "high", fs=RATE, output="sos"), clean)[part]
    words, restored = chosen(dipped, (part.start, part.stop, 3000, 8000))
    assert words == "Auto: lift"
    assert gain(band(clean, 3000, 7500), band(dipped, 3000, 7500), band(restored, 3000, 7500)) > 6


@pytest.mark.parametrize(
    "options",
    [{"method": "plain"}, {"method": "social", "patterns": ["tonal"]}, {"method": "social"}],
)
def test_the_papers_methods_inpaint_a_partial_from_the_known_coefficients(options):
    clean = np.sin(2 * np.pi * np.outer(np.arange(RATE) / RATE, [440, 1320, 3000])).sum(axis=1) / 4
    damaged = clean.copy()
    damaged[8000:8500] += band(noisy(np.zeros(500), 1), 1100, 1600) * np.hanning(500)
    result = spectral_repair(
        damaged, RATE, regions=[(8000, 8500, 900, 1800)], mode="replace", **options
    )
    assert result.iterations > 10
    assert sdr(clean[8000:8500], result.audio[8000:8500]) > 20


def test_the_users_pattern_acts():
    def by(grid):
        options = {"mode": "replace", "method": "social", "patterns": [Pattern("own", grid)]}
        return spectral_repair(CLEAN, RATE, regions=[(33000, 33400, 0, 8000)], **options).audio

    assert sdr(by([[1] * 5])[33000:33400], by([[1]] * 5)[33000:33400]) < 60


def test_a_neighbouring_region_is_not_taken_for_the_wanted_sound():
    tone, damaged = (
        0.2 * np.sin(2 * np.pi * 3000 * np.arange(3000) / RATE) * np.hanning(3000),
        CLEAN.copy(),
    )
    starts = (20000, 28000, 36000)
    for start in starts:
        damaged[start : start + 3000] += tone
    regions = [(start, start + 3000, 2950, 3050) for start in starts]
    assert gain(CLEAN, damaged, spectral_repair(damaged, RATE, regions=regions).audio) > 25


@pytest.mark.parametrize("options", MODES[:5], ids=str)
@pytest.mark.parametrize("scale", [0, 1e-30, 1e30])
def test_regions_at_the_ends_of_short_faint_loud_or_silent_audio(options, scale):
    signal = (scale * COUGH[31000:33000]).astype(np.float32)
    regions = [(-50, 1, 0, 100), (1200, 10**9, 2000, np.inf)]
    restored = spectral_repair(signal, RATE, regions=regions, **options).audio
    assert np.abs(restored).max() <= 3 * np.abs(signal).max()
    assert_array_equal(restored[1 + EDGE : 1200 - EDGE], signal[1 + EDGE : 1200 - EDGE])


def test_a_band_through_the_whole_recording_goes_by_the_bands_beside_it():
    hiss = noisy(np.zeros(RATE), 0.01)
    whining = hiss + 0.1 * np.sin(2 * np.pi * 3000 * np.arange(RATE) / RATE)
    restored = spectral_repair(whining, RATE, regions=[(0, RATE, 2900, 3100)], mode="attenuate")
    assert gain(hiss[1000:-1000], whining[1000:-1000], restored.audio[1000:-1000]) > 20


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"regions": []}, "needs its regions"),
        ({"regions": [(5, 5, 0, 100)]}, "is empty"),
        ({"regions": [(0, 5, 100, 100)]}, "is empty"),
        ({"regions": [(9, 5, 0, 100)]}, "is reversed"),
        ({"regions": [(0, 5, 200, 100)]}, "is reversed"),
        ({"regions": [(0.5, 1.5, 0, 100)]}, "multiply them by the sample rate"),
        ({"regions": [(0, 5, np.nan, 100)]}, "cannot be"),
        ({"regions": [(0, 5)]}, "cannot be"),
        ({"regions": "all"}, "cannot be"),
        ({"regions": [(64000, 65000, 0, 100)]}, "none of the recording's 64,000 frames"),
        ({"regions": [(0, 5, 8000, 9000)]}, "over 8000 Hz"),
        ({"regions": [(0, 64000, 0, 8000)]}, "no sound around it"),
        ({"regions": [(0, 64000, 0, 500)], "mode": "replace"}, "has neither"),
        ({"regions": [BOX] * 20001}, "limit of 20,000"),
        ({"regions": [BOX], "mode": "erase"}, "Use one of: auto, separate"),
    ],
)
def test_a_bad_region_is_refused_with_its_remedy(options, words):
    with pytest.raises(InputError, match=words):
        spectral_repair(CLEAN, RATE, **options)


def test_a_region_past_the_limit_is_refused():
    with pytest.raises(InputError, match="limit of 30 s"):
        spectral_repair(np.zeros(32 * RATE), RATE, regions=[(0, 31 * RATE, 0, 100)])


def test_an_option_that_the_mode_ignores_is_named():
    with pytest.warns(UserWarning, match="The mode auto ignores db"):
        spectral_repair(BEEP, RATE, regions=[BEEP_BOX], db=-6)


def test_the_command_a_preset_and_repair_give_the_same(tmp_path, capsys):
    source, options = (
        tmp_path / "in.wav",
        {"regions": [BOX, (100, 900, 0, 300)], "mode": "attenuate"},
    )
    soundfile.write(source, COUGH, RATE, "DOUBLE")
    expected = repair(COUGH, RATE, steps=[("spectral_repair", options)]).audio
    write_preset(tmp_path / "p.json", Preset((Edit(SpectralRepair(**options)),)))
    assert read_preset(tmp_path / "p.json").edits[0].step == SpectralRepair(**options)
    for number, words in enumerate(
        (
            [
                "spectral_repair",
                "--regions",
                "30000,36000,700,5500/100,900,0,300",
                "--mode",
                "attenuate",
            ],
            [
                "spectral_repair",
                "--regions=30000,36000,700,5500",
                "--regions=100,900,0,300",
                "--mode=attenuate",
            ],
            ["repair", "--preset", str(tmp_path / "p.json")],
        )
    ):
        assert main([*words, str(source), "-o", str(tmp_path / f"{number}.wav")]) == 0
        assert_array_equal(soundfile.read(tmp_path / f"{number}.wav")[0], expected)
    assert "Spectral repair, attenuate, 0 to 5,500 Hz" in capsys.readouterr().out
