"""Faults of a whole log, or of a run of its lines, as the other logs show them, each with the ruling that mends it."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from operator import attrgetter
from statistics import median_low
from typing import Any, NamedTuple

from log_check.calls import is_call
from log_check.cross_check.exchanges import AGREES, DIFFERS, Exchange
from log_check.cross_check.matching import around
from log_check.cross_check.runs import CERTAIN_QSOS, LEAST_PARTNERS, LEAST_QSOS, SOUND, Pair, Run, RunFinder
from log_check.cross_check.sides import Side
from log_check.logs.bands import band_name
from log_check.logs.times import MINUTES_A_DAY
from log_check.problems import Text, tr
from log_check.reader import call_in_name
from log_check.records import NO_TIME

# Partners' own clocks are minutes apart. Several that differ by half an hour or more, and alike, show this log's.
_FAR_OFFSET_MIN = 30
_OFFSETS_REMEMBERED = 8


class Fault(NamedTuple):
    sides: list[Side]  # the lines that it is known to touch; for a fault of the whole log they may be left out
    message: Text  # with no full stop
    order: dict[str, Any]  # the keys of the ruling, but for `call`, `log`, `lines` and `reason`
    lines: tuple[int, int] | None = None  # None for the whole log
    is_certain: bool = True  # enough to spare the partners before the panel has ruled


def wrong_own_calls(
    unpaired: Mapping[str, list[Side]], by_file: Mapping[str, list[Side]], senders: Container[str], exchange: Exchange
) -> dict[str, str]:
    """By file, the other call under which most partners have a log's QSOs. Those that agree in full are paired."""
    suspects = {file: left for file, left in unpaired.items() if 2 * len(left) > len(by_file[file])}
    by_station: dict[str, list[Side]] = defaultdict(list)
    for side in sorted(chain(*unpaired.values()), key=attrgetter("minute")) if suspects else ():
        by_station[side.station].append(side)
    found = {}
    for file, left in suspects.items():
        sides = [side for side in left if side.call in senders]
        total = len(by_file[file]) - len(left) + len(sides)  # the lines that a partner's log could confirm
        if 2 * len(sides) <= total:
            continue
        voters: dict[str, list[str]] = defaultdict(list)
        for side in sides:
            near = around(by_station[side.call], side.minute, exchange.tolerance_min)
            for call in {other.qso.call for other in near if _is_mirror(side, other, exchange)}:
                voters[call].append(side.call)
        call = max(sorted(voters), key=lambda call: len(voters[call]), default="")
        votes, is_other = voters[call], exchange.station_name(call) != sides[0].station
        is_enough = call == call_in_name(file) or (len(votes) >= LEAST_QSOS and len(set(votes)) >= LEAST_PARTNERS)
        if is_call(call) and is_other and is_enough and 2 * len(votes) > max(total, 2 * len(voters[sides[0].signed])):
            found[file] = call
    return found


def _is_mirror(side: Side, other: Side, exchange: Exchange) -> bool:
    ours, theirs = side.qso, other.qso
    says = exchange.agreement(ours.received, theirs.sent), exchange.agreement(theirs.received, ours.sent)
    return ours.band == theirs.band and AGREES in says and DIFFERS not in says


def clock_offset_min(gaps: Sequence[tuple[int, str]], tolerance_min: int) -> int:
    """How far a log's clock is ahead of most partners'; 0 when it costs nothing. A gap comes with its partner."""
    usual = median_low(gap for gap, _ in gaps) if gaps else 0
    if abs(usual) <= tolerance_min:
        return 0
    agreeing = [entry for gap, entry in gaps if abs(gap - usual) <= tolerance_min]
    enough = len(agreeing) >= LEAST_QSOS and len(set(agreeing)) >= LEAST_PARTNERS
    return usual if enough and 2 * len(agreeing) > len(gaps) else 0


class LogExaminer:
    """Looks through one log for runs of lines that its partners contradict in one and the same way."""

    def __init__(self, runs: RunFinder, exchange: Exchange) -> None:
        self._runs = runs
        self._exchange, self._tolerance_min = exchange, exchange.tolerance_min

    def clock_faults(self, true_minute: Callable[[Side], int]) -> Iterator[Fault]:
        """`true_minute` is a side's time after the offset of its whole log is taken away."""
        seen: list[int] = []

        def gap_min(pair: Pair) -> int:
            return true_minute(pair.ours) - true_minute(pair.theirs)

        def symptom(pair: Pair) -> Hashable:
            if pair.theirs.minute == NO_TIME:
                return None
            if abs(gap := gap_min(pair)) <= self._tolerance_min:
                return SOUND
            near = next(
                (known for known in seen[-_OFFSETS_REMEMBERED:] if abs(known - gap) <= self._tolerance_min), None
            )
            seen.extend([gap] if near is None else [])
            return gap if near is None else near

        def is_far(gap: Hashable) -> bool:
            return isinstance(gap, int) and abs(gap) >= _FAR_OFFSET_MIN

        for run in self._runs.find(symptom, lambda one, other: abs(one.minute - other.minute), is_far):
            ahead_min = _rounded(median_low(map(gap_min, run.pairs)), self._tolerance_min)
            days, rest = divmod(ahead_min, MINUTES_A_DAY)
            by = tr("%(count)s min", count=f"{ahead_min:+}") if rest else tr("%(count)s d", count=f"{days:+}")
            message = tr("the times differ from the partners' by %(by)s", by=by)
            yield from _faults(run, message, action="shift-clock", minutes=-ahead_min)

    def column_faults(self) -> Iterator[Fault]:
        for column in ("band", "mode") if self._exchange.compares_modes else ("band",):
            value = attrgetter(f"qso.{column}")
            for run in self._runs.find(partial(_other_value, value), partial(_differ, value)):
                right = str(value(run.pairs[0].theirs))
                message = tr("the partners have these QSOs in %(right)s", right=right)
                if column == "band":
                    message = tr("the partners have these QSOs on %(right)s", right=band_name(int(right)))
                yield from _faults(run, message, action="correct", field=column, value=right)
        explained: set[int] = set()
        for run in self._runs.find(self._reversal, lambda one, other: 0):
            explained |= {pair.ours.index for pair in run.pairs}
            message = tr("the sent and the received exchanges have changed places")
            yield from _faults(run, message, action="swap-exchanges")
        for at, field in enumerate(self._exchange.fields):
            if not field.is_report:
                yield from self._sent_faults(at, explained)

    def _reversal(self, pair: Pair) -> Hashable:
        ours, theirs, agreement = pair.ours.qso, pair.theirs.qso, self._exchange.agreement
        if ours.received == theirs.sent and ours.sent == theirs.received:
            return SOUND if ours.sent != ours.received else None
        straight = agreement(ours.received, theirs.sent), agreement(theirs.received, ours.sent)
        crossed = agreement(ours.received, theirs.received), agreement(ours.sent, theirs.sent)
        if crossed == (AGREES, AGREES):
            return True if DIFFERS in straight else None
        return SOUND if straight == (AGREES, AGREES) else None

    def _sent_faults(self, at: int, explained: set[int]) -> Iterator[Fault]:
        field = self._exchange.fields[at]

        def symptom(pair: Pair, *, by_step: bool = True) -> Hashable:
            """What the partner copied, or how far that is from the serial that was logged."""
            sent, copied = pair.ours.qso.sent[at], pair.theirs.qso.received[at]
            if sent == copied or field.plain(sent) == field.plain(copied):
                return SOUND if sent else None
            if pair.ours.index in explained or not (kind := field.kind_of(copied)):
                return None
            if kind != "serial":
                return field.plain(copied)
            return (int(copied) - int(sent) if by_step else 0) if field.kind_of(sent) == "serial" else None

        distance = partial(_differ, lambda side: side.qso.sent[at])
        runs = self._runs.find(symptom, distance)
        if "serial" in field.kinds and not runs:
            # Partners that agree on nothing but that the log is wrong prove less than those that agree on a value.
            unrelated = (run for run in self._runs.find(partial(symptom, by_step=False), distance) if run.is_certain)
            runs = [
                run._replace(is_certain=run.spans[0][0] is None or len(run.pairs) >= CERTAIN_QSOS) for run in unrelated
            ]
        for run in runs:
            sent, copied = run.pairs[0].ours.qso.sent[at], run.pairs[0].theirs.qso.received[at]
            kind, steps = field.kind_of(copied), set(map(symptom, run.pairs))
            if kind != "serial" and field.kind_of(sent) and not run.is_certain:
                continue  # HR is heard as SR by many, and the rest of the log shows which was sent
            if kind != "serial":
                value, logged = copied, sent or tr("absent")
                message = tr(
                    "the sent %(kind)s is %(logged)s, but the partners copied %(copied)s",
                    kind=kind,
                    logged=logged,
                    copied=copied,
                )
            elif len(steps) == 1:
                value = f"{steps.pop():+}"
                message = tr("the serials that the partners copied differ from the sent ones by %(value)s", value=value)
            else:
                value = ""
                message = tr("the sent serials are not those that the partners copied")
            yield from _faults(run, message, action="correct", field=kind, value=value)


def _faults(run: Run, message: Text, **order: object) -> Iterator[Fault]:
    return (Fault(sides, message, order, lines, run.is_certain) for lines, sides in run.spans)


def _rounded(offset_min: int, tolerance_min: int) -> int:
    """A wrong date or time zone is whole hours, whatever the partners' own clocks add."""
    hours = round(offset_min / 60) * 60
    return hours if hours and abs(offset_min - hours) <= tolerance_min // 2 else offset_min


def _other_value(value: Callable[[Side], Hashable], pair: Pair) -> Hashable:
    ours, theirs = value(pair.ours), value(pair.theirs)
    return SOUND if ours == theirs else theirs or None


def _differ(value: Callable[[Side], Hashable], one: Side, other: Side) -> int:
    return value(one) != value(other)
