"""One QSO as two logs and two recordings have it, and where these disagree."""

from collections.abc import Callable, Iterator

from msgspec import Struct

from log_check.audio_records import AudioQso, HeardExchange
from log_check.calls import file_stem
from log_check.problems import Text, tr
from log_check.records import minute_of
from log_check.results import PartnerLine, QsoRow, Report

ReadReport = Callable[[str], Report | None]
"""Gives the report of an Entry.id, or None where there is no such entry."""

_NEAR_MIN = 5  # the widest tolerance that a preset has

DISPUTED = tr("The recordings and the logs disagree")
_SENT = tr("Sent, by the recording")
_RECEIVED = tr("Received, by the recording")


class StationEvidence(Struct, frozen=True):
    """One station's account of a QSO."""

    report: Report
    row: QsoRow | None  # None when its log lacks the QSO
    heard: AudioQso | None  # None when it has no recording, or no row

    def exchanges(self) -> list[tuple[Text, HeardExchange]]:
        """What its recording says was sent and received, each with its label."""
        sides = ((_SENT, self.heard.heard_sent), (_RECEIVED, self.heard.heard_received)) if self.heard else ()
        return [(label, exchange) for label, exchange in sides if exchange]


class Evidence(Struct, frozen=True):
    own: StationEvidence
    partner: StationEvidence | None  # None when it sent no log
    remarks: list[Text]  # none when nothing on a recording is at odds with a log or with the other recording


class EvidenceFinder:
    """Finds the two accounts of any QSO, reading each report once. With no reports it says nothing of partners."""

    def __init__(self, read_report: ReadReport | None) -> None:
        self._read_report = read_report
        self._indexes: dict[str, _Index | None] = {}

    def evidence(self, report: Report, row: QsoRow) -> Evidence:
        index = self._indexes.get(report.id) or _Index(report)
        self._indexes[report.id] = index
        own = index.side(row)
        if self._read_report is None:
            return Evidence(own, None, list(_against_log(own)))
        partner = self._paired(row.partner) if row.partner else self._unpaired(own, row)
        remarks = [*_against_log(own), *_against_partner(own, partner)]
        return Evidence(own, partner, [*remarks, *(_against_log(partner) if partner else ())])

    def _paired(self, line: PartnerLine) -> StationEvidence | None:
        if (index := self._index(line.entry)) is None:
            return None
        # Each of a team's logs has a line of that number.
        rows = index.by_line.get(line.line, ())
        return index.side(next((row for row in rows if (row.time, row.call) == (line.time, line.call)), None))

    def _unpaired(self, own: StationEvidence, row: QsoRow) -> StationEvidence | None:
        """The cross-check found no line. Where the recording has another call, that station's log may have one."""
        heard_call = own.heard.heard_call if own.heard else ""
        index = self._index(file_stem(row.call)) or (self._index(file_stem(heard_call)) if heard_call else None)
        if index is None or index.report is own.report:
            return None
        strays = (each for each in index.report.qsos if each.call == own.report.call and not each.partner)
        near = (each for each in strays if row.time and abs(minute_of(each.time) - minute_of(row.time)) <= _NEAR_MIN)
        return index.side(next(near, None))

    def _index(self, entry_id: str) -> "_Index | None":
        if entry_id not in self._indexes:
            report = self._read_report(entry_id) if self._read_report else None
            self._indexes[entry_id] = _Index(report) if report else None
        return self._indexes[entry_id]


class _Index:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.by_line: dict[int, list[QsoRow]] = {}
        for row in report.qsos:
            self.by_line.setdefault(row.line, []).append(row)
        # A row names its file only when the entry has several.
        verdicts = report.audio.qsos if report.audio else ()
        self._heard = {(log, qso.line): qso for qso in verdicts for log in ("", qso.log)}

    def side(self, row: QsoRow | None) -> StationEvidence:
        return StationEvidence(self.report, row, self._heard.get((row.file, row.line)) if row else None)


def _against_log(side: StationEvidence) -> Iterator[Text]:
    call, row, heard = side.report.call, side.row, side.heard
    if not (row and heard):
        return
    if heard.heard_call and heard.heard_call != row.call:
        yield tr(
            "On the recording of %(call)s the station worked is %(heard_call)s; its log has %(row_call)s.",
            call=call,
            heard_call=heard.heard_call,
            row_call=row.call,
        )
    if heard.heard_sent and heard.heard_sent.agrees is False:
        yield tr(
            "On its recording %(call)s sends %(text)s; its log says that it sent %(sent)s.",
            call=call,
            text=heard.heard_sent.text,
            sent=row.sent,
        )
    if heard.heard_received and heard.heard_received.agrees is False:
        yield tr(
            "On its recording %(call)s is sent %(text)s; it logged %(received)s.",
            call=call,
            text=heard.heard_received.text,
            received=row.received,
        )


def _against_partner(own: StationEvidence, partner: StationEvidence | None) -> Iterator[Text]:
    if not (own.row and own.heard):
        return
    call, other = own.report.call, partner.report.call if partner else own.row.call
    if partner and partner.heard and partner.heard.verdict == "found" and own.heard.verdict != "found":
        yield tr(
            "The recording of %(other)s holds this QSO, though it was not found on that of %(call)s.",
            other=other,
            call=call,
        )
    if own.heard.verdict == "found" and own.row.verdict == "not-in-log" and not (partner and partner.row):
        yield tr(
            "The recording of %(call)s holds this QSO, though the log of %(other)s does not.", call=call, other=other
        )
