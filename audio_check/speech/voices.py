"""Tells the station's own voice from the received ones.

Loudness says nothing. What is said does: the station's own call and its exchange come mostly from its own operator.
Those transmissions show how the own voice sounds on this recording, and whether the receiver is muted under it.
"""

from collections.abc import Mapping, Sequence
from enum import Enum

import numpy as np
from scipy.spatial import KDTree

from audio_check.speech.notes import SOME_EXCHANGE, SURE_CALL, Notes, Over, evidence

_NEIGHBOURS = 3  # a correspondent who says the station's call once or twice is no example of its voice
_MUTED_SHARE = 0.6  # of the examples; the rest are correspondents who answer with the station's call
# Distances in timbre, as multiples of the usual distance between the examples themselves.
_NEAR, _FAR = 2.5, 4.0
_LEAST_USUAL_DB = 1.0  # a voice keyer repeats itself exactly, and the live voice never does
_FLOOR_WEIGHT = 0.3  # the depth of the pauses varies more than a band's level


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
    distances = _distances(overs, examples)
    return {over: _voice(over, distance, mutes=bool(mutes)) for over, distance in zip(overs, distances, strict=True)}


def _is_example(notes: Notes) -> bool:
    reports = evidence(notes.calls) >= SURE_CALL and evidence(notes.exchanges) >= SOME_EXCHANGE
    return reports or evidence(notes.own_calls) >= SURE_CALL


def _distances(overs: Sequence[Over], examples: Sequence[Over]) -> list[float]:
    known = KDTree(_features(examples))
    rank = min(_NEIGHBOURS, len(examples) // 2 + 1)
    between = known.query(known.data, [min(rank + 1, len(examples))])[0]
    usual = max(float(np.median(between)), _LEAST_USUAL_DB)
    return [float(distance) / usual for distance in known.query(_features(overs), [rank])[0][:, 0]]


def _features(overs: Sequence[Over]) -> np.typing.NDArray[np.float64]:
    """Scaled so that a distance is the root mean square over the bands, in dB."""
    rows = np.array([(*over.sound.timbre, _FLOOR_WEIGHT * over.sound.above_floor_db) for over in overs])
    return np.asarray(rows / np.sqrt(rows.shape[1]))


def _voice(over: Over, distance: float, *, mutes: bool) -> Voice:
    if not mutes:
        return Voice.OWN if distance < _NEAR else Voice.DOUBTFUL if distance < _FAR else Voice.RECEIVED
    if not over.sound.muted:
        return Voice.RECEIVED
    # A strong signal through a slow AGC has quiet pauses too.
    return Voice.OWN if distance < _NEAR else Voice.DOUBTFUL
