"""Noise that comes and goes under speech, such as gusts and doors. See docs/dialogue.md."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, runs_in
from spare_engine.framework.arrays import Power
from spare_engine.level import from_db
from spare_engine.region import Region, Regions, joined, widened
from spare_engine.steps.finding import Verdict
from spare_engine.steps.noise.separation import Separation
from spare_engine.steps.noise.tracking import Content, NoiseTrack

# A burst's loudest moment, against the voice's mean: for the mask to have the speech network look,
# and then by what that would remove. They were set on the corpus.
_HINT_DB, _POSSIBLE_DB, _SURE_DB = -10, -9, -3
_EDGE_DB, _OVER_FLOOR_DB, _RISE_DB = -30, 5, 10
_MARGIN_SECONDS = 0.15
_BATCH = 6  # Blocks.
_SPEECH, _SPEECH_SHARE, _MUSIC = 0.9, 0.5, 0.5
_MOST_MICROPHONES = 5  # From six channels on, it is likely a surround mix.
_WIDE, _CENTRED = 0.8, 0.995  # Correlations of two channels.


class Bursts(NamedTuple):
    verdict: Verdict = Verdict.NONE
    places: Regions = ()


def find_bursts(
    audio: Audio,
    rate: float,
    groups: list[tuple[NoiseTrack, Separation]],
    speech: tuple[range, ...],
) -> Bursts:
    """In the stretches of `speech`. Outside a plain interview they may be effects."""
    found = [burst for group in groups for burst in _bursts_in(*group, speech)]
    if not found:
        return Bursts()
    places = widened((place for place, _ in found), round(_MARGIN_SECONDS * rate), audio.shape[0])
    place, loudest = max(found, key=lambda burst: burst[1])
    talks, plays = np.max([track.content for track, _ in groups], axis=0).T[:2]
    interview = np.mean(talks > _SPEECH) >= _SPEECH_SHARE and plays.max() < _MUSIC
    sure = interview and loudest > _power(_SURE_DB) and not _is_panned(audio, place.span, places)
    return Bursts(Verdict.SURE if sure else Verdict.POSSIBLE, joined(places))


def _bursts_in(
    track: NoiseTrack, separation: Separation, speech: tuple[range, ...]
) -> list[tuple[Region, float]]:
    """Each with the power of its loudest moment, over the voice's."""
    blocks, contents = separation.blocks, [Content(*row) for row in track.content]
    spoken = [n for n, block in enumerate(blocks) if any(block.start in span for span in speech)]
    hinted = [n for n in spoken if contents[n].loudest > _power(_HINT_DB)]
    hinted.sort(key=lambda n: -contents[n].loudest)
    talking = [n for n in spoken if contents[n].speech > _SPEECH]
    if not (hinted and talking):
        return []
    # A block that is all pause says nothing of the voice.
    heard = [n for n in hinted if n in talking][:_BATCH] or talking[:: len(talking) // 3 + 1]
    voice = float(np.median([one.kept.mean() for one in separation.of(heard)])) + 1e-300
    bursts, channels = [], tuple(sorted(track.channels))
    for batch in (hinted[n : n + _BATCH] for n in range(0, len(hinted), _BATCH)):
        new = [
            (Region(range(blocks[n].start + start, blocks[n].start + stop), channels), loudest)
            for n, (_, removed) in zip(batch, separation.of(batch), strict=True)
            for start, stop, loudest in _rises(removed / voice, separation.hop)
        ]
        if not new:  # The hints that are left are fainter still.
            break
        bursts += new
    return bursts


def _rises(powers: Power, hop: int) -> Iterator[tuple[int, int, float]]:
    floor = float(np.quantile(powers, 0.3))
    for start, stop in runs_in(powers > _power(_EDGE_DB) + floor * _power(_OVER_FLOOR_DB)).tolist():
        loudest = float(powers[start:stop].max())
        if loudest > max(_power(_POSSIBLE_DB), floor * _power(_RISE_DB)):
            yield hop * start, hop * stop, loudest


def _is_panned(audio: Audio, burst: range, places: Regions) -> bool:
    """Whether a wide sound comes in around a voice in the centre, as in a mix."""
    spans = [span for span, _ in joined(Region(span, (0,)) for span, _ in places)]
    ends = [0, *(end for span in spans for end in (span.start, span.stop)), audio.shape[0]]
    clear = max(map(range, ends[::2], ends[1::2]), key=len)
    if audio.shape[1] != 2 or not clear:
        return audio.shape[1] > _MOST_MICROPHONES
    return _likeness(audio, clear) > _CENTRED and _likeness(audio, burst) < _WIDE


def _likeness(audio: Audio, span: range) -> float:
    left, right = audio[span.start : span[: 1 << 18].stop].T.astype(np.float64)
    return float(left @ right / (np.linalg.norm(left) * np.linalg.norm(right) + 1e-300))


def _power(decibels: float) -> float:
    return from_db(decibels) ** 2
