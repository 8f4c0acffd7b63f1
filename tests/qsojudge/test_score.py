import hashlib
import os
import sys

import pytest

from qsojudge import __version__
from tests.qsojudge.contest import HONEST, contents, edit, entries, qsojudge, read_json, start


def ruling(action, reason, extra=""):
    return f'[[ruling]]\naction = "{action}"\ncall = "{HONEST}"\nreason = "{reason}"\n{extra}\n'


def test_score_writes_results_and_reports_and_touches_no_input(logs_only, tmp_path):
    inputs = contents(logs_only)
    qsojudge("score", logs_only, "--out", tmp_path / "out")
    results, entry = read_json(tmp_path / "out/results.json"), entries(tmp_path / "out")[HONEST]
    rows = read_json(tmp_path / f"out/reports/{HONEST}.json")["qsos"]
    assert contents(logs_only) == inputs
    assert entry["claimed_qsos"] == entry["counted_qsos"] == len(rows) == inputs["logs/ua3azz.log"].count(b"QSO:")
    assert results["program_version"] == __version__
    assert results["inputs"] == {name: hashlib.sha256(data).hexdigest() for name, data in inputs.items()}


def test_bad_logs_are_named_with_their_cause_and_the_rest_is_judged(logs_only, tmp_path):
    qsojudge("score", logs_only, "--out", tmp_path / "clean")
    logs = logs_only / "logs"
    (logs / "empty.log").touch()
    (logs / "photo.log").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 20)
    (logs / "link.log").symlink_to(tmp_path / "unplugged disk")
    (logs / "cut.log").write_text("START-OF-LOG: 3.0\nCALLSIGN: RZ9ZZZ\nQSO: 7010 CW 2017-01-14 15")
    with (logs / "film.log").open("wb") as film:
        film.truncate(50 * 2**30)  # sparse: reading it all would outlast the test
    said = qsojudge("score", logs_only, "--out", tmp_path / "out").stdout.splitlines()
    causes = {"empty": "empty", "photo": "not", "link": "cannot be opened", "cut": "truncated", "film": "MB"}
    for name, cause in causes.items():
        assert any(line.startswith(f"{name}.log") and cause in line.split(": ", 1)[1] for line in said), name
    assert entries(tmp_path / "clean").items() <= entries(tmp_path / "out").items()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_unpacked_in_a_dos_code_page_is_judged(logs_only, tmp_path):
    (logs_only / "logs/ua3azz.log").rename(logs_only / "logs" / os.fsdecode("отчёт.log".encode("cp866")))
    qsojudge("score", logs_only, "--out", tmp_path)
    assert entries(tmp_path)[HONEST]["counted_qsos"] > 0


def test_later_decision_files_overrule_decisions_toml_and_the_change_is_reported(logs_only, tmp_path):
    qsojudge("score", logs_only, "--out", tmp_path)
    full_score = entries(tmp_path)[HONEST]["score"]
    first = read_json(tmp_path / f"reports/{HONEST}.json")["qsos"][0]
    qso = f'qso = {{ call = "{first["call"]}", time = "{first["time"]}" }}'
    (logs_only / "Decisions.toml").write_text(ruling("strike", "Not heard", qso))
    said = qsojudge("score", logs_only, "--out", tmp_path).stdout
    assert f"{HONEST}: score {full_score} → {entries(tmp_path)[HONEST]['score']}" in said
    (logs_only / "decisions-20170117-103000.toml").write_text(ruling("restore", "Protest upheld", qso))
    qsojudge("score", logs_only, "--out", tmp_path)
    assert entries(tmp_path)[HONEST]["score"] == full_score


def test_a_mistaken_ruling_leaves_the_last_results(logs_only, tmp_path):
    qsojudge("score", logs_only, "--out", tmp_path / "out")
    before = contents(tmp_path / "out")
    (logs_only / "decisions.toml").write_text(ruling("penalty", "Late"))
    [cause] = qsojudge("score", logs_only, "--out", tmp_path / "out", status=2).stderr.splitlines()
    assert cause.startswith("decisions.toml:")
    assert contents(tmp_path / "out") == before


def test_results_are_final_by_flag_or_by_setting(logs_only, tmp_path):
    def is_final(*flags):
        qsojudge("score", logs_only, "--out", tmp_path, *flags)
        return read_json(tmp_path / "results.json")["final"]

    assert not is_final()
    assert is_final("--final")
    edit(logs_only / "contest.toml", "rules =", 'final = true\ntitle = "Our Cup"\nrules =')
    assert is_final()
    assert read_json(tmp_path / "results.json")["contest"]["title"] == {"en": "Our Cup"}


def test_score_says_that_it_heard_nothing_and_will_not_call_that_final(logs_only, tmp_path):
    (logs_only / "audio").mkdir()
    (logs_only / "audio/ua3azz.mp3").touch()
    assert "from the logs alone" in qsojudge("score", logs_only, "--out", tmp_path).stdout
    assert "Use `qsojudge run`" in qsojudge("score", logs_only, "--out", tmp_path, "--final", status=2).stderr


def test_last_years_dates_are_pointed_out(logs_only, tmp_path):
    assert "Most QSOs" not in qsojudge("score", logs_only, "--out", tmp_path).stdout
    edit(logs_only / "rules.toml", "modes", "first_day = 2016-01-16\nmodes")
    assert "date right (2016-01-16 15:00" in qsojudge("score", logs_only, "--out", tmp_path).stdout


def test_the_output_cannot_go_among_the_logs(logs_only):
    assert "cannot go inside" in qsojudge("score", logs_only, "--out", logs_only / "logs/out", status=2).stderr
    assert not (logs_only / "logs/out").exists()


@pytest.mark.parametrize("command", ["--help", "score"])
def test_nothing_heavy_is_imported(logs_only, tmp_path, command):
    arguments = [logs_only, "--out", tmp_path] if command == "score" else []
    with start(command, *arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}) as process:
        imported = {line.split("|")[-1].strip() for line in process.communicate()[1].decode().splitlines()}
    assert process.returncode == 0
    assert "typer" in imported
    assert not imported & {"numpy", "librosa", "torch", "av", "numba", "jinja2", "distributed"}


def test_a_real_contest_is_scored(shared_data, tmp_path):
    qsojudge("score", shared_data / "nrau-baltic-2022-cw", "--out", tmp_path)
    assert len(entries(tmp_path)) == len(list((tmp_path / "reports").iterdir())) == 166
