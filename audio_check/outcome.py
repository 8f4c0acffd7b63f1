"""The 5% rule: what the verdicts on the QSOs mean for the recording as a whole."""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from msgspec.structs import replace

from audio_check.audit.grading import graded
from audio_check.audit.sample import take_sample
from log_check.audio_records import EDITING, AudioQso, AudioReport, AudioTerms, AudioVerdict, LineKey, Outcome, Sample
from log_check.problems import Problem, Text, tr
from log_check.records import Qso

_UNCHECKED = tr("The recording could not be checked.")


def decide_outcome(qsos: Sequence[AudioQso], limit_percent: float) -> Outcome:
    """Rejected when more than the limit is missing; accepted when even every doubt would not exceed it."""
    return _by_count([qso.verdict for qso in qsos], _allowed(qsos, limit_percent))


def overrule(
    report: AudioReport,
    rulings: Mapping[tuple[str, int], AudioVerdict],
    *,
    confirmed: Collection[LineKey] | None = None,
    risk_percent: float | None = None,
) -> AudioReport:
    """Put the panel's verdicts, given by log file and line, in place of the program's, and settle the outcome anew.

    `confirmed` are the lines that partners' logs confirm: the second half of the self-test.
    """
    qsos = tuple(
        replace(qso, verdict=rulings[qso.log, qso.line], ruled=True, proposed=qso.proposal)
        if (qso.log, qso.line) in rulings
        else qso
        for qso in report.qsos
    )
    test, sample = report.self_test, report.sample
    if test and confirmed is not None:
        test = graded(test, qsos, confirmed, report.missing_limit_percent)
    if sample and risk_percent:
        sample = replace(sample, risk_percent=risk_percent)
    return settled(replace(report, qsos=qsos, self_test=test, sample=sample))


def settled(report: AudioReport) -> AudioReport:
    """With the outcome and the listening plan that follow from its verdicts, its self-test and its findings."""
    report = _by_verdicts(report)
    is_suspect = report.outcome == "accepted" and any(finding.kind in EDITING for finding in report.findings)
    return replace(report, outcome="review") if is_suspect else report


def _by_verdicts(report: AudioReport) -> AudioReport:
    allowed = _allowed(report.qsos, report.missing_limit_percent)
    # After a failed self-test, what the program heard counts for nothing. A time that no file covers still does.
    doubted = [not (report.is_trusted or qso.file is None) for qso in report.qsos]
    pairs = list(zip(report.qsos, doubted, strict=True))
    proposed = _by_count(["unclear" if is_doubted else qso.proposal for qso, is_doubted in pairs], allowed)
    outcome = _by_count(["unclear" if is_doubted and not q.ruled else q.verdict for q, is_doubted in pairs], allowed)
    if not report.sample:
        return replace(report, outcome=outcome)
    sample, to_hear = take_sample(report, report.sample, allowed)
    if sample.outcome or (sample.is_begun and proposed == "review" and to_hear):
        is_counted = sum(qso.ruled and qso.verdict == "missing" for qso in report.qsos) > allowed
        outcome = "rejected" if is_counted else sample.outcome or "review"
    elif outcome != "review":
        sample, to_hear = Sample(seed=sample.seed, risk_percent=sample.risk_percent), ()
    return replace(report, outcome=outcome, sample=sample, to_hear=to_hear if outcome == "review" else ())


def _allowed(qsos: Sequence[AudioQso], limit_percent: float) -> int:
    """In fractions, so that a recording exactly on the limit is never refused for a rounding error."""
    return math.floor(Fraction(str(limit_percent)) * len(qsos) / 100)


def _by_count(verdicts: Sequence[AudioVerdict], allowed: int) -> Outcome:
    if verdicts.count("missing") > allowed:
        return "rejected"
    return "accepted" if len(verdicts) - verdicts.count("found") <= allowed else "review"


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
