import io
import json
import os
import re
import shutil
import zipfile
from types import SimpleNamespace

import pytest

from qsojudge.output import read_results
from qsojudge.workbench import job
from qsojudge.workbench.contests import ContestList
from qsojudge.workbench.job import JudgingOptions, Stage
from tests.model_server import WEIGHTS, model_server
from tests.qsojudge.contest import HONEST, contents, edit, read_json
from tests.qsojudge.workbench.judge import FAULTLESS, LACKS_SOME, LOCAL_TIME

UP_TO_DATE, SITE_BEHIND, UNHEARD = "the site is up to date", "follow when you judge again", "wait to be checked"


@pytest.fixture
def judge(judged, judge_of):
    return judge_of(judged)


def touch_later(path):
    results_ns = (path.parents[1] / "output/results.json").stat().st_mtime_ns
    os.utime(path, ns=(results_ns + 1000, results_ns + 1000))


def test_the_workbench_has_the_results_of_a_run(judge):
    stored, live = read_results(judge.folder / "output"), judge.opened.scorer.live()
    assert (live.results.entries, live.results.tables, live.results.awards) == (
        stored.entries,
        stored.tables,
        stored.awards,
    )
    assert UP_TO_DATE in judge.read("")


@pytest.mark.parametrize(
    ("change", "state"),
    [
        (lambda folder: edit(folder / "contest.toml", "example.org", "example.net"), SITE_BEHIND),
        (lambda folder: (folder / "logs/uf1zub.log").unlink(), SITE_BEHIND),
        (lambda folder: edit(folder / "logs/uf3alu.log", "CALLSIGN", "SOAPBOX: 73\nCALLSIGN"), UNHEARD),
        (lambda folder: shutil.copy(folder / "audio/uf3alu.mp3", folder / "audio/uf1zub.mp3"), UNHEARD),
        (lambda folder: (folder / "audio/uf3alu.mp3").unlink(), UNHEARD),
        (lambda folder: touch_later(folder / "audio/uf3alu.mp3"), UNHEARD),
    ],
)
def test_a_site_that_is_behind_the_folder_is_not_handed_out(judge, change, state):
    assert UP_TO_DATE in judge.read("")
    change(judge.folder)
    assert state in judge.read("")
    assert [judge.request("GET", name).status_code for name in ("site.zip", "protocol/en.pdf")] == [422, 422]


def test_the_list_has_the_worst_first_and_forgets_what_was_looked_at(judge):
    (judge.folder / "logs/photo.log").write_bytes(bytes(100))
    listed = judge.read("").partition("What needs a person")[2]
    assert listed.index("photo.log") < listed.index(LOCAL_TIME) < listed.index(LACKS_SOME) < listed.index("Warnings")
    key = re.search(r'name="key" value="(photo.log[^"]*)"', judge.markup(""))[1]
    judge.post("looked-at", {"key": key, "seen": 1})
    assert "photo.log" not in judge.read("").partition("Left as it is")[0]
    judge.post("looked-at", {"key": key})
    assert "Left as it is" not in judge.read("")


def test_a_finding_that_was_looked_at_leaves_the_list(judged, judge_of):
    path = judged / f"output/reports/{FAULTLESS}.json"
    report = read_json(path)
    report["audio"]["findings"] = [{"kind": "mono", "message": {"en": "One channel only."}}]
    path.write_text(json.dumps(report))
    judge = judge_of(judged)
    assert "Findings on its recording: 1" in judge.read(f"stations/{FAULTLESS}")
    assert "One channel only." in judge.read(f"stations/{FAULTLESS}/desk")
    judge.post("looked-at", judge.form(f"stations/{FAULTLESS}/tape?finding=finding-1") | {"seen": 1})
    assert "Findings on its recording" not in judge.read(f"stations/{FAULTLESS}")


def test_results_are_not_final_while_a_recording_needs_listening(judge):
    for row in judge.rows(FAULTLESS)[:4]:
        judge.rule(FAULTLESS, "audio verdict=unclear", row.line)
    assert FAULTLESS in judge.refusal("final")
    judge.rule(FAULTLESS, "accept-recording")
    assert LACKS_SOME in judge.refusal("final")
    judge.rule(LACKS_SOME, "refuse-recording")
    judge.mark_final()
    assert judge.wait_for_run().status == "done"
    assert read_results(judge.folder / "output").final

    (judge.folder / "output/site/.git").mkdir()
    (judge.folder / "output/site/.git/HEAD").touch()
    with zipfile.ZipFile(io.BytesIO(judge.request("GET", "site.zip").data)) as archive:
        packed = {name: archive.read(name) for name in archive.namelist()}
    assert packed | {".git/HEAD": b""} == contents(judge.folder / "output/site") != packed


def test_a_run_can_be_stopped_and_a_failed_one_says_why(judge):
    before = contents(judge.folder / "output")
    judge.post("judge")
    judge.post("stop")
    assert "Judging was stopped" in judge.read("")
    edit(judge.folder / "contest.toml", "base_url", 'logo = "lost.png"\nbase_url')
    judge.post("judge")
    judge.wait_for_run()
    assert "the picture lost.png is not in the contest folder" in judge.read("")
    assert contents(judge.folder / "output") == before


def test_time_left_follows_the_pace_of_the_stage(monkeypatch):
    monkeypatch.setattr("qsojudge.workbench.job.time.monotonic", lambda: 160.0)
    assert Stage({}, started_s=100, share=0.25).left_s() == 180
    assert Stage({}, started_s=159, share=0.25).left_s() is None
    assert Stage({}, started_s=100).left_s() is None


def test_without_a_folder_it_lists_the_judges_contests(tmp_path, logs_only, monkeypatch):
    monkeypatch.setenv("QSOJUDGE_CONTESTS", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    contest_list = ContestList.chosen_by(None, None, JudgingOptions())
    assert contest_list.names() == [logs_only.name]
    assert (contest_list.opened(logs_only.name).path, contest_list.opened("..")) == (logs_only, None)
    assert contest_list.vacant_name(logs_only.name) == f"{logs_only.name}-2"
    monkeypatch.chdir(logs_only)
    assert ContestList.chosen_by(None, None, JudgingOptions()).only.path == logs_only


def test_the_speech_model_is_offered_to_a_contest_with_phone_qsos(logs_only, judge_of, model_folder, monkeypatch):
    judge, offer = judge_of(logs_only), "Download it and judge"
    assert offer not in judge.read("")
    edit(logs_only / f"logs/{HONEST.lower()}.log", " CW 2017", " PH 2017")
    # The job runs in this process, so that it sees the stand-in for the network.
    monkeypatch.setattr(job, "follow_parent", lambda: None)
    monkeypatch.setattr(
        judge.opened.job,
        "start",
        lambda first: job._work(pipe, logs_only, logs_only / "output", JudgingOptions(1), first),
    )
    said = []
    pipe = SimpleNamespace(send=said.append)
    with model_server(monkeypatch) as server:
        assert offer in judge.read("")
        server.answers["openai"] = 503
        judge.post("judge", judge.form(""))
        assert str(model_folder / "base.pt") in said[-1][0]["en"] and offer in judge.read("")
        server.answers["openai"] = WEIGHTS
        judge.post("judge", judge.form(""))
    assert said[-1] == () and (model_folder / "base.pt").read_bytes() == WEIGHTS
    assert offer not in judge.read("")


@pytest.mark.parametrize("has_hash", [True, False], ids=["this release", "an earlier one"])
def test_verdicts_on_a_recording_go_when_a_ruling_changes_the_times_that_were_listened_for(judged, judge_of, has_hash):
    if not has_hash:
        edit(judged / f"output/reports/{FAULTLESS}.json", '"claims_sha256"', '"ignored"')
    judge = judge_of(judged)
    lines = [row.line for row in judge.rows(FAULTLESS)]
    judge.rule(FAULTLESS, "penalty", percent=5)
    assert {row.audio for row in judge.rows(FAULTLESS)} == {"found"}
    answer = judge.rule(FAULTLESS, "shift-clock", minutes=2, lines=f"{lines[5]}-{lines[9]}")
    assert {row.audio for row in judge.rows(FAULTLESS)} == {None}
    assert "some recordings wait to be checked" in judge.read("")
    judge.post(answer["undo"])
    assert {row.audio for row in judge.rows(FAULTLESS)} == {"found"}
