"""Compares what one station copied with what the other says that it sent."""

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal

from log_check.calls import is_call, station_name
from log_check.logs.fields import STANDARD_REPORTS
from log_check.memo import Remembered
from log_check.records import Qso
from log_check.rules import Rules

if TYPE_CHECKING:
    from log_check.cross_check.sides import Side

Habit = Callable[[str, int], str]
"""What a log, by its file, sends in a field on nearly every line."""
CallCopy = Literal["right", "damaged", "busted"]
AGREES, SILENT, DIFFERS = 0, 1, 2
"""What a copy says of whether two lines are one QSO."""


class Exchange:
    def __init__(self, rules: Rules) -> None:
        self.fields, policy = rules.fields, rules.cross_check
        self.tolerance_min, self.compares_modes = policy.tolerance_min, policy.compare_modes
        self._compare_reports = policy.compare_reports
        self._telling = [(at, field) for at, field in enumerate(self.fields) if not field.is_report]
        self.is_numbered = any("serial" in field.kinds for field in self.fields)
        self.station_name = Remembered(partial(station_name, telling=policy.compare_calls)).__getitem__

    def key(self, values: tuple[str, ...]) -> tuple[str, ...]:
        """The fields that tell one QSO from another."""
        return tuple([field.plain(values[at]) for at, field in self._telling])

    def agreement(self, copied: tuple[str, ...], sent: tuple[str, ...]) -> int:
        """A field that either line has lost says nothing."""
        found = SILENT
        for at, field in self._telling:
            ours, theirs = copied[at], sent[at]
            if field.kind_of(ours) and field.kind_of(theirs):
                if ours != theirs and field.plain(ours) != field.plain(theirs):
                    return DIFFERS
                found = AGREES
        return found

    def wrong_fields(self, copied: tuple[str, ...], sender: Qso, habit: Habit) -> list[int]:
        """Only a sound sent value can prove a copy wrong, and a report may be left out by either."""
        if copied == sender.sent:
            return []
        return [
            at
            for at, (field, sent) in enumerate(zip(self.fields, sender.sent, strict=True))
            if copied[at] != sent
            and not self._same(at, copied[at], sent)
            and field.is_possible(sent)
            and not _may_read(sender, copied[at])
            and not (field.is_constant and copied[at] and self._same(at, copied[at], habit(sender.file, at)))
        ]

    def miscopied(self, copier: Qso, sender: Qso, habit: Habit) -> bool:
        """Whether the copier wrote down another value. One that its log has lost is not the sender's to pay for."""
        return any(
            self.fields[at].is_possible(copied := copier.received[at])
            and (self.fields[at].is_report or copied not in STANDARD_REPORTS)
            and not _may_read(copier, sender.sent[at])
            for at in self.wrong_fields(copier.received, sender, habit)
        )

    def _same(self, at: int, copied: str, sent: str) -> bool:
        if not (field := self.fields[at]).is_report:
            return field.plain(copied) == field.plain(sent)
        # 59, 599 and 5NN are one report.
        same = copied.replace("N", "9").ljust(3, "9") == sent.replace("N", "9").ljust(3, "9")
        return same or not copied or not self._compare_reports


def call_copy(side: "Side", other: "Side") -> CallCopy:
    """O and 0 are one key apart and look alike, so they are a slip of the hand and not of the ear."""
    if side.call == other.station or side.call.replace("O", "0") == other.station.replace("O", "0"):
        return "right"
    copier, logged, station = side.qso, side.qso.call, other.signed
    is_cut_off = station.startswith(logged) and not any(copier.received)
    is_heard = is_call(logged) or logged == station[:-1]  # a miss of the last letter leaves no call of a short one
    return "damaged" if is_cut_off or not is_heard or _may_read(copier, station) else "busted"


def _may_read(qso: Qso, value: str) -> bool:
    """Whether a word of the line with stray characters in it may have been this value."""
    for word in qso.smudged if value else ():
        pattern = ".?".join(map(re.escape, word.split("?")[:_MOST_BLOTS]))
        if any(re.fullmatch(pattern, value.zfill(width)) for width in range(len(word) + 1)):
            return True
    return False


_MOST_BLOTS = 8  # a word with more is junk, and each one doubles the work of matching it
