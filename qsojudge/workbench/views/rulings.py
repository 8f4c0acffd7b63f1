"""The panel's rulings: the list, and what the forms on the other pages do."""

import re
from collections.abc import Sequence
from contextlib import suppress
from http import HTTPStatus

import msgspec
from flask import Blueprint, Response, abort, g, request, url_for

from log_check.cross_check.audio_evidence import EvidenceFinder
from log_check.problems import JudgingError, Text, pick, tr
from log_check.records import format_minute
from log_check.results import Entry, QsoRef
from log_check.standard_reasons import BY_ACTION, BY_EAR, SLIP
from qsojudge.panel.protests import read_protests
from qsojudge.panel.revisions import now_minute
from qsojudge.workbench.failures import Outdated, Refusal
from qsojudge.workbench.rendering import environment_of, language_of
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.forms import CHOICES, line_fields, ruling_forms
from qsojudge.workbench.rulings.panel import Keys, in_force, is_about, naming, on_entry, tied
from qsojudge.workbench.store.judge_name import judge_name
from qsojudge.workbench.views.common import done, entry_named, live, opened, page, qso_address, typed
from qsojudge.workbench.views.judging import matters_of
from site_gen.text.wording import Wording

pages = Blueprint("rulings", __name__)


@pages.get("/rulings")
def listing() -> str:
    rulings, now = opened().panel.rulings(), None
    places: dict[str, str] = {}
    with suppress(JudgingError):  # a ruling at fault must be there to withdraw
        now = live()
        for entry in (entry for entry in now.results.entries if entry.rulings):
            rows = [(row, now.reference(entry, row)) for row in now.reports[entry.id].qsos if row.ruling]
            for name, ruling in on_entry(rulings, now, entry).items():
                ruled = (qso_address(entry.id, row) for row, reference in rows if is_about(ruling, reference))
                places[name] = next(ruled, url_for("stations.station", entry_id=entry.id))
    return page("rulings", now, rulings=rulings, places=places, standing=in_force(rulings, now) if now else rulings)


@pages.post("/stations/<entry_id>/rulings")
def rule(entry_id: str) -> Response:
    # A button may stand for a kind and one of its values, as "audio verdict=found" does.
    action, *fixed = typed("action").split() or [""]
    kind = ruling_forms().get(action) or abort(HTTPStatus.BAD_REQUEST)
    now = live(at_once=kind.on_qso)
    entry = entry_named(now, entry_id)
    form = {name: typed(name) for name in request.form} | dict(pair.partition("=")[::2] for pair in fixed)
    values = kind.values(form) | ({"log": form["of_log"]} if form.get("of_log") else {})
    reason = _reason(BY_EAR.get(form.get("verdict", "")) or kind.reason)
    qso = _named_qso(now, entry) if kind.on_qso else None
    sides = [(entry, qso), *(_other_side(now, entry, qso) if qso and "both" in form and not values else ())]
    orders = [
        {"action": action, **naming(its_entry, now.results), **_qso_key(its_qso), **values, "reason": reason}
        for its_entry, its_qso in sides
    ]
    return _save(orders, entry, qso)


@pages.post("/stations/<entry_id>/corrections")
def correct(entry_id: str) -> Response:
    """One field of one QSO."""
    now = live()
    entry = entry_named(now, entry_id)
    qso, field = _named_qso(now, entry), typed("field")
    if field not in line_fields(now.competitor(entry).rules.fields):
        abort(HTTPStatus.BAD_REQUEST)
    file, line = next(place for place, reference in now.references(entry).items() if reference == qso)
    value = ruling_forms()["correct"].needed["value"]
    if not typed("value"):
        raise Refusal(tr("Fill in “%(label)s”.", label=value.label))
    has_clock_time = field == "time" and re.fullmatch(r"\d\d?:?\d\d", typed("value"))
    keys: dict[str, object] = {
        "action": "correct",
        "call": next(log.call for log in now.competitor(entry).logs if log.file == file),
    }
    keys |= {"log": file} if entry.files[1:] or now.competitor(entry).has_twin else {}
    keys |= {"field": field, "value": f"{qso.time[:10]} {typed('value')}" if has_clock_time else typed("value")}
    return _save([{**keys, "lines": [line, line], "reason": _reason(None)}], entry, None)


@pages.post("/rulings/adopt")
def adopt() -> Response:
    matter = next((each for each in matters_of(live()) if each.key == request.form["key"]), None)
    if matter is None or matter.proposal is None:
        raise Outdated(tr("The program no longer proposes this."))
    reason = _reason(BY_ACTION.get(matter.proposal["action"], SLIP))
    return _save([matter.proposal | {"reason": reason}], matter.entry, None)


@pages.post("/rulings/admit")
def admit() -> Response:
    """A log that was refused for its lateness makes no entry, and so has no page of its own."""
    return _save([{"action": "classify", "call": typed("call"), "reason": _reason(None)}], None, None)


@pages.post("/rulings/withdraw")
def withdraw() -> Response:
    edit = opened().panel.withdraw(request.args.getlist("name"))
    return done(tr("The ruling is withdrawn."), effect=url_for("rulings.effect", name=edit))


@pages.get("/effect/<name>")
def effect(name: str) -> str:
    made = opened().panel.effect(name)
    template = environment_of(g.language).get_template("workbench/effect.jinja")
    return template.render(effect=made, wording=Wording(language_of(g.language), made.after))


def _save(orders: Sequence[Keys], entry: Entry | None, qso: QsoRef | None) -> Response:
    if entry and not qso:
        orders = [tied(keys, live(), entry, opened().folder()) for keys in orders]
    signed = {**_protest_key(), "judge": judge_name(), "date": format_minute(now_minute())}
    edit, made = opened().panel.rule([{**keys, **signed} for keys in orders], entry, qso, typed("shown"))
    ruling = next(iter(made.values()))
    calls, summary = ", ".join(each.call for each in made.values()), ruling.summary()
    verdict = f". {pick(CHOICES[ruling.verdict], g.language)}" if ruling.verdict else ""
    message = tr("Saved. %(calls)s: %(summary)s%(verdict)s", calls=calls, summary=summary, verdict=verdict)
    return done(message, effect=url_for("rulings.effect", name=edit), undo=url_for("rulings.withdraw", name=list(made)))


def _protest_key() -> Keys:
    if not typed("protest"):
        return {}
    for protest in read_protests(opened().folder()):
        if str(protest.number) == typed("protest"):
            return {"protest": protest.number}
    raise Outdated(tr("The register has no protest %(number)s.", number=typed("protest")))


def _reason(standard: Text | None) -> str:
    if reason := typed("reason") or (standard and pick(standard, g.language)):
        return reason
    raise Refusal(tr("Give the reason. The entrant will see it."))


def _named_qso(now: LiveResults, entry: Entry) -> QsoRef:
    try:
        qso = msgspec.json.decode(request.form["qso"], type=QsoRef)
    except msgspec.DecodeError:
        abort(HTTPStatus.BAD_REQUEST)
    if qso not in now.references(entry).values():
        raise Outdated(tr("The log has changed, and no longer has this QSO."))
    return qso


def _other_side(now: LiveResults, entry: Entry, qso: QsoRef) -> list[tuple[Entry, QsoRef | None]]:
    report = now.reports[entry.id]
    row = next(row for row in report.qsos if now.reference(entry, row) == qso)
    partner = EvidenceFinder(now.reports.get).evidence(report, row).partner
    if not (partner and partner.row):
        return []
    other = now.lookup.entries[partner.report.id]
    return [(other, reference)] if (reference := now.reference(other, partner.row)) else []


def _qso_key(qso: QsoRef | None) -> Keys:
    return {"qso": msgspec.to_builtins(qso)} if qso else {}
