"""Notes that give the panel a cause, and the ruling that would mend it."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import structs

from log_check.cross_check.checks import Check, show
from log_check.cross_check.faults import Fault
from log_check.cross_check.sides import Side
from log_check.entries.categories import choose_categories
from log_check.entries.competitor import Competitor
from log_check.problems import Text, joined, tr
from log_check.records import Log
from log_check.results import Note, NoteKind
from log_check.scoring.bounds import out_of_bounds, scores_apart


def proposal(kind: NoteKind, cause: Text, call: str, keys: dict[str, Any]) -> Note:
    """The text spells the ruling out for a person, and `Note.ruling` holds it for a program."""
    ruling = {"action": keys["action"], "call": call} | keys
    return Note(kind, joined(" ", _as_sentence(cause), spelt_out(ruling)), ruling=ruling)


def spelt_out(ruling: dict[str, Any]) -> Text:
    """The sentence that ends a note with this ruling."""
    keys = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in ruling.items() if key != "call")
    return tr("To correct it, rule: %(keys)s.", keys=", ".join(keys))


def _as_sentence(phrase: Text) -> Text:
    return {language: f"{text[0].upper()}{text[1:]}." for language, text in phrase.items()}


def fault_note(one: Competitor, log: Log, fault: Fault) -> Note:
    keys, cause = {"action": fault.order["action"]}, fault.message
    if one.logs[1:] or one.spare_logs or one.has_twin:
        keys["log"] = log.file
    if fault.lines:
        keys["lines"], span = list(fault.lines), "–".join(map(str, fault.lines))
        cause = tr("on lines %(span)s %(cause)s", span=span, cause=cause)
    keys |= fault.order
    if "minutes" in keys:  # a later ruling takes the place of an earlier one, so it must hold that one's shift too
        side = fault.sides[0] if fault.sides else None
        earlier = (r.minutes or 0 for r in reversed(one.ruled("shift-clock")) if not r.lines)
        keys["minutes"] += side.minute - side.qso.minute if side else next(earlier, 0)
    is_offset = "minutes" in keys and not fault.lines
    return proposal("clock-offset" if is_offset else "log-fault", cause, log.call, keys)


def odd_exchange_notes(one: Competitor, sides: Sequence[Side], checks: Sequence[Check]) -> Iterator[Note]:
    """Only the other logs speak against such a QSO, so the panel has the last word either way."""
    for side, check in zip(sides, checks, strict=True) if one.status == "classified" else ():
        if check.expected and check.seen_in_logs:
            message = tr(
                "Line %(line)s has %(received)s from %(call)s, which sent no log; the other logs have %(usual)s.",
                line=side.qso.line,
                received=show(side.qso.received),
                call=side.qso.call,
                usual=check.expected,
            )
            yield Note(
                "log-fault", joined(" ", message, tr("The QSO counts.") if check.counts else tr("The QSO is lost."))
            )


def category_notes(one: Competitor, sides: Sequence[Side]) -> Iterator[Note]:
    """A header that leaves an entry with no QSO at all is a slip."""
    category = one.category
    if not category or not (category.bands or category.modes or category.tours) or one.status != "classified":
        return
    outside = out_of_bounds(one, sides, ()).items()
    barred = {at: verdict for at, verdict in outside if not scores_apart(one, sides[at].qso, verdict)}
    if "outside-category" not in barred.values() or len(barred) < len(sides) or one.ruled("category"):
        return
    message = tr(
        "the log enters %(code)s, but has no QSO in the bands, modes and tours of that category", code=category.code
    )
    without_band = structs.replace(one.declared, bands=(), words=())
    for traits in (without_band, structs.replace(without_band, mode=None)):
        other = next((each for each in choose_categories(traits, one.rules)[0] if not each.additional), None)
        if other and other != category and (not other.modes or any(side.qso.mode in other.modes for side in sides)):
            keys = {"action": "category", **({"log": one.logs[0].file} if one.has_twin else {}), "category": other.code}
            yield proposal("category", message, one.call, keys)
            return
    yield Note("category", _as_sentence(message))
