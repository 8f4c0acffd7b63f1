"""The button that judges, its progress, and the list of what needs a person."""

from contextlib import suppress
from typing import Literal

from flask import Blueprint, Response, g, jsonify, request

from log_check.decisions import Ruling
from log_check.problems import JudgingError, pick
from qsojudge.files import files_under
from qsojudge.workbench.results.agenda import Matter, Weight, agenda
from qsojudge.workbench.results.freshness import is_site_current
from qsojudge.workbench.results.live import Standing
from qsojudge.workbench.rulings.panel import on_matter, version
from qsojudge.workbench.store import looked_at
from qsojudge.workbench.views.common import bench, done, folder_version, library, page, standing

pages = Blueprint("judging", __name__)

Need = Literal["first-run", "recordings", "site"]


@pages.get("/")
def overview() -> str:
    if not files_under(bench().path / "logs"):
        return page("judging", need="logs")
    now = standing()
    seen, matters = looked_at.looked_at(bench().path), matters_of(now)
    rulings = bench().panel.rulings()
    return page(
        "judging",
        now,
        need=need_of_run(now),
        matters=[matter for matter in matters if matter.key not in seen],
        looked_at=[matter for matter in matters if matter.key in seen],
        shown=lambda entry: version(on_matter(rulings, entry, None)),
    )


def mistakes(failure: JudgingError) -> str:
    """Stands in for any page while the judges' own files have a mistake. A ruling at fault can be withdrawn there."""
    rulings: dict[str, Ruling] = {}
    with suppress(JudgingError):
        rulings = bench().panel.rulings()
    by_place = {(ruling.file, ruling.line): (name, ruling) for name, ruling in rulings.items()}
    problems = [problem for problem in failure.problems if problem.file != str(bench().path / "logs")]
    return page("mistakes", problems=problems, rulings=by_place)


def matters_of(now: Standing) -> list[Matter]:
    recordings = library(now)
    # A recording that has come and waits to be heard is not owed.
    matters = agenda(now, recordings.problems(), looked_at.looked_at(bench().path))
    return [each for each in matters if not (each.weight == Weight.OWED and recordings.files_of(each.subject))]


def need_of_run(now: Standing) -> Need | None:
    """Why the stored results are not those of the folder as it stands."""
    folder, output, stored = bench().folder(), bench().output, bench().scoreboard.last_run.results()
    if stored is None:
        return "first-run"
    if not library(now).is_all_heard():
        return "recordings"
    return None if is_site_current(folder, output, stored, now.results) else "site"


@pages.get("/status")
def status() -> Response:
    """Every open page asks for this every second or two."""
    bench().tapes.close_idle()
    progress = bench().job.progress
    stages = [{"title": pick(stage.title, g.language), "share": stage.share} for stage in progress.stages]
    left_s = progress.stages[-1].left_s() if progress.stages else None
    return jsonify(version=folder_version(), running=progress.status == "running", stages=stages, left_s=left_s)


@pages.post("/judge")
def start() -> Response:
    bench().job.start()
    return done()


@pages.post("/stop")
def stop() -> Response:
    bench().job.stop()
    return done()


@pages.post("/looked-at")
def mark() -> Response:
    looked_at.mark(bench().editor, request.form["key"], seen="seen" in request.form)
    return done()
