"""Checks each QTC against the rules, against the sender's own QSOs, and against the other station's log."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from operator import eq
from typing import NamedTuple

from log_check.cross_check.exchanges import Exchange
from log_check.entries.competitor import Competitor
from log_check.logs.fields import plain, position
from log_check.logs.times import MINUTES_A_DAY
from log_check.records import Qso, Qtc, format_minute
from log_check.results import QtcRow, QtcVerdict

_MOST_WEIGHED = 50  # many times what two stations may exchange; it bounds the work on junk


class _Line(NamedTuple):
    qtc: Qtc
    other: str  # the other station's call, as it is written
    is_sent: bool
    reported: tuple[int, str, str]  # the QSO's time, station and serial


class QtcCheck:
    def __init__(
        self,
        competitors: Sequence[Competitor],
        senders: Container[str],
        exchange: Exchange,
        may_send: Callable[[Competitor, str], bool],
    ) -> None:
        """`senders` are the stations that sent logs. `may_send` is asked about a call under an entry's rules."""
        self._exchange, self._senders, self._may_send = exchange, senders, may_send
        self._lines = {one.id: list(self._read(one)) for one in competitors if one.rules.qtcs}
        by_pair: dict[tuple[str, str], list[_Line]] = defaultdict(list)
        for one in competitors:
            for line in self._lines.get(one.id, ()):
                by_pair[exchange.station_name(one.call), exchange.station_name(line.other)].append(line)
        self._partners: dict[tuple[str, int], _Line] = {}  # by file and line
        for (station, other), ours in by_pair.items():
            if station < other:
                self._pair(ours, by_pair.get((other, station), []))

    def _read(self, one: Competitor) -> Iterator[_Line]:
        name, is_sender = self._exchange.station_name, self._may_send(one, one.call)
        for qtc in (qtc for log in one.logs for qtc in log.qtcs):
            other = qtc.calls[name(qtc.calls[0]) == name(one.call)]
            # Where both may send, the line's own order decides: the receiver, then the sender.
            is_sent = is_sender and (not self._may_send(one, other) or other == qtc.calls[0])
            yield _Line(qtc, other, is_sent, (qtc.qso_time, name(qtc.qso_call), qtc.qso_serial))

    def _pair(self, ours: list[_Line], theirs: list[_Line]) -> None:
        """Two lines are one QTC if two of its three parts agree, or one of them and the series."""
        weighed = [
            (-agreed, line.qtc.series != other.qtc.series, at, its)
            for at, line in enumerate(ours[:_MOST_WEIGHED])
            for its, other in enumerate(theirs[:_MOST_WEIGHED])
            if (agreed := sum(map(eq, line.reported, other.reported))) + (line.qtc.series == other.qtc.series) > 1
        ]
        for *_, at, its in sorted(weighed):
            if _key(ours[at]) not in self._partners and _key(theirs[its]) not in self._partners:
                self._partners |= {_key(ours[at]): theirs[its], _key(theirs[its]): ours[at]}

    def rows(self, one: Competitor) -> tuple[QtcRow, ...]:
        lines, terms, name = self._lines.get(one.id), one.rules.qtcs, self._exchange.station_name
        if not (lines and terms):
            return ()
        made: dict[str, list[Qso]] = defaultdict(list)
        for qso in (qso for log in one.logs for qso in log.qsos):
            made[name(qso.call)].append(qso)
        shift_min = next((r.minutes or 0 for r in reversed(one.ruled("shift-clock")) if not r.lines), 0)
        rows, counts, reported = [], Counter[str](), set[object]()
        for line in sorted((line for line in lines if not line.qtc.excluded), key=lambda line: line.qtc.minute):
            qtc, other, partner = line.qtc, name(line.other), self._partners.get(_key(line))
            what = ("" if line.is_sent else other, line.reported)
            verdict = self._own_fault(one, line, made, shift_min) or ("dupe" if what in reported else None)
            if not verdict and terms.limit and counts[other] >= terms.limit:
                verdict = "over-limit"
            verdict = verdict or self._against_partner(line, partner)
            is_counted = verdict == "ok" or (verdict == "no-log" and one.rules.no_log is not None)
            if is_counted:
                counts[other] += 1
                reported.add(what)
            row = QtcRow(
                line=qtc.line,
                time=format_minute(qtc.minute + shift_min),
                band=qtc.band,
                call=line.other,
                is_sent=line.is_sent,
                series=qtc.series,
                text=_text(qtc),
                verdict=verdict,
                points=terms.points * is_counted,
                expected=_text(partner.qtc) if partner and verdict == "miscopied" else "",
            )
            rows.append(row)
        return tuple(rows)

    def _own_fault(self, one: Competitor, line: _Line, made: dict[str, list[Qso]], shift_min: int) -> QtcVerdict | None:
        qtc, rules, name = line.qtc, one.rules, self._exchange.station_name
        sender, receiver = (one.call, line.other) if line.is_sent else (line.other, one.call)
        is_one_way = bool(rules.qtcs and rules.qtcs.senders.model_fields_set)
        if (
            qtc.minute + shift_min not in rules.tour_by_minute
            or qtc.band not in rules.bands
            or not self._may_send(one, sender)
            or (is_one_way and self._may_send(one, receiver))
        ):
            return "outside-rules"
        if line.reported[1] == name(receiver):
            return "returned"
        at, tolerance_min = position(rules.fields, "serial") or 0, self._exchange.tolerance_min
        is_made = not line.is_sent or any(
            qso.minute <= qtc.minute
            and plain(qso.received[at]) == qtc.qso_serial
            and (qso.minute - qtc.qso_time + tolerance_min) % MINUTES_A_DAY <= 2 * tolerance_min
            for qso in made.get(line.reported[1], ())
        )
        return None if is_made else "no-such-qso"

    def _against_partner(self, line: _Line, partner: _Line | None) -> QtcVerdict:
        """The sender does not pay for the receiver's copy."""
        if partner is None:
            return "not-in-log" if self._exchange.station_name(line.other) in self._senders else "no-log"
        return "ok" if line.is_sent or line.reported == partner.reported else "miscopied"


def _key(line: _Line) -> tuple[str, int]:
    return line.qtc.file, line.qtc.line


def _text(qtc: Qtc) -> str:
    return f"{qtc.qso_time // 60:02}{qtc.qso_time % 60:02} {qtc.qso_call} {qtc.qso_serial}"
