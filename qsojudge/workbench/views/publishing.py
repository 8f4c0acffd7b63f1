"""Looking the site over, issuing the results as a revision, provisional or final, and taking them away."""

from http import HTTPStatus

from flask import Blueprint, Response, abort, send_file, url_for
from msgspec import Struct
from msgspec.structs import replace

from log_check.judging import judge
from log_check.panel_records import PanelRecord, Protest, Unheard
from log_check.problems import Text, joined, tr
from log_check.records import format_minute
from log_check.results import Entry, Results
from qsojudge import __version__
from qsojudge.output import JUDGES, SITE
from qsojudge.panel import revisions
from qsojudge.panel.record import with_record
from qsojudge.panel.unheard import describe
from qsojudge.preview import send_built
from qsojudge.workbench.failures import Outdated, Refusal
from qsojudge.workbench.results.agenda import Matter, Weight, unheard_of
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.effects import effect_of
from qsojudge.workbench.rulings.panel import on_matter, version
from qsojudge.workbench.store import looked_at
from qsojudge.workbench.store.edits import digest
from qsojudge.workbench.store.judge_name import judge_name
from qsojudge.workbench.store.settings import change_settings
from qsojudge.workbench.views.common import done, live, open_protests, opened, page, typed, zipped
from qsojudge.workbench.views.judging import matters_of, need_of_run

pages = Blueprint("publishing", __name__)


class OpenPoints(Struct, frozen=True):
    """What is still open when the results are about to be final."""

    in_review: list[Entry]
    unheard: tuple[Unheard, ...]
    protests: list[Protest]
    deadline: str  # for protests, if it is still to come
    matters: list[Matter]
    held: list[str]

    @property
    def bar_final(self) -> bool:
        return bool(self.in_review or self.unheard)

    @property
    def version(self) -> str:
        return digest([each.number for each in self.protests], self.deadline, [m.key for m in self.matters], self.held)


@pages.get("/publish")
def overview() -> str:
    now, folder = live(), opened().folder()
    panel = with_record(_as_marked(now, final=folder.settings.final), folder, opened().output).panel
    return page("publishing", now, need=need_of_run(now), settings=folder.settings, open=_open_points(now), panel=panel)


@pages.get("/final")
def confirm_final() -> str:
    now, rulings = live(), opened().panel.rulings()
    results = _as_marked(now, final=True)
    earlier = revisions.publications(opened().folder(), opened().output, results)
    return page(
        "final",
        now,
        is_judged=need_of_run(now) in (None, "site"),
        open=_open_points(now),
        describe=describe,
        shown=lambda entry: version(on_matter(rulings, now, entry, None)),
        last=earlier[-1].panel.revision if earlier else None,
        is_published=bool(earlier) and revisions.is_same_outcome(earlier[-1], results),
        needs_reason=revisions.needs_reason(earlier),
        effect=effect_of(earlier[-1], results) if earlier else None,
    )


@pages.post("/final")
def mark_final() -> Response:
    now = _judged()
    judge(now.checked, now.audio, final=True)  # refuses as a run would
    points = _open_points(now)
    if calls := ", ".join(each.entry for each in points.unheard):
        message = tr(
            "These stations lose more than points by QSOs that no judge has heard: %(calls)s. "
            "Listen to them, or record the decision to leave them unheard.",
            calls=calls,
        )
        raise Refusal(message)
    if typed("confirmed") != points.version:
        raise Outdated(tr("Look at what is still open, and confirm it."))
    return _publish(_as_marked(now, final=True), tr("The results are marked final."))


@pages.post("/provisional")
def publish_provisional() -> Response:
    return _publish(_as_marked(_judged(), final=False), tr("The results are provisional."))


@pages.post("/reopen")
def reopen() -> Response:
    """It publishes nothing and waits for nothing: a recording that came late cannot be judged into final results."""
    opened().job.stop()
    with opened().editor.alone():
        revisions.record_unrecorded(opened().folder(), opened().output)
        change_settings(opened().path, {"final": None})
    opened().job.start()
    return done(tr("The results are provisional."))


def _judged() -> LiveResults:
    if need_of_run(now := live()) in ("first-run", "recordings"):
        raise Refusal(tr("Judge the contest first."))
    return now


def _publish(results: Results, says: Text) -> Response:
    opened().job.stop()  # a run that is under way would build the site as it was
    with opened().editor.alone():
        folder, output = opened().folder(), opened().output
        earlier = revisions.publications(folder, output, results)
        revision = earlier[-1].panel.revision if earlier and revisions.is_same_outcome(earlier[-1], results) else None
        revision = revision or revisions.publish(folder, output, results, reason=typed("reason"), judge=judge_name())
        change_settings(opened().path, {"final": results.final or None})
    opened().job.start()
    numbered = tr("This is revision %(number)s.", number=revision.number)
    return done(joined(" ", says, numbered), go=url_for("publishing.overview"))


def _as_marked(now: LiveResults, *, final: bool) -> Results:
    return replace(now.results, final=final, program_version=__version__)


def _open_points(now: LiveResults) -> OpenPoints:
    seen, deadline = looked_at.looked_at(opened().path), opened().folder().settings.protests_until
    listed_apart = (Weight.WARNING, Weight.REVIEW, Weight.UNHEARD, Weight.PROTEST, Weight.OWED)
    return OpenPoints(
        in_review=[entry for entry in now.results.entries if entry.audio and entry.audio.status == "review"],
        unheard=unheard_of(now),
        protests=open_protests(),
        deadline=format_minute(deadline) if deadline is not None and deadline >= revisions.now_minute() else "",
        matters=[each for each in matters_of(now) if each.key not in seen and each.weight not in listed_apart],
        held=sorted({award.entry for award in now.results.awards if award.held and award.entry}),
    )


@pages.get(f"/preview/<any({SITE}, {JUDGES}):part>/<path:name>")
def preview(part: str, name: str) -> Response:
    return send_built(opened().output.root / part, name)


@pages.get("/site.zip")
def site_archive() -> Response:
    """Only what is public, and never a site that is behind the panel's rulings."""
    _require_current()
    before = opened().scorer.last_run.stamp()
    response = zipped(opened().output.root / SITE, _download_name("site.zip"))
    if opened().scorer.last_run.stamp() != before:
        response.close()
        raise Refusal(tr("The site was rebuilt meanwhile. Download it again."))
    return response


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
    panel = stored.panel if (stored := opened().scorer.last_run.results()) else PanelRecord()
    if not panel.is_published and any(revision.final for revision in panel.revisions):
        raise Refusal(tr("Final results have changed. Issue a new revision first."))


def _download_name(name: str) -> str:
    stored = opened().scorer.last_run.results()
    number = f"-{revision.number}" if stored and (revision := stored.panel.revision) else ""
    return f"{opened().path.name}-{'final' if opened().folder().settings.final else 'provisional'}{number}-{name}"
