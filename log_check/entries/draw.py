"""The draw of an on-site event, which knows more of a team's log than the log itself."""

from collections.abc import Iterator, Sequence

from msgspec import structs

from log_check.entrants import Entrant
from log_check.logs.fields import position
from log_check.problems import tr
from log_check.reader import call_in_name
from log_check.records import Log, Qso
from log_check.results import Note
from log_check.rules import Rules


def under_drawn_call(log: Log, draw: Sequence[Entrant], rules: Rules) -> Log:
    """A logger keeps the last tour's call. Of the calls in the name and in the lines, the tour and the code decide."""
    named = call_in_name(log.file)
    rows = [
        row for row in draw if (row.file and log.is_named(row.file)) or (not row.file and row.call in (named, log.call))
    ]
    if not rows or log.signed_call:
        return log

    def merit(row: Entrant) -> tuple[bool, int, bool]:
        fitting = sum(
            (rules.tour_by_minute.get(qso.minute, 0) == row.tour) + (row.code in qso.sent) * bool(row.code)
            for qso in log.qsos
        )
        return bool(row.file), fitting, row.call == named

    call = max(rows, key=merit).call
    if call == log.call:
        return log
    qsos = tuple(structs.replace(qso, own_call=call) for qso in log.qsos)
    return structs.replace(log, call=call, signed_call=log.call, qsos=qsos)


def with_drawn_code(log: Log, row: Entrant, rules: Rules) -> Log:
    """Where a line leaves its code out, the draw says what was sent, and so can prove a copy wrong."""
    at = position(rules.fields, "code")
    if at is None or not row.code:
        return log

    def filled(qso: Qso) -> Qso:
        is_sound = rules.fields[at].kind_of(qso.sent[at])
        return qso if is_sound else structs.replace(qso, sent=(*qso.sent[:at], row.code, *qso.sent[at + 1 :]))

    return structs.replace(log, qsos=tuple(map(filled, log.qsos)))


def draw_notes(log: Log, row: Entrant, rules: Rules) -> Iterator[Note]:
    """What the panel may penalise in one tour's log."""
    call, qsos = log.call, log.qsos
    found = []
    if log.signed_call:
        message = tr(
            "%(file)s gives its own call as %(signed_call)s; it is taken as %(call)s.",
            file=log.file,
            signed_call=log.signed_call,
            call=call,
        )
        found.append(message)
    elif (named := call_in_name(log.file)) not in ("", call) and "/" not in named:
        found.append(tr("The log of %(call)s is named %(file)s.", call=call, file=log.file))
    if row.tour and (strays := sum(rules.tour_by_minute.get(qso.minute, row.tour) != row.tour for qso in qsos)):
        message = tr(
            "%(call)s was drawn for tour %(tour)s, but has QSOs in other tours: %(strays)s.",
            call=call,
            tour=row.tour,
            strays=strays,
        )
        found.append(message)
    if row.code and (wrong := sum(row.code not in qso.sent for qso in qsos)):
        message = tr(
            "%(call)s drew the code %(code)s; QSO lines that send another or none: %(wrong)s.",
            call=call,
            code=row.code,
            wrong=wrong,
        )
        found.append(message)
    if short := sum("" in qso.sent and (not row.code or row.code in qso.sent) for qso in qsos):
        found.append(
            tr("%(call)s has QSO lines whose sent exchange is not in full: %(short)s.", call=call, short=short)
        )
    return (Note("limit", message) for message in found)
