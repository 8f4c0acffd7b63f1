"""An entry's checking report: each QSO with its verdict and the evidence for it."""

from collections.abc import Mapping
from functools import lru_cache

from msgspec.structs import replace

from log_check.audio_records import AudioReport, AudioVerdict
from log_check.cross_check.checks import show
from log_check.cross_check.sides import Side
from log_check.decisions import Ruling
from log_check.entries.competitor import Competitor
from log_check.entries.rulings import QsoKey, qso_references
from log_check.records import NO_TIME, format_minute
from log_check.results import PartnerLine, QsoRow, Report
from log_check.scoring.scoresheet import Scoresheet

_time = lru_cache(maxsize=4096)(format_minute)


def build_report(
    one: Competitor,
    sheet: Scoresheet,
    *,
    tours: Mapping[int, int],
    audio: AudioReport | None,
    heard: Mapping[QsoKey, AudioVerdict],
    rulings: Mapping[QsoKey, list[Ruling]],
) -> Report:
    references = qso_references(one) if audio else {}
    has_several_logs, is_listener = len(one.logs) > 1, one.is_listener
    bonuses = one.rules.bonuses
    is_contested = bool(audio or heard or one.rulings)
    rows = []
    for line in sheet.lines:
        qso, check, claimed, checked = line.side.qso, line.check, line.claimed, line.checked
        sent, received, other = show(qso.sent), show(qso.received), check.partner
        partner: PartnerLine | None
        if other and check.is_mirrored:
            at, station = _time(other.minute), line.side.station
            partner = PartnerLine(
                other.entry, qso.call, other.qso.line, at, qso.band, qso.mode, station, received, sent
            )
        else:
            partner = _partner_line(other) if other else None
        worth = checked.worth or claimed.worth
        row = QsoRow(
            line=qso.line,
            call=qso.call,
            verdict=checked.verdict,
            points=checked.worth.points if checked.worth else -checked.penalty,
            counted=checked.worth is not None,
            claimed_points=claimed.worth.points if claimed.worth else 0,
            running_score=line.running_score,
            file=qso.file if has_several_logs else "",
            time=_time(line.side.minute),
            tour=tours.get(line.side.minute, 0),
            frequency_khz=qso.frequency_khz,
            band=qso.band,
            mode=qso.mode,
            sent=f"{qso.own_call} {sent}".strip() if is_listener else sent,
            received=received,
            distance_km=worth.distance_km if worth else None,
            partner=partner,
        )
        # Most rows have none of the rest, and a contest has a million.
        if checked.new or claimed.new:
            lost = [prize for prize in claimed.new if prize not in sheet.won]
            row = replace(
                row,
                bonus=checked.bonus,
                new=tuple([prize[1] for prize in checked.new]),
                lost=tuple([prize[1] for prize in lost]),
                lost_bonus=sum([bonuses[prize[0]].points for prize in lost if prize[0] < len(bonuses)]),
            )
        if check.verdict != "ok" or checked.verdict != "ok" or check.excused or check.miscopied:
            row = replace(
                row,
                penalty=checked.penalty,
                expected=check.expected,
                earlier_line=checked.earlier_line,
                seen_in_logs=check.seen_in_logs,
                excused=check.excused,
                miscopied=check.miscopied,
            )
        if is_contested:
            key = qso.file, qso.line
            reason = ruled[-1].reason if (ruled := rulings.get(key)) else ""
            by_ear = any(each.verdict for each in ruled or ())
            row = replace(row, audio=heard.get(key), by_ear=by_ear, ruling=reason, ref=references.get(key))
        rows.append(row)
    rows += [
        QsoRow(
            line=number,
            call="",
            verdict="unreadable",
            points=0,
            counted=False,
            claimed_points=0,
            running_score=sheet.checked.score + sheet.checked.penalty,
            file=log.file if has_several_logs else "",
        )
        for log in one.logs
        for number in log.unreadable_lines
    ]
    return Report(id=one.id, call=one.call, qsos=tuple(rows), audio=audio)


def _partner_line(side: Side) -> PartnerLine:
    qso = side.qso
    return PartnerLine(
        side.entry,
        side.station,
        qso.line,
        "" if side.minute == NO_TIME else _time(side.minute),
        qso.band,
        qso.mode,
        qso.call,
        show(qso.sent),
        show(qso.received),
    )
