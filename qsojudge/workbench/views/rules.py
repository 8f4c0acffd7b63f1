"""The rules in plain words, the values that change from year to year, and the panel's TOML files as text."""

import math
from datetime import datetime
from http import HTTPStatus
from operator import attrgetter
from pathlib import Path
from typing import Any, get_args

from flask import Blueprint, Response, abort, request, url_for

from log_check.decisions import parse_decisions
from log_check.problems import JudgingError, Problem, Text, tr
from log_check.records import format_minute, to_minute
from log_check.rules import Rules, load_rules
from log_check.toml_files import parse_toml, validate
from qsojudge.folder import SETTINGS_FILE, ContestSettings, is_decisions_file
from qsojudge.panel.protests import PROTESTS_FILE, Register
from qsojudge.rules_text.deadlines import DeadlineKind, as_delay, deadline_of
from qsojudge.rules_text.sections import describe
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.results.freshness import rules_of
from qsojudge.workbench.store import settings as store
from qsojudge.workbench.store.edits import digest, require_unchanged, save_text, text_of
from qsojudge.workbench.views.common import done, opened, page, typed

pages = Blueprint("rules", __name__)

_DEADLINES: dict[DeadlineKind, Text] = dict(
    zip(get_args(DeadlineKind), (tr("Logs until"), tr("Check logs until"), tr("Recordings until")), strict=True)
)
_NUMBERS = {
    "cross_check.tolerance_min": tr("Two logs' times may differ by, min"),
    "audio.missing_limit_percent": tr("QSOs that a recording may lack, %%"),
    "audio.owed_places": tr("Places that owe a recording"),
}


@pages.get("/rules")
def plain_words() -> str:
    folder = opened().folder()
    rules = rules_of(folder)
    return page(
        "rules",
        rules=rules,
        events=[(event.title, describe(event)) for event in rules.events],
        tours=[(format_minute(tour.minutes[0]), format_minute(tour.minutes[-1])) for tour in rules.tours],
        deadlines={kind: (label, deadline_of(rules, kind)) for kind, label in _DEADLINES.items()},
        numbers={key: (_NUMBERS[key], f"{value:g}") for key, value in _numbers(rules).items()},
        own_file=next((file.name for file in rules.files if file.parent == folder.path), None),
        form_version=store.version(folder),
    )


@pages.post("/rules")
def save() -> Response:
    """Only what differs is written, so that the rest goes on following the preset."""
    with opened().editor.alone():
        folder = opened().folder()
        require_unchanged("rules.toml", typed("version"), store.version(folder))
        rules = rules_of(folder)
        spans = [(_moment(f"start-{at}"), _moment(f"end-{at}")) for at in range(len(rules.tours))]
        changes = _tours(rules, spans) | _deadlines(rules, spans[-1][1])
        changes |= {key: new for key, value in _numbers(rules).items() if (new := _number(key)) != value}
        if rules.unconfirmed and "confirmed" in request.form:
            changes["unconfirmed"] = None
        if changes:
            store.change_rule_keys(folder, changes)
    return done(tr("The settings are saved."), go=url_for("rules.plain_words"))


@pages.get("/source/<name>")
def source(name: str) -> str:
    path = _toml_file(name)
    text = text_of(path)
    return page("source", name=name, text=text, mistakes=_mistakes(path, text), form_version=digest(text))


@pages.post("/source/<name>")
def save_source(name: str) -> Response:
    """A sound file cannot be spoilt. One with several mistakes can be mended a mistake at a time."""
    path, text = _toml_file(name), request.form.get("text", "").replace("\r\n", "\n")
    with opened().editor.alone():
        require_unchanged(name, typed("version"), digest(before := text_of(path)))
        if (mistakes := _mistakes(path, text)) and not _mistakes(path, before):
            raise JudgingError(*mistakes)
        save_text(path, text)
    if mistakes:
        return done(tr("Saved. There is still a mistake."))
    shown_on = (
        "protests.listing" if name == PROTESTS_FILE else "rulings.listing" if is_decisions_file(path.name) else None
    )
    return done(tr("%(name)s is saved.", name=name), go=url_for(shown_on or "rules.plain_words"))


def _numbers(rules: Rules) -> dict[str, float]:
    """A number that these rules do without is no yearly change."""
    return {key: value for key in _NUMBERS if (value := attrgetter(key)(rules)) is not None}


def _number(key: str) -> float:
    try:
        number = float(typed(key).replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise Refusal(tr("%(label)s: give a number.", label=_NUMBERS[key]))
    return int(number) if number.is_integer() else number


def _moment(field: str) -> datetime:
    try:
        return datetime.strptime(typed(field).replace("T", " "), "%Y-%m-%d %H:%M")
    except ValueError:
        raise Refusal(tr("Give each date with its time.")) from None


def _tours(rules: Rules, spans: list[tuple[datetime, datetime]]) -> dict[str, Any]:
    if [(to_minute(start), to_minute(end)) for start, end in spans] == [
        (t.minutes[0], t.minutes[-1]) for t in rules.tours
    ]:
        return {}
    tours = [
        tour.model_dump(mode="json", exclude_defaults=True) | {"start": start, "end": end}
        for tour, (start, end) in zip(rules.tours, spans, strict=True)
    ]
    return {"first_day": spans[0][0].date(), "tours": tours}


def _deadlines(rules: Rules, end: datetime) -> dict[str, Any]:
    """Written as a time after the end, so that it moves with the contest. One that was not touched moves too."""
    changes: dict[str, Any] = {}
    for kind, label in _DEADLINES.items():
        if typed(kind).replace("T", " ") != deadline_of(rules, kind):
            delay_min = to_minute(_moment(kind)) - to_minute(end) if typed(kind) else None
            if delay_min is not None and delay_min < 0:
                raise Refusal(tr("%(label)s: this is before the contest ends.", label=label))
            changes[f"deadlines.{kind}"] = None if delay_min is None else as_delay(delay_min)
    return changes


def _toml_file(name: str) -> Path:
    """It is looked up in the folder's listing, so it cannot be elsewhere."""
    files = (path for path in opened().path.iterdir() if path.suffix.lower() == ".toml" and path.is_file())
    return next((path for path in files if path.name == name), None) or abort(HTTPStatus.NOT_FOUND)


def _mistakes(path: Path, text: str) -> tuple[Problem, ...]:
    try:
        written = parse_toml(text, path.name)
        if path.name == SETTINGS_FILE:
            load_rules(validate(written, ContestSettings, text, path.name).rules, path.parent)
        elif path.name == _rules_name():
            store.try_rules(path, text)
        elif path.name == PROTESTS_FILE:
            validate(written, Register, text, path.name)
        elif is_decisions_file(path.name):
            parse_decisions(text, path.name)
    except JudgingError as mistake:
        return mistake.problems
    return ()


def _rules_name() -> str | None:
    try:
        return opened().folder().settings.rules
    except JudgingError:
        return None
