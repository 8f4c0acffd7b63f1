"""A file's transmissions, with what has been heard in each and who spoke."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from audio_check.speech.notes import SURE_CALL, UNHEARD, Notes, Over, evidence
from audio_check.speech.transmissions import LONGEST_S
from audio_check.speech.voices import Voice, tell_voices

_ONE_QSO_S = 15.0


class Tape:
    def __init__(self, overs: Sequence[Over]) -> None:
        self.overs = overs  # in order of time
        self._starts_s = [over.start_s for over in overs]
        self._notes: dict[Over, Notes] = {}
        self._voices: dict[Over, Voice] = {}

    def add(self, over: Over, notes: Notes) -> None:
        self._notes[over] = self._notes[over].joined(notes) if over in self._notes else notes

    def learn_voices(self) -> None:
        self._voices = tell_voices(self.overs, self._notes)

    def notes(self, over: Over) -> Notes:
        return self._notes.get(over, UNHEARD)

    def voice(self, over: Over) -> Voice:
        return self._voices.get(over, Voice.DOUBTFUL)

    def language_near(self, over: Over) -> str | None:
        """That of the nearest call that was understood. Whisper's own guess is poor for a weak signal."""
        understood = [
            (abs(other.start_s - over.start_s), notes.language)
            for other in self.during(over.start_s - _ONE_QSO_S, over.end_s + _ONE_QSO_S)
            if evidence((notes := self.notes(other)).calls | notes.own_calls) >= SURE_CALL
        ]
        return min(understood)[1] if understood else None

    def during(self, start_s: float, end_s: float) -> list[Over]:
        """The transmissions that reach into this time."""
        near = self.overs[bisect_left(self._starts_s, start_s - LONGEST_S) : bisect_right(self._starts_s, end_s)]
        return [over for over in near if over.end_s >= start_s]
