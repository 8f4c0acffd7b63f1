"""What a log's other lines say about one of its lines: a station keeps its call and its square, and counts upwards."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from msgspec import structs

from log_check.logs.fields import STANDARD_REPORTS, Fields, plain, position
from log_check.logs.repairs import Repairs
from log_check.problems import Problem
from log_check.records import AsWritten, Qso

# Each band or transmitter may have a count of its own, but no count sends one serial on three lines in four.
_LEAST_PLACEHOLDER_LINES, _PLACEHOLDER_SHARE = 3, 0.75
_NEAR_SERIAL, _NEAR_MIN = 3, 60


def usual_value(qsos: Iterable[Qso], fields: Fields, at: int) -> str:
    """The possible value that the lines send most often in a field."""
    counts = Counter([qso.sent[at] for qso in qsos])
    return min(filter(fields[at].kind_of, counts), key=lambda value: (-counts[value], value), default="")


def follow_habits(qsos: list[Qso], fields: Fields, station: str) -> list[AsWritten]:
    """Turn round the lines that are written back to front, and empty the serials that are placeholders."""
    before: list[AsWritten] = []
    for at in [at for at, qso in enumerate(qsos) if qso.call == station != qso.own_call]:
        before.append(("sides", qso := qsos[at]))
        qsos[at] = structs.replace(qso, own_call=station, sent=qso.received, call=qso.own_call, received=qso.sent)
    serial = position(fields, "serial")
    for at in _reversed_lines(qsos, fields, serial):
        before.append(("sides", qso := qsos[at]))
        qsos[at] = structs.replace(qso, sent=qso.received, received=qso.sent)
    if serial is not None:
        for at in _placeholders(qsos, serial):
            before.append(("placeholder", qso := qsos[at]))
            qsos[at] = structs.replace(qso, sent=(*qso.sent[:serial], "", *qso.sent[serial + 1 :]))
    return before


def habit_warnings(file: str, as_written: Iterable[AsWritten]) -> list[Problem]:
    repairs = Repairs()
    for repair, qso in as_written:
        repairs.add(qso.line, repair)
    return list(repairs.warnings(file))


def _reversed_lines(qsos: Sequence[Qso], fields: Fields, serial: int | None) -> list[int]:
    """Lines whose received exchange is the one that the station must have sent, while the sent one is not."""
    constant = next((at for at, field in enumerate(fields) if field.is_constant), None)
    if constant is not None:
        column = [qso.sent[constant] for qso in qsos]
        if len(distinct := set(column)) < 2:  # nearly every log
            return []
        usual = max(sorted(distinct), key=Counter(column).__getitem__)
        odd = [at for at, value in enumerate(column) if value != usual and plain(value) != plain(usual)]
        is_habit = fields[constant].kind_of(usual) and 2 * len(odd) < len(qsos)
        return [at for at in odd if is_habit and column[at] and plain(qsos[at].received[constant]) == plain(usual)]
    if serial is None:
        return []
    # The line's own number is missing from the count, and stands among those received at its place in time.
    minutes: dict[int, list[int]] = defaultdict(list)
    for qso in qsos:
        if qso.sent[serial].isdecimal():
            minutes[int(qso.sent[serial])].append(qso.minute)
    gaps = {n + 1 for n in minutes if n + 1 not in minutes and n + 2 in minutes}
    return [
        at
        for at, qso in enumerate(qsos if gaps else ())
        if qso.received[serial].isdecimal() and (number := int(qso.received[serial])) in gaps
        if max(minutes[number - 1]) <= qso.minute <= min(minutes[number + 1])
        if qso.sent[serial].isdecimal() and not _is_in_turn(qso, int(qso.sent[serial]), minutes)
    ]


def _is_in_turn(qso: Qso, number: int, minutes: dict[int, list[int]]) -> bool:
    before, after = minutes.get(number - 1, ()), minutes.get(number + 1, ())
    is_between = max(before, default=qso.minute) <= qso.minute <= min(after, default=qso.minute)
    return len(minutes[number]) == 1 and is_between and bool(before or after)


def _placeholders(qsos: Sequence[Qso], serial: int) -> list[int]:
    serials = [qso.sent[serial] for qso in qsos]
    distinct = set(serials)
    if 4 * len(distinct) <= len(serials) + 4 and serials:
        [(commonest, count)] = Counter(serials).most_common(1)
        if commonest.isdecimal() and count >= max(_LEAST_PLACEHOLDER_LINES, _PLACEHOLDER_SHARE * len(serials)):
            return [at for at, value in enumerate(serials) if value == commonest]
    if distinct.isdisjoint(STANDARD_REPORTS) or len(serials) < 2:
        return []
    # A real 59 or 599 is sent once, between its neighbours in the count.
    counted = [(int(qso.sent[serial]), qso.minute) for qso in qsos if qso.sent[serial].isdecimal()]
    strays = []
    for report in (59, 599):
        lines = [at for at, value in enumerate(serials) if value == str(report)]
        near = [minute for number, minute in counted if 0 < abs(number - report) <= _NEAR_SERIAL]
        strays += [at for at in lines if not any(abs(qsos[at].minute - minute) <= _NEAR_MIN for minute in near)]
    return strays
