"""False lines of the kinds that cheats add, for copies of a log. They are decoys, as in Elias and Gygi (2007)."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice
from random import Random
from string import ascii_uppercase

from msgspec import Struct
from msgspec.structs import replace
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from log_check.records import Qso

_FEWEST, _MOST, _SHARE = 16, 64, 0.2  # lines in all, by the length of the log: each costs as much as a real one
_A_COPY = 0.15  # of the log's length, in one copy. More would be one another's neighbours, as a cheat's seldom are
_UNLIKE = 3  # letters. A call nearer to a logged one may be that station misread, and so no false line
_KEPT_EXCHANGE = 0.4  # whoever changes the call of a QSO may leave its exchange, as in the simulator
_SERIAL_STEP = 100  # a planted line's serial must be one that was never sent, and this changes one digit
_TRIES = 20  # at inventing a call; one fails only in a log of thousands


class Overheard(Struct, frozen=True):
    """A call that is on the recording, from a station that the log does not have."""

    call: str
    minute: int  # by the log's clock
    is_called: bool  # the station called it, and gave no exchange


class Decoy(Struct, frozen=True):
    qso: Qso
    model: Qso  # the real line beside it, of which it is an altered copy
    takes_place: bool  # of that line, whose QSO was with another station


def plant(qsos: Sequence[Qso], overheard: Sequence[Overheard], *, has_serials: bool) -> Iterator[list[Decoy]]:
    """The decoys of each copy. `qsos` are the lines of one mode at times that were listened to."""
    if not qsos:
        return
    planter = _Planter(qsos, overheard, has_serials=has_serials)
    kinds: tuple[Callable[[], Decoy], ...] = (planter.never_made, planter.not_worked, planter.other_station)
    count = min(max(_FEWEST, round(_SHARE * len(qsos))), _MOST, len(qsos))
    decoys = [kind() for kind in islice(cycle((*kinds, planter.called_in_vain, *kinds, planter.one_letter_off)), count)]
    while decoys:
        copy = list({each.model: each for each in decoys[: max(2, round(_A_COPY * len(qsos)))]}.values())
        decoys = [each for each in decoys if each not in copy]
        yield copy


def planted_log(qsos: Sequence[Qso], decoys: Sequence[Decoy]) -> list[Qso]:
    by_model, log = {each.model: each for each in decoys}, list[Qso]()
    for qso in qsos:
        decoy = by_model.get(qso)
        log += [qso] if not decoy else [decoy.qso] if decoy.takes_place else [qso, decoy.qso]
    return log


class _Planter:
    def __init__(self, qsos: Sequence[Qso], overheard: Sequence[Overheard], *, has_serials: bool) -> None:
        self._qsos, self._has_serials, self._chance = qsos, has_serials, Random(f"{qsos[0].own_call} {len(qsos)}")
        self._calls = [qsos[0].own_call, *(qso.call for qso in qsos)]
        self._sent = Counter(value for qso in qsos for value in qso.sent)
        self._overheard = self._chance.sample(overheard, len(overheard))

    def never_made(self) -> Decoy:
        return self._added(self._chance.choice(self._qsos), self._invent_call())

    def not_worked(self, *, is_called: bool = False) -> Decoy:
        """A tape with no such station left on it gets a line that was never made."""
        for heard in (each for each in self._overheard if each.is_called == is_called and self._is_new(each.call)):
            self._calls.append(heard.call)
            model = min(self._qsos, key=lambda qso: (abs(qso.minute - heard.minute), self._chance.random()))
            return self._added(replace(model, minute=heard.minute), heard.call, model)
        return self.never_made()

    def called_in_vain(self) -> Decoy:
        return self.not_worked(is_called=True)

    def other_station(self) -> Decoy:
        model = self._chance.choice(self._qsos)
        giver = model if self._chance.random() < _KEPT_EXCHANGE else self._chance.choice(self._qsos)
        return Decoy(replace(model, call=self._invent_call(), received=giver.received), model, takes_place=True)

    def one_letter_off(self) -> Decoy:
        model = self._chance.choice(self._qsos)
        place = self._chance.choice([n for n, letter in enumerate(model.call) if letter.isalpha()] or [0])
        letter = self._chance.choice(ascii_uppercase.replace(model.call[place : place + 1], ""))
        return Decoy(
            replace(model, call=model.call[:place] + letter + model.call[place + 1 :]), model, takes_place=True
        )

    def _added(self, like: Qso, call: str, model: Qso | None = None) -> Decoy:
        sent = tuple(map(self._unsent, like.sent)) if self._has_serials else like.sent
        qso = replace(like, line=-like.line, call=call, sent=sent, received=self._chance.choice(self._qsos).received)
        return Decoy(qso, model or like, takes_place=False)

    def _unsent(self, value: str) -> str:
        """A report or a zone is on most lines, and stays."""
        if not (value.isascii() and value.isdigit()) or self._sent[value] > max(1, len(self._qsos) / 2):
            return value
        while self._sent[value]:
            value = f"{int(value) + _SERIAL_STEP:0{len(value)}}"
        self._sent[value] += 1
        return value

    def _invent_call(self) -> str:
        """With the prefix of a logged one, as a cheat would choose it."""
        for _ in range(_TRIES):
            prefix = re.sub(r"(?<=\d)\D*(/.*)?$", "", self._chance.choice(self._calls))
            if self._is_new(
                call := prefix + "".join(self._chance.choices(ascii_uppercase, k=self._chance.choice((2, 3))))
            ):
                break
        self._calls.append(call)
        return call

    def _is_new(self, call: str) -> bool:
        return not process.extractOne(call, self._calls, scorer=Levenshtein.distance, score_cutoff=_UNLIKE - 1)
