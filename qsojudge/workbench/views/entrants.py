"""The entrant list and the draw, as a table."""

import csv
import tempfile
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

import msgspec
from flask import Blueprint, abort, g, jsonify, request, url_for
from flask.typing import ResponseReturnValue

from log_check.calls import normalise_call
from log_check.entrants import read_entrants
from log_check.problems import JudgingError, Problem, Text, pick, tr
from qsojudge.workbench.results.freshness import rules_of
from qsojudge.workbench.store.edits import require_unchanged, save_text
from qsojudge.workbench.store.entrants import ENTRANTS_FILE, Grid, read_grid
from qsojudge.workbench.views.common import done, live, opened, page, typed

pages = Blueprint("entrants", __name__)

_TIME = "2017-01-18 09:59"
COLUMN_WORDS: dict[str, tuple[Text, str]] = {
    "call": (tr("Call"), ""),
    "file": (tr("Log file"), ""),
    "received": (tr("Log received, UTC"), _TIME),
    "sex": (tr("Sex"), "F, M"),
    "category": (tr("Category"), ""),
    "subject": (tr("Federal subject"), "MA"),
    "arctic": (tr("Arctic"), "yes, no"),
    "citizen": (tr("Russian citizens"), "yes, no"),
    "club": (tr("Club"), ""),
    "name": (tr("Name"), ""),
    "public_name": (tr("Name on the site"), ""),
    "birth_year": (tr("Year of birth"), "1999"),
    "rank": (tr("Sport rank"), "КМС, 1, б/р"),
    "operators": (tr("Operators"), ""),
    "team": (tr("Team"), ""),
    "tour": (tr("Tour"), "1"),
    "code": (tr("Code"), "XYZ"),
    "recording_start": (tr("Recording starts, UTC"), _TIME),
    "recording_received": (tr("Recording received, UTC"), _TIME),
    "email": (tr("E-mail"), ""),
    "language": (tr("Language of letters"), "ru, en"),
}
"""Each column's label, and an example of its values."""
_DRAW = ("team", "tour", "code")
# The other columns are hidden while they are empty, so that the table fits a laptop.
_COMMON = {"received", "sex", "category", "subject", "name", "birth_year", "rank"}


@pages.get("/entrants")
def table() -> str:
    folder, grid = opened().folder(), _grid()
    events = rules_of(folder).events
    has_draw = any(event.drawn_teams for event in events)
    calls: list[str] = []
    with suppress(JudgingError):  # the list may be made before any log has come, and may itself hold the mistake
        calls = sorted({call for entry in live().results.entries for call in (entry.call, *entry.calls)})
    listed = {normalise_call(row[grid.columns.index("call")]) for row in grid.rows}
    filled = {at for row in grid.rows for at, cell in enumerate(row) if cell}
    usual = {"call", *(_DRAW if has_draw else ())}
    shown = usual | _COMMON
    # The draw's columns come next to the call, since they are what an on-site contest is set up with.
    order = sorted(range(len(grid.columns)), key=lambda at: (grid.columns[at] != "call", grid.columns[at] not in usual))
    return page(
        "entrants",
        grid=grid,
        order=order,
        rare={at for at in order if at not in filled and grid.columns[at] not in shown},
        words=COLUMN_WORDS,
        has_draw=has_draw,
        unlisted=[call for call in calls if call not in listed],
        categories=list(dict.fromkeys(category.code for event in events for category in event.categories)),
    )


@pages.post("/entrants")
def save() -> ResponseReturnValue:
    grid = _grid()
    require_unchanged(ENTRANTS_FILE, typed("version"), grid.version)
    text = grid.text_with(_typed_rows(len(grid.headings)))
    if mistakes := _mistakes_in(text):
        return _refusal(mistakes, heading_line=len(grid.above) + 1)
    with opened().editor.alone():
        require_unchanged(ENTRANTS_FILE, grid.version, _grid().version)
        save_text(_path(), text, for_excel=True)
    return done(tr("The entrant list is saved."), go=url_for("entrants.table"))


def _path() -> Path:
    return opened().folder().entrants_file() or opened().path / ENTRANTS_FILE


def _grid() -> Grid:
    try:
        return read_grid(_path())
    except csv.Error as cause:
        raise JudgingError.at(ENTRANTS_FILE, tr("not a table: %(cause)s", cause=cause)) from cause


def _typed_rows(width: int) -> list[list[str]]:
    try:
        rows = msgspec.json.decode(request.form["rows"], type=list[list[str]])
    except msgspec.DecodeError:
        abort(HTTPStatus.BAD_REQUEST)
    if any(len(row) != width for row in rows):
        abort(HTTPStatus.BAD_REQUEST)
    return [[" ".join(cell.split()) for cell in row] for row in rows]


def _mistakes_in(text: str) -> list[Problem]:
    """What a run would refuse in this list."""
    with tempfile.TemporaryDirectory() as scratch:
        trial = Path(scratch, ENTRANTS_FILE)
        trial.write_text(text, encoding="utf-8-sig")
        try:
            opened().scorer.try_entrants(read_entrants(trial))
        except JudgingError as mistake:
            return [problem for problem in mistake.problems if problem.file == ENTRANTS_FILE]
    return []


def _refusal(mistakes: list[Problem], heading_line: int) -> ResponseReturnValue:
    """By the numbers that the table shows beside its rows, which are not the file's."""
    rows = [mistake.line - heading_line for mistake in mistakes]
    word = pick(tr("Row"), g.language)
    causes = [f"{word} {row}: {_in_the_tables_words(each)}" for row, each in zip(rows, mistakes, strict=True)]
    return jsonify(causes=causes, rows=rows), HTTPStatus.UNPROCESSABLE_ENTITY


def _in_the_tables_words(mistake: Problem) -> str:
    """The reader starts a message with the file's name for the column."""
    column, colon, rest = pick(mistake.message, g.language).partition(":")
    return (pick(COLUMN_WORDS[column][0], g.language) if column in COLUMN_WORDS else column) + colon + rest
