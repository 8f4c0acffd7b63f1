"""What the logs together say of a station that sent none."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from log_check.calls import parse_call
from log_check.cross_check.checks import Check, show
from log_check.cross_check.sides import Side
from log_check.logs.fields import Field
from log_check.places import Location
from log_check.results import Verdict
from log_check.rules import Rules
from log_check.rules.qso_rules import NoLog

# Two logs may mishear alike, or take one wrong zone from the same logger's table. So there must be three that agree,
# and three of them for each one that has anything else.
_LEAST_AGREEING, _AGREEING_SHARE = 3, 0.75


class Claimant(NamedTuple):
    home: Location
    rules: Rules  # of its own event


def check_absent(sides: Sequence[Side], claimants: Sequence[Claimant], country: str) -> list[Check]:
    """For all the sides that name one such station, each with its claimant."""
    station = _AbsentStation(sides, claimants, country)
    known: dict[object, Check] = {}
    checks = []
    for side, (_, rules) in zip(sides, claimants, strict=True):
        # Unless the witnesses' subjects matter, all who copied alike fare alike.
        key = side.qso.call, side.qso.received, id(rules), rules.no_log and rules.no_log.subjects and side.entry
        checks.append(known.get(key) or known.setdefault(key, station.check(side, rules)))
    return checks


class _AbsentStation:
    def __init__(self, sides: Sequence[Side], claimants: Sequence[Claimant], country: str) -> None:
        self._sides, self._country = sides, country
        self._homes = {side.entry: claimant.home for side, claimant in zip(sides, claimants, strict=True)}
        is_compared = len(self._homes) > _LEAST_AGREEING and any(each.rules.no_log for each in claimants)
        self._usual = [
            (at, f, self._find_usual(at, f))
            for at, f in enumerate(claimants[0].rules.fields)
            if is_compared and f.is_constant
        ]

    def check(self, side: Side, rules: Rules) -> Check:
        policy, seen = rules.no_log, len(self._homes)
        verdict: Verdict = "no-log" if seen > 1 else "unique"
        if policy is None or not (self._is_witnessed(side, policy) and self._exchange_fits(side, rules, policy)):
            return Check(verdict, False, seen_in_logs=seen)
        expected = self._expected(side)
        if expected and policy.odd_exchange == "zero":
            return Check("wrong-exchange", False, expected, seen_in_logs=seen, is_blameless=True)
        return Check(verdict, True, expected, policy.points, seen_in_logs=seen)

    def _find_usual(self, at: int, field: Field) -> str:
        copies = {(side.entry, field.plain(v)) for side in self._sides if field.kind_of(v := side.qso.received[at])}
        [(value, count)] = Counter(value for _, value in copies).most_common(1) or [("", 0)]
        return value if count >= max(_LEAST_AGREEING, _AGREEING_SHARE * len(copies)) else ""

    def _expected(self, side: Side) -> str:
        """The received exchange with what the other logs agree on; "" if it has that already."""
        copied = side.qso.received
        odd = {at: usual for at, field, usual in self._usual if usual and usual != field.plain(copied[at])}
        if not odd or parse_call(side.qso.call).is_moving:
            return ""
        return show(tuple(odd.get(at, value) for at, value in enumerate(copied)))

    def _is_witnessed(self, side: Side, policy: NoLog) -> bool:
        if len(self._homes) - 1 < policy.other_logs:
            return False
        subjects = set()
        for entry, home in self._homes.items():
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
            regions = rules.regions.get(self._country, ())
            return any("region" in field.kinds and value in regions for field, value in received)
        return True
