"""Scores one entry twice: as its log claims, and as the other logs, the recording and the panel leave it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod

from msgspec import Struct, structs

from log_check.audio_records import AudioVerdict
from log_check.cross_check.checks import Check
from log_check.cross_check.sides import Side
from log_check.decisions import Ruling
from log_check.entries.competitor import Competitor
from log_check.entries.rulings import QsoKey
from log_check.results import Tally
from log_check.scoring.bounds import out_of_bounds
from log_check.scoring.ledgers import AS_CLAIMED, ListenerLedger, Posting, StationLedger
from log_check.scoring.operating_limits import Breach, breaches
from log_check.scoring.qso_value import Prize, Tariff, Valuer, scope


class Line(Struct, frozen=True, gc=False):
    side: Side
    check: Check
    claimed: Posting
    checked: Posting
    running_score: int


class Scoresheet(Struct, frozen=True):
    lines: list[Line]
    claimed: Tally
    checked: Tally
    won: set[Prize]
    penalty_percent: float
    breaches: list[Breach]


def score_entry(
    one: Competitor,
    sides: Sequence[Side],
    checks: Sequence[Check],
    *,
    heard: Mapping[QsoKey, AudioVerdict],
    rulings: Mapping[QsoKey, list[Ruling]],
    tariff: Tariff,
) -> Scoresheet:
    valuer = Valuer(one, tariff)
    ledger = ListenerLedger if one.is_listener else StationLedger
    claimed, checked = ledger(one, valuer), ledger(one, valuer)
    tours = one.rules.tour_by_minute
    is_contested = bool(heard or one.rulings)
    once_per, lines = one.rules.repeats.once_per, []
    broken = list(breaches(one, sides, lambda s: valuer.prizes(s.qso, tours[s.minute], s.qso.call, s.qso.received)))
    for side, check, barred in zip(sides, checks, out_of_bounds(one, sides, broken), strict=True):
        qso, tour = side.qso, tours.get(side.minute, 0)
        if is_contested:
            check = _overrule(check, heard.get((qso.file, qso.line)), rulings.get((qso.file, qso.line), ()))
        worth = valuer.worth(qso, tour, qso.received)
        slot = None if once_per is False else (qso.call, scope(once_per, qso, tour))
        as_claimed = Posting(barred) if barred else claimed.post(side, tour, slot, AS_CLAIMED, worth)
        if check.verdict == "struck":
            as_checked = Posting("struck")
        elif barred and check.verdict != "restored":
            as_checked = as_claimed
        else:
            as_checked = checked.post(side, tour, slot, check, worth)
        lines.append(Line(side, check, as_claimed, as_checked, checked.total.score))
    kept = _kept_share(one)
    return Scoresheet(
        lines, claimed.total.tally(), checked.total.tally(kept), checked.total.won, float(100 * (1 - kept)), broken
    )


def _overrule(check: Check, heard: AudioVerdict | None, rulings: Sequence[Ruling]) -> Check:
    action = next((ruling.action for ruling in reversed(rulings) if ruling.action != "audio"), None)
    if action == "restore":
        return Check("restored", True, check.partner)
    if action == "strike":
        return Check("struck", False, check.partner)
    if heard == "missing" and check.counts:
        return structs.replace(check, verdict="audio-missing", counts=False)
    return check


def _kept_share(one: Competitor) -> Fraction:
    shares = [Fraction(str(ruling.percent)) / 100 for ruling in one.ruled("penalty")]
    if one.rules.penalties == "compound":
        return prod((1 - share for share in shares), start=Fraction(1))
    return max(Fraction(0), 1 - sum(shares, Fraction(0)))
