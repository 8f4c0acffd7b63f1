"""Limits on how a station operates: its time on the air, how long it stays on a band, and how often it changes."""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.problems import Text, joined, tr
from log_check.records import format_minute
from log_check.results import Verdict
from log_check.rules.qso_rules import Limit
from log_check.scoring.qso_value import Prize

_PROOF_OF_ORDER = 5  # so many fewer breaches show that the signals are numbered otherwise; one or two may be real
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
    limits, tours, bands = (
        [each for each in one.rules.limits if fits(each.who, one.traits)],
        one.rules.tour_by_minute,
        one.rules.bands,
    )
    made = [s for s in sides if s.minute in tours and s.qso.band in bands and not s.qso.excluded] if limits else []
    if any(limit.stay_min or limit.changes_per_hour is not None for limit in limits):
        # The order within a minute is the log's: by serial, two bands could seem to alternate.
        made.sort(key=attrgetter("minute", "qso.file", "qso.line"))
    for limit in limits:
        found = []
        if most_min := limit.operating_min:
            time = f"{most_min // 60}:{most_min % 60:02}"
            rule = tr("%(time)s hours on the air", time=time)
            found.append(Breach(limit, "time-limit", list(_overtime(made, most_min, limit)), rule))
        if stay_min := limit.stay_min:
            rule = tr("%(stay_min)s minutes before a change", stay_min=stay_min)
            found.append(Breach(limit, "band-change-limit", list(_hasty(made, limit, prizes_of)), rule))
        if (most := limit.changes_per_hour) is not None and not lacks_transmitters(limit, made):
            rule = tr("%(most)s band changes an hour", most=most)
            streams = _by_transmitter(made) if limit.per_transmitter else [made]
            late = sorted(
                (side for stream in streams for side in _restless(stream, most, limit)), key=lambda s: s.index
            )
            found.append(Breach(limit, "band-change-limit", late, rule))
        if segments := limit.frequencies:
            allows = segments.allows
            astray = [s for s in made if s.qso.frequency_khz and not allows[s.qso.frequency_khz, s.qso.mode]]
            found.append(Breach(limit, "outside-segment", astray, tr("the frequencies that this station may use")))
        yield from (breach for breach in found if breach.sides)


def lacks_transmitters(limit: Limit, sides: Sequence[Side]) -> bool:
    """Two transmitters' QSOs in one column would look like a band change on every line."""
    return limit.per_transmitter and len({side.qso.transmitter for side in sides}) == 1


def _by_transmitter(sides: Sequence[Side]) -> list[list[Side]]:
    streams: dict[int | None, list[Side]] = defaultdict(list)
    for side in sides:
        streams[side.qso.transmitter].append(side)
    return list(streams.values())


def _overtime(sides: Sequence[Side], most_min: int, limit: Limit) -> Iterator[Side]:
    """The clock starts with the first QSO, and stops for a gap that is a break: the longest, if they are limited."""
    used_min, breaks_min = 0, list[int]()
    for before, side in pairwise(sides):
        gap_min = side.minute - before.minute
        if gap_min >= limit.off_min:
            insort(breaks_min, gap_min)
            gap_min = breaks_min.pop(0) if limit.breaks is not None and len(breaks_min) > limit.breaks else 0
        used_min += gap_min
        if used_min >= most_min:
            yield side


def _place(side: Side, limit: Limit) -> tuple[int, str]:
    return side.qso.band, side.qso.mode if limit.stay_in_mode else ""


def _restless(sides: Sequence[Side], most: int, limit: Limit) -> Iterator[Side]:
    """From the first change too many: the rest of that clock hour, or those that are off the last lawful band."""
    hour, changes, place = None, 0, None
    for side in sides:
        if side.minute // 60 != hour:
            hour, changes = side.minute // 60, 0
        is_change = place not in (None, _place(side, limit))
        if is_change and changes == most and limit.past_changes == "other-bands":
            yield side
            continue
        changes, place = changes + is_change, _place(side, limit)
        if changes > most:
            yield side


class _Signal:
    """A transmitter, and since when it has been where it is."""

    def __init__(self, limit: Limit) -> None:
        self._limit, self._since = limit, 0
        self.place: tuple[int, str] | None = None

    def place_of(self, side: Side) -> tuple[int, str]:
        return _place(side, self._limit)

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
    # Loggers number the two signals 0 and 1, or 1 and 2. A few put the running one last.
    numbers = sorted({side.qso.transmitter for side in sides if side.qso.transmitter is not None})
    runs: Sequence[int | None] = numbers if numbers[1:] else [None]
    usual, *others = (list(_against_two_signals(sides, limit, prizes_of, run)) for run in runs)
    yield from min([usual, *(each for each in others if len(each) + _PROOF_OF_ORDER <= len(usual))], key=len)


def _against_two_signals(
    sides: Sequence[Side], limit: Limit, prizes_of: PrizesOf, run_number: int | None
) -> Iterator[Side]:
    """`run_number` is None for a log that does not number its signals."""
    run, second, won = _Signal(limit), _Signal(limit), set[Prize]()
    for side in sides:
        is_new = not won.issuperset(prizes := prizes_of(side))
        if run_number is not None and side.qso.transmitter is not None:
            is_allowed = run.takes(side) if side.qso.transmitter == run_number else is_new and second.takes(side)
        else:  # whichever signal can have made a line with no number
            is_seconds = is_new and run.place not in (None, run.place_of(side))
            is_allowed = (is_seconds and second.place == second.place_of(side)) or run.takes(side)
            is_allowed = is_allowed or (is_seconds and second.takes(side))
        if is_allowed:
            won.update(prizes)
        else:
            yield side
