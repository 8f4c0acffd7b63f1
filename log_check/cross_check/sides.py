"""One station's side of a QSO, ready to be compared with the other's."""

from collections.abc import Iterable

from msgspec import Struct

from log_check.logs.fields import Fields, position
from log_check.records import Qso


class Side(Struct, frozen=True, gc=False):
    index: int  # its place among all the sides of the contest
    qso: Qso
    minute: int  # with the log's clock corrected; NO_TIME for a fragment that has none
    station: str  # the call that the log was sent under; "" for a listener
    entry: str
    witness: bool = False  # a fragment, or a line of a second file: it confirms a partner and claims nothing


def in_time_order(lines: Iterable[tuple[Qso, int, str]], fields: Fields) -> list[tuple[Qso, int, str]]:
    """Each QSO comes with its minute and its log's call. The order depends on what lines say, not where they stand."""
    serial = position(fields, "serial") or 0

    def order(line: tuple[Qso, int, str]) -> tuple[object, ...]:
        qso = line[0]
        return (
            line[1],
            qso.sent[serial].zfill(5),
            qso.band,
            qso.mode,
            qso.call,
            qso.own_call,
            qso.sent,
            qso.received,
            qso.frequency_khz or 0,
            qso.excluded,
        )

    return sorted(lines, key=order)
