"""Takes back the reader's repairs of the lines that a partner confirms as they were written."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec import structs

from log_check.cross_check.exchanges import Exchange
from log_check.logs.line_context import habit_warnings
from log_check.records import Log, Qso


def restore_confirmed(logs: Sequence[Log], exchange: Exchange) -> list[Log]:
    name = exchange.station_name
    repaired = {name(log.call) for log in logs if log.as_written}
    worked = {name(qso.call) for log in logs for _, qso in log.as_written}
    theirs: dict[tuple[str, str], list[Qso]] = defaultdict(list)
    for log in (log for log in logs if name(log.call) in worked):
        for qso in (*log.qsos, *(qso for _, qso in log.as_written)):
            if name(qso.call) in repaired:
                theirs[name(log.call), name(qso.call)].append(qso)

    def answers(log: Log, qso: Qso) -> list[bool]:
        """For each line of the partner's at that time, whether it confirms this one."""
        return [
            (exchange.key(qso.sent), exchange.key(qso.received))
            == (exchange.key(other.received), exchange.key(other.sent))
            for other in theirs.get((name(qso.call), name(log.call)), ())
            if other.band == qso.band and abs(other.minute - qso.minute) <= exchange.tolerance_min
        ]

    return [_restore(log, [answers(log, qso) for _, qso in log.as_written]) if log.as_written else log for log in logs]


def _restore(log: Log, answers: list[list[bool]]) -> Log:
    lines = list(zip(log.as_written, answers, strict=True))
    votes = [any(its) for (repair, _), its in lines if repair == "placeholder" and its]
    was_sent = 2 * sum(votes) > len(votes)  # a number that most partners copied is no placeholder on any line
    # A line with two repairs goes back to the first form that is confirmed.
    back = {qso.line: qso for (repair, qso), its in lines[::-1] if any(its) or (repair == "placeholder" and was_sent)}
    if not back:
        return log
    kept = tuple(each for each in log.as_written if each[1].line not in back)
    stale = habit_warnings(log.file, log.as_written)
    problems = [problem for problem in log.problems if problem not in stale]
    problems = sorted([*problems, *habit_warnings(log.file, kept)], key=lambda problem: problem.line)
    qsos = tuple(back.get(qso.line, qso) for qso in log.qsos)
    return structs.replace(log, qsos=qsos, as_written=kept, problems=tuple(problems))
