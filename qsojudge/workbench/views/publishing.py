"""Looking the site over, marking the results final, and taking the site and the protocol away."""

import tempfile
import zipfile
from http import HTTPStatus

from flask import Blueprint, Response, abort, request, send_file

from log_check.judging import judge
from log_check.problems import tr
from qsojudge.output import JUDGES, SITE
from qsojudge.preview import send_built
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.results.agenda import Weight
from qsojudge.workbench.store import looked_at
from qsojudge.workbench.store.settings import change_settings
from qsojudge.workbench.views.common import done, live, opened, page
from qsojudge.workbench.views.judging import matters_of, need_of_run

pages = Blueprint("publishing", __name__)


@pages.get("/publish")
def overview() -> str:
    now, seen = live(), looked_at.looked_at(opened().path)
    return page(
        "publishing",
        now,
        need=need_of_run(now),
        settings=opened().folder().settings,
        open_matters=[
            matter for matter in matters_of(now) if matter.key not in seen and matter.weight != Weight.WARNING
        ],
        in_review=[entry for entry in now.results.entries if entry.audio and entry.audio.status == "review"],
        held=sorted({award.entry for award in now.results.awards if award.held and award.entry}),
    )


@pages.post("/final")
def mark_final() -> Response:
    is_final = "final" in request.form
    if is_final:
        now = live()
        if need_of_run(now) in ("first-run", "recordings"):
            raise Refusal(tr("Judge the contest first."))
        judge(now.checked, now.audio, final=True)  # refuses as a run would
    opened().job.stop()  # a run that is under way would build the site as it was
    with opened().editor.alone():
        change_settings(opened().path, {"final": is_final or None})
    opened().job.start()
    final = tr("The results are marked final.")
    return done(final if is_final else tr("The results are provisional again."))


@pages.get(f"/preview/<any({SITE}, {JUDGES}):part>/<path:name>")
def preview(part: str, name: str) -> Response:
    return send_built(opened().output.root / part, name)


@pages.get("/site.zip")
def site_archive() -> Response:
    """Only what is public, and never a site that is behind the panel's rulings."""
    _require_current()
    site, before = opened().output.root / SITE, opened().scorer.last_run.stamp()
    archive = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for path in sorted(site.rglob("*")):
            inside = path.relative_to(site)
            # A committee may keep the site's git history here, with names that it has since taken down.
            if path.is_file() and not path.is_symlink() and ".git" not in inside.parts:
                packed.write(path, inside.as_posix())
    if opened().scorer.last_run.stamp() != before:
        archive.close()
        raise Refusal(tr("The site was rebuilt meanwhile. Download it again."))
    archive.seek(0)
    return send_file(archive, "application/zip", as_attachment=True, download_name=_download_name("site.zip"))


@pages.get("/protocol/<code>.<any(pdf, xlsx):suffix>")
def protocol(code: str, suffix: str) -> Response:
    _require_current()
    if code not in opened().folder().settings.languages:
        abort(HTTPStatus.NOT_FOUND)
    path, name = opened().output.root / JUDGES / code / f"protocol.{suffix}", f"protocol-{code}.{suffix}"
    return send_file(path, as_attachment=True, download_name=_download_name(name), max_age=0)


def _require_current() -> None:
    if need_of_run(live()):
        raise Refusal(tr("The contest has changed since the site was built. Build it again first."))


def _download_name(name: str) -> str:
    return f"{opened().path.name}-{'final' if opened().folder().settings.final else 'provisional'}-{name}"
