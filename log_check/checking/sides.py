"""One station's side of a QSO, ready to be compared with the other's."""

from msgspec import Struct

from log_check.records import FieldKind, Log, Qso


class Side(Struct, frozen=True, gc=False):
    index: int  # its place among all the sides of the contest
    qso: Qso
    minute: int  # with the log's clock corrected
    station: str  # the call that the log was sent under
    entry: str


def in_time_order(logs: list[Log], exchange: tuple[FieldKind, ...]) -> list[tuple[Qso, str]]:
    """Each QSO with its log's call. The order depends on what the lines say, not on where they stand."""
    serial = exchange.index("serial") if "serial" in exchange else 0

    def order(pair: tuple[Qso, str]) -> tuple[object, ...]:
        qso = pair[0]
        number = qso.sent[serial].zfill(5)
        return (
            qso.minute,
            number,
            qso.band,
            qso.mode,
            qso.call,
            qso.own_call,
            qso.sent,
            qso.received,
            qso.frequency_khz or 0,
            qso.excluded,
        )

    return sorted(((qso, log.call) for log in logs for qso in log.qsos), key=order)


def plain(value: str) -> str:
    """Numbers compare as numbers: 7 is 007."""
    return (value.lstrip("0") or "0") if value.isdigit() else value


class Exchange:
    """Compares what one station copied with what the other says it sent."""

    def __init__(self, kinds: tuple[FieldKind, ...], *, compare_reports: bool) -> None:
        self.kinds = kinds
        self._compare_reports = compare_reports
        self._telling = [at for at, kind in enumerate(kinds) if kind != "report"]

    def key(self, values: tuple[str, ...]) -> tuple[str, ...]:
        """The fields that tell one QSO from another."""
        return tuple(plain(values[at]) for at in self._telling)

    def wrong_fields(self, copied: tuple[str, ...], sent: tuple[str, ...]) -> list[int]:
        """A field that the sender did not log cannot prove the copy wrong, and a report may be left out by either."""
        if copied == sent:
            return []
        return [at for at, kind in enumerate(self.kinds) if sent[at] and not self._same(kind, copied[at], sent[at])]

    def _same(self, kind: FieldKind, copied: str, sent: str) -> bool:
        if kind != "report":
            return plain(copied) == plain(sent)
        # 59, 599 and 5NN are one report.
        same = copied.replace("N", "9").ljust(3, "9") == sent.replace("N", "9").ljust(3, "9")
        return same or not copied or not self._compare_reports
