"""Cuts a recording into spoken transmissions, a piece at a time."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray
from scipy import ndimage

from audio_check.kernels import kernel
from audio_check.recording import Recording, Samples
from audio_check.speech.recognition.spectrum import FRAMES_PER_S, RATE_HZ, Floats, is_tone, power_of, voiceprint
from audio_check.speech.recognition.utterances import MARGIN_S, Over
from audio_check.speech.recognition.voice_activity import NOTHING, OWN, RECEIVED, weigh_frames

PIECE_S = 120
_OVERLAP_S = 20  # on either side of a piece: enough to finish a transmission
_SHORTEST_S, _LONGEST_S, _LEAST_PART_S = 0.3, 10.0, 3.0  # longer talk is cut at its deepest pause
_WORD_GAP_S, _OTHER_SIDE = 0.2, 4.0  # the latter in nats
_PAUSE_COST, _CHANGE_COST = 4.0, 16.0  # in nats: for speech to begin or end, and to pass straight to the other side
_EAGERNESS = 0.5  # nats for speech. Listening to noise only costs time
_AS_LOUD_DB = 10.0
_SAME_TIME, _SAME_SOUND = 0.6, 0.3  # of the shorter of two transmissions, and the correlation of their spectra


class Piece(Struct, frozen=True):
    origin_s: int  # of the first sample
    first_s: int  # from here it answers for PIECE_S of the sound
    samples: Samples

    def clip(self, over: Over) -> Floats:
        start, end = (round((s - self.origin_s) * RATE_HZ) for s in (over.start_s - MARGIN_S, over.end_s + MARGIN_S))
        return self.samples[over.channel, max(0, start) : end]


def pieces(recording: Recording) -> Iterator[Piece]:
    held, blocks = np.zeros((recording.channels, 0), np.float32), []
    origin_s = first_s = size = 0
    for block in recording.blocks(RATE_HZ):
        blocks.append(block)
        size += block.shape[1]
        while size >= (wanted := (first_s + PIECE_S + _OVERLAP_S - origin_s) * RATE_HZ):
            held, blocks = np.concatenate([held, *blocks], axis=1), []
            yield Piece(origin_s, first_s, held[: 1 if recording.is_mono else None, :wanted])
            first_s += PIECE_S
            held, origin_s = held[:, (first_s - _OVERLAP_S - origin_s) * RATE_HZ :], first_s - _OVERLAP_S
            size = held.shape[1]
    held = np.concatenate([held, *blocks], axis=1)
    for start_s in (first_s, first_s + PIECE_S):
        if origin_s + size / RATE_HZ > start_s:
            yield Piece(origin_s, start_s, held[: 1 if recording.is_mono else None])


def find_overs(piece: Piece) -> list[Over]:
    """In order of time. Speech that is on both channels is listed once."""
    if piece.samples.shape[1] < RATE_HZ:
        return []
    powers = [power_of(sound) for sound in piece.samples]
    found = [over for channel, power in enumerate(powers) for over in _of_channel(power, channel)]
    return [
        replace(over, start_s=piece.origin_s + over.start_s, end_s=piece.origin_s + over.end_s)
        for over in sorted(_without_echoes(found, powers), key=lambda over: (over.start_s, over.channel))
        if piece.first_s <= piece.origin_s + over.start_s < piece.first_s + PIECE_S
    ]


def _of_channel(power: Floats, channel: int) -> Iterator[Over]:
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
            yield Over(channel, start / FRAMES_PER_S, end / FRAMES_PER_S, own_odds, voiceprint(power, start, end))


def _runs(kinds: NDArray[np.intp], odds: Floats) -> list[tuple[int, int]]:
    """Of one side's speech, with the gaps between its words. A mere wavering of the gate parts nothing."""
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


def _without_echoes(overs: list[Over], powers: list[Floats]) -> list[Over]:
    """One stretch of speech must not confirm two QSOs. Of its two copies the louder is kept, or that which muted."""
    kept: list[Over] = []
    for over in sorted(overs, key=lambda over: -over.level_db - _AS_LOUD_DB * (over.own_odds > 0)):
        sources = [place for place, other in enumerate(kept) if _is_echo(over, other, powers)]
        shared_s = sum(_shared_s(over, kept[place]) for place in sources)
        for place in (place for place in sources if kept[place].level_db - over.level_db < _AS_LOUD_DB):
            kept[place] = replace(kept[place], copy_odds=over.own_odds)
        if shared_s < _SAME_TIME * over.duration_s:
            kept.append(over)
    return kept


def _shared_s(one: Over, other: Over) -> float:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s)


def _is_echo(over: Over, louder: Over, powers: list[Floats]) -> bool:
    start_s, end_s = max(over.start_s, louder.start_s), min(over.end_s, louder.end_s)
    if over.channel == louder.channel or end_s - start_s < _SAME_TIME * min(over.duration_s, louder.duration_s):
        return False
    spectra = [np.sqrt(power[round(start_s * FRAMES_PER_S) : round(end_s * FRAMES_PER_S)]) for power in powers]
    left, right = ((each - each.mean(0)).ravel() for each in spectra)
    return bool(left @ right > _SAME_SOUND * np.linalg.norm(left) * np.linalg.norm(right))
