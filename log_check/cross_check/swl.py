"""Checks a listener's lines against the logs of the stations that were heard."""

from collections import defaultdict
from collections.abc import Sequence

from log_check.cross_check.checks import Check, show
from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.exchanges import Exchange, Habit
from log_check.cross_check.sides import EntrySides, Side

_MOST_A_MINUTE = 10  # two stations cannot work each other more often; it bounds the work on junk


class ListenerCheck:
    def __init__(self, entries: Sequence[EntrySides], diagnosis: Diagnosis, exchange: Exchange, habit: Habit) -> None:
        self._exchange, self._habit = exchange, habit
        listened = (side for each in entries if each.claims and not each.claims[0].station for side in each.claims)
        heard = {call for side in listened for call in (exchange.station_name(side.qso.own_call), side.call)}
        self._logged: dict[tuple[str, str, int, str, int], list[Side]] = defaultdict(list)
        self._senders: set[str] = set()
        for side in (side for each in entries for side in (*each.claims, *each.witnesses)) if heard else ():
            side = diagnosis.mended.get(side.index) or diagnosis.renamed.get(side.index, side)
            if side.station in heard:
                self._senders.add(side.station)
                self._logged[side.station, side.call, side.qso.band, side.qso.mode, side.minute].append(side)

    def check(self, side: Side) -> tuple[Check, Side | None]:
        """An exchange is right if its sender's own log shows it. The check comes with the line that is its evidence.

        `wrong_fields` holds 0 for the first station and 1 for the second, if its exchange is not right.
        """
        qso, station = side.qso, self._exchange.station_name(side.qso.own_call)
        first = self._nearest(side, station, side.call, qso.sent)
        second = self._nearest(side, side.call, station, qso.received)
        if not first and not second:
            return Check("not-in-log" if self._senders & {station, side.call} else "no-log", False), None
        claims = ((first, qso.sent), (second, qso.received))
        wrong = tuple(at for at, (logged, copied) in enumerate(claims) if not logged or self._differs(copied, logged))
        evidence = next((logged for at, (logged, _) in enumerate(claims) if logged and at in wrong), first or second)
        if len(wrong) == 2 and evidence:
            return Check("wrong-exchange", False, expected=show(evidence.qso.sent)), evidence
        return Check("ok", True, wrong_fields=wrong), evidence

    def _nearest(self, side: Side, station: str, call: str, copied: tuple[str, ...]) -> Side | None:
        tolerance_min = self._exchange.tolerance_min
        minutes = range(side.minute - tolerance_min, side.minute + tolerance_min + 1)
        keys = ((station, call, side.qso.band, side.qso.mode, minute) for minute in minutes)
        near = (other for key in keys for other in self._logged.get(key, [])[:_MOST_A_MINUTE])
        return min(
            near, key=lambda other: (self._differs(copied, other), abs(other.minute - side.minute)), default=None
        )

    def _differs(self, copied: tuple[str, ...], logged: Side) -> bool:
        return bool(self._exchange.wrong_fields(copied, logged.qso, self._habit))
