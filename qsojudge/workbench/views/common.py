"""What all views need: the contest that the address names, and the two kinds of answer."""

from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus
from urllib.parse import quote

from flask import Response, abort, g, jsonify, request, url_for

from log_check.problems import JudgingError, Text, pick
from log_check.results import Entry, QsoRow
from qsojudge import __version__
from qsojudge.workbench.contests import Shelf
from qsojudge.workbench.open_contest import Bench
from qsojudge.workbench.player.audio_folder import Library
from qsojudge.workbench.rendering import LANGUAGES, environment_of, language_of
from qsojudge.workbench.results.freshness import folder_stamp, rules_of
from qsojudge.workbench.results.live import Standing
from qsojudge.workbench.store.edits import digest
from site_gen.pages.ornament import readable
from site_gen.settings import SiteSettings
from site_gen.text.language import language_name
from site_gen.text.wording import Wording


def shelf() -> Shelf:
    found: Shelf = g.shelf
    return found


def bench() -> Bench:
    found: Bench = g.bench
    return found


def folder_version() -> str:
    """An open page compares it with the present one, and draws itself again when they differ."""
    return digest(folder_stamp(bench().path, bench().output), bench().job.progress.status)


def standing(*, at_once: bool = False) -> Standing:
    """With `at_once` the page may come without the newest rulings, and then asks again for what they change."""
    # Taken first, so that a change made while the contest is being judged is not missed.
    g.version = g.version if "version" in g else folder_version()
    if at_once and "X-Refresh" not in request.headers:
        now = bench().scoreboard.at_once()
        g.version = "" if bench().scoreboard.is_behind(now) else g.version
        return now
    return bench().scoreboard.standing()


def library(now: Standing) -> Library:
    return Library(bench().path / "audio", now, bench().scoreboard.last_run, bench().archives)


def entry_named(now: Standing, entry_id: str) -> Entry:
    return now.lookup.entries.get(entry_id) or abort(HTTPStatus.NOT_FOUND)


def qso_address(entry_id: str, row: QsoRow, **options: object) -> str:
    return url_for("listening.qso", entry_id=entry_id, line=row.line, log=row.file or None, **options)  # type: ignore[arg-type]


def page(template: str, now: Standing | None = None, **values: object) -> str:
    settings, title = SiteSettings(), None
    if g.bench and bench().is_set_up:
        with suppress(JudgingError):  # the page itself tells of it
            folder = bench().folder()
            settings = folder.settings
            title = settings.title or rules_of(folder).title
    frame = {
        "url": url_for,
        "qso_address": qso_address,
        "endpoint": request.endpoint,
        "bench": g.bench if g.bench and bench().is_set_up else None,
        "on_shelf": not shelf().only,
        "contest_title": title,
        "colour": readable(settings.colour),
        "accent": settings.accent,
        "other_languages": _other_languages(),
        "version": g.version if "version" in g else folder_version() if g.bench else "",
        "page_name": f"{template} {bool(g.bench and bench().is_set_up)}",  # when it changes, the page is loaded anew
        "progress": bench().job.progress if g.bench else None,
        # A page of failure does not redraw itself: it may stand for a download.
        "status_address": url_for("judging.status") if g.bench and template != "failure" else None,
        "program_version": __version__,
    }
    if now:
        wording = Wording(language_of(g.language), now.lookup)
        frame |= {"lookup": now.lookup, "results": now.results, "contest": now.results.contest, "wording": wording}
        frame["recorded"] = now.audio
    return environment_of(g.language).get_template(f"workbench/{template}.jinja").render(frame | values)


def done(says: Text | None = None, **more: object) -> Response:
    """The answer to a form. `go` is the page to open next; `effect` and `undo` are addresses too."""
    if request.accept_mimetypes.best == "text/html":  # the browser sent it itself, before the scripts had loaded
        address = str(more.get("go") or request.referrer or url_for("contests.front"))
        return Response(status=HTTPStatus.SEE_OTHER, headers={"Location": address})
    return jsonify(says=pick(says, g.language) if says else "", **more)


def typed(name: str, form: Mapping[str, str] | None = None) -> str:
    """A field's text, on one line and without the characters that no file of ours may hold."""
    words = (request.form if form is None else form).get(name, "").split()
    return "".join(filter(str.isprintable, " ".join(words)))


def _other_languages() -> dict[str, tuple[str, str]]:
    """Each with its name and the address of this page in it."""
    rest = request.full_path.removeprefix(f"/{g.language}/") if request.path.startswith(f"/{g.language}/") else ""
    rest = quote(rest, safe="/?&=%+").removesuffix("?")
    others = (code for code in LANGUAGES if code != g.language)
    return {code: (language_name(code), f"{request.script_root}/{code}/{rest}") for code in others}
