"""The logs and recordings: adding them, saying whose they are, and setting them aside."""

from contextlib import suppress
from pathlib import Path

from flask import Blueprint, Response, g, jsonify, request, url_for
from msgspec import Struct

from log_check.problems import JudgingError, Problem, pick, tr
from log_check.results import Entry
from qsojudge.files import files_under, shown_name
from qsojudge.intake.register import entry_called
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.player.archives import file_behind
from qsojudge.workbench.results.freshness import stamp_of
from qsojudge.workbench.store import set_aside as store
from qsojudge.workbench.store.intake import AUDIO, LOGS, SET_ASIDE, take_in
from qsojudge.workbench.store.uploads import PIECE_BYTES, discard
from qsojudge.workbench.views.common import audio_folder, done, live, opened, page, typed

pages = Blueprint("files", __name__)


class Listed(Struct, frozen=True):
    name: str  # from the contest folder
    size_bytes: int
    entries: list[Entry]
    problems: list[Problem]


@pages.get("/files")
def listing() -> str:
    folder, now = opened().path, None
    owners: dict[Path | None, list[Entry]] = {}
    problems: dict[Path | None, list[Problem]] = {}
    with suppress(JudgingError):  # files can be added and taken out whatever is wrong
        now = live()
        recordings = audio_folder(now)
        for entry in now.results.entries:
            for path in {*(file_behind(folder / LOGS / name) for name in entry.files), *recordings.files_of(entry.id)}:
                owners.setdefault(path, []).append(entry)
        for base, its in ((folder / LOGS, now.results.problems), (folder, recordings.problems())):
            behind = {name: file_behind(base / name) for name in {problem.file for problem in its}}
            for problem in its:
                problems.setdefault(behind[problem.file], []).append(problem)

    def listed(part: str) -> list[Listed]:
        files = ((shown_name(path, folder), path, size) for path, size, _ in stamp_of(files_under(folder / part)))
        return [Listed(name, size, owners.get(path, []), problems.get(path, [])) for name, path, size in files]

    aside = {shown_name(path, folder): store.use_of(folder, path) for path in files_under(folder / SET_ASIDE)}
    uses = {name: use and use.relative_to(folder).as_posix() for name, use in aside.items()}
    return page("files", now, is_judged=bool(now), logs=listed(LOGS), recordings=listed(AUDIO), aside=uses)


@pages.post("/uploads")
def begin_upload() -> Response:
    ticket = opened().uploads.begin(request.form.get("size", -1, type=int))
    return jsonify(address=url_for("files.add_piece", ticket=ticket), piece_bytes=PIECE_BYTES)


@pages.put("/uploads/<ticket>")
def add_piece(ticket: str) -> Response:
    opened().uploads.add(ticket, request.args.get("offset", -1, type=int), request.get_data())
    return done()


@pages.post("/uploads/<ticket>")
def finish_upload(ticket: str) -> Response:
    file, uploads = opened().uploads.finish(ticket), opened().uploads
    try:
        arrivals = take_in(opened().editor, file, request.form.get("name", ""), uploads.room_bytes())
    finally:
        discard(file)
    return jsonify(
        [
            {"name": each.name, "kind": each.kind, "remark": pick(each.remark, g.language) if each.remark else ""}
            for each in arrivals
        ]
    )


@pages.post("/files/set-aside")
def set_aside() -> Response:
    _release_files()
    with opened().editor.alone():
        store.set_aside(opened().path, request.form["name"])
    return done(tr("The file is set aside. It can be put back."))


@pages.post("/files/use")
def put_to_use() -> Response:
    with opened().editor.alone():
        store.put_to_use(opened().path, request.form["name"])
    return done(tr("The file is in use."))


@pages.post("/files/owner")
def give_to() -> Response:
    entry = entry_called(live().results, typed("entry"))
    _release_files()
    with opened().editor.alone():
        store.give_to(opened().path, request.form["name"], entry.call)
    return done(tr("The recording is now %(call)s’s.", call=entry.call))


def _release_files() -> None:
    if opened().job.is_running:
        raise Refusal(tr("Wait for the judging to end, or stop it."))
    opened().streams.close()
