"""What the logs together say of the stations that sent none."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping

from log_check.calls import parse_call
from log_check.cross_check.sides import Side
from log_check.logs.fields import Field, Fields
from log_check.memo import Remembered
from log_check.places import Location
from log_check.rules import Rules
from log_check.rules.qso_rules import NoLog

# Two logs may mishear alike, or take one wrong zone from the same logger's table. So there must be three that agree,
# and three of them for each one that has anything else.
_LEAST_AGREEING, _AGREEING_SHARE = 3, 0.75


class AbsentStations:
    def __init__(
        self, sides: Iterable[Side], homes: Mapping[str, Location], place_of: Callable[[str], Location]
    ) -> None:
        """`sides` are those that name such a station, and `homes` are by entry."""
        self._homes, self._place_of = homes, place_of
        self._sides: dict[str, list[Side]] = defaultdict(list)
        for side in sides:
            self._sides[side.call].append(side)
        self._witnesses = {call: {side.entry for side in its} for call, its in self._sides.items()}
        self._usual = Remembered(self._find_usual)

    def seen_in_logs(self, side: Side) -> int:
        return len(self._witnesses[side.call])

    def counts(self, side: Side, rules: Rules, policy: NoLog) -> bool:
        return self._is_witnessed(side, policy) and self._exchange_fits(side, rules, policy)

    def usual_exchange(self, side: Side, fields: Fields) -> tuple[str, ...]:
        """The side's received exchange with what the other logs agree on, if that differs; otherwise nothing."""
        if len(self._witnesses[side.call]) <= _LEAST_AGREEING or parse_call(side.qso.call).is_moving:
            return ()
        copied = side.qso.received
        usual = tuple(
            agreed
            if (agreed := field.is_constant and self._usual[side.call, at, field]) and agreed != field.plain(value)
            else value
            for at, (field, value) in enumerate(zip(fields, copied, strict=True))
        )
        return usual if usual != copied else ()

    def _find_usual(self, key: tuple[str, int, Field]) -> str:
        call, at, field = key
        copies = {
            (side.entry, field.plain(v)) for side in self._sides[call] if field.kind_of(v := side.qso.received[at])
        }
        [(value, count)] = Counter(value for _, value in copies).most_common(1) or [("", 0)]
        return value if count >= max(_LEAST_AGREEING, _AGREEING_SHARE * len(copies)) else ""

    def _is_witnessed(self, side: Side, policy: NoLog) -> bool:
        witnesses = self._witnesses[side.call]
        if len(witnesses) - 1 < policy.other_logs:
            return False
        subjects = set()
        for entry in witnesses:
            home = self._homes[entry]
            if entry != side.entry and (home.subject or (policy.foreign_countries_as_subjects and not home.russian)):
                subjects.add(home.subject or home.country)
            if len(subjects) >= policy.subjects:
                return True
        return False

    def _exchange_fits(self, side: Side, rules: Rules, policy: NoLog) -> bool:
        """Nobody can confirm this exchange, so it must at least be whole and possible."""
        received = list(zip(rules.fields, side.qso.received, strict=True))
        for field, value in received:
            # Loggers write a zero for a station that gave no serial.
            if not (field.is_report or field.kind_of(value) or (value.isdecimal() and "serial" in field.kinds)):
                return False
        if policy.region_must_fit:
            regions = rules.regions.get(self._place_of(side.qso.call).country, ())
            return any("region" in field.kinds and value in regions for field, value in received)
        return True
