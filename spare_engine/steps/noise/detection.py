"""Noise estimation: from a sample of the noise alone, or blind, under the signal."""

from dataclasses import replace

import numpy as np

from spare_engine.audio import Audio, read_mirrored
from spare_engine.errors import InputError
from spare_engine.learned.cells import frame_length
from spare_engine.level import offsets
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import Region, joined
from spare_engine.steps.finding import Verdict
from spare_engine.steps.noise.audibility import SHORTEST_SECONDS, prominence
from spare_engine.steps.noise.band_noise import survey_bands
from spare_engine.steps.noise.bursts import Bursts, find_bursts
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.estimation import Estimator
from spare_engine.steps.noise.extent import noise_regions
from spare_engine.steps.noise.mask import blocks_of
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_engine.steps.noise.separation import Separation
from spare_engine.steps.noise.spectra import mean_power, profile_length
from spare_engine.steps.noise.speech import speech_spans
from spare_engine.steps.noise.tracking import sampled_blocks, track_noise
from spare_engine.steps.noise.verdict import heard, seeds_from
from spare_engine.workers import each

_SHORTEST_SAMPLE_SECONDS = 0.02
_BRIEFEST_SECONDS = 0.1
_COARSE_FRAME = 128
_REMEASURED_BLOCKS = 4
_OFFSET_SECONDS, _OFFSET_PARTS, _OFFSET_SPREAD = 0.5, 24, 0.07
_OFFSET_SIGMAS = 2
_HELD_BACK = 0.5  # Bounded to under this share, an estimate could not be told from the programme.
_MARKS = (0.25, 0.75)  # The quantiles of the envelope by which blocks are alike.
_SAME_DB = 3  # A sample that is this near to the usual level is of that level.


def learn_noise(
    audio: Audio, rate: float, span: range | None = None, monitor: Monitor = UNWATCHED
) -> NoiseProfile:
    """The mean spectrum of `audio`, or of a `span` of it, which holds the noise alone."""
    span = range(audio.shape[0]) if span is None else span
    if len(span) < _SHORTEST_SAMPLE_SECONDS * rate:
        raise InputError("The noise sample is too short. Give a second or so of the noise alone.")
    return NoiseProfile(rate, mean_power(audio, rate, span, monitor))


def detect_noise(
    audio: Audio, rate: float, monitor: Monitor = UNWATCHED, earlier: Noise | None = None
) -> Noise:
    """Its spectrum, its envelope and its place. Audio too short to tell gets no noise.

    A long recording keeps the envelope, the speech and the regions of an `earlier` version.
    """
    (frames, channels), hop = audio.shape, frame_length(rate)
    centres = (0.0,) * channels if earlier and not any(earlier.offsets) else offsets(audio)
    blocks, bins = blocks_of(frames, rate), profile_length(rate, channels) // 2 + 1
    if not blocks:
        profile = NoiseProfile(rate, np.zeros((channels, bins)))
        if frames >= _BRIEFEST_SECONDS * rate:
            profile = detect_noise(read_mirrored(audio, 0, round(rate)), rate, monitor).profile
        return Noise(profile, False, centres, speech=())
    decibels = np.zeros((channels, frames // hop), np.float32)
    if earlier and earlier.speech is not None and len(blocks) > _REMEASURED_BLOCKS:
        noisy = [b for b in blocks if any(one.touches(b) for one in earlier.regions)]
        blocks, speech = sampled_blocks(noisy or blocks, _REMEASURED_BLOCKS), earlier.speech
        bursts = Bursts(Verdict.POSSIBLE if earlier.doubtful else Verdict.SURE, earlier.bursts)
        if earlier.envelope:
            decibels[:] = earlier.envelope.held_for(decibels.shape[1])
        groups = track_noise(audio, rate, blocks, monitor.part(0, 0.6), decibels)
    else:
        earlier, groups = None, track_noise(audio, rate, blocks, monitor.part(0, 0.6))
        quiet = monitor.part(0.6, 0.6)
        pairs = [(one, Separation(audio, rate, one.channels, blocks, quiet)) for one in groups]
        speech = speech_spans(pairs, frames, rate)
        bursts = find_bursts(audio, rate, pairs, speech)
        for group in groups:
            decibels[group.channels] = group.decibels
    tracked = NoiseEnvelope(hop, decibels)
    marks = [
        np.quantile(decibels[:, tracked.frames(one)], _MARKS, axis=1).ravel() for one in blocks
    ]
    bands = survey_bands(audio, rate, blocks, tracked, np.array(marks), monitor.part(0.6, 0.85))
    spoken = np.array([any(block.start in span for span in speech) for block in blocks])
    seeds = seeds_from(bands.odds)
    estimator = Estimator(
        audio,
        rate,
        bins,
        centres,
        blocks,
        groups,
        tracked,
        bands,
        spoken,
        seeds.best,
        bool(earlier),
    )
    found = each(estimator.estimate, range(channels), monitor.part(0.85, 1))
    power, vouched, bold, decibels = map(np.array, zip(*found, strict=True))
    envelope, profile = NoiseEnvelope(hop, decibels), NoiseProfile(rate, power)

    seeds = heard(seeds, profile, NoiseProfile(rate, vouched), envelope, groups, blocks, spoken)
    audible = frames >= SHORTEST_SECONDS * rate and bool(seeds.best.any())
    regions = earlier.regions if earlier else ()
    if audible and not earlier:
        regions = noise_regions(audio, rate, blocks, bands, seeds.best, seeds.suspect, monitor)
    held_back = prominence(NoiseProfile(rate, bold), groups, hidden=True) > 1
    held_back &= vouched.sum(axis=1) < _HELD_BACK * bold.sum(axis=1)
    steady = Noise(
        profile,
        audible,
        _own_offsets(audio, centres, profile),
        envelope if np.ptp(decibels, axis=1).any() else None,
        speech,
        doubtful=not seeds.sure.any() and (audible or bool(held_back.any())),
        regions=() if not audible or regions == (Region.whole(audio.shape),) else regions,
    )
    return _with_bursts(steady, bursts, audio.shape)


def _with_bursts(steady: Noise, bursts: Bursts, shape: tuple[int, ...]) -> Noise:
    """A floor that may be there goes with bursts that are sure, since the speech is sure too."""
    sure = steady.audible and not steady.doubtful
    if not bursts.places:
        return steady
    if not steady.audible:
        doubtful = bursts.verdict is Verdict.POSSIBLE
        return replace(steady, bursts=bursts.places, regions=bursts.places, doubtful=doubtful)
    if bursts.verdict is Verdict.POSSIBLE and sure:
        return steady
    regions = steady.regions and joined([*steady.regions, *bursts.places])
    return replace(
        steady,
        bursts=bursts.places,
        regions=() if regions == (Region.whole(shape),) else regions,
        doubtful=bursts.verdict is Verdict.POSSIBLE,
    )


def envelope_for(sample: NoiseProfile, found: Noise) -> NoiseEnvelope | None:
    """The envelope that was `found`, counted from the level at which the `sample` was taken.

    Unless the noise is sure, the envelope may well be that of the music.
    """
    if found.envelope is None or not found.audible or found.doubtful:
        return None
    window, levels = np.hanning(_COARSE_FRAME), []
    pairs = (one.through(window, found.profile.rate) + 1e-300 for one in (sample, found.profile))
    for own, blind, decibels in zip(*pairs, found.envelope.decibels, strict=True):
        level, usual = 10 * np.log10(np.median(own / blind)), np.median(decibels)
        mostly = np.mean(np.abs(decibels - usual) < _SAME_DB / 2) > 0.5
        level = usual if mostly and abs(level - usual) < _SAME_DB else level
        levels.append(np.clip(level, *np.quantile(decibels, (0.02, 0.98))))
    return found.envelope.counted_from(np.array(levels))


def _own_offsets(
    audio: Audio, centres: tuple[float, ...], noise: NoiseProfile
) -> tuple[float, ...]:
    """Those that hold still, or are of the noise's size. A synthesiser's moves with its notes."""
    if not any(centres):
        return centres
    length = min(round(_OFFSET_SECONDS * noise.rate), audio.shape[0])
    starts = np.linspace(0, audio.shape[0] - length, _OFFSET_PARTS).astype(int).tolist()
    parts = (audio[start : start + length] for start in starts)
    means = [part.mean(axis=0, dtype=np.float64) for part in parts if part.any()] or [centres]
    spread, sizes = np.subtract(*np.quantile(means, (0.84, 0.16), axis=0)) / 2, np.abs(centres)
    own = (spread < _OFFSET_SPREAD * sizes) | (sizes < _OFFSET_SIGMAS * np.array(noise.sigma))
    return tuple(np.where(own, centres, 0).tolist())
