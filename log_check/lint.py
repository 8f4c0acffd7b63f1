"""What an entrant can learn about a log before sending it."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from msgspec import structs

from log_check.checking.conduct import serial_faults
from log_check.checking.contest import CheckedContest
from log_check.checking.scoring import score_entry
from log_check.entrants import Entrants
from log_check.problems import Problem, warning
from log_check.reader import read_log, tidy_problems
from log_check.records import Log
from log_check.results import Verdict
from log_check.rules import Rules

_OWN_FAULTS: dict[Verdict, tuple[str, str]] = {
    "outside-period": (
        "the time is outside the contest; times are UTC",
        "время вне зачётного; время указывается по UTC",
    ),
    "outside-segment": (
        "the rules do not allow this band, mode or frequency",
        "диапазон, вид работы или частота не разрешены",
    ),
    "outside-category": ("the QSO does not score in this log's category", "связь не идёт в зачёт в заявленной группе"),
    "band-change-limit": ("the QSO is past the limit of band changes", "связь проведена сверх предела переходов"),
    "dupe": (
        "a repeat of line {line}; it scores only if that one does not",
        "повтор строки {line}; пойдёт в зачёт, только если та снята",
    ),
    "too-soon": ("too soon after line {line}", "слишком рано после строки {line}"),
}


def lint_log(path: Path, rules: Rules | None = None) -> Log:
    """The log, with every problem that shows without the other logs."""
    log = read_log(path, rules)
    problems = [*log.problems, *_order_problems(log)]
    if rules:
        problems += _rule_problems(log, rules)
    else:
        en, ru = "the frequency is in no amateur band", "частота вне любительских диапазонов"
        problems += [warning(log.file, qso.line, en, ru) for qso in log.qsos if not qso.band]
    return structs.replace(log, problems=tidy_problems(problems))


def _order_problems(log: Log) -> Iterator[Problem]:
    if late := next((qso for before, qso in pairwise(log.qsos) if qso.minute < before.minute), None):
        yield warning(log.file, late.line, "the QSOs are not in order of time", "связи идут не по порядку времени")


def _rule_problems(log: Log, rules: Rules) -> Iterator[Problem]:
    """Judge the log as a contest of its own, and report what it loses as claimed."""
    checked = CheckedContest(rules, [log], Entrants(), (), None)
    for one in checked.competitors:
        sides = checked.sides[one.id]
        for note in one.notes:
            yield Problem(log.file, 0, "warning", note.message)
        if faults := serial_faults(one, sides):
            yield warning(
                log.file, 0, f"serials skipped or sent twice: {faults}", f"пропущено или повторено номеров: {faults}"
            )
        sheet = score_entry(one, sides, checked.checks[one.id], heard={}, rulings={}, place_of=checked.place_of)
        for line in sheet.lines:
            if words := _OWN_FAULTS.get(line.claimed.verdict):
                en, ru = (text.format(line=line.claimed.earlier_line) for text in words)
                yield warning(log.file, line.side.qso.line, en, ru)
