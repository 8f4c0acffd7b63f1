"""The desk's two queues: all that is in doubt on a recording, and the random sample that settles it."""

from flask import request, url_for
from msgspec import Struct
from msgspec.structs import replace

from audio_check.outcome import overrule
from log_check.audio_records import AudioReport
from log_check.decisions import Ruling
from log_check.entries.rulings import QsoKey
from log_check.records import format_minute
from log_check.results import Entry
from qsojudge.workbench.results.agenda import finding_key
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.panel import is_about, on_entry, on_matter, version
from qsojudge.workbench.store import looked_at
from qsojudge.workbench.views.common import opened, qso_address
from site_gen.judges import desk
from site_gen.judges.plan import minutes_left

PLAN = "plan"


class QueueItem(Struct, frozen=True):
    case: desk.Case
    address: str
    decided: str  # the panel's verdict, "ruled" or "seen"; empty while it is open


def desk_frame(now: LiveResults, entry: Entry, here: str) -> dict[str, object]:
    """What desk.jinja needs. `here` is the address of the case in view."""
    audio = heard_so_far(now, entry) if "desk" in request.args else None
    in_plan = audio is not None and request.args["desk"] == PLAN
    queue = plan_queue(now, entry, audio) if audio and in_plan else []
    queue = queue or (doubts_queue(now, entry) if "desk" in request.args else [])
    whole = on_matter(opened().panel.rulings(), now, entry, None)
    frame = {"entry": entry, "queue": queue, "here": here, "whole": whole, "shown": version(whole)}
    return frame | {"in_plan": in_plan, "heard": audio, "minutes_left": minutes_left}


def heard_so_far(now: LiveResults, entry: Entry) -> AudioReport | None:
    """With the newest rulings, which `now` may lack: the plan must not wait for the contest to be judged again."""
    report = opened().scorer.last_run.audio(entry.id) if entry.id in now.audio else None
    if report is None:
        return None
    verdicts = {line: each.verdict for line, made in _by_line(now, entry).items() for each in made if each.verdict}
    confirmed = now.checked.station(now.competitor(entry)).confirmed
    risk_percent = opened().folder().settings.listening_risk_percent
    return overrule(report, verdicts, confirmed=confirmed, risk_percent=risk_percent)


def plan_queue(now: LiveResults, entry: Entry, audio: AudioReport) -> list[QueueItem]:
    """The draws that have been heard, and then those that are left."""
    qsos = {(qso.log, qso.line): qso for qso in audio.qsos}
    rows = {(row.file or entry.files[0], row.line): row for row in now.reports[entry.id].qsos}
    queue = []
    for line in (*(audio.sample.heard if audio.sample else ()), *((each.log, each.line) for each in audio.to_hear)):
        qso, row = qsos[line], rows[line]
        case = desk.Case(id="", key="", queue="drawn", minute=None, clip=None, qso=qso, row=row)
        queue.append(QueueItem(case, qso_address(entry.id, row, desk=PLAN), qso.verdict if qso.ruled else ""))
    return queue


def doubts_queue(now: LiveResults, entry: Entry) -> list[QueueItem]:
    """By the program's own verdicts, so that a case keeps its place while the judge goes through the queue."""
    report = now.reports[entry.id]
    unruled = replace(report, audio=report.audio and opened().scorer.last_run.audio(entry.id))
    rulings, seen = _by_line(now, entry), looked_at.looked_at(opened().path)
    queue = []
    for case in desk.cases(unruled, now.recorded_report):
        if case.row and case.qso and case.queue != "drawn":
            made = [ruling.verdict or "ruled" for ruling in rulings.get((case.qso.log, case.qso.line), ())]
            queue.append(QueueItem(case, qso_address(entry.id, case.row, desk=1), made[-1] if made else ""))
        elif case.finding:
            decided = "seen" if finding_key(entry, case) in seen else ""
            queue.append(QueueItem(case, finding_address(entry, case), decided))
    return queue


def finding_address(entry: Entry, case: desk.Case) -> str:
    return url_for("listening.tape", entry_id=entry.id, finding=case.id, desk=1)


def _by_line(now: LiveResults, entry: Entry) -> dict[QsoKey, list[Ruling]]:
    named: dict[tuple[str, str], list[Ruling]] = {}
    for ruling in on_entry(opened().panel.rulings(), now, entry).values():
        if ruling.qso:
            named.setdefault((ruling.qso.call, format_minute(ruling.qso.time)), []).append(ruling)
    return {
        line: [ruling for ruling in named[qso.call, qso.time] if is_about(ruling, qso)]
        for line, qso in now.references(entry).items()
        if (qso.call, qso.time) in named
    }
