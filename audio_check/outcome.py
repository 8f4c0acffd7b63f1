"""The 5% rule: what the verdicts on the QSOs mean for the recording as a whole."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from msgspec.structs import replace

from log_check.audio_records import AudioQso, AudioReport, AudioTerms, AudioVerdict, Outcome
from log_check.problems import Problem, Text, tr
from log_check.records import Qso

_UNCHECKED = tr("The recording could not be checked.")


def decide_outcome(qsos: Sequence[AudioQso], limit_percent: float) -> Outcome:
    """Rejected when more than the limit is missing; accepted when even every doubt would not exceed it."""
    # In fractions, so that a recording exactly on the limit is never refused for a rounding error.
    allowed = Fraction(str(limit_percent)) * len(qsos) / 100
    if sum(qso.verdict == "missing" for qso in qsos) > allowed:
        return "rejected"
    return "accepted" if sum(qso.verdict != "found" for qso in qsos) <= allowed else "review"


def overrule(report: AudioReport, rulings: Mapping[tuple[str, int], AudioVerdict]) -> AudioReport:
    """Put the panel's verdicts, given by log file and line, in place of the program's."""
    qsos = tuple(
        replace(qso, verdict=rulings[qso.log, qso.line], ruled=True) if (qso.log, qso.line) in rulings else qso
        for qso in report.qsos
    )
    return replace(report, qsos=qsos, outcome=decide_outcome(qsos, report.missing_limit_percent))


def unplaced(qso: Qso, verdict: AudioVerdict, reason: Text) -> AudioQso:
    """A verdict that points to no place on a recording."""
    return AudioQso(log=qso.file, line=qso.line, call=qso.call, verdict=verdict, reason=reason)


def unchecked(call: str, qsos: Sequence[Qso], terms: AudioTerms, problem: Problem) -> AudioReport:
    """The report of a check that failed. The fault is ours, so no QSO is missing."""
    verdicts = tuple(unplaced(qso, "unclear", _UNCHECKED) for qso in qsos)
    return AudioReport(
        call=call,
        outcome=decide_outcome(verdicts, terms.missing_limit_percent),
        missing_limit_percent=terms.missing_limit_percent,
        qsos=verdicts,
        problems=(problem,),
    )
