"""Tells the station's own voice from the received ones.

It may be the louder or the quieter, but its words give it away: the station's call and exchange come mostly from its
own operator. Those transmissions show how the voice sounds here, and whether the receiver is muted under it.
"""

import math
from collections.abc import Mapping, Sequence
from enum import Enum

import numpy as np
from scipy import stats
from scipy.spatial import KDTree

from audio_check.speech.notes import SOME_EXCHANGE, SURE_CALL, SURE_EXCHANGE, Notes, Over, evidence

# A voice must be like this many of the examples: a correspondent who says the station's call is an example too.
_NEIGHBOURS, _NEIGHBOUR_SHARE = 3, 0.12
_MUTING_SHARE = 0.2  # of all transmissions. A station makes about half, so a receiver that mutes is far above this
_NO_RECEIVER_DB = 38.0  # above a channel's noise; three received signals in four are never that strong
_MUTED_SHARE = 0.6  # of the examples; the rest are correspondents who answer with the station's call
# How much one voice's transmissions differ at the least. A live operator's differ more, and that is then measured.
_LOUDNESS_DB, _FLOOR_DB, _PITCH_RATIO, _TIMBRE_DB = 1.0, 5.0, 1.06, 2.5
# Distances from the examples, in those units. Of the own transmissions 1 in 50 is beyond the first.
_NEAR, _FAR = 2.8, 4.2
_FEW_WORDS_S = 1.5
_NOISIER_DB = 12.0  # a received voice brings the band's noise with it, however far an AGC turns that down


class Voice(Enum):
    OWN = "own"
    DOUBTFUL = "doubtful"
    RECEIVED = "received"


def tell_voices(overs: Sequence[Over], notes: Mapping[Over, Notes]) -> dict[Over, Voice]:
    """For the transmissions of one file. Two radios need not sound alike, so each channel is learnt by itself."""
    if (microphone := microphone_channel(overs)) is not None:
        return {over: Voice.OWN if over.channel == microphone else Voice.RECEIVED for over in overs}
    return {over: voice for channel in _channels(overs) for over, voice in _tell_channel(channel, notes).items()}


def may_be_own(overs: Sequence[Over]) -> set[Over]:
    """What the sound alone allows, before any word is known."""
    if (microphone := microphone_channel(overs)) is not None:
        return {over for over in overs if over.channel == microphone}
    possible = set()
    for channel in _channels(overs):
        mutes = _muted_share(channel) > _MUTING_SHARE
        possible |= {over for over in channel if over.sound.muted or not mutes}
    return possible


def microphone_channel(overs: Sequence[Over]) -> int | None:
    """The channel that has the microphone alone, when the other has the receiver."""
    levels_db = [np.percentile([over.sound.above_hiss_db for over in channel], 25) for channel in _channels(overs)]
    is_split = len(levels_db) == 2 and min(levels_db) < _NO_RECEIVER_DB < max(levels_db)
    return int(np.argmax(levels_db)) if is_split else None


def _channels(overs: Sequence[Over]) -> list[list[Over]]:
    return [[over for over in overs if over.channel == channel] for channel in sorted({over.channel for over in overs})]


def _muted_share(overs: Sequence[Over]) -> float:
    return sum(over.sound.muted for over in overs) / len(overs)


def _tell_channel(overs: Sequence[Over], notes: Mapping[Over, Notes]) -> dict[Over, Voice]:
    examples = [over for over in overs if over in notes and _is_example(notes[over])]
    if not examples:
        return dict.fromkeys(overs, Voice.DOUBTFUL)
    mutes = _muted_share(examples) >= _MUTED_SHARE
    reports = [over for over in examples if _reports(notes[over])]
    examples = [over for over in examples if over.sound.muted or not mutes]
    cleanness_db = float(np.median([over.sound.above_floor_db for over in examples]))
    voices = {
        over: _by_muting(over, distance, cleanness_db) if mutes else _by_likeness(distance)
        for over, distance in zip(overs, _distances(overs, examples), strict=True)
    }
    # What sounds unlike the station but says what only the station says is left in doubt.
    return voices | {over: Voice.DOUBTFUL for over in reports if voices[over] is Voice.RECEIVED}


def _is_example(notes: Notes) -> bool:
    signs = evidence(notes.own_calls) >= SURE_CALL and evidence(notes.exchanges) < SURE_EXCHANGE
    return signs or _reports(notes)


def _reports(notes: Notes) -> bool:
    return evidence(notes.calls) >= SURE_CALL and evidence(notes.exchanges) >= SOME_EXCHANGE


def _distances(overs: Sequence[Over], examples: Sequence[Over]) -> list[float]:
    """To the nearest few examples, for there may be several own voices: two operators, or one and a voice keyer."""
    known = _features(examples)
    spread = np.maximum(1, stats.median_abs_deviation(known, scale="normal"))
    rank = min(max(_NEIGHBOURS, round(_NEIGHBOUR_SHARE * len(examples))), len(examples) // 2 + 1)
    distances: list[float] = KDTree(known / spread).query(_features(overs) / spread, [rank])[0][:, 0].tolist()
    return distances


def _features(overs: Sequence[Over]) -> np.typing.NDArray[np.float64]:
    return np.array(
        [
            (
                sound.loudness_db / _LOUDNESS_DB,
                sound.above_floor_db / _FLOOR_DB,
                math.log(sound.pitch_hz, _PITCH_RATIO),
                *np.divide(sound.timbre, _TIMBRE_DB * math.sqrt(len(sound.timbre))),
            )
            for sound in (over.sound for over in overs)
        ]
    )


def _by_likeness(distance: float) -> Voice:
    return Voice.OWN if distance < _NEAR else Voice.DOUBTFUL if distance < _FAR else Voice.RECEIVED


def _by_muting(over: Over, distance: float, cleanness_db: float) -> Voice:
    if not over.sound.muted:
        return Voice.RECEIVED
    # A strong signal through a slow AGC has quiet pauses too, but less quiet.
    is_clean = over.sound.above_floor_db > cleanness_db - _NOISIER_DB
    if over.duration_s < _FEW_WORDS_S:  # too short to have a pause, or a steady pitch
        distance = min(distance, _NEAR)
    return Voice.OWN if is_clean else _by_likeness(distance)
