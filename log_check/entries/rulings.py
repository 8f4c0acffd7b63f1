"""Ties each ruling to its entry and its QSO. A ruling that matches nothing is an error."""

from collections import defaultdict
from collections.abc import Sequence

from log_check.calls import normalise_call
from log_check.decisions import NamedQso, Ruling
from log_check.entries.categories import find_category
from log_check.entries.competitor import Competitor
from log_check.problems import JudgingError, Problem, raise_if_any, tr
from log_check.records import Qso, format_minute
from log_check.results import AppliedRuling, QsoRef, Status
from log_check.toml_files import suggest

QsoKey = tuple[str, int]
"""A QSO's file and line."""

_STATUS: dict[str, Status] = {"checklog": "checklog", "disqualify": "disqualified", "classify": "classified"}


def apply_rulings(rulings: Sequence[Ruling], competitors: Sequence[Competitor]) -> dict[QsoKey, list[Ruling]]:
    """Give each entry the rulings that stand, with the category and status that they set; return those on each QSO."""
    by_name: dict[str, list[Competitor]] = defaultdict(list)
    formerly: dict[str, list[Competitor]] = defaultdict(list)
    for one in competitors:
        for name in recording_names(one) | {one.id}:
            by_name[name].append(one)
    for one in competitors:  # a ruling may still use the call that another has corrected
        for log in one.logs:
            if log.signed_call and one not in by_name.get(log.signed_call, ()):
                formerly[log.signed_call].append(one)
    made: list[tuple[Competitor, QsoKey | None, Ruling]] = []
    problems: list[Problem] = []
    for ruling in _without_copies(rulings):
        try:
            targets = _find_entries(ruling, by_name, formerly)
            if ruling.qso:
                owner, qso = _find_qso(ruling, ruling.qso, targets, rulings)
                made.append((owner, (qso.file, qso.line), ruling))
            for one in () if ruling.qso else _still_concerned(ruling, targets):
                _apply(ruling, one)
                made.append((one, None, ruling))
        except JudgingError as mistake:
            problems += mistake.problems
    raise_if_any(problems)
    last = {(one.id, key, ruling.matter() or at): at for at, (one, key, ruling) in enumerate(made)}
    on_qsos: dict[QsoKey, list[Ruling]] = defaultdict(list)
    for one, key, ruling in (made[at] for at in sorted(last.values())):
        if ruling.action == "no-award" and not one.no_award:  # a later `classify` has lifted it
            continue
        one.rulings.append(ruling)
        if key:
            on_qsos[key].append(ruling)
        elif ruling.corrects_one_line():
            for line in ruling.covered or ():
                on_qsos[line].insert(0, ruling)  # the last ruling on a QSO says whether it counts
    return dict(on_qsos)


def applied(ruling: Ruling) -> AppliedRuling:
    return AppliedRuling(
        action=ruling.action,
        summary=ruling.summary(),
        reason=ruling.reason,
        judge=ruling.judge,
        date="" if ruling.date is None else format_minute(ruling.date),
        protest=ruling.protest,
    )


def _without_copies(rulings: Sequence[Ruling]) -> list[Ruling]:
    """A ruling that a later file repeats word for word counts once, so a copied file does not double a penalty."""
    last_file = {ruling.substance(): ruling.file for ruling in rulings}
    return [ruling for ruling in rulings if last_file[ruling.substance()] == ruling.file]


def _still_concerned(ruling: Ruling, entries: list[Competitor]) -> list[Competitor]:
    """A ruling whose QSOs are left only in a log that has been replaced no longer bears on the entry."""
    if ruling.covered is None:
        return entries
    files = {file for file, _ in ruling.covered}
    concerned = [one for one in entries if any(log.file in files for log in one.logs)]
    for one in entries if files and not concerned else ():
        message = tr(
            "A ruling (%(summary)s) fits only %(files)s, which is not the log in use, so it changes nothing.",
            summary=ruling.summary(),
            files=", ".join(sorted(files)),
        )
        one.note("replaced-log", message)
    return concerned


def recording_names(one: Competitor) -> frozenset[str]:
    """Every name by which an entry is known."""
    return frozenset((*one.calls, normalise_call(one.listed.team))) - {""}


def qso_references(one: Competitor) -> dict[QsoKey, QsoRef]:
    """How a ruling would name each QSO of an entry."""
    alike: dict[tuple[str, int, int, str], list[Qso]] = defaultdict(list)
    for qso in _in_order(one):
        alike[qso.call, qso.minute, qso.band, qso.mode].append(qso)
    return {
        (qso.file, qso.line): QsoRef(call, format_minute(minute), band, mode, nth if len(qsos) > 1 else None)
        for (call, minute, band, mode), qsos in alike.items()
        for nth, qso in enumerate(qsos, 1)
    }


def _in_order(one: Competitor) -> list[Qso]:
    """By what the lines say, so that `nth` means the same in a log whose lines have moved."""
    qsos = [qso for log in one.logs for qso in log.qsos]
    return sorted(qsos, key=lambda qso: (qso.minute, [value.zfill(5) for value in qso.sent], qso.received, qso.line))


def _find_entries(
    ruling: Ruling, by_name: dict[str, list[Competitor]], formerly: dict[str, list[Competitor]]
) -> list[Competitor]:
    name = normalise_call(ruling.call)
    entries = by_name.get(name, [])
    if not entries or ruling.log:
        entries = [*entries, *formerly.get(name, ())]
    if not entries:
        hint = suggest(ruling.call, sorted(by_name))
        raise JudgingError(ruling.error(tr("there is no entry %(call)s; %(hint)s", call=ruling.call, hint=hint)))
    if (file := ruling.log) is not None:
        entries = [one for one in entries if any(log.is_named(file) for log in (*one.logs, *one.spare_logs))]
    if not entries:
        raise JudgingError(ruling.error(tr("%(call)s has no log %(log)s", call=ruling.call, log=ruling.log)))
    return entries


def _find_qso(
    ruling: Ruling, named: NamedQso, entries: list[Competitor], rulings: Sequence[Ruling]
) -> tuple[Competitor, Qso]:
    with_call = [(one, qso) for one in entries for qso in _in_order(one) if qso.call == named.call]
    found = [
        (one, qso)
        for one, qso in with_call
        if qso.minute == named.time and named.band in (None, qso.band) and named.mode in (None, qso.mode)
    ]
    if not found and (corrected := _corrected_since(named, entries, rulings)):
        return corrected
    if len(found) > 1 and named.nth is None:
        lines = ", ".join(str(qso.line) for _, qso in found)
        raise JudgingError(
            ruling.error(tr("the QSO %(named)s fits lines %(lines)s; add band, mode or nth", named=named, lines=lines))
        )
    if len(found) < (named.nth or 1):
        others = "; ".join(f"{format_minute(qso.minute)}, {qso.band} m, {qso.mode}" for _, qso in with_call[:10]) or "-"
        message = tr(
            "%(call)s logged no QSO %(named)s. Its QSOs with that call: %(others)s",
            call=ruling.call,
            named=named,
            others=others,
        )
        raise JudgingError(ruling.error(message))
    return found[(named.nth or 1) - 1]


def _corrected_since(
    named: NamedQso, entries: list[Competitor], rulings: Sequence[Ruling]
) -> tuple[Competitor, Qso] | None:
    """The QSO that was so named before the panel corrected its line."""
    for ruling in (ruling for ruling in rulings if ruling.corrects_one_line()):
        day, time, band, mode, call, *_ = [*(ruling.qsos or ruling.remembered or ("",))[0].split(), *[""] * 5]
        is_named = (f"{day} {time}", call) == (format_minute(named.time), named.call)
        if is_named and str(named.band or band) == band and named.mode in (None, mode):
            lines = ((one, qso) for one in entries for qso in _in_order(one) if ruling.covers(qso))
            if found := next(lines, None):
                return found
    return None


def _apply(ruling: Ruling, one: Competitor) -> None:
    if ruling.category is not None:
        category = find_category(ruling.category, one.rules)
        if category is None:
            hint = suggest(ruling.category, [category.code for category in one.rules.categories])
            raise JudgingError(
                ruling.error(tr("there is no category %(category)s; %(hint)s", category=ruling.category, hint=hint))
            )
        one.move_to(category)
    if ruling.action == "classify" and one.category is None:
        raise JudgingError(ruling.error(tr("%(call)s fits no category; give it one instead", call=one.call)))
    one.no_award |= ruling.action == "no-award"
    if ruling.action in _STATUS:
        one.status, one.refused = _STATUS[ruling.action], False
        one.no_award &= ruling.action != "classify"
