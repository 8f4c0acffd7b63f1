"""The panel's rulings: the list, and what the forms on the other pages do."""

from collections.abc import Sequence
from contextlib import suppress
from http import HTTPStatus

import msgspec
from flask import Blueprint, Response, abort, g, request, url_for

from log_check.cross_check.audio_evidence import EvidenceFinder
from log_check.problems import JudgingError, Text, pick, tr
from log_check.results import Entry, QsoRef
from qsojudge.workbench.failures import Outdated, Refusal
from qsojudge.workbench.rendering import environment_of, language_of
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.forms import AUDIO_REASONS, CHOICES, PROPOSAL_REASON, WORDS, ruling_forms
from qsojudge.workbench.rulings.panel import Keys, is_about, naming, on_entry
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
    return page("rulings", now, rulings=rulings, places=places)


@pages.post("/stations/<entry_id>/rulings")
def rule(entry_id: str) -> Response:
    now = live(at_once=True)
    entry = entry_named(now, entry_id)
    # A button may stand for a kind and one of its values, as "audio verdict=found" does.
    action, *fixed = typed("action").split() or [""]
    kind = ruling_forms().get(action) or abort(HTTPStatus.BAD_REQUEST)
    form = {name: typed(name) for name in request.form} | dict(pair.partition("=")[::2] for pair in fixed)
    values = kind.values(form) | ({"log": form["of_log"]} if form.get("of_log") else {})
    reason = _reason(AUDIO_REASONS.get(form.get("verdict", "")) or kind.words.reason)
    qso = _named_qso(now, entry) if kind.on_qso else None
    sides = [(entry, qso), *(_other_side(now, entry, qso) if qso and "both" in form and not values else ())]
    orders = [
        {"action": action, **naming(its_entry, now.results), **_qso_key(its_qso), **values, "reason": reason}
        for its_entry, its_qso in sides
    ]
    return _save(orders, entry, qso)


@pages.post("/rulings/adopt")
def adopt() -> Response:
    matter = next((each for each in matters_of(live()) if each.key == request.form["key"]), None)
    if matter is None or matter.proposal is None:
        raise Outdated(tr("The program no longer proposes this."))
    reason = _reason(WORDS[matter.proposal["action"]].reason or PROPOSAL_REASON)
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
    edit, made = opened().panel.rule(orders, entry, qso, typed("shown"))
    ruling = next(iter(made.values()))
    calls, summary = ", ".join(each.call for each in made.values()), ruling.summary()
    verdict = f". {pick(CHOICES[ruling.verdict], g.language)}" if ruling.verdict else ""
    message = tr("Saved. %(calls)s: %(summary)s%(verdict)s", calls=calls, summary=summary, verdict=verdict)
    return done(message, effect=url_for("rulings.effect", name=edit), undo=url_for("rulings.withdraw", name=list(made)))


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
