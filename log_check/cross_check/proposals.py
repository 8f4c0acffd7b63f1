"""Notes that give the panel a cause, and the ruling that would mend it."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import structs

from log_check.cross_check.faults import Fault
from log_check.cross_check.sides import Side
from log_check.entries.categories import choose_categories
from log_check.entries.competitor import Competitor
from log_check.problems import Text, both
from log_check.records import Log
from log_check.results import Note, NoteKind
from log_check.scoring.bounds import out_of_bounds


def proposal(kind: NoteKind, cause: Text, call: str, keys: dict[str, Any]) -> Note:
    """The text spells the ruling out for a person, and `Note.ruling` holds it for a program."""
    written = ", ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items())
    en, ru = (cause[language][0].upper() + cause[language][1:] for language in ("en", "ru"))
    message = both(f"{en}. To correct it, rule: {written}.", f"{ru}. Исправит решение: {written}.")
    return Note(kind, message, ruling={"action": keys["action"], "call": call} | keys)


def fault_note(one: Competitor, log: Log, fault: Fault) -> Note:
    keys, cause = {"action": fault.order["action"]}, fault.message
    if one.logs[1:] or one.spare_logs or one.has_twin:
        keys["log"] = log.file
    if fault.lines:
        keys["lines"], span = list(fault.lines), "–".join(map(str, fault.lines))
        cause = both(f"on lines {span} {cause['en']}", f"в строках {span} {cause['ru']}")
    keys |= fault.order
    if "minutes" in keys:  # a later ruling takes the place of an earlier one, so it must hold that one's shift too
        side = fault.sides[0] if fault.sides else None
        earlier = (r.minutes or 0 for r in reversed(one.ruled("shift-clock")) if not r.lines)
        keys["minutes"] += side.minute - side.qso.minute if side else next(earlier, 0)
    is_offset = "minutes" in keys and not fault.lines
    return proposal("clock-offset" if is_offset else "log-fault", cause, log.call, keys)


def category_notes(one: Competitor, sides: Sequence[Side]) -> Iterator[Note]:
    """A header that leaves an entry with no QSO at all is a slip."""
    category = one.category
    if not category or not (category.bands or category.modes or category.tours) or one.status != "classified":
        return
    barred = set(out_of_bounds(one, sides, ()))
    if "outside-category" not in barred or None in barred or one.ruled("category"):
        return
    en = f"the log enters {category.code}, but has no QSO in the bands, modes and tours of that category"
    ru = f"отчёт заявлен в группу {category.code}, но ни одна его связь не подходит ей по диапазону, виду работы и туру"
    without_band = structs.replace(one.declared, band=None, words=())
    for traits in (without_band, structs.replace(without_band, mode=None)):
        other = next((each for each in choose_categories(traits, one.rules)[0] if not each.additional), None)
        if other and other != category and (not other.modes or any(side.qso.mode in other.modes for side in sides)):
            keys = {"action": "category", **({"log": one.logs[0].file} if one.has_twin else {}), "category": other.code}
            yield proposal("category", both(en, ru), one.call, keys)
            return
    yield Note("category", both(f"{en.capitalize()[0]}{en[1:]}.", f"{ru.capitalize()[0]}{ru[1:]}."))
