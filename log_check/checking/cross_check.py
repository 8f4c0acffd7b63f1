"""What the other logs say about each QSO."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec import Struct

from log_check.checking.matching import Matcher
from log_check.checking.sides import Exchange, Side
from log_check.entries.competitor import Competitor
from log_check.places import Place
from log_check.results import Verdict
from log_check.rules import Rules
from log_check.rules.contacts import NoLog


class Check(Struct, frozen=True, gc=False):
    verdict: Verdict
    counts: bool
    partner: Side | None = None
    expected: str = ""
    points: int | None = None  # in place of the QSO's full worth
    wrong_fields: tuple[int, ...] = ()  # of the received exchange; they bring no multiplier
    seen_in_logs: int | None = None


class CrossCheck:
    def __init__(
        self, sides: Sequence[Side], competitors: Sequence[Competitor], rules: Rules, place_of: Callable[[str], Place]
    ) -> None:
        self.exchange = Exchange(rules.exchange, compare_reports=rules.cross_check.compare_reports)
        self.partners = Matcher(sides, self.exchange, rules.cross_check.tolerance_min).partners
        self._tolerance_min = rules.cross_check.tolerance_min
        self._place_of = place_of
        self._homes = {one.id: one.traits.place for one in competitors}
        self._senders = {call for one in competitors if not one.is_listener for call in one.calls}
        self._witnesses: dict[str, set[str]] = defaultdict(set)
        for side, partner in zip(sides, self.partners, strict=True):
            if partner is None and side.station and side.qso.call not in self._senders:
                self._witnesses[side.qso.call].add(side.entry)

    def check(self, side: Side, rules: Rules) -> Check:
        """`rules` are those of the side's own event."""
        qso, partner = side.qso, self.partners[side.index]
        if partner is None:
            return Check("not-in-log", False) if qso.call in self._senders else self._check_no_log(side, rules)
        theirs, policy = partner.qso, rules.cross_check
        if qso.call != partner.station:
            return Check("busted-call", False, partner, partner.station)
        if qso.band != theirs.band:
            return Check("band-mismatch", False, partner)
        if qso.mode != theirs.mode:
            return Check("mode-mismatch", False, partner)
        if abs(side.minute - partner.minute) > self._tolerance_min:
            return Check("time-mismatch", False, partner)
        if qso.received == theirs.sent and qso.sent == theirs.received and theirs.call == side.station:
            return Check("ok", True, partner)  # nearly every QSO
        struck_by_call = theirs.call != side.station and policy.call_error_costs == "both"
        if wrong := self.exchange.wrong_fields(qso.received, theirs.sent):
            points = 0 if struck_by_call else policy.wrong_exchange_points
            return Check("wrong-exchange", points > 0, partner, show(theirs.sent), points, tuple(wrong))
        if struck_by_call or (
            policy.exchange_error_costs == "both" and self.exchange.wrong_fields(theirs.received, qso.sent)
        ):
            return Check("partner-error", False, partner)
        return Check("ok", True, partner)

    def _check_no_log(self, side: Side, rules: Rules) -> Check:
        witnesses = self._witnesses[side.qso.call]
        verdict: Verdict = "no-log" if len(witnesses) > 1 else "unique"
        policy = rules.no_log
        counts = (
            policy is not None
            and self._is_witnessed(witnesses, side.entry, policy)
            and self._exchange_fits(side, rules)
        )
        return Check(verdict, counts, points=policy.points if policy else None, seen_in_logs=len(witnesses))

    def _is_witnessed(self, witnesses: set[str], claimant: str, policy: NoLog) -> bool:
        if len(witnesses) - 1 < policy.other_logs:
            return False
        subjects = set()
        for entry in witnesses:
            home = self._homes[entry]
            if entry != claimant and (home.subject or (policy.foreign_countries_as_subjects and not home.russian)):
                subjects.add(home.subject or home.country)
            if len(subjects) >= policy.subjects:
                return True
        return False

    def _exchange_fits(self, side: Side, rules: Rules) -> bool:
        """Nobody can confirm this exchange, so it must at least be whole and possible."""
        received = dict(zip(rules.exchange, side.qso.received, strict=True))
        if not all(value for kind, value in received.items() if kind != "report"):
            return False
        if rules.no_log and rules.no_log.region_must_fit:
            return received.get("region") in rules.regions.get(self._place_of(side.qso.call).country, ())
        return True


def show(exchange: tuple[str, ...]) -> str:
    return " ".join(exchange).strip()
