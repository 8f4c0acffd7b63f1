"""Checks a listener's lines against the logs of the stations that were heard."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from log_check.cross_check.checks import Check, show
from log_check.cross_check.exchanges import Exchange
from log_check.cross_check.sides import Side

_MOST_A_MINUTE = 10  # two stations cannot work each other more often; it bounds the work on junk


class ListenerCheck:
    def __init__(
        self, sides: Sequence[Side], mended: Mapping[int, Side], exchange: Exchange, tolerance_min: int
    ) -> None:
        self._exchange, self._tolerance_min = exchange, tolerance_min
        heard = {call for side in sides if not side.station for call in (side.qso.own_call, side.qso.call)}
        self._logged: dict[tuple[str, str, int, str, int], list[Side]] = defaultdict(list)
        self._senders: set[str] = set()
        for side in (mended.get(side.index, side) for side in sides) if heard else ():
            if side.station in heard:
                self._senders.add(side.station)
                self._logged[side.station, side.qso.call, side.qso.band, side.qso.mode, side.minute].append(side)

    def check(self, side: Side) -> Check:
        """An exchange is right if its sender's own log shows it.

        `wrong_fields` holds 0 for the first station and 1 for the second, if its exchange is not right.
        """
        qso = side.qso
        first = self._nearest(side, qso.own_call, qso.call, qso.sent)
        second = self._nearest(side, qso.call, qso.own_call, qso.received)
        if not first and not second:
            return Check("not-in-log" if self._senders & {qso.own_call, qso.call} else "no-log", False)
        claims = ((first, qso.sent), (second, qso.received))
        wrong = tuple(at for at, (logged, copied) in enumerate(claims) if not logged or self._differs(copied, logged))
        evidence = next((logged for at, (logged, _) in enumerate(claims) if logged and at in wrong), first or second)
        if len(wrong) == 2 and evidence:
            return Check("wrong-exchange", False, evidence, expected=show(evidence.qso.sent))
        return Check("ok", True, evidence, wrong_fields=wrong)

    def _nearest(self, side: Side, station: str, call: str, copied: tuple[str, ...]) -> Side | None:
        minutes = range(side.minute - self._tolerance_min, side.minute + self._tolerance_min + 1)
        keys = ((station, call, side.qso.band, side.qso.mode, minute) for minute in minutes)
        near = (other for key in keys for other in self._logged.get(key, [])[:_MOST_A_MINUTE])
        return min(
            near, key=lambda other: (self._differs(copied, other), abs(other.minute - side.minute)), default=None
        )

    def _differs(self, copied: tuple[str, ...], logged: Side) -> bool:
        return bool(self._exchange.wrong_fields(copied, logged.qso))
