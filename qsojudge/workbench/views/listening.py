"""The desk, the page of one QSO with both its recordings, and the sound, pictures and text that they ask for."""

import math
from collections.abc import Sequence
from functools import cache
from http import HTTPStatus
from pathlib import Path

import msgspec
from flask import Blueprint, Response, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from msgspec import Struct
from werkzeug.security import safe_join

from audio_check.recording import MAX_HOURS
from log_check.audio_records import AudioQso, Finding
from log_check.calls import file_stem
from log_check.cross_check.audio_evidence import EvidenceFinder, StationEvidence
from log_check.results import Entry, QsoRow, Report
from qsojudge.workbench.player.archives import file_behind
from qsojudge.workbench.player.audio_folder import AudioFolder
from qsojudge.workbench.player.captions import merged
from qsojudge.workbench.player.files import Cue, PlayerFile, cue_by_clock, cue_of, placed_on
from qsojudge.workbench.player.streams import BOTH_CHANNELS
from qsojudge.workbench.results.agenda import finding_key
from qsojudge.workbench.results.as_sent import line_as_sent, nearest_lines
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.rulings.forms import line_fields, ruling_forms
from qsojudge.workbench.rulings.panel import on_matter, version
from qsojudge.workbench.store import looked_at
from qsojudge.workbench.views.common import audio_folder, entry_named, live, open_protests, opened, page, qso_address
from qsojudge.workbench.views.queues import PLAN, desk_frame, doubts_queue, finding_address, heard_so_far, plan_queue
from site_gen.judges import desk
from site_gen.judges.plan import spans_of
from site_gen.pages.comparison import compare

pages = Blueprint("listening", __name__)

_LONGEST_VIEW_S = 300
_CW_TOP_HZ, _PHONE_TOP_HZ = 1500, 3000


class StationPane(Struct, frozen=True):
    """One station's side of a page: its account of the QSO, and a player if it has a recording."""

    entry: Entry
    side: StationEvidence | None
    cue: Cue | None
    player: dict[str, object] | None  # for tape.js


@pages.get("/stations/<entry_id>/desk")
def open_desk(entry_id: str) -> ResponseReturnValue:
    now = live(at_once=True)
    queue = doubts_queue(now, entry_named(now, entry_id))
    first = next((item for item in queue if not item.decided), queue[0] if queue else None)
    return redirect(first.address if first else url_for("listening.tape", entry_id=entry_id))


@pages.get("/stations/<entry_id>/plan")
def follow_plan(entry_id: str) -> ResponseReturnValue:
    """Leads to the next QSO of the random sample, or tells how the sample has ended."""
    now = live(at_once=True)
    entry = entry_named(now, entry_id)
    audio = heard_so_far(now, entry) or abort(HTTPStatus.NOT_FOUND)
    if first := next((item for item in plan_queue(now, entry, audio) if not item.decided), None):
        return redirect(first.address)
    return page("plan", now, entry=entry, heard=audio)


@pages.get("/stations/<entry_id>/qso/<int:line>")
def qso(entry_id: str, line: int) -> str:
    now = live(at_once=True)
    entry = entry_named(now, entry_id)
    report, log = now.reports[entry.id], request.args.get("log", "")
    row = next((row for row in report.qsos if (row.file, row.line) == (log, line)), None) or abort(HTTPStatus.NOT_FOUND)
    evidence, recordings = EvidenceFinder(now.reports.get).evidence(report, row), audio_folder(now)
    in_plan = request.args.get("desk") == PLAN
    sides = [evidence.own] if in_plan else [side for side in (evidence.own, evidence.partner) if side]
    panes = [_pane(now, recordings, side, row, in_plan=in_plan) for side in sides]
    reference, all_rulings = now.reference(entry, row), opened().panel.rulings()
    rulings = on_matter(all_rulings, now, entry, reference) if reference else {}
    place = row.file or entry.files[0], row.line
    corrections = {each.qsos for each in now.checked.qso_rulings.get(place, ()) if each.qsos}
    at_desk, other = "desk" in request.args, now.lookup.entries.get(file_stem(row.call))
    is_lacking = other and row.time and not row.partner and other is not entry and not at_desk
    log_files = cache(opened().folder().log_files)
    return page(
        "qso",
        now,
        **desk_frame(now, entry, qso_address(entry.id, row, desk=PLAN if in_plan else 1)),
        row=row,
        evidence=evidence,
        panes=panes,
        compare=compare,
        reference=reference and msgspec.json.encode(reference).decode(),
        rulings=rulings,
        corrections={name: each for name, each in all_rulings.items() if each.qsos in corrections},
        line_fields=line_fields(now.competitor(entry).rules.fields),
        as_sent=lambda its, line: "" if at_desk else line_as_sent(log_files(), line.file or its.files[0], line.line),
        nearest=[(other, each) for each in nearest_lines(row, entry.call, now.reports[other.id])]
        if other and is_lacking
        else [],
        protests=[] if at_desk else open_protests(),
        qso_shown=version(rulings),
        ruling_forms=[kind for kind in ruling_forms().values() if kind.on_qso],
    )


@pages.get("/stations/<entry_id>/tape")
def tape(entry_id: str) -> str:
    """The whole recording, from its start or from a finding."""
    now = live(at_once=True)
    entry = entry_named(now, entry_id)
    report, files = now.reports[entry.id], audio_folder(now).player_files(entry.id)
    case = next((case for case in desk.cases(report) if case.finding and case.id == request.args.get("finding")), None)
    cue = cue_of(case.finding, files) if case else None
    key = finding_key(entry, case) if case else ""
    return page(
        "tape",
        now,
        **desk_frame(now, entry, finding_address(entry, case) if case else ""),
        case=case,
        its_qso=_miscalled(report, case.finding) if case and case.finding else None,
        beside=_beside(now, entry, case.finding) if case and case.finding else None,
        key=key,
        is_seen=key in looked_at.looked_at(opened().path),
        pane=StationPane(entry, None, cue, _player(entry, report, files, cue, None)),
    )


@pages.get("/sound/<path:name>")
def sound(name: str) -> Response:
    """One channel of a whole recording, or both mixed, as a WAV file that is made as its parts are asked for."""
    channel, duration_s = int(_number("channel", BOTH_CHANNELS)), _number("duration_s", MAX_HOURS * 3600)
    first, end = request.range.ranges[0] if request.range else (0, None)
    last = None if end is None else end - 1
    data, size = opened().streams.get(_recording(name)).wave_part(channel, duration_s, max(0, first), last)
    if first < 0 or not data:
        return Response(status=HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE, headers={"Content-Range": f"bytes */{size}"})
    headers = {"Content-Range": f"bytes {first}-{first + len(data) - 1}/{size}", "Accept-Ranges": "bytes"}
    return Response(data, HTTPStatus.PARTIAL_CONTENT, headers, "audio/wav")


@pages.get("/picture/<path:name>")
def picture(name: str) -> Response:
    top_hz = _CW_TOP_HZ if "cw" in request.args else _PHONE_TOP_HZ
    return Response(opened().streams.get(_recording(name)).picture(*_view(), top_hz), mimetype="image/png")


@pages.get("/stations/<entry_id>/text/<path:name>")
def text(entry_id: str, name: str) -> Response:
    """What the check heard in a stretch and, with `cw`, all other Morse there."""
    now, path, (start_s, end_s) = live(at_once=True), _recording(name), _view()
    files = [file for file in audio_folder(now).player_files(entry_named(now, entry_id).id) if file.name == name]
    turns = [turn for file in files for qso in placed_on(file, now.audio.get(entry_id)) for turn in qso.turns]
    checked = [turn for turn in turns if turn.end_s > start_s and turn.start_s < end_s]
    decoded = opened().transcriber.decode(path, start_s, end_s) if "cw" in request.args else []
    return Response(msgspec.json.encode(merged(checked, decoded)), mimetype="application/json")


def _beside(now: LiveResults, entry: Entry, finding: Finding) -> StationPane | None:
    """The sound that a finding is to be compared with, opened at the same moment."""
    other = now.lookup.entries.get(finding.beside.entry or entry.id) if finding.beside else None
    if not (other and (beside := finding.beside)):
        return None
    length_s = (finding.end_s or 0) - (finding.start_s or 0)
    place = msgspec.structs.replace(
        finding, file=beside.file, start_s=beside.start_s, end_s=beside.start_s + max(0, length_s)
    )
    files = audio_folder(now).player_files(other.id)
    cue = cue_of(place, files)
    return StationPane(other, None, cue, _player(other, now.reports[other.id], files, cue, None)) if cue else None


def _miscalled(report: Report, finding: Finding) -> tuple[QsoRow, AudioQso] | None:
    """The QSO in which a call was sent wrongly."""
    qsos = report.audio.qsos if report.audio and finding.kind == "wrong-call-sent" else ()
    candidates = (qso for qso in qsos if qso.sent_call and qso.file == finding.file)
    heard = min(candidates, key=lambda qso: abs((qso.start_s or 0) - (finding.start_s or 0)), default=None)
    rows = (row for row in report.qsos if heard and row.line == heard.line and row.file in ("", heard.log))
    return next(((row, heard) for row in rows if heard), None)


def _pane(
    now: LiveResults, recordings: AudioFolder, side: StationEvidence, row: QsoRow, *, in_plan: bool
) -> StationPane:
    entry, files = now.lookup.entries[side.report.id], recordings.player_files(side.report.id)
    cue = cue_of(side.heard, files) or cue_by_clock(side.row or row, side.report, files)
    if in_plan and cue and side.heard and (spans := spans_of(side.heard)):
        cue = msgspec.structs.replace(cue, start_s=spans[0][0], end_s=spans[-1][1], spans=spans)
    return StationPane(entry, side, cue, _player(entry, side.report, files, cue, row.mode))


def _player(
    entry: Entry, report: Report, files: Sequence[PlayerFile], cue: Cue | None, mode: str | None
) -> dict[str, object] | None:
    if not files:
        return None
    if cue:
        opened().streams.prefetch(files[cue.file].path, cue.start_s)
    rows = {(row.file or entry.files[0], row.line): row for row in report.qsos}
    modes = {mode} if mode else {row.mode for row in report.qsos if row.mode}
    return {
        "cue": msgspec.to_builtins(cue),
        "hasCw": "CW" in modes,
        "files": [
            {
                "name": file.name,
                "durationS": file.duration_s,
                "channels": file.channels,
                "startMinute": file.heard.start_minute if file.heard else None,
                "sound": url_for("listening.sound", name=file.name, duration_s=file.duration_s),
                "picture": url_for("listening.picture", name=file.name, cw=1 if modes == {"CW"} else None),
                "text": url_for("listening.text", entry_id=entry.id, name=file.name),
                "marks": [
                    [
                        qso.start_s,
                        qso.end_s,
                        qso.verdict,
                        qso.call,
                        qso_address(entry.id, rows[qso.log, qso.line]),
                        qso.channel or 0,
                    ]
                    for qso in placed_on(file, report.audio)
                ],
            }
            for file in files
        ],
    }


def _recording(name: str) -> Path:
    """Where the recording of this name under audio/ can be read."""
    path = Path(safe_join(str(opened().path / "audio"), name) or abort(HTTPStatus.NOT_FOUND))
    file = file_behind(path) or abort(HTTPStatus.NOT_FOUND)
    return opened().archives.recordings_in(file).get(path) or abort(HTTPStatus.NOT_FOUND)


def _view() -> tuple[float, float]:
    start_s = _number("start_s", MAX_HOURS * 3600)
    return start_s, start_s + max(1.0, _number("length_s", _LONGEST_VIEW_S))


def _number(name: str, most: float) -> float:
    value = request.args.get(name, math.nan, type=float)
    return value if 0 <= value <= most else abort(HTTPStatus.BAD_REQUEST)
