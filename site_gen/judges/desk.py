"""One station's listening desk: the queue of what a judge should hear, and the timeline of the recording."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

import msgspec
from msgspec import Struct

from log_check.audio_records import AudioQso, AudioReport, Clip, Finding, RecordingFile
from log_check.cross_check.audio_evidence import DISPUTED, Evidence, EvidenceFinder, ReadReport
from log_check.problems import Text
from log_check.records import minute_of
from log_check.results import Contest, QsoRow, Report

Queue = Literal["missing", "unclear", "finding", "ruled", "sample", "drawn"]
"""`drawn` is a found QSO that is there only for the listening plan."""
_QUEUE_ORDER: tuple[Queue, ...] = ("missing", "unclear", "finding", "ruled", "sample", "drawn")


class Case(Struct, frozen=True, kw_only=True):
    """A QSO or a finding to listen to."""

    id: str  # on the page
    key: str  # what a judge's decision is stored under; it outlasts a corrected log
    queue: Queue
    minute: float | None  # where it stands on the timeline
    clip: Clip | None
    qso: AudioQso | None = None
    row: QsoRow | None = None
    finding: Finding | None = None
    evidence: Evidence | None = None

    @property
    def dispute(self) -> Text | None:
        """The heading of a found QSO that is in the queue because its evidence is at odds."""
        return DISPUTED if self.queue == "sample" and self.evidence and self.evidence.remarks else None


class Lane(Struct, frozen=True, kw_only=True):
    """One tour of the timeline. Positions are percentages of its length."""

    start: str
    end: str
    covered: list[tuple[float, float]]  # position and width
    found: list[float]
    cases: list[tuple[float, Case]]


def cases(report: Report, read_report: ReadReport | None = None) -> list[Case]:
    """`read_report` gives the reports of the partners that have a recording, for what it says of the same QSOs."""
    found = [*_qso_cases(report, EvidenceFinder(read_report)), *_finding_cases(report.audio)] if report.audio else []
    return sorted(found, key=lambda case: (_QUEUE_ORDER.index(case.queue), not case.dispute))


def timeline(contest: Contest, report: Report, queue: Sequence[Case]) -> list[Lane]:
    files = report.audio.files if report.audio else ()
    found = [minute for qso, _, minute in _placed_qsos(report) if minute and qso.verdict == "found"]
    lanes = []
    for tour in contest.tours:
        span = _Span(minute_of(tour.start), minute_of(tour.end) + 1)
        lanes.append(
            Lane(
                start=tour.start,
                end=tour.end,
                covered=[part for file in files if (part := span.covered_by(file))],
                found=[span.position(minute) for minute in found if minute in span],
                cases=[(span.position(case.minute), case) for case in queue if case.minute and case.minute in span],
            )
        )
    return lanes


def _placed_qsos(report: Report) -> Iterator[tuple[AudioQso, QsoRow | None, float | None]]:
    """Each verdict with its row and its moment. Logs give whole minutes, so the QSOs of one are spread over it."""
    rows = {(row.file, row.line): row for row in report.qsos}
    verdicts = report.audio.qsos if report.audio else ()
    # A row names its file only when the entry has several.
    pairs = [(qso, rows.get((qso.log, qso.line)) or rows.get(("", qso.line))) for qso in verdicts]
    for time, group in groupby(pairs, key=lambda pair: pair[1].time if pair[1] else ""):
        same_minute = list(group)
        for index, (qso, row) in enumerate(same_minute):
            yield qso, row, minute_of(time) + (index + 0.5) / len(same_minute) if time else None


def _qso_cases(report: Report, finder: EvidenceFinder) -> Iterator[Case]:
    drawn = set(report.audio.sample.order if report.audio and report.audio.sample else ())
    for number, (qso, row, minute) in enumerate(_placed_qsos(report), 1):
        evidence = finder.evidence(report, row) if row else None
        is_disputed, is_drawn = bool(evidence and evidence.remarks), (qso.log, qso.line) in drawn
        if qso.verdict != "found" or qso.clip or qso.ruled or is_disputed or is_drawn:
            when_found: Queue = "drawn" if is_drawn and not is_disputed else "sample"
            yield Case(
                id=f"qso-{number}",
                key=msgspec.json.encode(row.ref).decode() if row and row.ref else "",
                queue="ruled" if qso.ruled else when_found if qso.verdict == "found" else qso.verdict,
                minute=minute,
                clip=qso.clip,
                qso=qso,
                row=row,
                evidence=evidence,
            )


def _finding_cases(audio: AudioReport) -> Iterator[Case]:
    starts = {file.file: file.start_minute for file in audio.files}
    for number, finding in enumerate(audio.findings, 1):
        start = starts.get(finding.file or "")
        yield Case(
            id=f"finding-{number}",
            key=f"{finding.kind} {finding.file} {finding.start_s} {finding.message['en']}",
            queue="finding",
            minute=None if start is None or finding.start_s is None else start + finding.start_s / 60,
            clip=finding.clip,
            finding=finding,
        )


class _Span(Struct, frozen=True):
    start_minute: int
    end_minute: int

    def __contains__(self, minute: float) -> bool:
        return self.start_minute <= minute < self.end_minute

    def position(self, minute: float) -> float:
        return round(100 * min(1, max(0, (minute - self.start_minute) / (self.end_minute - self.start_minute))), 2)

    def covered_by(self, file: RecordingFile) -> tuple[float, float] | None:
        if file.start_minute is None:
            return None
        left, right = self.position(file.start_minute), self.position(file.start_minute + file.duration_s / 60)
        return (left, round(right - left, 2)) if right > left else None
