"""Puts the pages together, and answers for all of them when something goes wrong."""

from http import HTTPStatus

from flask import Flask, Response, abort, g, jsonify, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from log_check.problems import JudgingError, Text, pick, tr
from qsojudge.preview import send_built
from qsojudge.workbench.access import HEADERS
from qsojudge.workbench.contests import ContestList
from qsojudge.workbench.failures import Outdated, Refusal, explain
from qsojudge.workbench.rendering import LANGUAGES, TEMPLATES
from qsojudge.workbench.store.uploads import PIECE_BYTES
from qsojudge.workbench.views import (
    contests,
    entrants,
    files,
    intake,
    judges,
    judging,
    listening,
    protests,
    publishing,
    rules,
    rulings,
    settings,
    stations,
)
from qsojudge.workbench.views.common import page

_ASSET_FOLDERS = ("workbench/assets", "judges/assets", "assets")
_NOT_FOUND = tr("There is no such page. The contest may have changed.")
_NOT_UNDERSTOOD = tr("The request was not understood. Reload the page.")


def create_app(contest_list: ContestList, language: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=PIECE_BYTES, MAX_FORM_MEMORY_SIZE=PIECE_BYTES)
    in_language = f"/<any({', '.join(LANGUAGES)}):language>"
    app.register_blueprint(contests.pages, url_prefix=in_language)
    preparing = (settings, rules, files, intake, entrants)
    for module in (*preparing, judging, stations, listening, rulings, protests, judges, publishing):
        app.register_blueprint(module.pages, url_prefix=f"{in_language}/<contest>")

    @app.get("/")
    def home() -> ResponseReturnValue:
        # Many judges have an English Windows, so a Russian browser has the last word.
        is_russian = request.accept_languages.best_match(LANGUAGES) == "ru" and request.accept_languages.best != "*"
        return redirect(url_for("contests.front", language="ru" if is_russian else language))

    @app.get("/assets/<path:name>")
    def asset(name: str) -> Response:
        folder = next((folder for folder in _ASSET_FOLDERS if (TEMPLATES / folder / name).is_file()), "assets")
        return send_built(TEMPLATES / folder, name, keep_s=3600)  # the key makes each start's address new

    @app.url_value_preprocessor
    def take_context(endpoint: str | None, values: dict[str, str] | None) -> None:
        values = {} if values is None else values
        g.contest_list = contest_list
        g.language = values.pop("language", language)
        g.contest = values.pop("contest", None)
        g.opened = contest_list.opened(g.contest) if g.contest else None
        if g.contest and not g.opened:
            abort(HTTPStatus.NOT_FOUND)

    @app.url_defaults
    def add_context(endpoint: str, values: dict[str, object]) -> None:
        for name in ("language", "contest"):
            if app.url_map.is_endpoint_expecting(endpoint, name):
                values.setdefault(name, g.get(name))

    app.after_request(_finish)
    app.register_error_handler(Exception, _answer_failure)
    return app


def _finish(response: Response) -> Response:
    response.headers.update(HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _answer_failure(failure: Exception) -> ResponseReturnValue:
    causes: list[Text]
    if isinstance(failure, HTTPException):
        status = failure.code or HTTPStatus.BAD_REQUEST
        causes = [_NOT_FOUND if status == HTTPStatus.NOT_FOUND else _NOT_UNDERSTOOD]
    else:
        is_foreseen = isinstance(failure, Refusal | JudgingError | OSError)
        status = HTTPStatus.UNPROCESSABLE_ENTITY if is_foreseen else HTTPStatus.INTERNAL_SERVER_ERROR
        status, causes = HTTPStatus.CONFLICT if isinstance(failure, Outdated) else status, explain(failure)
    wanted = request.accept_mimetypes.best
    if wanted == "application/json" or (request.method != "GET" and wanted != "text/html"):
        return make_response(jsonify(causes=[pick(cause, g.language) for cause in causes]), status)
    if isinstance(failure, JudgingError) and g.opened and request.method == "GET":
        # Not an error of the request: the page shows the mistake, and comes back by itself when that is mended.
        return judging.mistakes(failure)
    return page("failure", causes=causes), status
