"""The register of protests: the deadline, each protest, its answer and its rulings."""

from http import HTTPStatus

from flask import Blueprint, Response, abort

from log_check.calls import normalise_call
from log_check.entries.rulings import recording_names
from log_check.logs.times import parse_moment
from log_check.problems import tr
from log_check.records import format_minute
from qsojudge.panel.protests import PROTESTS_FILE, read_protests
from qsojudge.panel.revisions import now_minute
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.rulings.panel import in_force
from qsojudge.workbench.store import protests as store
from qsojudge.workbench.store.judge_name import judge_name
from qsojudge.workbench.store.settings import change_settings
from qsojudge.workbench.views.common import done, live, opened, page, typed
from site_gen.judges.panel_sheets import PROTEST_OUTCOMES

pages = Blueprint("protests", __name__)


@pages.get("/protests")
def listing() -> str:
    now, folder, rulings = live(), opened().folder(), opened().panel.rulings()
    return page(
        "protests",
        now,
        protests=read_protests(folder),
        register_file=PROTESTS_FILE,
        calls={call for one in (*now.checked.competitors, *now.checked.refused) for call in recording_names(one)},
        deadline=folder.settings.protests_until,
        today=format_minute(now_minute()),
        rulings=rulings,
        standing=in_force(rulings, now),
        outcomes=PROTEST_OUTCOMES,
        version_of=store.version,
    )


@pages.post("/protests/deadline")
def set_deadline() -> Response:
    with opened().editor.alone():
        change_settings(opened().path, {"protests_until": _moment("until") if typed("until") else None})
    return done(tr("The deadline is saved."))


@pages.post("/protests")
def register() -> Response:
    if not (typed("call") and typed("text")):
        raise Refusal(tr("Give the call, and what the protest is about."))
    received = _moment("received") if typed("received") else format_minute(now_minute())
    number = store.register(opened().editor, call=normalise_call(typed("call")), received=received, text=typed("text"))
    return done(tr("Protest %(number)s is registered.", number=number))


@pages.post("/protests/<int:number>")
def answer(number: int) -> Response:
    if typed("outcome") not in PROTEST_OUTCOMES:
        abort(HTTPStatus.BAD_REQUEST)
    if typed("outcome") not in ("open", "withdrawn") and not typed("answer"):
        raise Refusal(tr("Write the panel’s answer."))
    keys = {name: typed(name) for name in ("outcome", "answer")}
    signed = {"answered": format_minute(now_minute()), "judge": judge_name()}
    store.answer(opened().editor, number, keys | signed, typed("version"))
    return done(tr("The answer to protest %(number)s is saved.", number=number))


def _moment(name: str) -> str:
    if (minute := parse_moment(typed(name))) is None:
        raise Refusal(tr("“%(text)s” is not a date and time.", text=typed(name)))
    return format_minute(minute)
