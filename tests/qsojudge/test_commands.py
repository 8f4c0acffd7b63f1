import http.client
import json
import re

import pytest

from qsojudge import __version__
from tests.qsojudge.contest import CARELESS, HONEST, edit, entries, qsojudge, read_json, start


def finish(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def test_version():
    assert qsojudge("--version").stdout == f"qsojudge {__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "nowhere"], "nowhere: There is no such folder"),
        (["score", "."], "has no contest.toml"),
        (["lint", "nowhere.log"], "nowhere.log: There is no such file"),
        (["lint", "a.log", "--rules", "cup-cw-2071"], "cup-cw-2017"),
        (["serve"], "There are no pages"),
    ],
)
def test_a_job_that_cannot_be_done_ends_with_its_cause_in_one_line(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    [line] = qsojudge(*arguments, status=2).stderr.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())


def test_a_misspelt_option_is_one_line_too():
    status, _, err = finish(start("score", ".", "--finale"))
    [line] = err.decode().splitlines()
    assert status == 2
    assert "--final" in line


def test_the_programs_own_fault_is_one_line_unless_details_are_asked_for(logs_only, tmp_path, monkeypatch):
    monkeypatch.setattr("qsojudge.pipeline.judge_and_store", lambda *args, **options: 1 / 0)
    assert "its own fault (ZeroDivisionError" in qsojudge("score", logs_only, "--out", tmp_path, status=2).stderr
    monkeypatch.setenv("QSOJUDGE_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        qsojudge("score", logs_only, "--out", tmp_path)


def test_lint_reports_every_log_and_fails_only_on_errors(logs_only, tmp_path):
    good, bad = (logs_only / f"logs/{call.lower()}.log" for call in (HONEST, CARELESS))
    edit(bad, "2017-01-14", "2017-41-41")
    line = next(n for n, text in enumerate(bad.read_bytes().splitlines(), 1) if b"41-41" in text)
    qsojudge("lint", good, "--rules", logs_only / "rules.toml")
    said = qsojudge("lint", bad, good, "--json", tmp_path / "new/lint.json", status=1).stdout
    first, second = read_json(tmp_path / "new/lint.json")["logs"]
    [problem] = [problem for problem in first["problems"] if problem["severity"] == "error"]
    assert problem["line"] == line
    assert f"{bad}:{line}: {problem['message']}\n" in said
    assert (second["file"], second["call"], second["qsos"]) == ("ua3azz.log", HONEST, good.read_bytes().count(b"QSO:"))


def test_lint_takes_a_folder_and_goes_on_past_a_wrong_name(logs_only, tmp_path):
    qsojudge("lint", "nowhere.log", logs_only / "logs", "--json", tmp_path / "lint.json", status=2)
    assert len(read_json(tmp_path / "lint.json")["logs"]) == 16


def test_json_never_overwrites_an_input(logs_only):
    log = logs_only / "logs/ua3azz.log"
    qsojudge("lint", log, "--json", log, status=2)
    assert log.read_bytes().startswith(b"START-OF-LOG")


@pytest.mark.parametrize(("encoding", "word"), [("cp866", "ошибок"), ("cp1252", "??????")])
def test_russian_survives_a_legacy_code_page(tmp_path, encoding, word):
    (tmp_path / "«отчёт».log").touch()
    process = start("lint", tmp_path, "--language", "ru", env={"PYTHONIOENCODING": encoding, "PYTHONUTF8": "0"})
    status, out, err = finish(process)
    assert (status, err) == (1, b"")
    assert f"{word}: 1" in out.decode(encoding)


def test_init_makes_a_folder_that_needs_only_logs(logs_only, tmp_path):
    qsojudge("init", tmp_path / "new")
    assert "There are no logs" in qsojudge("score", tmp_path / "new", "--out", tmp_path / "out", status=2).stderr
    for log in (logs_only / "logs").iterdir():
        log.rename(tmp_path / "new/logs" / log.name)
    qsojudge("score", tmp_path / "new", "--out", tmp_path / "out")
    assert entries(tmp_path / "out")[HONEST]["score"] > 0


def test_schema_describes_rules_and_settings():
    assert "tours" in json.loads(qsojudge("schema").stdout)["properties"]
    assert {"rules", "final", "logo"} <= json.loads(qsojudge("schema", "--settings").stdout)["properties"].keys()


def test_serve_shows_the_site_and_nothing_beside_it(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/index.html").write_text("winners")
    (tmp_path / "results.json").write_text("private")

    def get(path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            return response.status, response.read()

    with start("serve", "--out", tmp_path, "--port", 0) as server:
        try:
            port = int(re.search(rb"http://127\.0\.0\.1:(\d+)/", server.stdout.readline())[1])
            assert get("/") == (200, b"winners")
            assert get("/index.html", Range="bytes=1-3") == (206, b"inn")
            assert get("/index.html", Range="bytes=4-") == (206, b"ers")
            assert get("/index.html", Range="bytes=7-")[0] == 416
            assert get("/../results.json")[0] == 404
            assert get("/", Host="elsewhere.example")[0] == 403
            assert "--port" in qsojudge("serve", "--out", tmp_path, "--port", port, status=2).stderr
        finally:
            server.kill()
