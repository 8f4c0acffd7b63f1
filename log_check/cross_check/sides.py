"""One station's side of a QSO, ready to be compared with the other's."""

from collections.abc import Sequence
from itertools import count, pairwise, repeat
from operator import attrgetter, lt
from typing import NamedTuple

from msgspec import Struct

from log_check.cross_check.exchanges import Exchange
from log_check.entries.competitor import Competitor
from log_check.entries.corrections import clock_shift_min
from log_check.logs.fields import position
from log_check.records import NO_TIME, Log, Qso


class Side(Struct, frozen=True, gc=False):
    index: int  # its own number in the contest; an entry's are in a row, in order of time
    qso: Qso
    minute: int  # with the log's clock corrected; NO_TIME for a fragment that has none
    station: str  # whose log it is, by `Exchange.station_name`; "" for a listener
    call: str  # whom it names, likewise
    signed: str  # the call that the log was sent under, as it is written
    entry: str
    witness: bool = False  # a fragment, or a line of a second file: it confirms a partner and claims nothing


class EntrySides(NamedTuple):
    claims: list[Side]
    witnesses: list[Side]  # what is left of the unreadable lines, and the lines that only its other files have
    by_file: dict[str, list[Side]]  # both


def make_sides(one: Competitor, first_index: int, exchange: Exchange) -> EntrySides:
    claims = _sides(one, [(log, log.qsos) for log in one.logs], first_index, exchange, is_witness=False)
    lines: list[tuple[Log, Sequence[Qso]]] = [(log, log.fragments) for log in one.logs]
    seen = {(e.call, e.minute, e.band, e.mode) for log in one.logs if one.spare_logs for e in log.qsos}
    for log in one.spare_logs:
        new = [qso for qso in (*log.qsos, *log.fragments) if (qso.call, qso.minute, qso.band, qso.mode) not in seen]
        seen |= {(qso.call, qso.minute, qso.band, qso.mode) for qso in new}
        lines.append((log, new))
    witnesses = _sides(one, [] if one.is_listener else lines, first_index + len(claims), exchange, is_witness=True)
    if len(lines) == 1:
        return EntrySides(claims, witnesses, {one.logs[0].file: claims + witnesses if witnesses else claims})
    by_file = {log.file: [side for side in claims + witnesses if side.qso.file == log.file] for log, _ in lines}
    return EntrySides(claims, witnesses, by_file)


def _sides(
    one: Competitor, lines: list[tuple[Log, Sequence[Qso]]], first_index: int, exchange: Exchange, *, is_witness: bool
) -> list[Side]:
    qsos = [qso for _, its in lines for qso in its]
    minutes = [minute for log, its in lines for minute in true_minutes(one, log, its)]
    signed = [call for log, its in lines for call in ["" if one.is_listener else log.call] * len(its)]
    if order := _time_order(qsos, minutes, position(exchange.fields, "serial") or 0):
        qsos, minutes, signed = [qsos[n] for n in order], [minutes[n] for n in order], [signed[n] for n in order]
    stations, calls = map(exchange.station_name, signed), map(exchange.station_name, map(attrgetter("call"), qsos))
    return list(
        map(Side, count(first_index), qsos, minutes, stations, calls, signed, repeat(one.id), repeat(is_witness))
    )


def true_minutes(one: Competitor, log: Log, qsos: Sequence[Qso]) -> list[int]:
    shifts = [ruling for ruling in one.ruled("shift-clock") if ruling.log is None or log.is_named(ruling.log)]
    if not shifts:
        return [qso.minute for qso in qsos]
    return [qso.minute + clock_shift_min(qso, shifts) * (qso.minute != NO_TIME) for qso in qsos]


def _time_order(qsos: list[Qso], minutes: list[int], serial: int) -> list[int] | None:
    """It depends on what the lines say, and not on where they stand. None if they are in that order already."""
    times = list(zip(minutes, [qso.sent[serial].zfill(5) for qso in qsos], strict=True))
    if all(map(lt, times, times[1:])):
        return None
    order = sorted(range(len(qsos)), key=times.__getitem__)
    keys: list[tuple[object, ...]] = [*times]
    for at in {at for pair in pairwise(order) if times[pair[0]] == times[pair[1]] for at in pair}:
        q = qsos[at]
        keys[at] += q.band, q.mode, q.call, q.own_call, q.sent, q.received, q.frequency_khz or 0, q.excluded
    return sorted(order, key=keys.__getitem__)
