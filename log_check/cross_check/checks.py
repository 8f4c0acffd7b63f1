"""What the other logs say about each QSO."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec import Struct

from log_check.cross_check.absent_stations import AbsentStations
from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.exchanges import Exchange, Habit, call_copy
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.places import Location
from log_check.records import NO_TIME
from log_check.results import Verdict
from log_check.rules import Rules

# A line outside the contest, and this far from its partner's time, has a wrong date or hour. A nearer one may be right.
_ASTRAY_MIN = 120


class Check(Struct, frozen=True, gc=False):
    verdict: Verdict
    counts: bool
    expected: str = ""
    points: int | None = None  # in place of the QSO's full worth
    wrong_fields: tuple[int, ...] = ()  # of the received exchange; they bring no multiplier
    seen_in_logs: int | None = None
    excused: bool = False  # the two lines disagree, but through a fault of the partner's log
    is_blameless: bool = False  # no log proves the fault, as when the partner's file ends before: so no penalty
    miscopied: bool = False  # by the partner, who alone pays for it


CONFIRMED = Check("ok", True)
"""That of nearly every QSO. The scoring has no need to look at these one by one."""


class CrossCheck:
    def __init__(
        self,
        diagnosis: Diagnosis,
        exchange: Exchange,
        habit: Habit,
        competitors: Sequence[Competitor],
        place_of: Callable[[str], Location],
    ) -> None:
        self.respelt: dict[str, list[int]] = defaultdict(list)  # by file, the lines whose call is right but for an O
        self._exchange, self._habit, self._mended = exchange, habit, diagnosis.mended
        self._tolerance_min, name = exchange.tolerance_min, exchange.station_name
        logs = [log for one in competitors if not one.is_listener for log in one.logs]
        self._cut_off = {  # by station, the last minute of a file that has lost its end
            name(log.call): max((qso.minute for qso in log.qsos), default=0)
            for log in logs
            if not any(header.key == "END-OF-LOG" for header in log.headers[::-1])
        }
        self.senders = {name(diagnosis.true_calls.get(log.file, log.call)) for log in logs}
        self.senders.update(map(name, diagnosis.true_calls.values()))
        homes = {one.id: one.traits.place for one in competitors}
        self._absent = AbsentStations([s for s in diagnosis.unpaired if s.call not in self.senders], homes, place_of)

    def check(self, side: Side, partner: Side | None, rules: Rules) -> Check:
        """`rules` are those of the side's own event."""
        if partner is None:
            if side.call not in self.senders:
                return self._check_no_log(side, rules)
            is_lost = side.call in self._cut_off and side.minute + self._tolerance_min >= self._cut_off[side.call]
            return Check("not-in-log", False, is_blameless=is_lost)
        if call_copy(side, partner) != "right":
            return Check("busted-call", False, expected=partner.signed)
        if side.call != partner.station:
            self.respelt[side.qso.file].append(side.qso.line)
        mended = self._mended.get(partner.index, partner)
        # An offset may be within the tolerance for this partner, whose own clock is no better.
        mismatch = self._mismatch(side, partner, rules) and self._mismatch(side, mended, rules)
        return Check(mismatch, False) if mismatch else self._check_exchanges(side, partner, mended, rules)

    def _mismatch(self, side: Side, partner: Side, rules: Rules) -> Verdict | None:
        """A column that the partner's line has lost, or that cannot be true, contradicts nothing."""
        qso, theirs, gap_min = side.qso, partner.qso, abs(side.minute - partner.minute)
        if theirs.band and qso.band != theirs.band:
            return "band-mismatch"
        if theirs.mode and qso.mode != theirs.mode and self._exchange.compares_modes:
            return "mode-mismatch"
        is_astray = partner.minute == NO_TIME or (gap_min >= _ASTRAY_MIN and partner.minute not in rules.tour_by_minute)
        return "time-mismatch" if gap_min > self._tolerance_min and not is_astray else None

    def _check_exchanges(self, side: Side, partner: Side, mended: Side, rules: Rules) -> Check:
        qso, theirs, policy = side.qso, mended.qso, rules.cross_check
        is_busted = call_copy(mended, side) == "busted"
        struck_by_call = is_busted and policy.call_error_costs == "both"
        if wrong := self._exchange.wrong_fields(qso.received, theirs, self._habit):
            points = 0 if struck_by_call else policy.wrong_exchange_points
            return Check("wrong-exchange", points > 0, show(theirs.sent), points, tuple(wrong))
        is_miscopied = self._exchange.miscopied(theirs, self._mended.get(side.index, side).qso, self._habit)
        if struck_by_call or (is_miscopied and policy.exchange_error_costs == "both"):
            return Check("partner-error", False)
        logged, key = partner.qso, self._exchange.key
        agrees = logged.band == qso.band and key(logged.sent) == key(qso.received)
        agrees &= logged.mode == qso.mode or not policy.compare_modes
        excused = not agrees or abs(side.minute - partner.minute) > self._tolerance_min
        return Check("ok", True, excused=excused, miscopied=is_busted or is_miscopied)

    def _check_no_log(self, side: Side, rules: Rules) -> Check:
        policy, seen = rules.no_log, self._absent.seen_in_logs(side)
        verdict: Verdict = "no-log" if seen > 1 else "unique"
        if policy is None or not self._absent.counts(side, rules, policy):
            return Check(verdict, False, seen_in_logs=seen)
        usual = self._absent.usual_exchange(side, rules.fields)
        if usual and policy.odd_exchange == "zero":
            return Check("wrong-exchange", False, show(usual), seen_in_logs=seen, is_blameless=True)
        return Check(verdict, True, show(usual), policy.points, seen_in_logs=seen)


def show(exchange: tuple[str, ...]) -> str:
    return " ".join(exchange).strip()
