"""Noise estimation: from a sample of the noise alone, or blind, under the signal."""

from functools import partial

import numpy as np

from spare_engine.audio import Audio, read_mirrored, runs_in
from spare_engine.damage.noise.audibility import SHORTEST_SECONDS, is_audible
from spare_engine.damage.noise.envelope import NoiseEnvelope
from spare_engine.damage.noise.mask import blocks_of
from spare_engine.damage.noise.profile import Noise, NoiseProfile
from spare_engine.damage.noise.psd import StationaryBlock, noise_psd
from spare_engine.damage.noise.spectra import mean_power, profile_length
from spare_engine.damage.noise.tracking import SAMPLED_BLOCKS, NoiseTrack, track_noise
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Power
from spare_engine.learned.cells import frame_length
from spare_engine.level import offsets
from spare_engine.methods.restorer import digital_silence
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.workers import each

_SHORTEST_SAMPLE_SECONDS = 0.02
_BRIEFEST_SECONDS = 0.1
_PSD_BLOCKS = 3
_COARSE_FRAME = 128
_LEAST_SPEECH = 0.9
# The network harms music, so its probability must be low. A short clip leaves it in doubt.
_SECONDS, _MOST_MUSIC = (3, 6), (0.5, 0.25)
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
    """Its spectrum and its envelope under the signal. Audio too short to tell gets no noise.

    A long recording keeps the envelope and the speech that were found in an `earlier` version.
    """
    (frames, channels), hop, centres = audio.shape, frame_length(rate), offsets(audio)
    if frames >= _BRIEFEST_SECONDS * rate and not blocks_of(frames, rate):
        drawn_out = detect_noise(read_mirrored(audio, 0, round(rate)), rate, monitor)
        return Noise(drawn_out.profile, False, centres, speech=())
    power = np.zeros((channels, profile_length(rate, channels) // 2 + 1))
    decibels = np.zeros((channels, frames // hop), np.float32)
    speech = earlier.speech if earlier and len(blocks_of(frames, rate)) > SAMPLED_BLOCKS else None
    if speech is not None and earlier and earlier.envelope:
        decibels[:] = earlier.envelope.decibels
    groups = track_noise(audio, rate, monitor.part(0, 0.8), None if speech is None else decibels)
    if not groups:
        return Noise(NoiseProfile(rate, power), False, centres, speech=())
    for group in groups:
        decibels[group.channels] = group.decibels
    envelope = NoiseEnvelope(hop, decibels)

    def shape_of(channel: int, _: Monitor) -> Power:
        group = next(group for group in groups if channel in group.channels)
        blocks = stationary_blocks(audio, channel, centres[channel], group, envelope)
        return noise_psd(blocks, rate, power.shape[1])

    power, sure = np.stack(list(each(shape_of, range(channels), monitor.part(0.8, 1))), axis=1)
    return Noise(
        NoiseProfile(rate, power),
        frames >= SHORTEST_SECONDS * rate and is_audible(NoiseProfile(rate, sure), groups),
        centres,
        envelope if np.ptp(decibels, axis=1).any() else None,
        _speech(groups, frames, rate) if speech is None else speech,
    )


def envelope_for(sample: NoiseProfile, found: Noise) -> NoiseEnvelope | None:
    """The envelope that was `found`, counted from the level at which the `sample` was taken.

    That of a noise which does not stand out is too unsure to be followed.
    """
    if found.envelope is None or not found.audible:
        return None
    window, levels = np.hanning(_COARSE_FRAME), []
    pairs = (one.through(window, found.profile.rate) + 1e-300 for one in (sample, found.profile))
    for own, blind, decibels in zip(*pairs, found.envelope.decibels, strict=True):
        level, usual = 10 * np.log10(np.median(own / blind)), np.median(decibels)
        mostly = np.mean(np.abs(decibels - usual) < _SAME_DB / 2) > 0.5
        level = usual if mostly and abs(level - usual) < _SAME_DB else level
        levels.append(np.clip(level, *np.quantile(decibels, (0.02, 0.98))))
    return found.envelope.counted_from(np.array(levels))


def stationary_blocks(
    audio: Audio, channel: int, offset: float, group: NoiseTrack, envelope: NoiseEnvelope
) -> list[StationaryBlock]:
    blocks, own = [], NoiseEnvelope(envelope.hop, envelope.decibels[channel : channel + 1])
    for block in sorted(group.sampled, key=partial(_showing, group, envelope.hop))[-_PSD_BLOCKS:]:
        signal = audio[block.start : block.stop][:, channel].astype(np.float64)
        gains = own.gains(np.arange(block.start, block.stop))[:, 0]
        steady = (signal - offset * ~digital_silence(signal)) / gains
        middles = gains[envelope.hop // 2 :: envelope.hop].copy()
        blocks.append(
            StationaryBlock(steady.astype(audio[:0].dtype), middles, group.sampled[block])
        )
    return blocks


def _showing(group: NoiseTrack, hop: int, block: range) -> float:
    """How well the block shows the noise. One in which that is faint, as in a leader, does not."""
    decibels = group.decibels[block.start // hop : block.stop // hop]
    return float(group.sampled[block].shares.mean(axis=1) @ 10 ** (decibels.clip(max=0) / 10))


def _speech(groups: list[NoiseTrack], frames: int, rate: float) -> tuple[range, ...]:
    """A recording that is mostly speech alone is speech wherever it has no music."""
    content = np.max([group.content for group in groups], axis=0)
    speech, music = (content > (_LEAST_SPEECH, np.interp(frames / rate, _SECONDS, _MOST_MUSIC))).T
    if np.sum(speech & ~music) <= np.sum(music):
        return ()
    starts = [*(block.start for block in blocks_of(frames, rate)), frames]
    edges = runs_in(~music)
    return tuple(range(starts[first], starts[stop]) for first, stop in edges)
