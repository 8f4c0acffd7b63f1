"""Goes through an entry's QSOs in order of time and decides what each one adds."""

from msgspec import Struct

from log_check.checking.cross_check import Check
from log_check.checking.sides import Side
from log_check.checking.worth import Prize, Total, Valuer, Worth, scope
from log_check.entries.competitor import Competitor
from log_check.results import Verdict

AS_CLAIMED = Check("ok", True)
"""The check that takes a log at its word."""


class Posting(Struct, frozen=True, gc=False):
    verdict: Verdict
    worth: Worth | None = None  # None when the QSO does not count
    bonus: int = 0
    new: tuple[Prize, ...] = ()
    earlier_line: int | None = None


class StationLedger:
    def __init__(self, one: Competitor, valuer: Valuer) -> None:
        self.total = Total(one)
        self._valuer, self._repeats = valuer, one.rules.repeats
        self._first_lines: dict[tuple[str, tuple[int, str, int]], int] = {}
        self._last_on_band: dict[tuple[str, int], Side] = {}

    def post(self, side: Side, tour: int, check: Check, worth: Worth) -> Posting:
        """`worth` is what the QSO gives when it is confirmed in full."""
        qso, repeats = side.qso, self._repeats
        slot = qso.call, scope(repeats.once_per, qso, tour)
        if check.verdict != "restored":
            if earlier_line := self._first_lines.get(slot):
                return Posting("dupe", earlier_line=earlier_line)
            last = self._last_on_band.get((qso.call, qso.band)) if repeats.gap_min else None
            if last and side.minute - last.minute < repeats.gap_min:
                return Posting("too-soon", earlier_line=last.qso.line)
        if check.counts or repeats.after == "logged":
            self._first_lines.setdefault(slot, qso.line)
            if repeats.gap_min:
                self._last_on_band[qso.call, qso.band] = side
        if not check.counts:
            return Posting(check.verdict)
        if check.points is not None:
            copied = tuple("" if at in check.wrong_fields else value for at, value in enumerate(qso.received))
            worth = Worth(check.points, 0, worth.distance_km, self._valuer.prizes(qso, tour, qso.call, copied))
        return Posting(check.verdict, worth, *self.total.add(worth))


class ListenerLedger:
    """A listener's line holds two stations, each with the exchange that it sent."""

    def __init__(self, one: Competitor, valuer: Valuer) -> None:
        self.total = Total(one)
        self._valuer, self._rules = valuer, one.rules
        self._first_lines: dict[tuple[str, tuple[int, str, int]], int] = {}
        self._unscored_uses: dict[tuple[str, int], int] = {}

    def post(self, side: Side, tour: int, check: Check, worth: Worth) -> Posting:
        qso, policy = side.qso, self._rules.listeners
        if not check.counts:
            return Posting(check.verdict)
        stations = ((qso.own_call, qso.sent), (qso.call, qso.received))
        copied = {
            call: values for at, (call, values) in enumerate(stations) if any(values) and at not in check.wrong_fields
        }
        where = scope(self._rules.repeats.once_per, qso, tour)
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
