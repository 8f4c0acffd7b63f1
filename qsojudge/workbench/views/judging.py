"""The button that judges, its progress, and the list of what needs a person."""

from contextlib import suppress
from typing import Literal

from flask import Blueprint, Response, g, jsonify, request

from audio_check.speech.whisper.checkpoints import is_installed, locate_model
from log_check.audio_records import has_phone
from log_check.decisions import Ruling
from log_check.problems import JudgingError, pick
from log_check.results import Entry
from qsojudge.files import files_under
from qsojudge.workbench.results.agenda import Matter, Weight, agenda
from qsojudge.workbench.results.freshness import is_site_current
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.panel import on_matter, version
from qsojudge.workbench.store import looked_at
from qsojudge.workbench.views.common import audio_folder, done, folder_version, live, open_protests, opened, page

pages = Blueprint("judging", __name__)

Need = Literal["first-run", "recordings", "site"]


@pages.get("/")
def overview() -> str:
    if not files_under(opened().path / "logs"):
        return page("judging", need="logs")
    now = live()
    seen, matters = looked_at.looked_at(opened().path), matters_of(now)
    rulings = opened().panel.rulings()
    return page(
        "judging",
        now,
        need=need_of_run(now),
        speech=_speech_need(now),
        matters=[matter for matter in matters if matter.needs_ruling or matter.key not in seen],
        looked_at=[matter for matter in matters if not matter.needs_ruling and matter.key in seen],
        shown=lambda entry: version(on_matter(rulings, now, entry, None)),
    )


def mistakes(failure: JudgingError) -> str:
    """Stands in for any page while the judges' own files have a mistake. A ruling at fault can be withdrawn there."""
    rulings: dict[str, Ruling] = {}
    with suppress(JudgingError):
        rulings = opened().panel.rulings()
    by_place = {(ruling.file, ruling.line): (name, ruling) for name, ruling in rulings.items()}
    problems = [problem for problem in failure.problems if problem.file != str(opened().path / "logs")]
    return page("mistakes", problems=problems, rulings=by_place)


def matters_of(now: LiveResults, only: Entry | None = None) -> list[Matter]:
    recordings = audio_folder(now)
    # A recording that has come and waits to be heard is not owed.
    matters = agenda(now, recordings.problems(), open_protests(), looked_at.looked_at(opened().path), only)
    return [each for each in matters if not (each.weight == Weight.OWED and recordings.files_of(each.subject))]


def need_of_run(now: LiveResults) -> Need | None:
    """Why the stored results are not those of the folder as it stands."""
    folder, output, stored = opened().folder(), opened().output, opened().scorer.last_run.results()
    if stored is None:
        return "first-run"
    if not audio_folder(now).is_all_heard():
        return "recordings"
    return None if is_site_current(folder, output, stored, now.results) else "site"


def _speech_need(now: LiveResults) -> Literal["model", "install"] | None:
    """What the contest's phone QSOs lack."""
    if not any(has_phone(log.qsos) for one in now.checked.competitors for log in one.logs):
        return None
    named = opened().folder().listen_options(opened().job.options.whisper_model).whisper_model
    return "install" if not is_installed() else None if locate_model(named) else "model"


@pages.get("/status")
def status() -> Response:
    """Every open page asks for this every second or two."""
    opened().streams.close_idle()
    progress = opened().job.progress
    stages = [{"title": pick(stage.title, g.language), "share": stage.share} for stage in progress.stages]
    left_s = progress.stages[-1].left_s() if progress.stages else None
    return jsonify(version=folder_version(), running=progress.status == "running", stages=stages, left_s=left_s)


@pages.post("/judge")
def start() -> Response:
    opened().job.start("download-model" if "model" in request.form else None)
    return done()


@pages.post("/stop")
def stop() -> Response:
    opened().job.stop()
    return done()


@pages.post("/looked-at")
def mark() -> Response:
    looked_at.mark(opened().editor, request.form.getlist("key"), seen="seen" in request.form)
    return done()
