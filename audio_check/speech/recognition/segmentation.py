"""Cuts a recording into utterances, a chunk at a time."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray
from scipy import ndimage

from audio_check.files.chunks import Chunk, chunks_of
from audio_check.kernels import kernel
from audio_check.recording import RATE_HZ, Recording
from audio_check.speech.recognition.spectrum import FRAMES_PER_S, Floats, is_tone, loudness, power_of, voiceprint
from audio_check.speech.recognition.utterances import MARGIN_S, Utterance
from audio_check.speech.recognition.voice_activity import NOTHING, OWN, RECEIVED, weigh_frames

_CHUNK_S = 120  # so much is lost when a run is killed
_OVERLAP_S = 20  # on either side of a chunk: enough to finish a transmission
_SHORTEST_S, _LONGEST_S, _LEAST_PART_S = 0.3, 10.0, 3.0  # longer talk is cut at its deepest pause
_WORD_GAP_S, _OTHER_SIDE = 0.2, 4.0  # the latter in nats
_PAUSE_COST, _CHANGE_COST = 4.0, 16.0  # in nats: for speech to begin or end, and to pass straight to the other side
_WIDE_MARGIN_S = 0.5  # a whole word
_EAGERNESS = 0.5  # nats for speech. Listening to noise only costs time
_AS_LOUD_DB = 10.0  # a copy within this was wired to both channels; crosstalk is far weaker
_SAME_TIME, _SAME_SOUND = 0.6, 0.3  # of the shorter of two transmissions, and the correlation of their spectra


def speech_chunks(recording: Recording) -> Iterator[Chunk]:
    return chunks_of(recording, RATE_HZ, _CHUNK_S, _OVERLAP_S, _OVERLAP_S)


def wide_margins_s(utterance: Utterance, among: Iterable[Utterance]) -> tuple[float, float]:
    """Before it and after it, as far as no other speech lies there. They hold a word that the detector lost."""
    others = [each for each in among if each.channel == utterance.channel]
    before = (utterance.start_s - each.end_s for each in others if each.start_s < utterance.start_s)
    after = (each.start_s - utterance.end_s for each in others if each.start_s > utterance.start_s)
    before_s, after_s = (max(MARGIN_S, min([_WIDE_MARGIN_S, *gaps_s])) for gaps_s in (before, after))
    return min(before_s, utterance.start_s), after_s


def clip_of(utterance: Utterance, chunk: Chunk, before_s: float = MARGIN_S, after_s: float = MARGIN_S) -> Floats:
    times_s = utterance.start_s - before_s, utterance.end_s + after_s
    start, end = (round((time_s - chunk.origin_s) * RATE_HZ) for time_s in times_s)
    return chunk.samples[utterance.channel, max(0, start) : end]


def find_utterances(chunk: Chunk) -> list[Utterance]:
    """In order of time. Speech that is on both channels is listed once."""
    if chunk.samples.shape[1] < RATE_HZ:
        return []
    powers = [power_of(sound) for sound in chunk.samples]
    found = [utterance for channel, power in enumerate(powers) for utterance in _of_channel(power, channel)]
    return [
        replace(utterance, start_s=chunk.origin_s + utterance.start_s, end_s=chunk.origin_s + utterance.end_s)
        for utterance in sorted(
            _without_echoes(found, powers), key=lambda utterance: (utterance.start_s, utterance.channel)
        )
        if chunk.start_s <= chunk.origin_s + utterance.start_s < chunk.end_s
    ]


def _of_channel(power: Floats, channel: int) -> Iterator[Utterance]:
    weighed = weigh_frames(power)
    kinds, totals = np.zeros(len(weighed), np.intp), np.maximum(weighed, -6.0)
    totals[:, NOTHING] -= _EAGERNESS
    _likeliest_kinds(totals, np.zeros(weighed.shape, np.intp), kinds)
    quietness = ndimage.uniform_filter1d(np.log(power.mean(1)), FRAMES_PER_S // 4)
    odds = weighed[:, OWN] - weighed[:, RECEIVED]
    for first, last in _runs(kinds, odds):
        if last - first < _SHORTEST_S * FRAMES_PER_S or (last - first > FRAMES_PER_S and is_tone(power[first:last])):
            continue
        for start, end in _cut_to_length(first, last, quietness):
            own_odds = float(odds[start:end].mean())
            sound, times_s = voiceprint(power, start, end), (start / FRAMES_PER_S, end / FRAMES_PER_S)
            yield Utterance(channel, *times_s, own_odds, sound, loudness=loudness(power[start:end]))


def _runs(kinds: NDArray[np.intp], odds: Floats) -> list[tuple[int, int]]:
    """Of one side's speech, with the gaps between its words. A mere wavering of the detector parts nothing."""
    runs: list[tuple[int, int]] = []
    for first, last in pairwise([0, *(1 + np.flatnonzero(np.diff(kinds))).tolist(), len(kinds)]):
        if kinds[first] == NOTHING:
            continue
        if runs and first - runs[-1][1] < _WORD_GAP_S * FRAMES_PER_S:
            before, now = odds[slice(*runs[-1])].mean(), odds[first:last].mean()
            first = runs.pop()[0] if before * now > 0 or abs(before - now) < _OTHER_SIDE else first
        runs.append((first, last))
    return runs


@kernel
def _likeliest_kinds(totals: Floats, came_from: NDArray[np.intp], kinds: NDArray[np.intp]) -> None:
    """Viterbi's method. `totals` holds each frame's scores, and is overwritten."""
    for frame in range(1, len(totals)):
        for kind in range(3):
            best = -np.inf
            for before in range(3):
                cost = 0.0 if before == kind else _PAUSE_COST if before * kind == NOTHING else _CHANGE_COST
                if totals[frame - 1, before] - cost > best:
                    best, came_from[frame, kind] = totals[frame - 1, before] - cost, before
            totals[frame, kind] += best
    for frame in range(len(totals) - 1, 0, -1):
        kinds[frame - 1] = came_from[frame, kinds[frame]]


def _cut_to_length(start: int, end: int, quietness: Floats) -> list[tuple[int, int]]:
    if end - start <= _LONGEST_S * FRAMES_PER_S:
        return [(start, end)]
    margin = round(_LEAST_PART_S * FRAMES_PER_S)
    cut = start + margin + int(np.argmin(quietness[start + margin : end - margin]))
    return _cut_to_length(start, cut, quietness) + _cut_to_length(cut, end, quietness)


def _without_echoes(utterances: list[Utterance], powers: list[Floats]) -> list[Utterance]:
    """One stretch of speech must not confirm two QSOs. Of its two copies the louder is kept, or that which muted."""
    kept: list[Utterance] = []
    for utterance in sorted(
        utterances, key=lambda utterance: -utterance.level_db - _AS_LOUD_DB * (utterance.own_odds > 0)
    ):
        sources = [place for place, other in enumerate(kept) if _is_echo(utterance, other, powers)]
        shared_s = sum(_shared_s(utterance, kept[place]) for place in sources)
        for place in (place for place in sources if kept[place].level_db - utterance.level_db < _AS_LOUD_DB):
            kept[place] = replace(kept[place], copy_odds=utterance.own_odds)
        if shared_s < _SAME_TIME * utterance.duration_s:
            kept.append(utterance)
    return kept


def _shared_s(one: Utterance, other: Utterance) -> float:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s)


def _is_echo(utterance: Utterance, louder: Utterance, powers: list[Floats]) -> bool:
    start_s, end_s = max(utterance.start_s, louder.start_s), min(utterance.end_s, louder.end_s)
    if utterance.channel == louder.channel or end_s - start_s < _SAME_TIME * min(
        utterance.duration_s, louder.duration_s
    ):
        return False
    spectra = [np.sqrt(power[round(start_s * FRAMES_PER_S) : round(end_s * FRAMES_PER_S)]) for power in powers]
    left, right = ((each - each.mean(0)).ravel() for each in spectra)
    return bool(left @ right > _SAME_SOUND * np.linalg.norm(left) * np.linalg.norm(right))
