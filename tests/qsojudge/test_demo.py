"""The whole demo, with its recordings, runs in CI from the built wheel."""

from collections import Counter

import msgspec
import pytest

from qsojudge.demo import folder
from qsojudge.demo.folder import spare_output, write_logs
from qsojudge.output import Output
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew
from tests.model_server import model_server
from tests.qsojudge.contest import contents, qsojudge, read_json
from tests.qsojudge.records import results_of


def test_the_demo_fills_the_tables_and_shows_the_usual_slips(tmp_path):
    recordings = write_logs(tmp_path / "cup")
    said = qsojudge("score", tmp_path / "cup", "--out", tmp_path).stdout
    results = read_json(tmp_path / "results.json")
    verdicts = Counter(qso["verdict"] for path in (tmp_path / "reports").iterdir() for qso in read_json(path)["qsos"])
    assert "fictional" in results["contest"]["title"]["en"]
    assert len(results["entries"]) == 40
    assert {"SOAB", "W-SOAB", "Y-SOAB", "MOST", "N-SOAB"} <= {entry["category"] for entry in results["entries"]}
    assert {"cup", "diploma", "participation"} <= {award["kind"] for award in results["awards"]}
    assert len(results["team_tables"][0]["rows"]) > 3
    assert {"busted-call", "wrong-exchange", "not-in-log", "dupe", "no-log", "unreadable"} <= verdicts.keys()
    assert verdicts["ok"] > 0.8 * verdicts.total()
    assert "shift-clock" in said
    assert [len(recording.absent) / len(recording.qsos) > 0.05 for recording in recordings] == [False, False, True]


def test_the_phone_station_has_a_recording_of_its_own(tmp_path):
    recordings = write_logs(tmp_path, phone=True)
    assert [{qso.mode for qso in recording.qsos} for recording in recordings] == [{"CW"}, {"CW"}, {"CW"}, {"PH"}]


@pytest.mark.parametrize("answer", [503, b"<html>Log in</html>"], ids=["refused", "wrong file"])
def test_without_its_voice_the_demo_has_cw_alone_and_says_why(tmp_path, monkeypatch, capsys, answer):
    from audio_check.simulation.voices import neural, synthesis

    whisper, recorded = pytest.importorskip("whisper", reason="the speech extra is not installed"), []
    monkeypatch.setattr(synthesis, "has_espeak", lambda: False)
    monkeypatch.setattr(folder, "record_all", lambda recordings, *_: recorded.extend(recordings))
    with model_server(monkeypatch) as server:
        server.answers["openai"] = answer
        monkeypatch.setattr(neural, "PIPER", whisper._MODELS["base"])
        folder.prepare_demo(Output(tmp_path / "out"), "base", Crew(1), Terminal("en"))
    assert [recording.qsos[0].mode for recording in recorded] == ["CW"] * 3
    assert "its voice could not be downloaded" in capsys.readouterr().out
    assert not [path for path in tmp_path.rglob("*.onnx*") if path.suffix != ".lock"]


def test_a_demo_folder_that_is_there_is_judged_as_it_stands(tmp_path):
    write_logs(tmp_path / "demo-contest")
    for log in sorted((tmp_path / "demo-contest/logs").iterdir())[3:]:
        log.unlink()
    before = contents(tmp_path / "demo-contest")
    assert str(tmp_path / "site/index.html") in qsojudge("demo", "--out", tmp_path).stdout
    assert contents(tmp_path / "demo-contest") == before
    assert spare_output(tmp_path) == tmp_path


def test_the_demo_steps_aside_for_a_real_contests_results(tmp_path):
    (tmp_path / "results.json").write_bytes(msgspec.json.encode(results_of({"RA1A": 1})))
    assert spare_output(tmp_path) == tmp_path / "demo"
