"""Pairs the two sides of each QSO, one to one: first those that agree in full, then the rest by best agreement."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from rapidfuzz.distance import OSA

from log_check.calls import split_call
from log_check.cross_check.exchanges import AGREES, DIFFERS, Exchange, call_copy
from log_check.cross_check.sides import Side
from log_check.memo import Memo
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


class Agreed(NamedTuple):
    """The pairs that agree in full, by the index of either side."""

    claims: Mapping[str, list[Side]]  # by station: those that they were found among
    partners: list[Side | None]
    mirrored: bytearray  # 1 where the two lines agree to the letter


_Weighed = tuple[int, int, str, int, str, int, Side, Side]
"""What speaks against a pair, how far apart its times are, what orders it among equals, and its two sides."""


class Matcher:
    """The work goes by stations, so those whose sides and partners are as they were need none."""

    def __init__(self, size: int, exchange: Exchange, memo: Memo) -> None:
        """`size` is more than any side's index."""
        self._exchange, self._tolerance_min, self._memo = exchange, exchange.tolerance_min, memo
        self._other_column = _OTHER_COLUMN_WITH_SERIALS if exchange.is_numbered else _OTHER_COLUMN
        self._earlier: Agreed = memo.last("agreed") or Agreed({}, [], bytearray())
        more = max(0, size - len(self._earlier.partners))
        self.partners = self._earlier.partners + [None] * more
        self.mirrored = self._earlier.mirrored + bytes(more)

    def pair_agreeing(self, claims: Mapping[str, list[Side]]) -> None:
        """`claims` are by station. A pair is made by the one of its stations whose name comes first."""
        unsettled = self._unsettled(claims) if self._earlier.claims else claims
        naming: dict[str, list[Side]] = defaultdict(list)
        for station, sides in unsettled.items():
            for side in sides:
                if side.call < station:
                    naming[side.call].append(side)
        for station, sides in unsettled.items():
            self._pair_in_turn(sides, naming.pop(station, []))
        self._memo.keep("agreed", Agreed(claims, self.partners.copy(), self.mirrored))

    def _unsettled(self, claims: Mapping[str, list[Side]]) -> dict[str, list[Side]]:
        """Parts the pairs of each station whose log has changed, and gives the sides that are to be paired again."""
        before = self._earlier.claims
        changed = {each for each in before.keys() | claims.keys() if before.get(each) != claims.get(each)}
        named = {side.call for each in changed for side in (*before.get(each, ()), *claims.get(each, ()))}
        unsettled = {each: [side for side in claims[each] if side.call in changed] for each in named & claims.keys()}
        unsettled |= {each: claims[each] for each in changed & claims.keys()}
        for side in (side for sides in unsettled.values() for side in sides):
            self.partners[side.index], self.mirrored[side.index] = None, 0
        return unsettled

    def _pair_in_turn(self, ours: list[Side], theirs: list[Side]) -> None:
        """Taking the earliest that agrees gives the most pairs. An X-QSO waits, or it might take a claim's partner."""
        tolerance_min, key, any_mode = self._tolerance_min, self._exchange.key, not self._exchange.compares_modes
        partners, mirrored = self.partners, self.mirrored
        waiting: dict[str, list[Side]] = defaultdict(list)
        for other in sorted(theirs, key=_MINUTE):
            waiting[other.station].append(other)
        for side in sorted([side for side in ours if side.call in waiting and not side.qso.excluded], key=_MINUTE):
            qso, queue, earliest = side.qso, waiting[side.call], side.minute - tolerance_min
            while queue and queue[0].minute < earliest:
                del queue[0]
            for at, other in enumerate(queue):
                if other.minute > side.minute + tolerance_min or at > _MAX_CANDIDATES:
                    break
                its = other.qso
                if its.band == qso.band and (its.mode == qso.mode or any_mode) and not its.excluded:
                    is_exact = its.sent == qso.received and its.received == qso.sent
                    if is_exact or (key(its.sent) == key(qso.received) and key(its.received) == key(qso.sent)):
                        partners[side.index], partners[other.index] = queue.pop(at), side
                        mirrored[side.index] = mirrored[other.index] = is_exact
                        break

    def pair_the_rest(self, unpaired: list[Side]) -> None:
        own: dict[str, list[Side]] = defaultdict(list)
        naming: dict[str, list[Side]] = defaultdict(list)
        for side in sorted(unpaired, key=_MINUTE):
            own[side.station].append(side)
            naming[side.call].append(side)
        weighed: list[_Weighed] = []
        for station, sides in own.items():
            inputs = sides, naming[station]
            weighed += self._memo.get(("weighed", station), inputs, partial(self._weigh, *inputs))
        for *_, side, other in sorted(weighed):
            if self.partners[side.index] is None and self.partners[other.index] is None:
                self.partners[side.index], self.partners[other.index] = other, side

    def _weigh(self, own: list[Side], naming: list[Side]) -> list[_Weighed]:
        return [
            (doubt, abs(side.minute - other.minute), side.entry, side.index, other.entry, other.index, side, other)
            for side, other in self._candidates(own, naming)
            if side.entry != other.entry or side.station != other.station
            if not (side.witness and other.witness) and (doubt := self._doubt(side, other)) is not None
        ]

    def _candidates(self, own: list[Side], naming: list[Side]) -> Iterator[tuple[Side, Side]]:
        """Each side with those that name its station: from the station that it names, or from any at that time."""
        facing: dict[str, list[Side]] = defaultdict(list)
        for other in naming:
            facing[other.station].append(other)
        for side in own if naming else ():
            if side.station < side.call and side.call in facing:
                yield from ((side, other) for other in around(facing[side.call], side.minute, None))
            for other in around(naming, side.minute, self._tolerance_min) if side.minute != NO_TIME else ():
                if other.station != side.call and other.entry != side.entry:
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
        doubt = _PER_EXCHANGE * (copied + echoed) + _SECOND_FILE * (
            side.witness or other.witness or ours.excluded or theirs.excluded
        )
        columns = ((ours.band, theirs.band), (ours.mode, theirs.mode))[: 1 + self._exchange.compares_modes]
        apart = sum(bool(one and two) and one != two for one, two in columns)
        doubt += self._other_column * apart + _LOST_COLUMN * sum(not (one and two) for one, two in columns)
        if side.call != other.station:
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
        logged, copy = side.qso.call, call_copy(side, other)
        if copy == "right":
            return 0
        edits = 1 if split_call(logged)[0] == split_call(other.station)[0] else OSA.distance(logged, other.signed)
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
    first, last = 0, len(sides)
    if window_min is not None:
        first = bisect_left(sides, minute - window_min, key=_MINUTE)
        if first == last or sides[first].minute > minute + window_min:  # nearly always
            return ()
        last = bisect_right(sides, minute + window_min, first, key=_MINUTE)
    middle = bisect_left(sides, minute, first, last, key=_MINUTE)
    return sides[max(first, middle - _MAX_CANDIDATES // 2) : min(last, middle + _MAX_CANDIDATES // 2)]
