"""What the other logs say about each QSO."""

from collections.abc import Mapping

from msgspec import Struct

from log_check.cross_check.exchanges import Exchange, Habit, call_copy
from log_check.cross_check.sides import Side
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
"""That of nearly every QSO: both lines have the same exchanges, to the letter. Scoring passes over these."""


class CrossCheck:
    """For the QSOs with stations that sent logs."""

    def __init__(
        self, exchange: Exchange, habit: Habit, mended: Mapping[int, Side], cut_off: Mapping[str, int]
    ) -> None:
        """`cut_off` has, by station, the last minute of a file that has lost its end."""
        self._exchange, self._habit, self._mended, self._cut_off = exchange, habit, mended, cut_off
        self._tolerance_min = exchange.tolerance_min

    def check(self, side: Side, partner: Side | None, rules: Rules) -> Check:
        """`rules` are those of the side's own event."""
        if partner is None:
            is_lost = side.call in self._cut_off and side.minute + self._tolerance_min >= self._cut_off[side.call]
            return Check("not-in-log", False, is_blameless=is_lost)
        if call_copy(side, partner) != "right":
            return Check("busted-call", False, expected=partner.signed)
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


def show(exchange: tuple[str, ...]) -> str:
    return " ".join(exchange).strip()
