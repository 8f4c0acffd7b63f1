"""Runs the whole cross-check, and gives each entry its part."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from itertools import compress, count
from operator import not_
from typing import NamedTuple

from log_check.cross_check.checks import CONFIRMED, Check, CrossCheck
from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.exchanges import Exchange, Habit
from log_check.cross_check.qtcs import QtcCheck
from log_check.cross_check.sides import EntrySides, Side
from log_check.cross_check.swl import ListenerCheck
from log_check.entries.competitor import Competitor
from log_check.logs.repairs import about_lines
from log_check.memo import Memo
from log_check.places import Location
from log_check.problems import Problem, tr
from log_check.results import QtcRow

_HABIT_SHARE = 0.75  # of a log's lines; a station that moves or changes its crew has no value that common


class CheckedLines(NamedTuple):
    """An entry's QSOs in order of time, as three columns, and its QTCs."""

    sides: list[Side]
    partners: list[Side | None]
    checks: list[Check]
    qtcs: tuple[QtcRow, ...]


class Outcome(NamedTuple):
    lines: dict[str, CheckedLines]  # by entry
    diagnosis: Diagnosis
    problems: list[Problem]


def cross_check(
    competitors: Sequence[Competitor],
    entries: Sequence[EntrySides],
    *,
    exchange: Exchange,
    place_of: Callable[[str], Location],
    may_send_qtcs: Callable[[Competitor, str], bool],
    memo: Memo,
) -> Outcome:
    diagnosis, habit = Diagnosis(entries, exchange, memo), _habits(competitors)
    stations = CrossCheck(diagnosis, exchange, habit, competitors, place_of)
    listeners = ListenerCheck(entries, diagnosis, exchange, habit)
    qtcs = QtcCheck(competitors, stations.senders, exchange, may_send_qtcs)
    lines = {}
    for one, (sides, _, by_file) in zip(competitors, entries, strict=True):
        if not by_file.keys().isdisjoint(diagnosis.true_calls):
            sides = [diagnosis.renamed.get(side.index, side) for side in sides]
        span = slice(sides[0].index, sides[-1].index + 1) if sides else slice(0)
        partners, checks = diagnosis.partners[span], [CONFIRMED] * len(sides)
        for at in compress(count(), map(not_, diagnosis.mirrored[span])):
            if one.is_listener:
                checks[at], partners[at] = listeners.check(sides[at])
            else:
                checks[at] = stations.check(sides[at], partners[at], one.rules)
        lines[one.id] = CheckedLines(sides, partners, checks, qtcs.rows(one))
    respelt = tr("a call has O for 0 or the reverse, as its own log shows")
    return Outcome(lines, diagnosis, [about_lines(file, its, respelt) for file, its in stations.respelt.items()])


def _habits(competitors: Sequence[Competitor]) -> Habit:
    logs = {log.file: log for one in competitors for log in (*one.logs, *one.spare_logs)}

    @cache
    def habit(file: str, at: int) -> str:
        qsos = logs[file].qsos
        commonest = Counter([qso.sent[at] for qso in qsos]).most_common(1)
        return next((value for value, times in commonest if times >= _HABIT_SHARE * len(qsos)), "")

    return habit
