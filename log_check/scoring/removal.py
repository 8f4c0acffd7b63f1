"""Whether the rules take an entry out of the standings."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from log_check.cross_check.checks import Check
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.logs.fields import position
from log_check.problems import tr
from log_check.results import Note
from log_check.scoring.ledgers import Posting
from log_check.scoring.scoresheet import Scoresheet

_NEVER_STRUCK = frozenset({"no-log", "unique", "excluded", "outside-category", "outside-rules"})
_MOST_TYPOS_AT_THE_END = 3  # no later line shows them up, so each of the last few is tried as one
_Numbered = tuple[int, int]
"""A serial and the minute that it was sent in."""


def removal_note(one: Competitor, sheet: Scoresheet) -> Note | None:
    policy = one.rules.removal
    if policy.struck_percent is None and policy.serial_faults_percent is None:
        return None
    lost = [(at, posting) for at, posting in sheet.as_checked.postings.items() if not sheet.sides[at].qso.excluded]
    struck = sum(_is_struck(posting, sheet.checks[at], dupes=policy.dupes_are_struck) for at, posting in lost)
    total = sum(not side.qso.excluded for side in sheet.sides)
    if _is_over(struck, total, policy.struck_percent):
        message = tr(
            "Removed from the standings: %(struck)s of %(total)s QSOs were struck, over %(struck_percent)s%%.",
            struck=struck,
            total=total,
            struck_percent=f"{policy.struck_percent:g}",
        )
        return Note("removed", message, public=True)
    faults = serial_faults(one, sheet.sides)
    if _is_over(faults, len(sheet.sides), limit := policy.serial_faults_percent):
        message = tr(
            "Removed from the standings: %(faults)s serials were skipped or sent twice, over %(limit)s%%.",
            faults=faults,
            limit=f"{limit:g}",
        )
        return Note("removed", message, public=True)
    return None


def _is_struck(posting: Posting, check: Check, *, dupes: bool) -> bool:
    """A line that is confirmed and merely scores nothing is not struck."""
    if posting.verdict == "dupe":
        return dupes
    verdicts = {posting.verdict, check.verdict}
    is_refuted = not check.counts or posting.verdict == "wrong-exchange"
    return not posting.counts and is_refuted and _NEVER_STRUCK.isdisjoint(verdicts)


def serial_faults(one: Competitor, sides: Sequence[Side]) -> int:
    """How many serials were skipped, sent twice or mistyped. A line with none is taken to hold a skipped one."""
    at = position(one.rules.fields, "serial")
    if at is None or one.is_listener:
        return 0
    sent = sorted(((int(s.qso.sent[at]), s.minute) for s in sides if s.qso.sent[at].isdecimal()), key=lambda n: n[::-1])
    unknown = len(sides) - len(sent) + sum(len(log.unreadable_lines) for log in one.logs)
    in_turn = _longest_rise(sent)
    trims = range(min(_MOST_TYPOS_AT_THE_END, len(in_turn)) + 1)
    return min(_count_faults(sent, in_turn[: len(in_turn) - trim], unknown) for trim in trims)


def _longest_rise(sent: Sequence[_Numbered]) -> list[int]:
    """The places of the most serials that rise with time."""
    ends: list[int] = []  # for each length, where the rise with the lowest last serial ends
    before: list[int | None] = []
    for at, (serial, _) in enumerate(sent):
        length = bisect_left(ends, serial, key=lambda end: sent[end][0])
        before.append(ends[length - 1] if length else None)
        if serial:
            ends[length : length + 1] = [at]
    rise, end = [], ends[-1] if ends else None
    while end is not None:
        rise.append(end)
        end = before[end]
    return rise[::-1]


def _count_faults(sent: Sequence[_Numbered], in_turn: list[int], unknown: int) -> int:
    """A serial out of turn that stands at the time of a missing one is that one mistyped: one fault, not two."""
    kept = set(in_turn)
    counted = {sent[at][0] for at in kept}
    highest = max(counted, default=0)
    odd = []
    for at, (serial, minute) in enumerate(sent):
        if at not in kept and (serial in counted or not 0 < serial < highest):
            odd.append(minute)
        counted.add(serial if serial < highest else 0)  # a line that is merely logged late fills its own gap
    skipped, spare, last = 0, list(odd), (0, -1)
    for serial, minute in (sent[at] for at in in_turn):
        missing = (
            serial - last[0] - 1 - sum(last[0] < number < serial for number in counted) if serial > last[0] + 1 else 0
        )
        for typo in [each for each in spare if last[1] <= each <= minute][:missing] if missing else ():
            spare.remove(typo)
            missing -= 1
        skipped, last = skipped + missing, (serial, minute)
    return len(odd) + max(0, skipped - unknown)


def _is_over(count: int, total: int, percent: float | None) -> bool:
    return percent is not None and 100 * count > Fraction(str(percent)) * total
