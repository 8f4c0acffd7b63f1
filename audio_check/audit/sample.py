"""The listening plan: a risk-limiting audit (Stark, 2008) of the 5% rule, which takes no `found` on trust."""

import hashlib
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from audio_check.audit.sequential_test import refuting_size, sample_size
from log_check.audio_records import AudioQso, AudioReport, LineKey, PlannedQso, Sample

_REFUSAL_RISK = 0.1  # as a share of the stated risk: a wrong refusal accuses an honest entrant
_STEPS = 8  # for so many QSOs heard missing, a page that cannot calculate is told how the sample grows
RESERVE = 160  # draws that get a clip beforehand: enough for a long log with one QSO heard missing


def draw_order(qsos: Sequence[AudioQso], call: str, seed: str) -> list[AudioQso]:
    """Consistent sampling (Rivest, 2018): a QSO keeps its place when a corrected log adds or moves other lines."""
    seen, tickets = Counter[str](), []
    for qso in qsos:
        seen[qso.call] += 1
        tickets.append(hashlib.sha256(f"{seed},{call},{qso.call},{seen[qso.call]}".encode()).digest())
    return [qsos[index] for index in sorted(range(len(qsos)), key=tickets.__getitem__)]


def take_sample(report: AudioReport, asked: Sample, allowed: int) -> tuple[Sample, tuple[PlannedQso, ...]]:
    """Where the audit stands after the panel's verdicts, and what is still to be heard if all of that is there.

    Lines that cannot be pointed to are left out of the draw and counted as absent. So are the program's own missing
    ones, if they are few and it passed its self-test, since a judge hears those anyway.
    """
    is_trusted = report.is_trusted and sum(qso.proposal == "missing" for qso in report.qsos) <= allowed
    order, apart = list[AudioQso](), list[AudioQso]()
    for qso in draw_order(report.qsos, report.call, asked.seed):
        (apart if qso.start_s is None or (is_trusted and qso.proposal == "missing") else order).append(qso)
    within = allowed - sum(not (qso.ruled and qso.verdict == "found") for qso in apart)
    beyond = allowed - sum(qso.ruled and qso.verdict == "missing" for qso in apart)
    blank = Sample(seed=asked.seed, risk_percent=asked.risk_percent)
    if within < 0 or not order:
        return blank, ()
    lines, risk = len(order), asked.risk_percent / 100
    sample = replace(
        blank,
        lines=lines,
        order=tuple(map(_key, order[:RESERVE])),
        accept_at=tuple(sample_size(lines, within, absent, risk) for absent in range(min(within + 1, _STEPS))),
        refuse_within=tuple(refuting_size(lines, beyond, absent, risk * _REFUSAL_RISK) for absent in range(_STEPS)),
    )
    # What a judge cannot make out helps neither to accept the recording nor to refuse it.
    drawn = doubtful = missing = 0
    while not sample.outcome and drawn < lines and order[drawn].ruled:
        doubtful += order[drawn].verdict != "found"
        missing += order[drawn].verdict == "missing"
        drawn += 1
        if doubtful <= within and drawn >= sample_size(lines, within, doubtful, risk):
            sample = replace(sample, outcome="accepted")
        elif missing and drawn <= refuting_size(lines, beyond, missing, risk * _REFUSAL_RISK):
            sample = replace(sample, outcome="rejected")
    # A judge who has heard the first QSO drawn that the program did not doubt is following the plan.
    opening = next((qso for qso in order if qso.proposal == "found"), order[0])
    is_begun = opening.ruled and opening.proposal == "found"
    sample = replace(sample, heard=tuple(map(_key, order[:drawn])), missing=missing, is_begun=is_begun)
    planned = [] if sample.outcome else order[drawn : _reach(order, drawn, within, risk)]
    if not sample.outcome and doubtful > within:  # all hangs on the lines that were counted as absent unheard
        planned = [qso for qso in apart if qso.start_s is not None] + planned
    planned.sort(key=lambda qso: qso is not opening)
    return sample, tuple(_planned(qso) for qso in planned if not qso.ruled)


def _reach(order: Sequence[AudioQso], drawn: int, allowed: int, risk: float) -> int:
    """How far the draw must go, given the QSOs on the way that a judge has already heard out of turn."""
    reach, needed = -1, drawn
    while needed > reach:
        reach = needed
        needed = sample_size(len(order), allowed, sum(q.ruled and q.verdict != "found" for q in order[:reach]), risk)
    return reach


def _key(qso: AudioQso) -> LineKey:
    return qso.log, qso.line


def _planned(qso: AudioQso) -> PlannedQso:
    spans = qso.excerpts or ((qso.start_s or 0.0, qso.end_s or qso.start_s or 0.0),)
    start_s, end_s = spans[0]
    return PlannedQso(
        log=qso.log, line=qso.line, file=qso.file or "", start_s=start_s, end_s=end_s, spans=tuple(sorted(spans))
    )
