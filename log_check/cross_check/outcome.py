"""Runs the whole cross-check, and gives each entry its part."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import compress, count
from operator import not_
from typing import NamedTuple

from log_check.cross_check.absent_station import Claimant, check_absent
from log_check.cross_check.checks import CONFIRMED, Check, CrossCheck
from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.exchanges import Exchange, Habit
from log_check.cross_check.qtcs import QtcCheck
from log_check.cross_check.sides import EntrySides, Side
from log_check.cross_check.swl import ListenerCheck
from log_check.entries.competitor import Competitor
from log_check.logs.lines import END
from log_check.logs.repairs import about_lines
from log_check.memo import Memo
from log_check.places import Location
from log_check.problems import Problem, tr
from log_check.records import Log
from log_check.results import QtcRow
from log_check.rules import Rules

_HABIT_SHARE = 0.75  # of a log's lines; a station that moves or changes its crew has no value that common
_RESPELT = tr("a call has O for 0 or the reverse, as its own log shows")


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
    diagnosis, habit, name = Diagnosis(entries, exchange, memo), _habits(competitors), exchange.station_name
    logs = [log for one in competitors if not one.is_listener for log in one.logs]
    senders = {name(diagnosis.true_calls.get(log.file, log.call)) for log in logs}
    senders.update(map(name, diagnosis.true_calls.values()))
    cut_off = {name(log.call): max((qso.minute for qso in log.qsos), default=0) for log in logs if _has_no_end(log)}
    stations = CrossCheck(exchange, habit, diagnosis.mended, cut_off)
    listeners = ListenerCheck(entries, diagnosis, exchange, habit)
    qtcs = QtcCheck(competitors, senders, exchange, may_send_qtcs)
    no_logs = _no_log_checks([s for s in diagnosis.unpaired if s.call not in senders], competitors, place_of, memo)
    mended: dict[str, list[Side]] = defaultdict(list)  # by entry: its own and its partners'
    for side in diagnosis.mended.values():
        for each in filter(None, (side, diagnosis.partners[side.index])):
            mended[each.entry].append(side)
    lines, problems = {}, []
    for one, (sides, _, by_file) in zip(competitors, entries, strict=True):
        if not by_file.keys().isdisjoint(diagnosis.true_calls):
            sides = [diagnosis.renamed.get(side.index, side) for side in sides]
        span = slice(sides[0].index, sides[-1].index + 1) if sides else slice(0)
        if one.is_listener:
            heard = list(map(listeners.check, sides))
            partners, checks = [evidence for _, evidence in heard], [check for check, _ in heard]
        else:
            partners = diagnosis.partners[span]
            inputs = sides, partners, diagnosis.mirrored[span], no_logs[one.id], one.rules
            check_all = partial(_check_all, stations, *inputs)
            checks, respelt = memo.get(("checks", one.id), (inputs, mended[one.id], cut_off), check_all)
            problems += respelt
        lines[one.id] = CheckedLines(sides, partners, checks, qtcs.rows(one))
    return Outcome(lines, diagnosis, problems)


def _check_all(
    stations: CrossCheck,
    sides: list[Side],
    partners: list[Side | None],
    mirrored: bytearray,
    no_logs: dict[int, Check],
    rules: Rules,
) -> tuple[list[Check], list[Problem]]:
    checks, respelt = [CONFIRMED] * len(sides), defaultdict(list)
    for at in compress(count(), map(not_, mirrored)):
        side, partner = sides[at], partners[at]
        checks[at] = no_logs.get(side.index) or stations.check(side, partner, rules)
        if partner and side.call != partner.station and checks[at].verdict != "busted-call":
            respelt[side.qso.file].append(side.qso.line)
    return checks, [about_lines(file, its, _RESPELT) for file, its in respelt.items()]


def _no_log_checks(
    sides: list[Side], competitors: Sequence[Competitor], place_of: Callable[[str], Location], memo: Memo
) -> dict[str, dict[int, Check]]:
    """By entry and index."""
    claimants = {one.id: Claimant(one.traits.place, one.rules) for one in competitors}
    by_call: dict[str, list[Side]] = defaultdict(list)
    for side in sides:
        by_call[side.call].append(side)
    checks: dict[str, dict[int, Check]] = defaultdict(dict)
    for call, its in by_call.items():
        inputs = its, [claimants[side.entry] for side in its], place_of(its[0].qso.call).country
        for side, check in zip(its, memo.get(("absent", call), inputs, partial(check_absent, *inputs)), strict=True):
            checks[side.entry][side.index] = check
    return checks


def _has_no_end(log: Log) -> bool:
    return not any(header.key == END for header in reversed(log.headers))


def _habits(competitors: Sequence[Competitor]) -> Habit:
    logs = {log.file: log for one in competitors for log in (*one.logs, *one.spare_logs)}

    @cache
    def habit(file: str, at: int) -> str:
        qsos = logs[file].qsos
        commonest = Counter([qso.sent[at] for qso in qsos]).most_common(1)
        return next((value for value, times in commonest if times >= _HABIT_SHARE * len(qsos)), "")

    return habit
