"""What all views need: the contest that the address names, and the two kinds of answer."""

import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote

from flask import Response, abort, g, jsonify, request, send_file, url_for

from log_check.panel_records import Protest
from log_check.problems import JudgingError, Text, pick
from log_check.results import Entry, QsoRow
from log_check.standard_reasons import OFFERED
from qsojudge import __version__
from qsojudge.panel.protests import read_protests
from qsojudge.workbench.contests import ContestList
from qsojudge.workbench.open_contest import OpenContest
from qsojudge.workbench.player.audio_folder import AudioFolder
from qsojudge.workbench.rendering import LANGUAGES, environment_of, language_of
from qsojudge.workbench.results.freshness import folder_stamp, rules_of
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.store.edits import digest
from qsojudge.workbench.store.judge_name import chosen_name, judge_name
from site_gen.pages.ornament import readable
from site_gen.settings import SiteSettings
from site_gen.text.language import language_name
from site_gen.text.wording import Wording


def contest_list() -> ContestList:
    found: ContestList = g.contest_list
    return found


def opened() -> OpenContest:
    found: OpenContest = g.opened
    return found


def folder_version() -> str:
    """An open page compares it with the present one, and draws itself again when they differ."""
    return digest(folder_stamp(opened().path, opened().output), opened().job.progress.status)


def live(*, at_once: bool = False) -> LiveResults:
    """With `at_once` the page may come without the newest rulings, and then asks again for what they change."""
    # Taken first, so that a change made while the contest is being judged is not missed.
    g.version = g.version if "version" in g else folder_version()
    if at_once and "X-Refresh" not in request.headers:
        now = opened().scorer.at_once()
        g.version = "" if opened().scorer.is_behind(now) else g.version
        return now
    return opened().scorer.live()


def audio_folder(now: LiveResults) -> AudioFolder:
    return AudioFolder(opened().path / "audio", now, opened().scorer.last_run, opened().archives)


def entry_named(now: LiveResults, entry_id: str) -> Entry:
    return now.lookup.entries.get(entry_id) or abort(HTTPStatus.NOT_FOUND)


def qso_address(entry_id: str, row: QsoRow, **options: object) -> str:
    return url_for("listening.qso", entry_id=entry_id, line=row.line, log=row.file or None, **options)  # type: ignore[arg-type]


def open_protests() -> list[Protest]:
    return [protest for protest in read_protests(opened().folder()) if protest.outcome == "open"]


def page(template: str, now: LiveResults | None = None, **values: object) -> str:
    settings, title = SiteSettings(), None
    if g.opened and opened().is_set_up:
        with suppress(JudgingError):  # the page itself tells of it
            folder = opened().folder()
            settings = folder.settings
            title = settings.title or rules_of(folder).title
    frame = {
        "url": url_for,
        "qso_address": qso_address,
        "endpoint": request.endpoint,
        "opened": g.opened if g.opened and opened().is_set_up else None,
        "is_listed": not contest_list().only,
        "contest_title": title,
        "colour": readable(settings.colour),
        "accent": settings.accent,
        "other_languages": _other_languages(),
        "version": g.version if "version" in g else folder_version() if g.opened else "",
        "page_name": f"{template} {bool(g.opened and opened().is_set_up)}",  # when it changes, the page is loaded anew
        "progress": opened().job.progress if g.opened else None,
        # A page of failure does not redraw itself: it may stand for a download.
        "status_address": url_for("judging.status") if g.opened and template != "failure" else None,
        "program_version": __version__,
        "judge": judge_name(),
        "is_judge_named": bool(chosen_name()),
        "offered_reasons": OFFERED,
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


def zipped(folder: Path, download_name: str) -> Response:
    archive = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for path in sorted(folder.rglob("*")):
            inside = path.relative_to(folder)
            # A committee may keep the site's git history here, with names that it has since taken down.
            if path.is_file() and not path.is_symlink() and ".git" not in inside.parts:
                packed.write(path, inside.as_posix())
    archive.seek(0)
    return send_file(archive, "application/zip", as_attachment=True, download_name=download_name)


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
