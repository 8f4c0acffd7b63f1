"""The contest's rules and date, its panel, and how its site looks."""

import io
import itertools
from datetime import date
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, request, send_from_directory, url_for
from PIL import Image, UnidentifiedImageError

from audio_check.speech.whisper.checkpoints import USUAL_MODEL, is_installed
from log_check.problems import Text, tr
from log_check.rules import Rules, load_rules, preset_names
from qsojudge.files import write_whole
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.rendering import LANGUAGES
from qsojudge.workbench.results.freshness import rules_of
from qsojudge.workbench.store import settings as store
from qsojudge.workbench.store.edits import require_unchanged
from qsojudge.workbench.store.safe_names import vacant_path
from qsojudge.workbench.views.common import done, opened, page, typed
from site_gen.settings import SiteSettings

pages = Blueprint("settings", __name__)

_PICTURE_SUFFIXES = {"PNG": ".png", "JPEG": ".jpg"}
_YEARS = range(1990, 2100)


@cache
def presets() -> dict[str, Rules]:
    return {name: load_rules(name) for name in preset_names()}


def chosen_preset() -> str | None:
    return name if (name := typed("preset")) in presets() else None


def chosen_day() -> date:
    try:
        day = date.fromisoformat(typed("first_day"))
    except ValueError:
        day = date.min
    if day.year not in _YEARS:
        raise Refusal(tr("Give the date of the first tour."))
    return day


@pages.get("/settings")
def form() -> str:
    folder = opened().folder()
    rules = rules_of(folder)
    written = store.written_settings(folder.path)
    return page(
        "settings",
        settings=folder.settings,
        rules=rules,
        presets=presets(),
        preset=store.preset_of(folder),
        first_day=store.first_day_of(rules),
        phrases={key: _by_language(written.get(key)) for key in ("title", "organiser")},
        judges=[
            {key: _by_language(judge.get(key)) for key in ("name", "role")}
            for judge in map(_as_table, _judges(written))
        ],
        base_url=written.get("base_url", ""),
        has_speech=is_installed(),
        form_version=store.version(folder),
        is_new="new" in request.args,
    )


@pages.post("/settings")
def save() -> Response:
    first_day, logo = chosen_day(), _sent_logo()
    with opened().editor.alone():
        folder = opened().folder()
        require_unchanged("contest.toml", typed("version"), store.version(folder))
        changes = _changes(store.written_settings(folder.path))
        store.settings_text(folder.path, changes)  # a mistake in it must leave the rules as they are too
        store.change_rules(folder, chosen_preset(), first_day)
        if logo:
            path = vacant_path(folder.path / f"logo{logo[0]}")
            write_whole(path, logo[1])
            changes["logo"] = path.name
        store.change_settings(folder.path, changes)
    saved = tr("The settings are saved.")
    return done(saved, go=url_for("files.listing" if "new" in request.form else "settings.form"))


@pages.get("/logo")
def logo() -> Response:
    name = opened().folder().settings.logo or abort(HTTPStatus.NOT_FOUND)
    return send_from_directory(opened().path, Path(name).as_posix(), max_age=0)


def _changes(written: dict[str, Any]) -> dict[str, object]:
    changes: dict[str, object] = {key: _phrase(key, written.get(key)) for key in ("title", "organiser")}
    changes |= {key: key in request.form or None for key in ("hide_names", "private_reports")}
    for key in ("colour", "accent"):
        colour = typed(key).lower()
        changes[key] = (
            colour if colour and (key in written or colour != SiteSettings.model_fields[key].default) else None
        )
    changes["base_url"] = typed("base_url") or None
    changes["judges"] = _panel(_judges(written)) or None
    changes["whisper_model"] = written.get("whisper_model", USUAL_MODEL) if "speech" in request.form else None
    if "no_logo" in request.form:
        changes["logo"] = None
    return changes


def _panel(written: list[Any]) -> list[object]:
    """A row of the form stands for the judge of the same number, whose other keys, such as a signature, stay."""
    judges: list[object] = []
    for at in itertools.takewhile(lambda at: f"name-{at}-en" in request.form, itertools.count()):
        before = _as_table(written[at]) if at < len(written) else {}
        phrases = {key: _phrase(f"{key}-{at}", before.get(key)) for key in ("name", "role")}
        judge = {key: value for key, value in (before | phrases).items() if value}
        if "name" in judge:
            judges.append(judge)
    return written if judges == list(map(_as_table, written)) else judges


def _phrase(field: str, written: str | Text | None) -> str | Text | None:
    """Languages that the form does not show stay as they were."""
    now = {code: typed(f"{field}-{code}") for code in LANGUAGES}
    if now == _by_language(written):
        return written
    phrase = {code: text for code, text in ((written if isinstance(written, dict) else {}) | now).items() if text}
    return phrase or None


def _by_language(written: str | Text | None) -> Text:
    return {code: written.get(code, "") if isinstance(written, dict) else written or "" for code in LANGUAGES}


def _judges(written: dict[str, Any]) -> list[Any]:
    return list(written.get("judges", ()))


def _as_table(judge: str | dict[str, Any]) -> dict[str, Any]:
    return {"name": judge} if isinstance(judge, str) else judge


def _sent_logo() -> tuple[str, bytes] | None:
    """Its suffix, by what it holds rather than by its name, and its bytes."""
    data = request.files["logo"].read() if "logo" in request.files else b""
    if not data:
        return None
    try:
        with Image.open(io.BytesIO(data), formats=list(_PICTURE_SUFFIXES)) as picture:
            picture.load()
            return _PICTURE_SUFFIXES.get(picture.format or "", ".jpg"), data
    except (UnidentifiedImageError, OSError, Image.DecompressionBombError):
        if data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<") and b"<svg" in data:
            return ".svg", data
    raise Refusal(tr("The logo must be a PNG, JPEG or SVG picture."))
