"""Tells the station's own voice from the received ones.

Loudness says nothing. What is said does: the station's own call and its exchange come mostly from its own operator.
Those transmissions show how the own voice sounds on this recording, and whether the receiver is muted under it.
"""

import math
from collections.abc import Mapping, Sequence
from enum import Enum

import numpy as np
from scipy import stats
from scipy.spatial import KDTree

from audio_check.speech.notes import SOME_EXCHANGE, SURE_CALL, Notes, Over, evidence

# A voice must be like this many of the examples: a correspondent who says the station's call is an example too.
_NEIGHBOURS, _NEIGHBOUR_SHARE = 3, 0.12
_MUTED_SHARE = 0.6  # of the examples; the rest are correspondents who answer with the station's call
# How much one voice's transmissions differ at the least. A live operator's differ more, and that is then measured.
_LOUDNESS_DB, _FLOOR_DB, _PITCH_RATIO, _TIMBRE_DB = 1.0, 5.0, 1.06, 2.5
# Distances from the examples, in those units. Of the own transmissions 1 in 50 is beyond the first.
_NEAR, _FAR = 2.8, 4.2
_NOISIER_DB = 12.0  # a received voice brings the band's noise with it, however far an AGC turns that down


class Voice(Enum):
    OWN = "own"
    DOUBTFUL = "doubtful"
    RECEIVED = "received"


def tell_voices(overs: Sequence[Over], notes: Mapping[Over, Notes]) -> dict[Over, Voice]:
    """For the transmissions of one file."""
    examples = [over for over in overs if over in notes and _is_example(notes[over])]
    if not examples:
        return dict.fromkeys(overs, Voice.DOUBTFUL)
    mutes = np.mean([over.sound.muted for over in examples]) >= _MUTED_SHARE
    examples = [over for over in examples if over.sound.muted or not mutes]
    cleanness_db = float(np.median([over.sound.above_floor_db for over in examples]))
    voices = {
        over: _by_muting(over, distance, cleanness_db) if mutes else _by_likeness(distance)
        for over, distance in zip(overs, _distances(overs, examples), strict=True)
    }
    # What sounds unlike the station but says what only the station says is left in doubt.
    return voices | {
        over: Voice.DOUBTFUL for over in examples if voices[over] is Voice.RECEIVED and _reports(notes[over])
    }


def _is_example(notes: Notes) -> bool:
    return _reports(notes) or notes.is_signing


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
    return Voice.OWN if is_clean else _by_likeness(distance)
