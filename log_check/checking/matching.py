"""Pairs the two sides of each QSO, one to one, the surest pairs first."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter

from rapidfuzz.distance import OSA

from log_check.calls import split_call
from log_check.checking.sides import Exchange, Side

# Sides that differ in band, mode or time are paired only to explain why a QSO is lost. Further apart than this,
# they are taken for one QSO only if an exchange agrees.
_LOOSE_WINDOW_MIN = 15
_ANY_TIME_MIN = 10**9
# A busted call is nearly always one or two characters from the right one.
_MAX_CALL_EDITS = 2
# No station is called by more unconfirmed partners than this within the tolerance; it bounds the work on junk.
_MAX_CANDIDATES = 50
_MINUTE = attrgetter("minute")

_Key = Callable[[Side, bool], Hashable]
"""What two sides must have in common. The flag is set for the second station, whose sent and received change places."""


class Matcher:
    def __init__(self, sides: Sequence[Side], exchange: Exchange, tolerance_min: int) -> None:
        """`sides[n].index` is n. Listeners' sides are given with no station, and stay unpaired."""
        self.partners: list[Side | None] = [None] * len(sides)
        self._exchange, self._tolerance_min = exchange, tolerance_min
        stations = [side for side in sides if side.station]
        self._pair_agreeing(stations)
        self._pair_busted_calls(self._unpaired(stations))
        self._pair_disagreeing(self._unpaired(stations))

    def _pair_agreeing(self, sides: list[Side]) -> None:
        for ours, theirs in _facing(sides, attrgetter("station", "qso.call", "qso.band", "qso.mode")):
            if len(ours) == len(theirs) == 1:  # nearly every QSO, and nothing to choose
                if abs(ours[0].minute - theirs[0].minute) <= self._tolerance_min:
                    self._join(ours[0], theirs[0])
            else:
                for key in (self._both_ways, self._one_way, self._other_way, _nothing):
                    self._pair_by(key, ours, theirs, self._tolerance_min)

    def _pair_busted_calls(self, sides: list[Side]) -> None:
        """Pair a side with one that names its station at that time, and whose own call is like the one logged."""
        waiting: dict[tuple[str, int, str], list[Side]] = defaultdict(list)
        for side in sorted(sides, key=_MINUTE):
            waiting[side.qso.call, side.qso.band, side.qso.mode].append(side)
        candidates = []
        for side in sides:
            others = waiting.get((side.station, side.qso.band, side.qso.mode), [])
            first = bisect_left(others, side.minute - self._tolerance_min, key=_MINUTE)
            last = bisect_right(others, side.minute + self._tolerance_min, key=_MINUTE)
            for other in others[first : min(last, first + _MAX_CANDIDATES)]:
                if other.entry != side.entry and (doubt := self._bust_doubt(side, other)) is not None:
                    candidates.append((doubt, abs(side.minute - other.minute), side.index, other.index, side, other))
        for *_, side, other in sorted(candidates):
            if self.partners[side.index] is None and self.partners[other.index] is None:
                self._join(side, other)

    def _bust_doubt(self, side: Side, other: Side) -> int | None:
        """How far `side` is from being a QSO with `other`'s station; None when it is too far."""
        same_home = split_call(side.qso.call)[0] == split_call(other.station)[0]
        edits = 1 if same_home else OSA.distance(side.qso.call, other.station)
        copied = self._one_way(side, False) == self._one_way(other, True)
        # A zone or a code comes back right from any station that was worked; only a serial marks this very QSO.
        echoed = "serial" in self._exchange.kinds and self._other_way(side, False) == self._other_way(other, True)
        if (copied and echoed) or (copied and edits <= _MAX_CALL_EDITS) or (echoed and edits == 1):
            return edits + (not copied) + (not echoed)
        return None

    def _pair_disagreeing(self, sides: list[Side]) -> None:
        for ours, theirs in _facing(sides, attrgetter("station", "qso.call")):
            for key, window_min in (
                (self._both_ways, self._tolerance_min),
                (_on_one_band(self._both_ways), _LOOSE_WINDOW_MIN),
                (_on_one_band(self._both_ways), _ANY_TIME_MIN),
                (_nothing, self._tolerance_min),
                (_on_one_band(_nothing), _LOOSE_WINDOW_MIN),
            ):
                self._pair_by(key, ours, theirs, window_min)

    def _pair_by(self, key: _Key, ours: list[Side], theirs: list[Side], window_min: int) -> None:
        """Among sides with one key, taking the earliest that can be paired gives the most pairs."""
        queues: dict[Hashable, list[Side]] = defaultdict(list)
        for other in reversed(self._unpaired(theirs)):
            queues[key(other, True)].append(other)
        for side in self._unpaired(ours) if queues else ():
            queue = queues[key(side, False)]
            while queue and queue[-1].minute < side.minute - window_min:
                queue.pop()
            if queue and queue[-1].minute <= side.minute + window_min:
                self._join(side, queue.pop())

    def _one_way(self, side: Side, second: bool) -> Hashable:
        return self._exchange.key(side.qso.sent if second else side.qso.received)

    def _other_way(self, side: Side, second: bool) -> Hashable:
        return self._one_way(side, not second)

    def _both_ways(self, side: Side, second: bool) -> Hashable:
        return self._one_way(side, second), self._other_way(side, second)

    def _join(self, side: Side, other: Side) -> None:
        self.partners[side.index], self.partners[other.index] = other, side

    def _unpaired(self, sides: Iterable[Side]) -> list[Side]:
        return [side for side in sides if self.partners[side.index] is None]


def _nothing(side: Side, second: bool) -> Hashable:
    return None


def _on_one_band(key: _Key) -> _Key:
    return lambda side, second: (side.qso.band, side.qso.mode, key(side, second))


def _facing(sides: list[Side], group_of: Callable[[Side], tuple[str, ...]]) -> Iterator[tuple[list[Side], list[Side]]]:
    """For each two stations that logged each other, the sides of the one and of the other, in order of time.

    `group_of` gives a side's station, the call that it logged, and whatever else the two must share.
    """
    groups: dict[tuple[str, ...], list[Side]] = defaultdict(list)
    for side in sides:
        groups[group_of(side)].append(side)
    for group, ours in groups.items():
        if group[0] < group[1] and (theirs := groups.get((group[1], group[0], *group[2:]))):
            ours.sort(key=_MINUTE)
            theirs.sort(key=_MINUTE)
            yield ours, theirs
