"""Limits on how a station operates: its time on the air, how long it stays on a band, and how often it changes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.problems import Text, joined, tr
from log_check.records import format_minute
from log_check.results import Verdict
from log_check.rules.qso_rules import Limit
from log_check.scoring.qso_value import Prize

PrizesOf = Callable[[Side], tuple[Prize, ...]]


class Breach(NamedTuple):
    limit: Limit
    verdict: Verdict
    sides: list[Side]
    rule: Text  # what was broken, in words

    def message(self) -> Text:
        first, count = self.sides[0], len(self.sides)
        time, line = format_minute(first.minute), first.qso.line
        message = tr(
            "QSOs against the rule of %(rule)s: %(count)s, the first at %(time)s, line %(line)s.",
            rule=self.rule,
            count=count,
            time=time,
            line=line,
        )
        return joined(" ", message, tr("They score nothing.")) if self.limit.beyond == "zero" else message


def breaches(one: Competitor, sides: Sequence[Side], prizes_of: PrizesOf) -> Iterator[Breach]:
    """`sides` are in order of time. An X-QSO is no part of the entry, so it breaks no limit."""
    rules = one.rules
    for limit in (limit for limit in rules.limits if fits(limit.who, one.traits)):
        made = [
            s for s in sides if s.minute in rules.tour_by_minute and s.qso.band in rules.bands and not s.qso.excluded
        ]
        # The order within a minute is the log's: by serial, two bands could seem to alternate.
        made.sort(key=lambda side: (side.minute, side.qso.file, side.qso.line))
        found = []
        if most_min := limit.operating_min:
            time = f"{most_min // 60}:{most_min % 60:02}"
            rule = tr("%(time)s hours on the air", time=time)
            found.append(Breach(limit, "time-limit", list(_overtime(made, most_min, limit.off_min)), rule))
        if stay_min := limit.stay_min:
            rule = tr("%(stay_min)s minutes before a change", stay_min=stay_min)
            found.append(Breach(limit, "band-change-limit", list(_hasty(made, limit, prizes_of)), rule))
        if (most := limit.changes_per_hour) is not None and not lacks_transmitters(limit, made):
            rule = tr("%(most)s band changes an hour", most=most)
            streams = _by_transmitter(made) if limit.per_transmitter else [made]
            late = sorted((side for stream in streams for side in _restless(stream, most)), key=lambda s: s.index)
            found.append(Breach(limit, "band-change-limit", late, rule))
        yield from (breach for breach in found if breach.sides)


def lacks_transmitters(limit: Limit, sides: Sequence[Side]) -> bool:
    """Two transmitters' QSOs in one column would look like a band change on every line."""
    return limit.per_transmitter and len({side.qso.transmitter for side in sides}) == 1


def _by_transmitter(sides: Sequence[Side]) -> list[list[Side]]:
    streams: dict[int | None, list[Side]] = defaultdict(list)
    for side in sides:
        streams[side.qso.transmitter].append(side)
    return list(streams.values())


def _overtime(sides: Sequence[Side], most_min: int, off_min: int) -> Iterator[Side]:
    """The clock starts with the first QSO, and stops for each gap that is long enough to be a break."""
    used_min = 0
    for before, side in pairwise(sides):
        gap_min = side.minute - before.minute
        used_min += gap_min if gap_min < off_min else 0
        if used_min >= most_min:
            yield side


def _restless(sides: Sequence[Side], most: int) -> Iterator[Side]:
    """From the first change too many, up to the end of that clock hour."""
    hour, changes, band = None, 0, None
    for side in sides:
        if side.minute // 60 != hour:
            hour, changes = side.minute // 60, 0
        changes += band not in (None, side.qso.band)
        band = side.qso.band
        if changes > most:
            yield side


class _Signal:
    """A transmitter, and since when it has been where it is."""

    def __init__(self, limit: Limit) -> None:
        self._limit, self._since = limit, 0
        self.place: tuple[int, str] | None = None

    def place_of(self, side: Side) -> tuple[int, str]:
        return side.qso.band, side.qso.mode if self._limit.stay_in_mode else ""

    def takes(self, side: Side) -> bool:
        """The time on a band starts with the first QSO there. One made too early moves nothing."""
        if self.place_of(side) == self.place:
            return True
        if self.place and side.minute - self._since < (self._limit.stay_min or 0):
            return False
        self.place, self._since = self.place_of(side), side.minute
        return True


def _hasty(sides: Sequence[Side], limit: Limit, prizes_of: PrizesOf) -> Iterator[Side]:
    if not limit.multiplier_signal:
        streams = _by_transmitter(sides) if limit.per_transmitter else [list(sides)]
        for stream in streams if not lacks_transmitters(limit, sides) else ():
            signal = _Signal(limit)
            yield from (side for side in stream if not signal.takes(side))
        return
    run, second, won = _Signal(limit), _Signal(limit), set[Prize]()
    is_marked = len({side.qso.transmitter for side in sides}) > 1
    for side in sides:
        is_new = not won.issuperset(prizes := prizes_of(side))
        if is_marked:
            is_allowed = is_new and second.takes(side) if side.qso.transmitter else run.takes(side)
        else:  # whichever signal can have made it
            is_seconds = is_new and run.place not in (None, run.place_of(side))
            is_allowed = (is_seconds and second.place == second.place_of(side)) or run.takes(side)
            is_allowed = is_allowed or (is_seconds and second.takes(side))
        if is_allowed:
            won.update(prizes)
        else:
            yield side
