"""The rules' deadlines, as moments and as delays."""

from typing import Literal

from log_check.records import format_minute
from log_check.rules import Rules
from log_check.rules.values import Deadline, deadline_minute

DeadlineKind = Literal["logs", "checklogs", "recordings"]


def deadline_of(rules: Rules, kind: DeadlineKind) -> str:
    """The last minute that is in time; "" if the rules set none."""
    deadline = getattr(rules.deadlines, kind)
    return "" if deadline is None else moment_of(rules, deadline)


def moment_of(rules: Rules, deadline: Deadline) -> str:
    return format_minute(deadline_minute(deadline, rules.period[-1]))


def as_delay(minutes: int) -> str:
    """As a rules file writes a time after the end: `5d 3h`."""
    hours, minutes = divmod(minutes, 60)
    parts = zip((*divmod(hours, 24), minutes), "dhm", strict=True)
    return " ".join(f"{count}{unit}" for count, unit in parts if count) or "0m"
