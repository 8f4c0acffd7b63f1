"""Several readings of one transmission, aligned word by word and averaged: a confusion network."""

from collections.abc import Sequence

import numpy as np

from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import Reading

_SAME_TIME_S = 0.3  # two readers place one word about so far apart
_BY_TIME = 0.35  # what being at one time counts for, against 1 for having one meaning
_FAINTEST = 0.02  # the probability of a word that is worth keeping


def combined(weighted: Sequence[tuple[Reading, float]]) -> Reading:
    """The weights add up to 1. A word that a reading lacks is that much less likely to be there."""
    times_s, chances = np.zeros(0, np.float32), np.zeros((0, weighted[0][0].chances.shape[1]), np.float32)
    for reading, weight in weighted:
        its = reading.chances * (reading.presence[:, None] * np.float32(weight))
        pairs = _aligned(times_s, chances, reading)
        # The place -1 is that of a word that is not there.
        times_s = np.array([times_s[old] if old >= 0 else reading.times_s[new] for old, new in pairs], np.float32)
        chances = np.pad(chances, ((0, 1), (0, 0)))[pairs[:, 0]] + np.pad(its, ((0, 1), (0, 0)))[pairs[:, 1]]
    presence = chances.sum(1)
    kept = presence > _FAINTEST
    return Reading(np.maximum.accumulate(times_s[kept]), presence[kept], chances[kept] / presence[kept, None])


def _aligned(times_s: Floats, chances: Floats, reading: Reading) -> np.typing.NDArray[np.intp]:
    """The places of each word on the two sides, in order, with -1 on a side that lacks it."""
    apart = np.abs(times_s[:, None] - reading.times_s) / _SAME_TIME_S
    likeness = np.sqrt(chances / (chances.sum(1, keepdims=True) + 1e-9)) @ np.sqrt(reading.chances).T
    gains = (likeness + _BY_TIME * (1 - apart / 2)) * np.sqrt(chances.sum(1)[:, None] * reading.presence)
    totals = np.zeros((len(times_s) + 1, len(reading.times_s) + 1))
    for old, row in enumerate(gains):
        totals[old + 1, 1:] = np.maximum.accumulate(np.maximum(totals[old, :-1] + row, totals[old, 1:]))
    pairs, (old, new) = [], gains.shape
    while old or new:
        skips_old, skips_new = (
            old and totals[old, new] == totals[old - 1, new],
            new and totals[old, new] == totals[old, new - 1],
        )
        if skips_old and skips_new:  # the later goes first, since this runs backwards
            skips_new = reading.times_s[new - 1] > times_s[old - 1]
            skips_old = not skips_new
        pairs.append((-1 if skips_new else old - 1, -1 if skips_old else new - 1))
        old, new = old - (not skips_new), new - (not skips_old)
    return np.array(pairs[::-1], np.intp).reshape(-1, 2)
