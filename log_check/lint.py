"""What an entrant can learn about a log before sending it."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from msgspec import structs

from log_check.checked_contest import CheckedContest
from log_check.entrants import Entrant, Entrants
from log_check.entries.public_names import public_names
from log_check.judgement import scoresheet
from log_check.problems import Problem, mark, tr, warning
from log_check.reader import read_log, read_logs, tidy_problems
from log_check.records import Log
from log_check.results import Verdict
from log_check.rules import Rules
from log_check.scoring.bounds import scores_apart
from log_check.scoring.own_faults import OUT_OF_BOUNDS
from log_check.scoring.removal import serial_faults

_REPEATS: dict[Verdict, str] = {
    "dupe": mark("a repeat of line %(line)s; it scores only if that one does not"),
    "too-soon": mark("too soon after line %(line)s"),
}
_OWN_FAULTS = OUT_OF_BOUNDS | _REPEATS


def lint_log(path: Path, rules: Rules | None = None) -> Log:
    """The log, with every problem that shows without the other logs."""
    return linted(read_log(path, rules), rules)


def lint_logs(path: Path, rules: Rules | None = None) -> list[Log]:
    """The same for each log of an archive or a letter."""
    return [linted(log, rules) for log in read_logs(path, rules)]


def linted(log: Log, rules: Rules | None, listed: Entrant | None = None) -> Log:
    """With `listed`, the log's row of the entrant list, what is the panel's to settle is left out."""
    problems = [*log.problems, *_order_problems(log), *(_rule_problems(log, rules, listed) if rules else ())]
    return structs.replace(log, problems=tidy_problems(problems))


def _order_problems(log: Log) -> Iterator[Problem]:
    if late := next((qso for before, qso in pairwise(log.qsos) if qso.minute < before.minute), None):
        yield warning(log.file, late.line, tr("the QSOs are not in order of time"))


def _rule_problems(log: Log, rules: Rules, listed: Entrant | None) -> Iterator[Problem]:
    """Judge the log as a contest of its own, and report what it loses as claimed."""
    # However late it came, the log is looked through. A drawn team's row stands for each of its calls.
    rows = (
        (structs.replace(listed, call=log.call, file="", tour=None, code="", received=None, recording_received=None),)
        if listed
        else ()
    )
    checked = CheckedContest(rules, [structs.replace(log, letter=None)], Entrants(rows=rows), (), None)
    for one in checked.competitors:
        sides = checked.sides[one.id]
        for note in filter(None, (*one.notes, None if listed else public_names(one)[2])):
            yield Problem(log.file, 0, "warning", note.message)
        # Where several transmitters are on the air, each band may have a count of its own.
        if one.traits.transmitters == "one" and (faults := serial_faults(one, sides)):
            yield warning(log.file, 0, tr("serials skipped or sent twice: %(faults)s", faults=faults))
        sheet = scoresheet(checked, one, one.category, {})
        yield from (Problem(log.file, 0, "warning", breach.message()) for breach in sheet.breaches)
        for at, posting in sorted(sheet.as_claimed.postings.items()):
            if (words := _OWN_FAULTS.get(posting.verdict)) and not scores_apart(one, sides[at].qso, posting.verdict):
                yield warning(log.file, sides[at].qso.line, tr(words, line=posting.earlier_line))
