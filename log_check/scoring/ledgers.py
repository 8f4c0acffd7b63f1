"""Decides what each of an entry's QSOs adds. Most add their full worth, and only the others are looked at."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from itertools import compress, count, repeat
from operator import is_not
from typing import NamedTuple

from msgspec import Struct

from log_check.cross_check.checks import CONFIRMED, Check
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.results import Verdict
from log_check.scoring.qso_value import Prize, Value, Valuer, scope

_NOTHING = Value(0)


class Posting(Struct, frozen=True, gc=False):
    verdict: Verdict
    counts: bool = False
    earlier_line: int | None = None
    penalty: int = 0


IN_FULL = Posting("ok", True)


class Account(NamedTuple):
    """An entry's QSOs in order of time. One that does not count has no points and no prizes."""

    values: list[Value]
    prizes: list[tuple[Prize, ...]]
    postings: dict[int, Posting]  # by place, for those that are not IN_FULL

    def lose(self, at: int, posting: Posting) -> None:
        self.values[at], self.prizes[at], self.postings[at] = _NOTHING, (), posting


class StationLedger:
    def __init__(self, one: Competitor, sides: Sequence[Side], valuer: Valuer) -> None:
        self._rules, self._sides, self._valuer = one.rules, sides, valuer
        self.tours = list(map(one.rules.tour_by_minute.get, [side.minute for side in sides], repeat(0)))
        self.values, self.prizes = valuer.worth([side.qso for side in sides], self.tours)
        policy = one.rules.cross_check
        self._penalties: dict[Verdict, int] = {
            "busted-call": policy.busted_call_penalty,
            "not-in-log": policy.not_in_log_penalty,
            "wrong-exchange": policy.wrong_exchange_penalty,
        }
        self._repeats = self._find_repeats()

    def _find_repeats(self) -> dict[int, Hashable]:
        """By place, the QSOs that may stand in one another's way, each with where its call scores once."""
        calls, rule = [side.call for side in self._sides], self._rules.repeats
        again = {call for call, times in Counter(calls).items() if times > 1}
        places = list(compress(count(), map(again.__contains__, calls)))
        if rule.once_per is False:
            return {at: at for at in places}
        by_band, by_mode, by_tour = (each in rule.once_per for each in ("band", "mode", "tour"))
        slots = [
            (
                calls[at],
                by_band and self._sides[at].qso.band,
                by_mode and self._sides[at].qso.mode,
                by_tour and self.tours[at],
            )
            for at in places
        ]
        times = Counter(slots)
        return {at: slot for at, slot in zip(places, slots, strict=True) if rule.gap_min or times[slot] > 1}

    def post(self, checks: Sequence[Check], barred: Mapping[int, Verdict]) -> Account:
        account = Account(self.values.copy(), self.prizes.copy(), {})
        for at, verdict in barred.items():
            account.lose(at, Posting(verdict))
        repeats, first_lines, last = self._rules.repeats, dict[Hashable, int](), dict[Hashable, Side]()
        charged = []
        for at in sorted(
            {*compress(count(), map(is_not, checks, repeat(CONFIRMED))), *self._repeats}.difference(barred)
        ):
            side, check, slot = self._sides[at], checks[at], self._repeats.get(at, at)
            gap = repeats.gap_min and (side.call, scope(repeats.gap_per, side.qso.band, side.qso.mode, self.tours[at]))
            if check.verdict != "restored":
                if slot in first_lines:
                    account.lose(at, Posting("dupe", earlier_line=first_lines[slot]))
                    continue
                if gap and (before := last.get(gap)) and side.minute - before.minute < repeats.gap_min:
                    account.lose(at, Posting("too-soon", earlier_line=before.qso.line))
                    continue
            if check.counts or repeats.after == "logged":
                first_lines.setdefault(slot, side.qso.line)
                last[gap] = side
            if check.counts:
                self._credit(account, at, check)
            else:
                penalty = 0 if check.is_blameless else self._penalties.get(check.verdict, 0) * self.values[at].points
                account.lose(at, Posting(check.verdict, penalty=penalty))
                charged += [at] if penalty else []
        for at in charged:  # nobody pays for having worked a station again, nor twice for one station
            line = self._sides[at].qso.line
            if (other := first_lines.setdefault(self._repeats.get(at, at), line)) != line:
                account.lose(at, Posting("dupe", earlier_line=other))
        return account

    def _credit(self, account: Account, at: int, check: Check) -> None:
        if check.verdict != "ok":
            account.postings[at] = Posting(check.verdict, True)
        if check.points is not None:
            account.values[at] = Value(check.points, 0, self.values[at].distance_km)
        if check.points is not None and check.wrong_fields:
            qso = self._sides[at].qso
            copied = tuple("" if n in check.wrong_fields else value for n, value in enumerate(qso.received))
            account.prizes[at] = self._valuer.prizes(qso, self.tours[at], qso.call, copied)


class ListenerLedger(StationLedger):
    """A listener's line holds two stations, each with the exchange that it sent."""

    def post(self, checks: Sequence[Check], barred: Mapping[int, Verdict]) -> Account:
        account, policy = Account(self.values.copy(), self.prizes.copy(), {}), self._rules.listeners
        per, first_lines, unscored_uses = self._rules.repeats.once_per, dict[Hashable, int](), Counter[Hashable]()
        for at, (side, check, tour) in enumerate(zip(self._sides, checks, self.tours, strict=True)):
            if at in barred or not check.counts:
                account.lose(at, Posting(barred.get(at, check.verdict)))
                continue
            qso = side.qso
            stations = enumerate(((qso.own_call, qso.sent), (qso.call, qso.received)))
            copied = {call: values for n, (call, values) in stations if any(values) and n not in check.wrong_fields}
            where = qso.line if per is False else scope(per, qso.band, qso.mode, tour)
            fresh = {call: values for call, values in copied.items() if (call, where) not in first_lines}
            if not fresh:
                lines = [first_lines[call, where] for call in copied]
                account.lose(at, Posting("dupe", earlier_line=max(lines)) if lines else Posting("wrong-exchange"))
                continue
            if len(fresh) == 1:
                unscored_uses[unscored := (qso.call if qso.own_call in fresh else qso.own_call, tour)] += 1
                if policy.unscored_call_limit is not None and unscored_uses[unscored] > policy.unscored_call_limit:
                    account.lose(at, Posting("one-sided-limit"))
                    continue
            first_lines |= {(call, where): qso.line for call in fresh}
            heard = fresh.items() if policy.multipliers else ()
            account.prizes[at] = tuple(
                p for call, values in heard for p in self._valuer.prizes(qso, tour, call, values)
            )
            account.values[at] = Value(policy.both_exchanges if len(fresh) == 2 else policy.one_exchange)
            verdict = check.verdict if len(fresh) == 2 or check.verdict == "restored" else "one-sided"
            account.postings[at] = Posting(verdict, True)
        return account
