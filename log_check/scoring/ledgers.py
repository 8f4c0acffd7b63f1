"""Goes through an entry's QSOs in order of time and decides what each one adds."""

from msgspec import Struct

from log_check.cross_check.checks import Check
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.results import Verdict
from log_check.scoring.qso_value import Prize, Valuer, Worth, scope
from log_check.scoring.totals import Total

AS_CLAIMED = Check("ok", True)
"""The check that takes a log at its word."""


Slot = tuple[str, tuple[int, str, int]]
"""A call within a scope."""


class Posting(Struct, frozen=True, gc=False):
    verdict: Verdict
    worth: Worth | None = None  # None when the QSO does not count
    bonus: int = 0
    new: tuple[Prize, ...] = ()
    earlier_line: int | None = None
    penalty: int = 0


class StationLedger:
    def __init__(self, one: Competitor, valuer: Valuer) -> None:
        self.total = Total(one)
        self._valuer, self._repeats = valuer, one.rules.repeats
        self._first_lines: dict[Slot, int] = {}
        self._last: dict[Slot, Side] = {}
        policy = one.rules.cross_check
        self._penalties: dict[Verdict, int] = {
            "busted-call": policy.busted_call_penalty,
            "not-in-log": policy.not_in_log_penalty,
            "wrong-exchange": policy.wrong_exchange_penalty,
        }

    def post(self, side: Side, tour: int, slot: Slot | None, check: Check, worth: Worth) -> Posting:
        """`slot` is where the call scores once, if it does. `worth` is what the QSO gives when confirmed in full."""
        qso, repeats = side.qso, self._repeats
        gap = (qso.call, scope(repeats.gap_per, qso, tour)) if repeats.gap_min else None
        if check.verdict != "restored":
            if slot and slot in self._first_lines:
                return Posting("dupe", earlier_line=self._first_lines[slot])
            if gap and (last := self._last.get(gap)) and side.minute - last.minute < repeats.gap_min:
                return Posting("too-soon", earlier_line=last.qso.line)
        if check.counts or repeats.after == "logged":
            if slot:
                self._first_lines.setdefault(slot, qso.line)
            if gap:
                self._last[gap] = side
        if not check.counts:
            penalty = 0 if check.is_blameless else self._penalties.get(check.verdict, 0) * worth.points
            self.total.charge(penalty)
            return Posting(check.verdict, penalty=penalty)
        if check.points is not None:
            copied = tuple("" if at in check.wrong_fields else value for at, value in enumerate(qso.received))
            worth = Worth(check.points, 0, worth.distance_km, self._valuer.prizes(qso, tour, qso.call, copied))
        bonus, new = self.total.add(worth)
        return Posting(check.verdict, worth, bonus, new)


class ListenerLedger:
    """A listener's line holds two stations, each with the exchange that it sent."""

    def __init__(self, one: Competitor, valuer: Valuer) -> None:
        self.total = Total(one)
        self._valuer, self._rules = valuer, one.rules
        self._first_lines: dict[Slot, int] = {}
        self._unscored_uses: dict[tuple[str, int], int] = {}

    def post(self, side: Side, tour: int, slot: Slot | None, check: Check, worth: Worth) -> Posting:
        qso, policy = side.qso, self._rules.listeners
        if not check.counts:
            return Posting(check.verdict)
        stations = ((qso.own_call, qso.sent), (qso.call, qso.received))
        copied = {
            call: values for at, (call, values) in enumerate(stations) if any(values) and at not in check.wrong_fields
        }
        where = slot[1] if slot else (qso.line, "", 0)
        fresh = {call: values for call, values in copied.items() if (call, where) not in self._first_lines}
        if not fresh:
            lines = [self._first_lines[call, where] for call in copied]
            return Posting("dupe", earlier_line=max(lines)) if lines else Posting("wrong-exchange")
        if len(fresh) == 1:
            unscored = qso.call if qso.own_call in fresh else qso.own_call
            uses = self._unscored_uses[unscored, tour] = self._unscored_uses.get((unscored, tour), 0) + 1
            if policy.unscored_call_limit is not None and uses > policy.unscored_call_limit:
                return Posting("one-sided-limit")
        self._first_lines |= {(call, where): qso.line for call in fresh}
        heard = fresh.items() if policy.multipliers else ()
        prizes = tuple(prize for call, values in heard for prize in self._valuer.prizes(qso, tour, call, values))
        worth = Worth(policy.both_exchanges if len(fresh) == 2 else policy.one_exchange, prizes=prizes)
        verdict = check.verdict if len(fresh) == 2 or check.verdict == "restored" else "one-sided"
        return Posting(verdict, worth, *self.total.add(worth))
