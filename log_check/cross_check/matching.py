"""Pairs the two sides of each QSO, one to one: first those that agree in full, then the rest by best agreement."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from operator import attrgetter

from rapidfuzz.distance import OSA

from log_check.calls import split_call
from log_check.cross_check.exchanges import AGREES, DIFFERS, Exchange, call_copy
from log_check.cross_check.sides import Side
from log_check.records import NO_TIME

# Sides whose times are further apart than this are taken for one QSO only if the exchanges say so.
_LOOSE_WINDOW_MIN = 15
# A busted call is nearly always one or two characters from the right one.
_MAX_CALL_EDITS = 2
# No side has more unconfirmed rivals than this that are worth weighing; it bounds the work on junk.
_MAX_CANDIDATES = 50
# What speaks against a pair. An exchange weighs 10 if a line has lost it and 20 if it differs, so a busted call with
# both exchanges right comes after the right call with one of them, and before the right call with neither.
_PER_EXCHANGE, _LOST_COLUMN, _BUSTED_CALL, _SECOND_FILE = 10, 5, 30, 1
# A serial marks this very QSO, whatever its band or time. A zone would agree on any QSO of the two stations.
_OTHER_COLUMN_WITH_SERIALS, _OTHER_COLUMN = 35, 45
_MINUTE = attrgetter("minute")


class Matcher:
    def __init__(self, sides: Sequence[Side], exchange: Exchange, tolerance_min: int) -> None:
        """`sides[n].index` is n. Listeners' sides are given with no station, and stay unpaired."""
        self.partners: list[Side | None] = [None] * len(sides)
        self.mirrored = bytearray(len(sides))  # 1 where the two lines agree to the letter, and in time
        self._sides, self._exchange, self._tolerance_min = sides, exchange, tolerance_min
        self._other_column = _OTHER_COLUMN_WITH_SERIALS if exchange.is_numbered else _OTHER_COLUMN

    def unpaired(self) -> list[Side]:
        return [side for side, partner in zip(self._sides, self.partners, strict=True) if not partner and side.station]

    def pair_agreeing(self) -> None:
        groups: dict[tuple[str, str, int, str], list[Side]] = defaultdict(list)  # both stations' sides
        for side in self._sides:
            station, qso = side.station, side.qso
            if station and not side.witness:
                if station < qso.call:
                    groups[station, qso.call, qso.band, qso.mode].append(side)
                elif station != qso.call:
                    groups[qso.call, station, qso.band, qso.mode].append(side)
        partners, mirrored = self.partners, self.mirrored
        for group in groups.values():
            side, other = group[0], group[-1]
            if len(group) == 2 and side.qso.received == other.qso.sent and side.qso.sent == other.qso.received:
                # Nearly every QSO, and nothing to choose.
                if side.station != other.station and abs(side.minute - other.minute) <= self._tolerance_min:
                    partners[side.index], partners[other.index] = other, side
                    mirrored[side.index] = mirrored[other.index] = 1
            elif side is not other:
                ours = [each for each in group if each.station < each.qso.call]
                self._pair_in_turn(ours, [each for each in group if each.station > each.qso.call])

    def _pair_in_turn(self, ours: list[Side], theirs: list[Side]) -> None:
        """Among sides with the same exchanges, taking the earliest that can be paired gives the most pairs."""
        key = self._exchange.key
        queues: dict[Hashable, list[Side]] = defaultdict(list)
        for other in sorted(theirs, key=_MINUTE)[::-1]:
            queues[key(other.qso.sent), key(other.qso.received)].append(other)
        for side in sorted(ours, key=_MINUTE):
            queue = queues[key(side.qso.received), key(side.qso.sent)]
            while queue and queue[-1].minute < side.minute - self._tolerance_min:
                queue.pop()
            if queue and queue[-1].minute <= side.minute + self._tolerance_min:
                other = queue.pop()
                self.partners[side.index], self.partners[other.index] = other, side
                is_exact = (side.qso.sent, side.qso.received) == (other.qso.received, other.qso.sent)
                self.mirrored[side.index] = self.mirrored[other.index] = is_exact

    def pair_the_rest(self) -> None:
        weighed = [
            (doubt, abs(side.minute - other.minute), side.index, other.index)
            for side, other in self._candidates(self.unpaired())
            if side.entry != other.entry or side.station != other.station
            if not (side.witness and other.witness) and (doubt := self._doubt(side, other)) is not None
        ]
        for *_, one, other in sorted(weighed):
            if self.partners[one] is None and self.partners[other] is None:
                self.partners[one], self.partners[other] = self._sides[other], self._sides[one]

    def _candidates(self, sides: list[Side]) -> Iterator[tuple[Side, Side]]:
        """Each side with those that name its station: from the station that it names, or from any at that time."""
        stations = {side.station for side in sides}
        naming: dict[str, list[Side]] = defaultdict(list)
        facing: dict[tuple[str, str], list[Side]] = defaultdict(list)
        for side in sorted((side for side in sides if side.qso.call in stations), key=_MINUTE):
            naming[side.qso.call].append(side)
            facing[side.station, side.qso.call].append(side)
        for side in sides:
            if side.station < side.qso.call:
                theirs = facing.get((side.qso.call, side.station), [])
                yield from ((side, other) for other in around(theirs, side.minute, None))
            for other in around(naming.get(side.station, []), side.minute, self._tolerance_min):
                if other.station != side.qso.call and other.entry != side.entry and side.minute != NO_TIME:
                    yield side, other

    def _doubt(self, side: Side, other: Side) -> int | None:
        """How much speaks against the two being one QSO; None when too much does. `other` names `side`'s station."""
        ours, theirs, agreement = side.qso, other.qso, self._exchange.agreement
        copied, echoed = agreement(ours.received, theirs.sent), agreement(theirs.received, ours.sent)
        if (
            copied == echoed == DIFFERS
            and agreement(ours.received, theirs.received) == agreement(ours.sent, theirs.sent) == AGREES
        ):
            copied = AGREES  # one of the logs has its columns the wrong way round
        doubt = _PER_EXCHANGE * (copied + echoed) + _SECOND_FILE * (side.witness or other.witness)
        columns = ((ours.band, theirs.band), (ours.mode, theirs.mode))
        apart = sum(bool(one and two) and one != two for one, two in columns)
        doubt += self._other_column * apart + _LOST_COLUMN * sum(not (one and two) for one, two in columns)
        if ours.call != other.station:
            bust = None if apart else self._bust_doubt(side, other, copied, echoed)
            return None if bust is None else doubt + bust
        if NO_TIME in (side.minute, other.minute):
            return None if apart or copied == echoed == DIFFERS else doubt + _LOST_COLUMN
        gap_min = abs(side.minute - other.minute)
        if gap_min <= self._tolerance_min:
            return doubt
        is_vouched = DIFFERS not in (copied, echoed) and AGREES in (copied, echoed)
        return doubt + self._other_column if not apart and (is_vouched or gap_min <= _LOOSE_WINDOW_MIN) else None

    def _bust_doubt(self, side: Side, other: Side, copied: int, echoed: int) -> int | None:
        logged, copy = side.qso.call, call_copy(side.qso, other.station)
        if copy == "right":
            return 0
        edits = 1 if split_call(logged)[0] == split_call(other.station)[0] else OSA.distance(logged, other.station)
        # A zone or a code comes back right from any station that was worked; only a serial marks this very QSO.
        is_copied, is_echoed = copied == AGREES, echoed == AGREES and self._exchange.is_numbered
        if copy == "damaged" and DIFFERS not in (copied, echoed) and (is_copied or echoed == AGREES):
            return _LOST_COLUMN + edits
        if (is_copied and is_echoed) or (is_copied and edits <= _MAX_CALL_EDITS) or (is_echoed and edits == 1):
            return _BUSTED_CALL + min(edits, _PER_EXCHANGE - 1)
        return None


def around(sides: list[Side], minute: int, window_min: int | None) -> Iterable[Side]:
    """Of sides in order of time, the nearest to a minute, within a window if one is given."""
    if not sides or (window_min is None and len(sides) <= _MAX_CANDIDATES):
        return sides
    middle = bisect_left(sides, minute, key=_MINUTE)
    first, last = max(0, middle - _MAX_CANDIDATES // 2), middle + _MAX_CANDIDATES // 2
    if window_min is not None:
        first = max(first, bisect_left(sides, minute - window_min, key=_MINUTE))
        last = min(last, bisect_right(sides, minute + window_min, key=_MINUTE))
    return sides[first:last]
