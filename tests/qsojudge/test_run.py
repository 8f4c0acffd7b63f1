import errno
import gzip
import os
import re
import shutil
import signal
import sys
import zipfile
from email.message import EmailMessage

import psutil
import pytest

from benchmarks.common import SHARED_DATA
from log_check.audio_records import EDITING
from log_check.reader import read_log
from log_check.rules import load_rules
from tests.qsojudge.chores import wait_for
from tests.qsojudge.contest import ABSENT_SERIALS, CARELESS, HONEST, contents, edit, entries, qsojudge, read_json, start


def run(contest, out, *flags):
    """The stations whose recordings it listened to."""
    return set(re.findall(r"([\w.]+): checked", qsojudge("run", contest, "--out", out, *flags).stderr))


def rows(out, call):
    return read_json(out / f"reports/{call}.json")["qsos"]


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]


def test_the_scores_follow_the_recordings(first_run):
    _, out = first_run
    assert [entries(out)[call]["audio"]["status"] for call in (HONEST, CARELESS)] == ["accepted", "rejected"]
    struck = [row for row in rows(out, CARELESS) if row["verdict"] == "audio-missing"]
    assert tuple(int(row["sent"].split()[0]) for row in struck) == ABSENT_SERIALS
    assert all(row["points"] == 0 for row in struck)
    assert "audio/ua1azz.mp3" in read_json(out / "results.json")["inputs"]
    assert list((out / "site").rglob("*.pdf"))
    assert list((out / "judges/clips" / CARELESS).glob("*.mp3"))


def test_a_second_run_hears_nothing_and_gives_the_same_bytes(first_run, judged):
    assert run(*judged) == set()
    assert contents(judged[1]) == contents(first_run[1])


def test_rulings_change_the_outcome_without_listening_again(judged):
    contest, out = judged
    before = entries(out)[CARELESS]["score"]
    with (contest / "decisions.toml").open("w") as decisions:
        for ref in (row["ref"] for row in rows(out, CARELESS) if row["audio"] != "found"):
            decisions.write(f'[[ruling]]\naction = "audio"\ncall = "{CARELESS}"\nverdict = "found"\nreason = "Heard"\n')
            decisions.write(f'qso = {{ call = "{ref["call"]}", time = "{ref["time"]}" }}\n')
    assert run(contest, out, "--final") == set()
    assert entries(out)[CARELESS]["audio"]["status"] == "accepted"
    assert entries(out)[CARELESS]["score"] > before


def test_a_corrected_log_redoes_only_its_station(judged):
    contest, out = judged
    edit(contest / "logs/ua3azz.log", " 002 ", " 020 ")
    assert run(contest, out) == {HONEST}


def test_an_unreadable_or_stray_recording_is_named_and_the_rest_is_judged(judged):
    contest, out = judged
    careless = entries(out)[CARELESS]
    (contest / "audio/ua3azz.mp3").write_bytes(b"<html>404 Not Found</html>")
    (contest / "audio/rz9zzz.mp3").touch()
    shutil.copy(contest / "audio/ua1azz.mp3", contest / "audio/ua1azz (1).mp3")
    assert run(contest, out) == {HONEST, "rz9zzz.mp3"}  # a stray is heard for its owner
    named = {line.split(": ")[0] for line in (out / "problems.txt").read_text(encoding="utf-8").splitlines()}
    assert {"audio/ua3azz.mp3", "audio/rz9zzz.mp3", "audio/ua1azz (1).mp3"} <= named
    assert entries(out)[HONEST]["audio"]["status"] != "accepted"
    assert entries(out)[CARELESS] == careless


def test_phone_without_a_model_is_unclear_and_holds_back_final_results(judged):
    contest, out = judged
    edit(contest / "logs/ua3azz.log", " CW 2017", " PH 2017")
    assert HONEST in qsojudge("run", contest, "--out", out, "--final", status=2).stderr.splitlines()[-1]
    assert qsojudge("run", contest, "--out", out).stdout.count("QSOJUDGE_WHISPER_MODEL") == 1
    assert rows(out, HONEST)[0]["audio"] == "unclear"


@pytest.mark.usefixtures("synthesiser")
def test_phone_is_heard_with_the_model_that_the_settings_name(checkpoint, logs_only, tmp_path):
    from audio_check.simulation.tapes import simulate_phone

    log, rules = logs_only / "logs/ua3azz.log", load_rules("rules.toml", logs_only)
    for each in log.parent.iterdir():
        each.write_bytes(each.read_bytes().replace(b" CW 2017", b" PH 2017"))
    lines = log.read_bytes().splitlines(keepends=True)
    log.write_bytes(b"".join(lines[: read_log(log, rules).qsos[3].line]))
    (logs_only / "audio").mkdir()
    simulate_phone(read_log(log, rules).qsos, logs_only / "audio/ua3azz.mp3", exchange=rules.exchange)
    edit(logs_only / "contest.toml", "rules =", f"whisper_model = '{checkpoint}'\nspeech_language = 'en'\nrules =")
    assert run(logs_only, tmp_path / "out", "--jobs", 1) == {HONEST}
    assert entries(tmp_path / "out")[HONEST]["audio"]["found"] >= 3
    assert f"whisper:{checkpoint.name}" in read_json(tmp_path / "out/results.json")["inputs"]
    assert run(logs_only, tmp_path / "out") == set()


def test_a_crashed_worker_costs_one_station_until_the_next_run(first_run, judged):
    contest, out = judged
    for entry in (out / ".qsojudge/cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:-1])  # damaged, so both are heard again
    with start("run", contest, "--out", out, "--jobs", 1) as process:
        wait_for(lambda: workers_of(process))[0].kill()
        said = process.communicate()[0].decode()
    assert process.returncode == 0
    [crashed] = re.findall(r"(\w+): The check of this recording failed", said)
    assert {row["audio"] for row in rows(out, crashed)} == {"unclear"}
    assert run(contest, out) == {crashed}
    assert entries(out) == entries(first_run[1])


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_the_last_output_and_the_next_resumes(first_run, judged, stop, status):
    contest, out = judged
    shutil.rmtree(out / ".qsojudge/cache")
    with start("run", contest, "--out", out, "--jobs", 1, start_new_session=True) as process:
        first = next(line for line in process.stderr if b": checked" in line).split(b":")[0].strip().decode()
        os.killpg(process.pid, getattr(signal, stop))
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert contents(out) == contents(first_run[1])
    assert first not in run(contest, out)
    assert contents(out) == contents(first_run[1])


def test_a_full_disk_leaves_the_last_output(first_run, judged, monkeypatch):
    def fill_disk(*args, **options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    contest, out = judged
    edit(contest / "contest.toml", "rules =", 'title = "Renamed"\nrules =')
    monkeypatch.setattr("site_gen.judges.build.build_judges", fill_disk)
    assert "No space left" in qsojudge("run", contest, "--out", out, status=2).stderr
    assert contents(out) == contents(first_run[1])


def test_score_removes_pages_that_it_contradicts_and_site_rebuilds_them(judged):
    contest, out = judged
    (out / "site/CNAME").write_text("cup.example")
    assert "were removed" in qsojudge("score", contest, "--out", out).stdout
    assert list(contents(out / "site")) == ["CNAME"]
    assert not (out / "judges").exists()
    qsojudge("site", contest, "--out", out)
    assert "were removed" not in qsojudge("score", contest, "--out", out).stdout
    assert {"CNAME", "index.html"} <= contents(out / "site").keys()


def test_site_rebuilds_the_same_pages_with_their_clips(first_run, judged):
    contest, out = judged
    shutil.rmtree(out / "site")
    qsojudge("site", contest, "--out", out)
    assert contents(out) == contents(first_run[1])


def test_archive_takes_an_output_folder(first_run, tmp_path):
    qsojudge("archive", first_run[1], "--out", tmp_path / "archive")
    [copy] = (tmp_path / "archive").glob("2017-01-14*")
    assert contents(copy) == contents(first_run[1] / "site")
    assert (tmp_path / "archive/index.html").is_file()


def test_audio_checks_one_station_as_run_does(first_run, tmp_path):
    contest, out = first_run
    files = (contest / "logs/ua1azz.log", contest / "audio/ua1azz.mp3")
    said = qsojudge("audio", *files, "--rules", contest / "rules.toml", "--json", tmp_path / "audio.json").stdout
    report = read_json(tmp_path / "audio.json")
    assert (report["call"], report["outcome"]) == (CARELESS, "rejected")
    assert {qso["line"]: qso["verdict"] for qso in report["qsos"]} == {
        row["line"]: row["audio"] for row in rows(out, CARELESS)
    }
    assert said.count(" missing. ") == len(ABSENT_SERIALS)


def test_decode_prints_timed_text(first_run):
    said = qsojudge("decode", first_run[0] / "audio/ua3azz.mp3").stdout
    assert re.search(rf"^0:0\d:\d\d\.\d  ch[01] +\d+ Hz \d+ WPM  TX  .*{HONEST}", said, re.MULTILINE)


def test_recordings_are_heard_out_of_archives_and_letters(first_run, judged):
    contest, out = judged
    honest, careless = (contest / f"audio/{call.lower()}.mp3" for call in (HONEST, CARELESS))
    with zipfile.ZipFile(contest / f"audio/{HONEST}.zip", "w") as archive:
        archive.write(honest, "../тур: 1.mp3")
        archive.writestr("readme.txt", "73")
    letter = EmailMessage()
    letter.set_content("The recording is attached.")
    letter.add_attachment(gzip.compress(careless.read_bytes()), "application", "gzip", filename=f"{careless.name}.gz")
    (contest / "audio/letter.eml").write_bytes(letter.as_bytes())
    (contest / "audio/other.rar").write_bytes(b"Rar!\x1a\x07\x00")
    honest.unlink()
    careless.unlink()
    assert run(contest, out) == {HONEST, CARELESS}
    assert all(entries(out)[call]["audio"] == entries(first_run[1])[call]["audio"] for call in (HONEST, CARELESS))
    assert f"audio/{HONEST}.zip/тур_ 1.mp3" in read_json(out / "results.json")["inputs"]
    assert "audio/other.rar: this is a RAR archive" in (out / "problems.txt").read_text(encoding="utf-8")


DISAGREE = "partners-disagree"


@pytest.mark.parametrize(
    ("case", "found"),
    [
        ("honest", {}),
        ("cut", {"K7AJG": "cut"}),
        ("synthesised", dict.fromkeys(("DK2RO", "K7AJG"), "partners-disagree")),
    ],
)
def test_partners_recordings_are_compared(case, found, tmp_path):
    if not (folder := SHARED_DATA / "cases/pairs" / case).is_dir():
        pytest.skip("the shared recordings are absent")
    qsojudge("run", folder, "--out", tmp_path, "--jobs", 1)
    reports = {path.stem: read_json(path)["audio"] for path in (tmp_path / "reports").iterdir()}
    assert {call: e["kind"] for call, its in reports.items() for e in its["findings"] if e["kind"] in EDITING} == found
    assert {call for call, its in reports.items() if its["outcome"] == "review"} == set(found)
    assert "timing" not in "".join(path.read_text("utf-8") for path in (tmp_path / "site").rglob("*K7AJG*.html"))
