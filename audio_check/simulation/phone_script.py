"""Who says what in a simulated phone QSO, and in each kind of QSO that is logged but absent."""

import random
import string
from collections.abc import Sequence
from typing import Literal, TypeVar

from msgspec import Struct

from audio_check.speech.spelling import Phrase, affix_phrases, call_phrase, exchange_phrase
from audio_check.speech.vocabulary import load_vocabulary
from log_check.records import Qso

Absence = Literal["never-made", "heard-not-worked", "called-in-vain", "another-worked"]
Speaker = Literal["own", "correspondent", "stranger"]
Turn = tuple[Speaker, str]

# The talk around the calls. Some of it is on purpose unknown to the listener's vocabulary.
_TALK = {
    "en": {
        "cq": ("CQ contest {0}", "CQ CQ {0} {0} contest", "{0} contest", "QRZ this is {0}"),
        "answer": ("{0}", "{0}", "{0}", "{0}, {0}", "this is {0}"),
        "report": ("{0} {1}", "{0}, {1}", "{0} you are {1}", "okay {0}, {1}", "{0} good afternoon {1}"),
        "reply": ("{0}", "roger {0}", "thanks, {0}", "QSL you are {0}", "got it, please copy {0}"),
        "thanks": ("thanks {0}", "thank you", "QSL, {0} contest", "thanks, see you later"),
        "again": ("again", "your number again please"),
        "chat": ("the weather here is cold and windy", "my antenna is a dipole on the roof", "is this frequency free"),
    },
    "ru": {
        "cq": ("всем {0}", "всем, здесь {0}, {0}, приём", "{0} контест", "общий вызов {0}"),
        "answer": ("{0}", "{0}", "{0}", "{0}, {0}", "здесь {0}"),
        "report": ("{0} {1}", "{0}, {1}", "{0} вам {1}", "{0}, примите {1}, приём", "{0} доброе утро {1}"),
        "reply": ("{0}", "принял, {0}", "спасибо, {0}", "принято, вам {0}", "всё понятно, мой номер {0}"),
        "thanks": ("спасибо {0}", "спасибо", "принято, {0} приём", "спасибо, до встречи"),
        "again": ("повторите", "ещё раз номер пожалуйста"),
        "chat": ("погода у нас холодная и ветреная", "антенна у меня диполь на крыше", "частота свободна"),
    },
}
_USUAL_WORD_SHARE = 0.6
_USUAL_NUMBER_SHARE = 0.85  # an exchange is given in plain numbers more often than a call's digit is
_REPEAT_SHARE = 0.12
_PARTIAL_CALL_SHARE = 0.08

_Choice = TypeVar("_Choice")


class _Side(Struct, frozen=True):
    speaker: Speaker
    call: str
    exchange: tuple[str, ...]


class Script:
    """The talk of one QSO's time, in one language."""

    def __init__(self, qso: Qso, language: str, rng: random.Random) -> None:
        self._qso, self._language, self._rng = qso, language, rng

    def worked(self, *, searching: bool, call: str | None = None) -> list[Turn]:
        qso, call = self._qso, call or self._qso.call
        if searching:
            return self._contact(_Side("correspondent", call, qso.received), _Side("own", qso.own_call, qso.sent))
        return self._contact(_Side("own", qso.own_call, qso.sent), _Side("correspondent", call, qso.received))

    def absent(self, kind: Absence, *, searching: bool) -> list[Turn]:
        qso = self._qso
        if kind == "never-made":
            return [self.cq(), self.chat()]
        if kind == "another-worked":
            return self.worked(searching=searching, call=self._strange_call())
        runner, stranger = _Side("correspondent", qso.call, qso.received), self._strange_call()
        turns = self._contact(runner, _Side("stranger", stranger, qso.sent))
        if kind == "called-in-vain":
            turns.insert(1, ("own", self._line("answer", self._call(qso.own_call))))
        return turns

    def cq(self) -> Turn:
        return "own", self._line("cq", self._call(self._qso.own_call))

    def chat(self) -> Turn:
        return "stranger", self._line("chat")

    def _contact(self, runner: _Side, caller: _Side) -> list[Turn]:
        turns: list[Turn] = []
        if runner.speaker != "own":
            turns.append((runner.speaker, self._line("cq", self._call(runner.call))))
        turns.append((caller.speaker, self._line("answer", self._call(caller.call))))
        if self._rng.random() < _PARTIAL_CALL_SHARE:
            turns.append((runner.speaker, f"{self._say(call_phrase(caller.call)[-2:])} {self._line('again')}"))
            turns.append((caller.speaker, self._call(caller.call)))
        turns.append((runner.speaker, self._line("report", self._call(caller.call), self._exchange(runner))))
        turns.append((caller.speaker, self._line("reply", self._exchange(caller))))
        if self._rng.random() < _REPEAT_SHARE:
            turns += [(runner.speaker, self._line("again")), (caller.speaker, self._exchange(caller))]
        return [*turns, (runner.speaker, self._line("thanks", self._call(runner.call)))]

    def _line(self, kind: str, *pieces: str) -> str:
        return self._rng.choice(_TALK[self._language][kind]).format(*pieces)

    def _call(self, call: str) -> str:
        before, after = affix_phrases(call)
        return self._say(before + call_phrase(call) + after)

    def _exchange(self, side: _Side) -> str:
        return self._say(exchange_phrase(side.exchange), _USUAL_NUMBER_SHARE)

    def _say(self, phrase: Phrase, number_share: float = _USUAL_WORD_SHARE) -> str:
        vocabulary = load_vocabulary(self._language)
        said = []
        for ways in phrase:
            for meaning in self._pick([way for way in ways if all(map(vocabulary.words_for, way))], _USUAL_WORD_SHARE):
                words = [word.text for word in vocabulary.words_for(meaning) if word.kind != "name"]
                said.append(self._pick(words, number_share if meaning.isdigit() else _USUAL_WORD_SHARE))
        return " ".join(said)

    def _pick(self, choices: Sequence[_Choice], usual_share: float) -> _Choice:
        """The first is the usual one, and the second the usual alternative."""
        if len(choices) == 1 or self._rng.random() < usual_share:
            return choices[0]
        return choices[1] if self._rng.random() < _USUAL_WORD_SHARE else self._rng.choice(choices[1:])

    def _strange_call(self) -> str:
        suffix = "".join(self._rng.choices(string.ascii_uppercase, k=self._rng.choice((2, 3))))
        return f"{self._rng.choice(('RA', 'UA', 'RV', 'RK', 'R', 'DL', 'OK'))}{self._rng.randrange(10)}{suffix}"
