"""A file's transmissions, with what has been heard in each and who spoke."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from audio_check.speech.notes import LIKELY_CALL, SOME_EXCHANGE, UNHEARD, Notes, Over, evidence
from audio_check.speech.transmissions import LONGEST_S
from audio_check.speech.voices import Voice, microphone_channel, tell_voices

_ONE_QSO_S = 15.0
# A long exchange earns more than a short one, and more by chance too. So the bar is set by the tape's clear exchanges.
_CLEAR_PERCENTILE, _SHARE_OF_CLEAR = 85, 0.55


class Tape:
    def __init__(self, overs: Sequence[Over]) -> None:
        self.overs = overs  # in order of time
        self.is_split = microphone_channel(overs) is not None
        self._starts_s = [over.start_s for over in overs]
        self._notes: dict[Over, Notes] = {}
        self._voices: dict[Over, Voice] = {}
        self._least_exchange = SOME_EXCHANGE

    def add(self, over: Over, notes: Notes) -> None:
        self._notes[over] = self._notes[over].joined(notes) if over in self._notes else notes

    def learn(self) -> None:
        """Learns from the notes so far how the station's own voice sounds, and how clearly it gives an exchange."""
        self._voices = tell_voices(self.overs, self._notes)
        own = [evidence(notes.exchanges) for over, notes in self._notes.items() if self._voices[over] is Voice.OWN]
        clear = float(np.percentile([each for each in own if each >= SOME_EXCHANGE] or [0], _CLEAR_PERCENTILE))
        self._least_exchange = max(SOME_EXCHANGE, _SHARE_OF_CLEAR * clear)

    def notes(self, over: Over) -> Notes:
        return self._notes.get(over, UNHEARD)

    def voice(self, over: Over) -> Voice:
        return self._voices.get(over, Voice.DOUBTFUL)

    def is_muted(self, over: Over) -> bool:
        return over.sound.muted or self.is_split

    def is_own(self, over: Over) -> bool:
        """Beyond mere likeness: over an open receiver a stranger may sound the same, so the words must agree."""
        return self.voice(over) is Voice.OWN and (self.is_muted(over) or self.is_signing(over))

    def has_exchange(self, over: Over) -> bool:
        return evidence(self.notes(over).exchanges) >= self._least_exchange

    def is_signing(self, over: Over) -> bool:
        """Whether it is the station's call with no exchange: a CQ, a "thanks", or a call to somebody."""
        notes = self.notes(over)
        rest = max(evidence(notes.calls), evidence(notes.exchanges))
        return evidence(notes.own_calls) > max(LIKELY_CALL, rest) and not self.has_exchange(over)

    def language_near(self, over: Over) -> str | None:
        """That of the nearest call that was understood. Whisper's own guess is poor for a weak signal."""
        understood = [
            (abs(other.start_s - over.start_s), notes.language)
            for other in self.during(over.start_s - _ONE_QSO_S, over.end_s + _ONE_QSO_S)
            if (notes := self.notes(other)).is_understood
        ]
        return min(understood)[1] if understood else None

    def during(self, start_s: float, end_s: float) -> list[Over]:
        """The transmissions that reach into this time."""
        near = self.overs[bisect_left(self._starts_s, start_s - LONGEST_S) : bisect_right(self._starts_s, end_s)]
        return [over for over in near if over.end_s >= start_s]
