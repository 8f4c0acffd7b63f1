"""What the other logs say about each QSO."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec import Struct

from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.exchanges import Exchange, call_copy
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.places import Location
from log_check.records import NO_TIME
from log_check.results import Verdict
from log_check.rules import Rules
from log_check.rules.qso_rules import NoLog

# A line outside the contest, and this far from its partner's time, has a wrong date or hour. A nearer one may be right.
_ASTRAY_MIN = 120


class Check(Struct, frozen=True, gc=False):
    verdict: Verdict
    counts: bool
    partner: Side | None = None
    is_mirrored: bool = False  # the partner's line has the same calls, band, mode and exchanges, to the letter
    expected: str = ""
    points: int | None = None  # in place of the QSO's full worth
    wrong_fields: tuple[int, ...] = ()  # of the received exchange; they bring no multiplier
    seen_in_logs: int | None = None
    excused: bool = False  # the two lines disagree, but through a fault of the partner's log
    is_blameless: bool = False  # the partner's file ends before this QSO, so it carries no penalty
    miscopied: bool = False  # by the partner, who alone pays for it


class CrossCheck:
    def __init__(
        self,
        sides: Sequence[Side],
        diagnosis: Diagnosis,
        exchange: Exchange,
        competitors: Sequence[Competitor],
        rules: Rules,
        place_of: Callable[[str], Location],
    ) -> None:
        self.respelt: dict[str, list[int]] = defaultdict(list)  # by file, the lines whose call is right but for an O
        self._exchange, self._partners, self._mended = exchange, diagnosis.partners, diagnosis.mended
        self._mirrored = diagnosis.mirrored
        self._tolerance_min = rules.cross_check.tolerance_min
        self._place_of = place_of
        self._homes = {one.id: one.traits.place for one in competitors}
        logs = [log for one in competitors if not one.is_listener for log in one.logs]
        self._cut_off = {  # by call, the last minute of a file that has lost its end
            log.call: max((qso.minute for qso in log.qsos), default=0)
            for log in logs
            if not any(header.key == "END-OF-LOG" for header in log.headers)
        }
        self._senders = {diagnosis.true_calls.get(log.file, log.call) for log in logs} | {
            *diagnosis.true_calls.values()
        }
        self._witnesses: dict[str, set[str]] = defaultdict(set)
        for side, partner in zip(sides, self._partners, strict=True):
            if partner is None and side.station and side.qso.call not in self._senders:
                self._witnesses[side.qso.call].add(side.entry)

    def check(self, side: Side, rules: Rules) -> Check:
        """`rules` are those of the side's own event."""
        qso, partner = side.qso, self._partners[side.index]
        if partner is None:
            if qso.call not in self._senders:
                return self._check_no_log(side, rules)
            is_lost = qso.call in self._cut_off and side.minute + self._tolerance_min >= self._cut_off[qso.call]
            return Check("not-in-log", False, is_blameless=is_lost)
        if self._mirrored[side.index]:  # nearly every QSO
            return Check("ok", True, partner, True)
        if call_copy(qso, partner.station) != "right":
            return Check("busted-call", False, partner, expected=partner.station)
        if qso.call != partner.station:
            self.respelt[qso.file].append(qso.line)
        mended = self._mended.get(partner.index, partner)
        # An offset may be within the tolerance for this partner, whose own clock is no better.
        mismatch = self._mismatch(side, partner, rules) and self._mismatch(side, mended, rules)
        return Check(mismatch, False, partner) if mismatch else self._check_exchanges(side, partner, mended, rules)

    def _mismatch(self, side: Side, partner: Side, rules: Rules) -> Verdict | None:
        """A column that the partner's line has lost, or that cannot be true, contradicts nothing."""
        qso, theirs, gap_min = side.qso, partner.qso, abs(side.minute - partner.minute)
        if theirs.band and qso.band != theirs.band:
            return "band-mismatch"
        if theirs.mode and qso.mode != theirs.mode:
            return "mode-mismatch"
        is_astray = partner.minute == NO_TIME or (gap_min >= _ASTRAY_MIN and partner.minute not in rules.tour_by_minute)
        return "time-mismatch" if gap_min > self._tolerance_min and not is_astray else None

    def _check_exchanges(self, side: Side, partner: Side, mended: Side, rules: Rules) -> Check:
        qso, theirs, policy = side.qso, mended.qso, rules.cross_check
        is_busted = call_copy(theirs, side.station) == "busted"
        struck_by_call = is_busted and policy.call_error_costs == "both"
        if wrong := self._exchange.wrong_fields(qso.received, theirs):
            points = 0 if struck_by_call else policy.wrong_exchange_points
            expected = show(theirs.sent)
            return Check(
                "wrong-exchange", points > 0, partner, expected=expected, points=points, wrong_fields=tuple(wrong)
            )
        is_miscopied = self._exchange.miscopied(theirs, self._mended.get(side.index, side).qso)
        if struck_by_call or (is_miscopied and policy.exchange_error_costs == "both"):
            return Check("partner-error", False, partner)
        logged, key = partner.qso, self._exchange.key
        agrees = (logged.band, logged.mode, key(logged.sent)) == (qso.band, qso.mode, key(qso.received))
        excused = not agrees or abs(side.minute - partner.minute) > self._tolerance_min
        return Check("ok", True, partner, excused=excused, miscopied=is_busted or is_miscopied)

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
        received = list(zip(rules.fields, side.qso.received, strict=True))
        # Loggers write a zero for a station that gave no serial.
        if not all(
            f.is_report or f.kind_of(value) or (value.isdecimal() and "serial" in f.kinds) for f, value in received
        ):
            return False
        if rules.no_log and rules.no_log.region_must_fit:
            regions = rules.regions.get(self._place_of(side.qso.call).country, ())
            return any("region" in field.kinds and value in regions for field, value in received)
        return True


def show(exchange: tuple[str, ...]) -> str:
    return " ".join(exchange).strip()
