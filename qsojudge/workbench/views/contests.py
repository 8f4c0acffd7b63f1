"""The front page: the list of contests, and a new one."""

import re
from datetime import date

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from log_check.problems import JudgingError, Text, tr
from qsojudge.demo.folder import FOLDER as DEMO_FOLDER
from qsojudge.folder import ContestFolder
from qsojudge.workbench.contests import ONLY_CONTEST
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.results.freshness import rules_of
from qsojudge.workbench.store.next_year import copy_contest
from qsojudge.workbench.store.settings import create_contest, first_day_of
from qsojudge.workbench.views.common import contest_list, done, page
from qsojudge.workbench.views.settings import chosen_day, chosen_preset, presets

pages = Blueprint("contests", __name__)


@pages.get("/")
def front() -> ResponseReturnValue:
    only = contest_list().only
    if only and only.is_set_up:
        return redirect(url_for("judging.overview", contest=ONLY_CONTEST))
    contests = {} if only else {name: _describe(name) for name in contest_list().names()}
    return page("contests", contests=contests, presets=presets(), root=contest_list().root, demo=DEMO_FOLDER)


@pages.post("/")
def create() -> Response:
    preset, first_day = chosen_preset(), chosen_day()
    if preset is None:
        raise Refusal(tr("Choose the rules."))
    # A preset is named after the year of its regulation, and this contest has its own.
    stem = "-".join(word for word in preset.split("-") if not word.isdecimal())
    name = ONLY_CONTEST if contest_list().only else contest_list().vacant_name(f"{stem}-{first_day.year}")
    opened = contest_list().add(name)
    with opened.editor.alone():
        create_contest(opened.path, preset, first_day)
    return done(go=url_for("settings.form", contest=name, new=1))


@pages.post("/copy")
def copy() -> Response:
    first_day, source = chosen_day(), request.form.get("last", "")
    if contest_list().only or source not in contest_list().names():
        raise Refusal(tr("Choose the contest to copy."))
    stem = re.sub(r"[-_ ]*(?:19|20)\d\d(?:-\d+)?$", "", source) or "contest"
    name = contest_list().vacant_name(f"{stem}-{first_day.year}")
    copy_contest(ContestFolder.open(contest_list().root / source), contest_list().root / name, first_day)
    copied = tr("The rules, the panel and the design are copied. Compare them with this year's regulation.")
    return done(copied, go=url_for("rules.plain_words", contest=name))


@pages.post("/demo")
def demo() -> Response:
    if contest_list().only:
        raise Refusal(tr("The demo needs a folder of its own."))
    contest_list().add(DEMO_FOLDER).job.start("simulate-demo")
    return done(go=url_for("judging.overview", contest=DEMO_FOLDER))


def _describe(name: str) -> tuple[Text, date | None, bool]:
    """Its title and first day, and whether it is final. One with a mistake can still be opened, and mended."""
    try:
        folder = ContestFolder.open(contest_list().root / name)
        rules = rules_of(folder)
    except JudgingError:
        return {"en": name}, None, False
    return folder.settings.title or rules.title, first_day_of(rules), folder.settings.final
