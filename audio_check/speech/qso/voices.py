"""Tells the station's own voices from the received ones.

The sound alone says much, but a strong signal through a slow AGC sounds like the station, and an operator over an
open receiver like a stranger. The words give some transmissions away: only the station signs its call and gives a
logged call the logged exchange. Every other transmission takes after those that sound most like it, so a crew, a
voice keyer and a change of shift need no model of their own.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from audio_check.speech.qso.claims import PhoneClaims
from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import Utterance
from audio_check.speech.words.phrases import HEARD, IS_LETTER, IS_NUMBER, Words

# By how much the transmissions of one voice differ: in level, in their pauses, in pitch and in timbre.
_SPREADS = np.array([2.5, 4.0, 4.0, 2.5, *[9.0] * 14], np.float32)
_NEIGHBOURS = 8  # that vote on a voice: a few, so that each member of a crew has enough of his own
_SURE_EXCHANGE = 5.0  # nats: more than one clear word gives
# Nats for the sound's own odds, for like transmissions that are all the station's, and for its own words.
_BY_SOUND, _SUREST_SOUND, _BY_LIKENESS, _BY_WORDS = 0.8, 5.0, 4.5, 1.5
_OPEN_ODDS = -1.5  # in place of the sound's, where it tells nothing
_BENEFIT_OF_DOUBT = 0.15  # what only the station says is never surely received, however it sounds


def tell_voices(utterances: Sequence[Utterance], words: Sequence[Words], claims: PhoneClaims) -> Floats:
    """The probability that each is the station's. Two radios need not sound alike, so each channel has its own."""
    by_words = np.array([_by_words(each, claims) for each in words], np.float32)
    by_sound = np.array([utterance.own_odds for utterance in utterances], np.float32).clip(
        -_SUREST_SOUND, _SUREST_SOUND
    )
    by_likeness, channels = np.zeros_like(by_words), np.array([utterance.channel for utterance in utterances])
    for channel in np.unique(channels):
        its = np.flatnonzero(channels == channel)
        if (odds := by_sound[its][by_words[its] > 0]).size and np.median(odds) < 0:  # the receiver is never muted
            by_sound[its] = _OPEN_ODDS
        by_likeness[its] = _votes(
            np.array([utterances[place].voiceprint for place in its.tolist()]) / _SPREADS, by_words[its]
        )
    chances: Floats = 1 / (1 + np.exp(-_BY_SOUND * by_sound - _BY_LIKENESS * by_likeness - _BY_WORDS * by_words))
    return chances.clip(min=_BENEFIT_OF_DOUBT * by_words)


def unlikeness(one: Utterance, other: Utterance) -> float:
    """About 1 for one voice. Fading changes the level of a received voice, so only its pitch and timbre count."""
    return float(np.linalg.norm(((one.voiceprint - other.voiceprint) / _SPREADS)[3:]))


def _by_words(words: Words, claims: PhoneClaims) -> int:
    """1 for what only the station says, -1 for what it does not, and 0 for the rest."""
    rest, signings = claims.own_call.struck_out(words, 0.55)
    calls, numbers = claims.calls.evidence(rest), rest.count(IS_NUMBER)
    if signings:
        return 1 if numbers + rest.count(IS_LETTER) < 1 else 0
    if calls.max(initial=0) < HEARD:
        return 0
    its = claims.by_call[int(calls.argmax())]
    rest = rest.without(its[0].call.within(rest))
    sent = max((claim.sent.within(rest) for claim in its), key=lambda match: match.evidence)
    if sent.evidence >= _SURE_EXCHANGE and sent.deficit < _SURE_EXCHANGE:
        return 1
    return -1 if rest.count(IS_NUMBER) < 0.5 and rest.most("TU") < 0.5 else 0


def _votes(prints: Floats, marks: Floats) -> Floats:
    """From -1 to 1. A transmission that is like none of the marked ones gets 0, and has no vote on itself."""
    marked = np.flatnonzero(marks)
    if not len(marked):
        return np.zeros_like(marks)
    distances, places = KDTree(prints[marked]).query(prints, list(range(1, min(_NEIGHBOURS, len(marked)) + 1)))
    weights = np.exp(-(distances**2) / 3) * (marked[places] != np.arange(len(marks))[:, None])
    votes: Floats = (weights * marks[marked[places]]).sum(1) / (weights.sum(1) + 0.5)
    return votes
