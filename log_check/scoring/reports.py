"""An entry's checking report: each QSO with its verdict and the evidence for it."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress, count, repeat
from operator import is_not

from msgspec.structs import force_setattr, replace

from log_check.audio_records import AudioReport, AudioVerdict
from log_check.cross_check.checks import CONFIRMED
from log_check.cross_check.sides import Side
from log_check.decisions import Ruling
from log_check.entries.competitor import Competitor
from log_check.entries.rulings import QsoKey, qso_references
from log_check.memo import Remembered
from log_check.records import NO_TIME, format_minute, minute_of
from log_check.results import PartnerLine, QsoRow, Report
from log_check.scoring.ledgers import IN_FULL
from log_check.scoring.scoresheet import Scoresheet

_NO_GAIN: tuple[int, tuple[str, ...]] = 0, ()  # a bonus, and the names of what is new
_TIMES = Remembered[int, str](lambda minute: "" if minute == NO_TIME else format_minute(minute))


def build_report(
    one: Competitor,
    sheet: Scoresheet,
    partners: Sequence[Side | None],
    *,
    tours: Mapping[int, int],
    audio: AudioReport | None,
    heard: Mapping[QsoKey, AudioVerdict],
    rulings: Mapping[QsoKey, list[Ruling]],
) -> Report:
    rows = _plain_rows(sheet, partners, tours)
    _add_weights_and_losses(rows, sheet)
    _add_verdicts(rows, sheet)
    has_several_logs = len(one.logs) > 1
    if has_several_logs or one.is_listener or audio or heard or one.rulings:
        references = qso_references(one) if audio else {}
        for at, (row, side) in enumerate(zip(rows, sheet.sides, strict=True)):
            ruled = rulings.get(key := (side.qso.file, side.qso.line), ())
            rows[at] = replace(
                row,
                file=side.qso.file if has_several_logs else "",
                sent=f"{side.qso.own_call} {row.sent}".strip() if one.is_listener else row.sent,
                audio=heard.get(key),
                by_ear=any(each.verdict for each in ruled),
                ruling=ruled[-1].reason if ruled else "",
                ref=references.get(key),
            )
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
    return Report(id=one.id, call=one.call, qsos=tuple(rows), qtcs=sheet.qtcs, audio=audio)


def _plain_rows(sheet: Scoresheet, partners: Sequence[Side | None], tours: Mapping[int, int]) -> list[QsoRow]:
    """As if each QSO were confirmed. The fields go by position, which takes half the time, and there are a million."""
    join, times, total = " ".join, _TIMES, sheet.as_checked
    gains = [_NO_GAIN] * len(partners)
    for prize, at in total.won.items():
        bonus, names = gains[at]
        gains[at] = bonus + prize.bonus, (*names, prize.name)
    running = total.running_scores(_qtc_points(sheet))
    columns = zip(
        sheet.sides, partners, total.values, sheet.as_claimed.values, running, gains, sheet.checks, strict=True
    )
    return [
        QsoRow(
            (qso := side.qso).line,
            qso.call,
            "ok",
            checked.points,
            True,
            claimed.points,
            running_score,
            "",
            times[side.minute],
            tours.get(side.minute, 0),
            qso.frequency_khz,
            qso.band,
            qso.mode,
            sent := join(qso.sent).strip(),
            received := join(qso.received).strip(),
            claimed.distance_km if checked.distance_km is None else checked.distance_km,
            0,
            bonus,
            new,
            partner=None
            if other is None
            else PartnerLine(
                other.entry,
                other.signed,
                (its := other.qso).line,
                times[other.minute],
                its.band,
                its.mode,
                its.call,
                received if check is CONFIRMED else join(its.sent).strip(),
                sent if check is CONFIRMED else join(its.received).strip(),
            ),
        )
        for side, other, checked, claimed, running_score, (bonus, new), check in columns
    ]


def _qtc_points(sheet: Scoresheet) -> Counter[int]:
    """By the place of the first QSO that is not before the QTC, or else of the last."""
    points, minutes = Counter[int](), [side.minute for side in sheet.sides] if sheet.qtcs else []
    for qtc in sheet.qtcs if minutes else ():
        points[min(bisect_left(minutes, minute_of(qtc.time)), len(minutes) - 1)] += qtc.points
    return points


def _add_weights_and_losses(rows: list[QsoRow], sheet: Scoresheet) -> None:
    won = sheet.as_checked.won
    for at, weight in {at: prize.weight for prize, at in won.items() if prize.weight > 1}.items():
        rows[at] = replace(rows[at], weight=weight)
    claimed = sheet.as_claimed
    for at in {claimed.won[prize] for prize in claimed.won.keys() - won.keys()}:
        lost = [prize for prize in dict.fromkeys(claimed.prizes[at]) if prize not in won and claimed.won[prize] == at]
        names, bonus = tuple([prize.name for prize in lost]), sum([prize.bonus for prize in lost])
        weight = max([rows[at].weight, *[prize.weight for prize in lost]])
        rows[at] = replace(rows[at], lost=names, lost_bonus=bonus, weight=weight)


def _add_verdicts(rows: list[QsoRow], sheet: Scoresheet) -> None:
    postings = sheet.as_checked.postings
    for at in {*postings, *compress(count(), map(is_not, sheet.checks, repeat(CONFIRMED)))}:
        row, posting, check = rows[at], postings.get(at, IN_FULL), sheet.checks[at]
        # Nobody else has the row yet, and a copy of each would take three times as long.
        force_setattr(row, "verdict", posting.verdict)
        force_setattr(row, "expected", check.expected)
        force_setattr(row, "seen_in_logs", check.seen_in_logs)
        force_setattr(row, "excused", check.excused)
        force_setattr(row, "miscopied", check.miscopied)
        if not posting.counts:
            force_setattr(row, "counted", False)
            force_setattr(row, "points", -posting.penalty)
            force_setattr(row, "penalty", posting.penalty)
            force_setattr(row, "earlier_line", posting.earlier_line)
