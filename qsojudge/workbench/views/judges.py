"""Several judges with no server: who signs here, the shares that are handed out, and the files that come back."""

import tempfile
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

from flask import Blueprint, Response, abort, request, url_for
from msgspec.structs import replace

from log_check.decisions import read_decisions
from log_check.problems import JudgingError, Problem, tr
from log_check.records import format_minute
from log_check.results import Entry, Report
from qsojudge.folder import is_decisions_file
from qsojudge.output import JUDGES
from qsojudge.panel.revisions import now_minute
from qsojudge.workbench.failures import Outdated, Refusal
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.handed_back import Offer, compare
from qsojudge.workbench.rulings.panel import Keys, tied, version
from qsojudge.workbench.store.edits import digest
from qsojudge.workbench.store.intake import RECEIVED, SET_ASIDE
from qsojudge.workbench.store.judge_name import LONGEST_NAME, choose_name
from qsojudge.workbench.store.safe_names import move_beside, safe_name
from qsojudge.workbench.views.common import done, entry_named, live, opened, page, typed, zipped
from qsojudge.workbench.views.judging import need_of_run
from site_gen.judges.build import build_share

pages = Blueprint("judges", __name__)


@pages.get("/judges")
def overview() -> str:
    now = live()
    return page("judges", now, named=opened().folder().settings.judges, waiting=_waiting(), need=need_of_run(now))


@pages.post("/judges/name")
def sign() -> Response:
    choose_name(typed("name"))
    return done(tr("New rulings will carry this name."))


@pages.get("/judges/share.zip")
def share() -> Response:
    now, folder, judge = live(), opened().folder(), typed("judge", request.args)[:LONGEST_NAME]
    entries = [entry_named(now, entry_id) for entry_id in dict.fromkeys(request.args.getlist("station"))]
    if not (judge and entries):
        raise Refusal(tr("Name the judge, and choose at least one station."))
    clips = {entry.id: opened().output.root / JUDGES / "clips" / entry.id for entry in entries}
    reports = [_with_references(now, entry) for entry in entries]
    with tempfile.TemporaryDirectory() as name:
        pages_dir = Path(name)
        build_share(
            now.results,
            reports,
            folder.settings,
            folder.path,
            pages_dir,
            judge=judge,
            clips=clips,
            others=now.recorded_report,
        )
        return zipped(pages_dir, safe_name(f"{opened().path.name}-{judge}.zip"))


@pages.post("/judges/files")
def hand_back() -> Response:
    """Each file waits among those set aside until the chief judge has gone through it."""
    names = []
    for file in request.files.getlist("files"):
        name = safe_name(Path(file.filename or "").stem)
        name = f"{name}.toml" if is_decisions_file(f"{name}.toml") else f"decisions-{name}.toml"
        with opened().editor.alone(), tempfile.TemporaryDirectory(dir=opened().editor.workspace) as scratch:
            file.save(path := Path(scratch, name))
            if not read_decisions([path]):
                raise Refusal(tr("%(name)s holds no rulings.", name=name))
            names.append(move_beside(path, opened().path / SET_ASIDE / name).name)
    return done(go=url_for("judges.review", name=names[0] if names else abort(HTTPStatus.BAD_REQUEST)))


@pages.get("/judges/files/<name>")
def review(name: str) -> str:
    now, (offers, faults) = live(), _offers(name)
    return page("handed_back", now, name=name, offers=offers, faults=faults, seen=_seen(), shown=_version(offers))


@pages.post("/judges/files/<name>")
def take_in(name: str) -> Response:
    compared_with = version(opened().panel.rulings())
    now, (offers, _) = live(), _offers(name)
    if typed("shown") != _version(offers):
        raise Outdated(tr("Nothing was saved: the rulings have changed since this page was opened. Look again."))
    orders: list[Keys] = []
    replaced: list[str] = []
    for offer in (offer for offer in offers if offer.relation in ("adds", "disagrees")):
        choice = typed(f"offer-{offer.number}")
        if offer.relation == "disagrees" and not choice:
            raise Refusal(tr("Choose which ruling holds in each disagreement."))
        if choice in ("take", "both"):
            keys = dict(offer.keys())
            keys.setdefault("judge", typed("author") or name)
            keys.setdefault("date", format_minute(now_minute()))
            orders.append(tied(keys, now, offer.entry, opened().folder()) if offer.entry else keys)
        if choice == "take":  # a rival on the very same matter is overruled, and stays on record
            replaced += [n for n, rival in offer.rivals.items() if (rival.matter() or n) != offer.ruling.matter()]
    edit = opened().panel.take_in(orders, list(dict.fromkeys(replaced)), compared_with)
    move_beside(opened().path / SET_ASIDE / name, opened().path / RECEIVED / name)
    following = url_for("judges.review", name=_waiting()[0]) if _waiting() else url_for("rulings.listing")
    says = tr("Rulings taken in from %(name)s: %(count)s.", name=name, count=len(orders))
    return done(says, go=following, effect=url_for("rulings.effect", name=edit))


def _files_in(part: str) -> list[Path]:
    files = (path for path in (opened().path / part).glob("*") if path.is_file())
    return sorted(path for path in files if is_decisions_file(path.name))


def _waiting() -> list[str]:
    return [path.name for path in _files_in(SET_ASIDE)]


def _seen() -> set[tuple[object, ...]]:
    """What the chief judge has gone through before: a judge's second file repeats all that was in the first."""
    seen: set[tuple[object, ...]] = set()
    for path in _files_in(RECEIVED):
        with suppress(JudgingError):  # it was put away unread
            seen |= {ruling.substance() for ruling in read_decisions([path])}
    return seen


def _offers(name: str) -> tuple[list[Offer], tuple[Problem, ...]]:
    """The file's rulings, or else its mistakes, which must not pass for those of the panel's own file of that name."""
    if name not in _waiting():
        raise Outdated(tr("%(name)s is no longer there.", name=name))
    try:
        offered = read_decisions([opened().path / SET_ASIDE / name])
    except JudgingError as mistake:
        return [], mistake.problems
    return compare(offered, opened().panel.rulings(), opened().scorer), ()


def _version(offers: list[Offer]) -> str:
    return digest([(offer.number, offer.ruling.substance(), offer.relation, list(offer.rivals)) for offer in offers])


def _with_references(now: LiveResults, entry: Entry) -> Report:
    """A stored report says how to name its QSOs only where there is a recording."""
    report = now.reports[entry.id]
    return replace(report, qsos=tuple(replace(row, ref=now.reference(entry, row)) for row in report.qsos))
