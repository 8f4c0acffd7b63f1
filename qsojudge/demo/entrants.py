"""The invented stations. Their surnames are radio puns, so that nobody takes them for real people."""

import math
import random
from collections.abc import Sequence
from itertools import cycle, islice
from string import ascii_uppercase
from typing import NamedTuple

from msgspec import Struct

from log_check.records import Operator


class _Place(NamedTuple):
    subject: str
    call_area: str  # the digit and the letter that follow a Russian prefix; abroad, the whole prefix
    square: str


_RUSSIA = (
    *(_Place("MA", "3A", "KO85"), _Place("SP", "1A", "KO59"), _Place("TA", "4P", "LO45")),
    *(_Place("SV", "9C", "MO06"), _Place("KR", "6A", "KN95"), _Place("NS", "9O", "NO14")),
    *(_Place("MU", "1Z", "KP68"), _Place("VR", "3Q", "KO91"), _Place("HK", "0C", "PN78")),
)
_ABROAD = (_Place("", "EW8", "KO52"), _Place("", "UN7", "MO51"), _Place("", "ER3", "KN37"), _Place("", "EX8", "MN72"))

_SURNAMES = (
    *("Морзянкин", "Антеннов", "Диполев", "Ключиков", "Фидеров", "Эфиров", "Герцев", "Триодов", "Балунов"),
    *("Пайлапов", "Контуров", "Гетеродинов", "Децибелов", "Трансиверов", "Коаксиалов", "Варикапов", "Мегаомов"),
    *("Ионосферов", "Телеграфов", "Резисторов", "Паяльников", "Точкин-Тирешкин", "Дросселев"),
)
_MEN = ("Иван", "Пётр", "Олег", "Глеб", "Семён", "Тимур", "Фёдор", "Артём", "Игорь", "Лев", "Юрий")
_WOMEN = ("Анна", "Вера", "Дарья", "Ольга", "Зоя", "Нина", "Алиса")
_FATHERS = ("Иванов", "Петров", "Олегов", "Павлов", "Борисов", "Антонов", "Романов")


class Kind(Struct, frozen=True, kw_only=True):
    """What a log's header says about its category."""

    operators: int = 1
    born: tuple[int, int] = (1958, 1995)
    women: bool = False
    overlay: str = ""
    low_power: bool = False
    abroad: bool = False
    checklog: bool = False


# Forty logs, with the four entries that a category needs for its diplomas and the eight that SOAB needs for cups.
_KINDS = (
    *[Kind()] * 11,
    *[Kind(operators=2), Kind(operators=3)] * 4,
    *[Kind(women=True, overlay="YL")] * 4,
    *[Kind(born=(1999, 2003), overlay="JR")] * 4,
    *[Kind(born=(1924, 1927), overlay="VETERAN")] * 2,
    *[Kind(low_power=True)] * 6,
    *[Kind(abroad=True)] * 4,
    Kind(checklog=True),
)


class Entrant(Struct, frozen=True, kw_only=True):
    call: str
    square: str
    subject: str
    kind: Kind
    operators: tuple[Operator, ...]
    qsos_per_min: float  # what it tries for; with few stations on a band it gets less
    mode: str = "CW"
    quits_after_min: float = math.inf
    recorded: bool = False  # it makes no slips, so that its recording shows only what the demo put there


def invent_entrants(count: int, prefixes: Sequence[str], qsos_per_min: float, rng: random.Random) -> list[Entrant]:
    """`qsos_per_min` is the mean. As in a real contest, a few stations are far more active than the rest."""
    calls: set[str] = set()
    entrants = []
    for index, kind in enumerate(islice(cycle(_KINDS), count)):
        places = _ABROAD if kind.abroad else _RUSSIA
        place = places[index % len(places)]
        call = _new_call([""] if kind.abroad else prefixes, place, calls, rng)
        entrants.append(
            Entrant(
                call=call,
                square=place.square,
                subject=place.subject,
                kind=kind,
                operators=_crew(kind, call, rng),
                qsos_per_min=qsos_per_min * rng.triangular(0.4, 2.0, 0.6),
            )
        )
    return entrants


def _new_call(prefixes: Sequence[str], place: _Place, taken: set[str], rng: random.Random) -> str:
    letters = 2 if place.subject else 3
    while (call := rng.choice(prefixes) + place.call_area + "".join(rng.choices(ascii_uppercase, k=letters))) in taken:
        pass
    taken.add(call)
    return call


def _crew(kind: Kind, call: str, rng: random.Random) -> tuple[Operator, ...]:
    junior = kind.overlay == "JR"
    people = [
        Operator(
            name=_name(kind.women, rng),
            call=call if kind.operators == 1 else "",
            birth_year=rng.randint(*kind.born),
            rank=rng.choice(("3", "2", "1") if junior else ("1", "КМС", "МС")),
            licence="3" if junior else "1",
        )
        for _ in range(kind.operators)
    ]
    coach = Operator(name=_name(False, rng), birth_year=rng.randint(1950, 1975), rank="МС", licence="1", coach=True)
    return (*people, coach) if junior else tuple(people)


def _name(woman: bool, rng: random.Random) -> str:
    surname, father = rng.choice(_SURNAMES), rng.choice(_FATHERS)
    if woman:
        return f"{surname.replace('-', 'а-')}а {rng.choice(_WOMEN)} {father}на"
    return f"{surname} {rng.choice(_MEN)} {father}ич"
