"""One exchange: of all the ways to lay its words over the rules' fields, the one that assumes the fewest slips."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from log_check.logs.fields import NUMBERS, STANDARD_REPORTS, Field, Fields
from log_check.logs.repairs import Repair

# What each assumption costs. Only the order matters: a habit of loggers < a slip < a lost field < a word unexplained.
_HABIT, _SLIP, _ODD, _LOST, _UNEXPLAINED = 1, 4, 6, 16, 18
_MOST_WORDS, _LONGEST_GLUED = 7, 16  # more than any exchange has; they bound the work on junk
_GLUED_SERIAL_DIGITS = 3  # a serial that is written without a space keeps its zeros
_LONGEST_USUAL_SERIAL = 4  # a longer one is likelier two numbers, as a zone of three digits is likelier a serial
_PLACEHOLDER = re.compile(r"[-?*_./]+|0+|N/A")
_USUAL_REPORT = re.compile(r"[3-5][3-9N][5-9N]?")
_ANY_REPORT = re.compile(r"[1-5][1-9N][1-9N]?")
_LOCATOR = r"[A-R]{2}\d\d[A-X]{2}"
# By kind of field: a value that is written more exactly than the rules ask, and the part of it that they do ask for.
_TOO_EXACT = {
    "square": re.compile(rf"(?={_LOCATOR}(?:\d\d)?$)(....).*", re.ASCII),
    "locator": re.compile(rf"({_LOCATOR})\d\d", re.ASCII),
    "year": re.compile(r"(?:19|20)(\d\d)", re.ASCII),
}
_SEPARATOR = re.compile(r"[-/.,:_]+")
_EXTRA_REPORT = -1  # in place of a field's number: a report where the rules have none


class Fit(NamedTuple):
    cost: int
    values: tuple[str, ...]  # a word that fits no field fills a gap, so that the report shows what was logged
    repairs: tuple[Repair, ...]
    whole: bool  # every field but the report has a possible value
    has_report: bool


class _Step(NamedTuple):
    """One way to read a word: the values that it gives, each with its field's number."""

    cost: int
    gives: tuple[tuple[int, str], ...] = ()
    repairs: tuple[Repair, ...] = ()


@lru_cache(maxsize=1 << 16)
def fit(words: tuple[str, ...], fields: Fields, mode: str, expects_report: bool = True) -> Fit:
    """With `expects_report`, a 599 in a short exchange is the report, and it is another field that is missing."""
    kept = words[:_MOST_WORDS]
    readings = (_finish(step, fields, expects_report) for step in _readings(kept, fields, mode))
    best = min(readings, key=lambda reading: reading.cost)
    return best._replace(cost=best.cost + _UNEXPLAINED * (len(words) - len(kept)))


def _readings(words: tuple[str, ...], fields: Fields, mode: str) -> list[_Step]:
    """The cheapest way through the words for each order of fields. Of equal ones, the first words fill the fields."""
    reached: list[dict[tuple[int, ...], _Step]] = [{(): _Step(0)}, *({} for _ in words)]
    for at, word in enumerate(words):
        steps = [(at + 1, step) for step in _steps(word, fields, mode)]
        if at and word == words[at - 1]:
            steps.append((at + 1, _Step(_SLIP, (), ("padded",))))
        if at + 1 < len(words):
            steps += [(at + 2, step) for step in _rejoined(word, words[at + 1], fields)]
        for order, before in reached[at].items():
            for end, step in steps:
                longer = order + tuple(place for place, _ in step.gives)
                rival, cost = reached[end].get(longer), before.cost + step.cost
                if len(set(longer)) == len(longer) and (rival is None or cost < rival.cost):
                    reached[end][longer] = _Step(cost, before.gives + step.gives, before.repairs + step.repairs)
            reached[at + 1] = dict(sorted(reached[at + 1].items(), key=lambda item: -len(item[0])))
    return list(reached[-1].values())


def _finish(step: _Step, fields: Fields, expects_report: bool) -> Fit:
    given = dict(step.gives)
    values = tuple(given.get(at, "") for at in range(len(fields)))
    telling = [(field, value) for field, value in zip(fields, values, strict=True) if not field.is_report]
    whole = all(field.kind_of(value) for field, value in telling)
    has_report = any(place == _EXTRA_REPORT or fields[place].is_report for place in given)
    wants_report = len(telling) < len(fields)
    swaps = sum(first > second for first, second in combinations(given, 2))
    cost = step.cost + _SLIP * swaps + _LOST * sum(not value for _, value in telling)
    if not has_report:
        cost += _HABIT * wants_report
        if expects_report and (wants_report or not whole) and not STANDARD_REPORTS.isdisjoint(values):
            cost += _UNEXPLAINED
    repairs: tuple[Repair, ...] = ("order",) if swaps else ()
    return Fit(cost, values, step.repairs + repairs, whole, has_report)


@lru_cache(maxsize=1 << 14)
def _steps(word: str, fields: Fields, mode: str) -> tuple[_Step, ...]:
    if _PLACEHOLDER.fullmatch(word):
        # Zeros stay in view, since a station may really have sent them.
        kept = (_Step(_LOST, ((at, word),)) for at, field in enumerate(fields) if "serial" in field.kinds)
        return (*(kept if word.isdigit() else ()), _Step(_HABIT, (), ("padded",)))
    steps = list(_values(word, fields))
    if not word.strip("X"):  # it has the form of a code, but is likelier a blank
        steps.append(_Step(_SLIP, (), ("padded",)))
    if len(word) <= _LONGEST_GLUED:
        steps += [step._replace(cost=step.cost + _HABIT) for step in _glued(word, fields, mode) if step.gives[1:]]
    for at, field in enumerate(fields):
        if _may_hold(field, word):
            steps.append(_Step(_ODD + _HABIT if field.is_report else _LOST - _HABIT, ((at, word),)))
    return (*steps, _Step(_UNEXPLAINED, (), ("padded",)))


def _may_hold(field: Field, word: str) -> bool:
    """Whether a word that has no possible value may still be what was written for this field."""
    is_numeric = field.kinds <= NUMBERS
    return not field.kind_of(word) and (word[0].isdigit() if field.is_report else is_numeric or not word.isdigit())


def _values(word: str, fields: Fields) -> Iterator[_Step]:
    """The word as the value of one field."""
    report_cost = 0 if _USUAL_REPORT.fullmatch(word) else _ODD
    for at, field in enumerate(fields):
        if field.kind_of(word):
            is_long = word.isdigit() and len(word) > (_LONGEST_USUAL_SERIAL if "serial" in field.kinds else 2)
            yield _Step(report_cost if field.is_report else _SLIP * is_long, ((at, word),))
        elif shortened := _shortened(word, field):
            yield _Step(_HABIT, ((at, shortened),))
        elif mended := field.mend(word, has_rival=any(f is not field and f.kinds - NUMBERS for f in fields)):
            yield _Step(_ODD, ((at, mended),), ("letters",))
        elif (bare := _SEPARATOR.sub("", word.removesuffix(".0"))) != word and field.kind_of(bare):
            yield _Step(_ODD, ((at, bare),), ("stray",))
    if _ANY_REPORT.fullmatch(word) and not any(field.is_report for field in fields):
        yield _Step(_HABIT + report_cost, ((_EXTRA_REPORT, word),))


def _shortened(word: str, field: Field) -> str:
    matches = (pattern.fullmatch(word) for kind, pattern in _TOO_EXACT.items() if kind in field.kinds)
    return next((match[1] for match in matches if match), "")


def _rejoined(first: str, second: str, fields: Fields) -> Iterator[_Step]:
    """A value with a space in it. Two numbers stay two: nothing tells 1 23 from a 1 and a 23."""
    for at, field in enumerate(fields):
        if not field.is_report and field.kind_of(first + second):
            if first.isalpha() and second.isdigit() and len(second) == 2:
                yield _Step(_HABIT, ((at, first + second),))
            elif field.kinds & {"square", "locator"}:
                yield _Step(_ODD, ((at, first + second),), ("spacing",))


def _glued(word: str, fields: Fields, mode: str, depth: int = 0) -> Iterator[_Step]:
    """The word as one value, or as a value with more behind it."""
    yield from _values(word, fields)
    for cut in range(1, len(word)) if depth < len(fields) else ():
        head, rest = word[:cut], word[cut:].lstrip("-/.,:_")
        for first in _values(head, fields) if rest and head[-1].isalnum() else ():
            for others in _glued(rest, fields, mode, depth + 1):
                is_marked = len(rest) < len(word) - cut or head[-1].isdigit() != rest[0].isdigit()
                doubt = 0 if is_marked else _doubt_of_cut(first.gives[0], others.gives[0], fields, mode)
                if (
                    doubt is not None
                    and (is_marked or not first.repairs)
                    and first.gives[0][0] not in dict(others.gives)
                ):
                    yield _Step(
                        first.cost + others.cost + doubt, first.gives + others.gives, first.repairs + others.repairs
                    )


def _doubt_of_cut(first: tuple[int, str], second: tuple[int, str], fields: Fields, mode: str) -> int | None:
    """Where two values run together, only their lengths can part them. None if they cannot."""
    (place, value), (next_place, next_value) = first, second
    if next_place <= place:
        return None
    is_serial = fields[next_place].kind_of(next_value) == "serial"
    is_short = is_serial and len(next_value) < _GLUED_SERIAL_DIGITS
    if place != _EXTRA_REPORT and any(form.width == len(value) for form in fields[place].forms):
        return _HABIT * is_short
    if is_short:
        return None
    if place == _EXTRA_REPORT or fields[place].is_report:
        has_its_length = len(value) == (2 if mode in ("PH", "FM") else 3)
        return 0 if has_its_length and _USUAL_REPORT.fullmatch(value) else None
    return _HABIT * (len(next_value) - _GLUED_SERIAL_DIGITS) if is_serial and value.isdigit() else None
