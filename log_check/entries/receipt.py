"""When a log was received: as the entrant list says, or else by the date of the letter that brought it."""

from msgspec import structs

from log_check.entrants import Entrant
from log_check.letters import Letter
from log_check.problems import Problem, Text, joined, tr, warning
from log_check.records import Log, format_minute
from log_check.rules import Rules

_LONGEST_DELIVERY_MIN = 60  # a letter that took longer may have been dated back
_WIDEST_ZONE_MIN = 14 * 60


def with_letter_date(listed: Entrant, log: Log, rules: Rules) -> Entrant:
    """The log's row, with `received` filled in."""
    if listed.received is not None or log.letter is None:
        return listed
    return structs.replace(listed, received=_date_of(log.letter, rules)[0])


def letter_remarks(listed: Entrant, log: Log, rules: Rules) -> list[Problem]:
    """What the panel should know of the letter's date, unless it has given another."""
    received, remark = _date_of(log.letter, rules) if log.letter else (None, None)
    if remark is None or listed.received != received:
        return []
    return [warning(log.file, 0, joined(" ", remark, tr("The entrant list's `received` column overrides this.")))]


def _date_of(letter: Letter, rules: Rules) -> tuple[int | None, Text | None]:
    """A date in doubt makes no log late: it is left out, and the panel is told."""

    def is_late(minute: int | None) -> bool:
        return rules.is_late(minute, rules.deadlines.logs)

    # A clock is wrong if it dates the log before the contest, or the letter after its own arrival.
    dates = [minute for minute in (letter.sent, letter.arrived) if minute is not None and minute >= rules.period.start]
    if not dates:
        undated = tr("The letter has no possible date, so the log is taken as in time.")
        return None, undated if rules.deadlines.logs else None
    date, when = min(dates), format_minute(min(dates))
    if not is_late(date):
        if is_late(max(dates)) and letter.arrived and letter.arrived - date > _LONGEST_DELIVERY_MIN:
            return date, tr(
                "The letter is dated %(when)s UTC, which is in time, but it arrived late, at %(arrived)s.",
                when=when,
                arrived=format_minute(letter.arrived),
            )
        return date, None
    if letter.is_forward:
        return None, tr(
            "The letter was forwarded at %(when)s UTC, after the deadline. When the entrant sent it is not known, "
            "so the log is taken as in time.",
            when=when,
        )
    if date == letter.sent and not letter.has_zone and not is_late(date - _WIDEST_ZONE_MIN):
        return None, tr("The letter is dated %(when)s with no time zone, so the log is taken as in time.", when=when)
    return date, tr("The letter is dated %(when)s UTC, after the deadline for logs.", when=when)
