"""What has been received: the public list of it, and the letter to each entrant."""

import io
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from http import HTTPStatus
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file

from log_check.records import format_minute
from qsojudge.files import write_whole
from qsojudge.intake.output import letter_files, write_list
from qsojudge.intake.register import Submission, register
from qsojudge.intake.replies import Reply, reply_to
from qsojudge.preview import send_built
from qsojudge.rules_text.deadlines import deadline_of
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.views.common import live, opened, page

pages = Blueprint("intake", __name__)


@pages.get("/intake")
def listing() -> str:
    now = live()
    deadlines = {kind: deadline_of(now.checked.rules, kind) for kind in ("logs", "recordings")}
    return page("intake", now, received=_received(now), deadlines=deadlines, format_minute=format_minute)


@pages.get("/intake/letters/<name>")
def letter(name: str) -> str:
    now = live()
    received = _received(now)
    at = _position(received, name)
    reply = _reply(received[at])
    following = next(iter(received[at + 1 :]), None)
    return page("letter", now, sent=received[at], reply=reply, following=following, asks="ask" in request.args)


@pages.get("/intake/drafts/<name>.eml")
def draft(name: str) -> Response:
    received = _received(live())
    data = _reply(received[_position(received, name)]).as_eml()
    return send_file(io.BytesIO(data), "message/rfc822", as_attachment=True, download_name=f"{name}.eml")


@pages.get("/intake/letters.zip")
def all_letters() -> Response:
    return _zipped("letters", letter_files(opened().folder(), _received(live())))


@pages.get("/intake/logs-received.zip")
def list_archive() -> Response:
    with tempfile.TemporaryDirectory() as scratch:
        return _zipped("logs-received", _list_files(Path(scratch)))


@pages.get("/intake/list/<path:name>")
def preview(name: str) -> Response:
    """A page is built when it is asked for, and its pictures and styles with it."""
    folder = opened().editor.workspace / "logs-received"
    if name.endswith(".html"):
        with tempfile.TemporaryDirectory() as scratch:
            for inner, data in _list_files(Path(scratch)):
                (folder / inner).parent.mkdir(parents=True, exist_ok=True)
                write_whole(folder / inner, data)
    return send_built(folder, name)


def _received(now: LiveResults) -> list[Submission]:
    return register(opened().folder(), now.checked, now.results)


def _position(received: list[Submission], name: str) -> int:
    ids = [each.id for each in received]
    return ids.index(name) if name in ids else abort(HTTPStatus.NOT_FOUND)


def _reply(sent: Submission) -> Reply:
    return reply_to(sent, opened().folder().settings, ask_recording="ask" in request.args)


def _list_files(scratch: Path) -> Iterator[tuple[str, bytes]]:
    now = live()
    write_list(opened().folder(), now.checked, _received(now), scratch)
    return (
        (path.relative_to(scratch).as_posix(), path.read_bytes())
        for path in sorted(scratch.rglob("*"))
        if path.is_file()
    )


def _zipped(name: str, files: Iterable[tuple[str, bytes]]) -> Response:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        for inner, data in files:
            packed.writestr(inner, data)
    archive.seek(0)
    return send_file(archive, "application/zip", as_attachment=True, download_name=f"{opened().path.name}-{name}.zip")
