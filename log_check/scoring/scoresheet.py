"""Scores one entry twice: as its log claims, and as the other logs, the recording and the panel leave it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod

from msgspec import Struct, structs

from log_check.audio_records import AudioVerdict
from log_check.cross_check.checks import CONFIRMED, Check
from log_check.cross_check.outcome import CheckedLines
from log_check.cross_check.sides import Side
from log_check.decisions import Ruling
from log_check.entries.competitor import Competitor
from log_check.entries.rulings import QsoKey
from log_check.records import format_minute
from log_check.results import QtcRow, Tally, Verdict
from log_check.scoring.bounds import out_of_bounds
from log_check.scoring.ledgers import ListenerLedger, StationLedger
from log_check.scoring.operating_limits import Breach, breaches
from log_check.scoring.qso_value import Tariff, Valuer
from log_check.scoring.totals import Total

_QTCS_AS_CLAIMED = frozenset({"ok", "no-log", "not-in-log", "miscopied"})


class Scoresheet(Struct, frozen=True, eq=False):
    """The lists, and those of the totals, have an item for each QSO, in order of time."""

    sides: Sequence[Side]
    checks: Sequence[Check]  # after the recording and the panel
    qtcs: tuple[QtcRow, ...]
    as_claimed: Total
    as_checked: Total
    claimed: Tally
    checked: Tally
    penalty_percent: float
    breaches: list[Breach]


def score_entry(
    one: Competitor,
    lines: CheckedLines,
    *,
    heard: Mapping[QsoKey, AudioVerdict],
    rulings: Mapping[QsoKey, list[Ruling]],
    tariff: Tariff,
) -> Scoresheet:
    sides, checks = lines.sides, lines.checks
    ledger = (ListenerLedger if one.is_listener else StationLedger)(one, sides, Valuer(one, tariff))
    broken = list(breaches(one, sides, lambda side: ledger.prizes[side.index - sides[0].index]))
    barred: dict[int, Verdict] = {}
    if one.rules.may_work and not one.is_listener:
        barred = {at: "outside-rules" for at, value in enumerate(ledger.values) if not value.is_allowed}
    barred |= out_of_bounds(one, sides, broken)
    still_barred = barred
    if heard or one.rulings:
        keys = [(side.qso.file, side.qso.line) for side in sides]
        checks = [
            _overrule(check, heard.get(key), rulings.get(key, ())) for check, key in zip(checks, keys, strict=True)
        ]
        still_barred = {at: verdict for at, verdict in barred.items() if checks[at].verdict != "restored"}
        still_barred |= {at: "struck" for at, check in enumerate(checks) if check.verdict == "struck"}
    qtcs, kept = _within_limits(lines.qtcs, one, broken), _kept_share(one)
    claimed_qtcs = sum(qtc.verdict in _QTCS_AS_CLAIMED for qtc in qtcs) * (
        one.rules.qtcs.points if one.rules.qtcs else 0
    )
    claimed = Total(one, ledger.post([CONFIRMED] * len(sides), barred), claimed_qtcs)
    checked = Total(one, ledger.post(checks, still_barred), sum(qtc.points for qtc in qtcs))
    return Scoresheet(
        sides, checks, qtcs, claimed, checked, claimed.tally(), checked.tally(kept), float(100 * (1 - kept)), broken
    )


def _within_limits(qtcs: tuple[QtcRow, ...], one: Competitor, broken: Sequence[Breach]) -> tuple[QtcRow, ...]:
    """A QTC scores neither on a band that the category lacks, nor once the operating time has run out."""
    bands = (one.category and one.category.bands) or one.rules.bands
    ends = [format_minute(b.sides[0].minute) for b in broken if b.verdict == "time-limit" and b.limit.beyond == "zero"]
    return tuple(
        qtc
        if qtc.band in bands and all(qtc.time < end for end in ends)
        else structs.replace(qtc, verdict="outside-rules", points=0)
        for qtc in qtcs
    )


def _overrule(check: Check, heard: AudioVerdict | None, rulings: Sequence[Ruling]) -> Check:
    action = (
        next((ruling.action for ruling in reversed(rulings) if ruling.action != "audio"), None) if rulings else None
    )
    if action == "restore":
        return Check("restored", True)
    if action == "strike":
        return Check("struck", False)
    if heard == "missing" and check.counts:
        return structs.replace(check, verdict="audio-missing", counts=False)
    return check


def _kept_share(one: Competitor) -> Fraction:
    shares = [Fraction(str(ruling.percent)) / 100 for ruling in one.ruled("penalty")]
    if one.rules.penalties == "compound":
        return prod((1 - share for share in shares), start=Fraction(1))
    return max(Fraction(0), 1 - sum(shares, Fraction(0)))
