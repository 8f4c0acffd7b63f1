"""Finds the QSOs that a ruling on lines was made on, in a log that may have been sent again since.

A ruling's `qsos` give each one as the log wrote it: the time, band, mode and call, and the value that the ruling
changes. A line that the entrant has since put right no longer matches, so nothing is corrected twice. A ruling on a
whole log gives only a few of its QSOs, and holds for a log that still has one of them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from msgspec import structs

from log_check.calls import normalise_call
from log_check.decisions import TAKES_LINES, Ruling
from log_check.entries.corrections import RECEIVED, is_log_of, mend, with_right_calls
from log_check.logs.fields import Fields, plain, position
from log_check.problems import JudgingError, Problem, Text, tr, warning
from log_check.records import Log, Qso, format_minute
from log_check.rules import Rules


def as_ruled(qso: Qso, ruling: Ruling, fields: Fields) -> str:
    """A QSO as `qsos` has it."""
    field = ruling.field or ""
    values = qso.received if field.startswith(RECEIVED) else qso.sent
    at = position(fields, field.removeprefix(RECEIVED))
    changed = values if ruling.action == "swap-exchanges" else () if at is None else values[at : at + 1]
    return " ".join(
        f"{format_minute(qso.minute)} {qso.band} {qso.mode} {qso.call} {' '.join(map(plain, changed))}".split()
    )


def qsos_of(ruling: Ruling, logs: Iterable[Log], fields: Fields) -> tuple[str, ...]:
    """The `qsos` for a ruling that is being made on one of these logs."""
    found: list[Qso] = []
    for log in (log for log in logs if log.qsos and (ruling.log is None or log.is_named(ruling.log))):
        samples = dict.fromkeys((log.qsos[0], log.qsos[len(log.qsos) // 2], log.qsos[-1]))
        found += filter(ruling.covers, _lines_of(log)) if ruling.lines else samples
    return tuple(as_ruled(qso, ruling, fields) for qso in found)


def locate_rulings(rulings: Sequence[Ruling], logs: Sequence[Log], rules: Rules) -> tuple[list[Ruling], list[Problem]]:
    """The rulings with the lines that each covers now, and warnings about those that no longer fit."""
    if not any(ruling.action in TAKES_LINES and (ruling.lines or ruling.qsos) for ruling in rulings):
        return list(rulings), []
    locator = _Locator(with_right_calls(logs, rulings), rules)
    return [locator.locate(ruling) for ruling in rulings], locator.warnings


class _Locator:
    def __init__(self, logs: Sequence[Log], rules: Rules) -> None:
        self._logs, self._rules = logs, rules
        self.warnings: list[Problem] = []

    def locate(self, ruling: Ruling) -> Ruling:
        if ruling.action not in TAKES_LINES:
            return ruling
        logs = [log for log in self._logs if normalise_call(ruling.call) in (log.call, log.signed_call)]
        named = [log for log in logs if is_log_of(ruling, log)]
        if (qsos := ruling.qsos or ruling.remembered) and logs:
            located = self._follow(ruling, qsos, logs)
        elif ruling.lines and len(named) == 1 and any(map(ruling.covers, named[0].qsos)):
            located = self._first_seen(ruling, named[0])
        else:  # it is on a whole log, or has a mistake that `mend_logs` will name
            return ruling
        if located.lines and not located.qsos and (count := self._contradicted(located, logs)):
            message = tr(
                "This ruling gives only line numbers, and on them it contradicts the partners' logs (QSOs: %(count)s). "
                "Check that the log has not changed since it was made.",
                count=count,
            )
            self._warn(ruling, message)
        return located

    def _follow(self, ruling: Ruling, qsos: Sequence[str], logs: Sequence[Log]) -> Ruling:
        matches = {log.file: self._matching(ruling, qsos, log) for log in logs}
        most = max(matches.values(), key=len)
        if not most:
            message = tr(
                "The log of %(call)s no longer has the QSOs as they were when this ruling was made, so the ruling "
                "changes nothing. Withdraw it, or make it again.",
                call=ruling.call,
            )
            self._warn(ruling, message)
        elif ruling.lines and len(most) < len(qsos):
            message = tr(
                "The log of %(call)s has lost or changed %(gone)s of the %(total)s QSOs that this ruling was made on. "
                "It still holds for the others.",
                call=ruling.call,
                gone=len(qsos) - len(most),
                total=len(qsos),
            )
            self._warn(ruling, message)
        holders = [log for log in logs if matches[log.file]]
        covered = (qso for log in holders for qso in (matches[log.file] if ruling.lines else _lines_of(log)))
        is_named = len(holders) == 1 and is_log_of(ruling, holders[0])
        update = {
            "covered": frozenset((qso.file, qso.line) for qso in covered),
            "lines": (most[0].line, most[-1].line) if ruling.lines and most else ruling.lines,
            "log": ruling.log if is_named else None,  # the corrected log may have come under another name
        }
        return ruling.model_copy(update=update)

    def _matching(self, ruling: Ruling, qsos: Sequence[str], log: Log) -> list[Qso]:
        """Of lines that are alike, as many as were ruled on, and first those that are still in their place."""
        wanted, found = Counter(qsos), []
        for qso in sorted(_lines_of(log), key=lambda qso: not ruling.covers(qso)):
            if wanted[written := as_ruled(qso, ruling, self._rules.fields)] > 0:
                wanted[written] -= 1
                found.append(qso)
        return sorted(found, key=lambda qso: qso.line)

    def _first_seen(self, ruling: Ruling, log: Log) -> Ruling:
        """Nothing says whether the log has changed since the ruling, but the partners' logs can show that it has."""
        first, last = ruling.lines or (0, 0)
        if shift := self._better_shift(ruling, log):
            message = tr(
                "This ruling contradicts the partners' logs on lines %(written)s and agrees with them on lines "
                "%(found)s, so the log seems to have been sent again. It is applied to lines %(found)s: check that, "
                "and make it again there.",
                written=f"{first}–{last}",
                found=f"{first + shift}–{last + shift}",
            )
            self._warn(ruling, message)
            return ruling.model_copy(update={"lines": (first + shift, last + shift)})
        covered = frozenset((qso.file, qso.line) for qso in _lines_of(log) if ruling.covers(qso))
        remembered = qsos_of(ruling, [log], self._rules.fields)
        return ruling.model_copy(update={"remembered": remembered, "covered": covered})

    def _better_shift(self, ruling: Ruling, log: Log) -> int:
        """By how many lines to move a ruling that spoils confirmed QSOs, so that it spoils none and mends the most."""
        first, last = ruling.lines or (0, 0)
        gains = self._gains(ruling, log)
        end = max(gains, default=0)
        mended, spoilt = ([0, *accumulate(gains.get(line) == sign for line in range(end + 1))] for sign in (1, -1))

        def within(counts: list[int], shift: int) -> int:
            return counts[max(0, min(end, last + shift) + 1)] - counts[max(0, min(end + 1, first + shift))]

        if not within(spoilt, 0):
            return 0
        harmless = [shift for shift in range(1 - first, end - first + 1) if not within(spoilt, shift)]
        best = max(harmless, key=lambda shift: (within(mended, shift), -abs(shift)), default=0)
        return best if within(mended, best) > within(mended, 0) else 0

    def _contradicted(self, ruling: Ruling, logs: Sequence[Log]) -> int:
        def count(log: Log) -> int:
            gains = self._gains(ruling, log)
            return sum(gains.get(qso.line) == -1 for qso in log.qsos if ruling.covers(qso))

        return max((count(log) for log in logs if is_log_of(ruling, log)), default=0)

    def _gains(self, ruling: Ruling, log: Log) -> dict[int, int]:
        """By line: 1 where the ruling would make the partner's log agree, and -1 where it would end their agreement."""
        partners = {qso.call for qso in log.qsos} | {normalise_call(ruling.value or "")}
        theirs: dict[str, list[Qso]] = defaultdict(list)
        for other in (other for other in self._logs if other.call in partners):
            theirs[other.call] += (qso for qso in other.qsos if qso.call == log.call)

        def is_confirmed(qso: Qso) -> bool:
            return any(self._agree(qso, other) for other in theirs[qso.call])

        try:
            return {qso.line: is_confirmed(self._changed(qso, ruling)) - is_confirmed(qso) for qso in log.qsos}
        except JudgingError:  # `mend_logs` will name the impossible value
            return {}

    def _changed(self, qso: Qso, ruling: Ruling) -> Qso:
        if ruling.minutes is not None:
            return structs.replace(qso, minute=qso.minute + ruling.minutes)
        return mend(qso, ruling, self._rules.fields)

    def _agree(self, qso: Qso, other: Qso) -> bool:
        pairs = zip(self._rules.fields * 2, qso.sent + qso.received, other.received + other.sent, strict=False)
        return (
            (qso.band, qso.mode) == (other.band, other.mode)
            and abs(qso.minute - other.minute) <= self._rules.cross_check.tolerance_min
            and all(field.is_report or plain(ours) == plain(theirs) for field, ours, theirs in pairs)
        )

    def _warn(self, ruling: Ruling, message: Text) -> None:
        self.warnings.append(warning(ruling.file, ruling.line, message))


def _lines_of(log: Log) -> list[Qso]:
    return sorted((*log.qsos, *log.fragments), key=lambda qso: qso.line)
