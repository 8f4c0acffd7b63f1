import email
import email.policy
import io
import re
import zipfile
from email.message import EmailMessage

import pytest

from log_check.containers import Unpacker
from tests.qsojudge.contest import contents
from tests.qsojudge.test_intake import IN_TIME, LATE, TOO_LATE, folder, letter, log  # noqa: F401
from tests.qsojudge.workbench.test_files import zipped


@pytest.fixture
def judge(folder, judge_of):  # noqa: F811
    return judge_of(folder)


def unzipped(response):
    with zipfile.ZipFile(io.BytesIO(response.data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_log_keeps_its_letters_date_and_sender_and_is_not_taken_twice(judge):
    sent = letter(log("UF3AAA"), LATE, "отчёт.cbr", Subject="Отчёт за Кубок России, " * 5)
    assert judge.drop("Письмо.eml", sent) == [("logs/отчёт.eml", "log")]
    assert judge.drop("Письмо (1).eml", sent) == [("logs/отчёт.eml", "copy")]
    assert (judge.entry("UF3AAA").status, judge.entry("UF3AAA").files) == ("checklog", ("отчёт.eml/отчёт.cbr",))
    assert "2017-01-19 09:00 After the deadline" in judge.read("intake")
    original, kept = (
        next(Unpacker(10**6).members(io.BytesIO(data), "")) for data in (sent, contents(judge.folder)["logs/отчёт.eml"])
    )
    assert kept.letter == original.letter and contents(judge.folder)["received/Письмо.eml"] == sent


def test_the_list_and_the_letters_are_shown_and_downloaded(judge):
    judge.drop("a.eml", letter(log("UF3AAA", "CATEGORY-POWER: <script>")))
    assert "UF3AAA" in judge.markup("intake/list/ru/index.html")
    assert judge.request("GET", "intake/list/assets/site.css").status_code == 200
    assert b"UF3AAA" in unzipped(judge.request("GET", "intake/logs-received.zip"))["index.html"]
    page = judge.markup("intake/letters/UF3AAA")
    assert "Мы получили отчёт UF3AAA" in page and "&lt;script&gt;" in page and "аудиозапись" not in page
    asking = email.message_from_bytes(
        judge.request("GET", "intake/drafts/UF3AAA.eml?ask=1").data, policy=email.policy.default
    )
    assert (asking["To"], "аудиозапись" in asking.get_content()) == ("ivan@example.org", True)
    assert len(unzipped(judge.request("GET", "intake/letters.zip"))) == 2 * 4
    assert judge.request("GET", "intake/letters/UF5XXX").status_code == 404


def test_the_log_added_last_has_the_highest_number_whatever_its_name(judge):
    shorter = log("UF9CCC", partners=["UF0DDD"])
    assert judge.drop("again.cbr", shorter) == [("logs/again (2).cbr", "log")]
    assert judge.drop("again.cbr", shorter) == [("logs/again (2).cbr", "copy")]
    assert judge.drop("UF9CCC.log", shorter + b"\n") == [("logs/UF9CCC (3).log", "log")]
    assert judge.entry("UF9CCC").files == ("UF9CCC (3).log",)


def test_an_entrants_own_archive_replaces_his_log_and_one_of_many_entrants_keeps_its_names(judge):
    shorter = log("UF9CCC", partners=["UF0DDD"])
    assert judge.drop("again.zip", zipped({"my.cbr": shorter})) == [("logs/my (2).cbr", "log")]
    assert judge.entry("UF9CCC").claimed_qsos == 1
    arrivals = judge.drop("all.zip", zipped({"1.cbr": log("UF9CCC"), "2.cbr": log("UF3AAA")}))
    assert [name for name, _ in arrivals] == ["logs/1.cbr", "logs/2.cbr"]


def test_an_entrant_is_told_that_his_corrected_log_came_too_late(judge):
    judge.drop("a.eml", letter(log("UF3AAA")))
    judge.drop("b.eml", letter(log("UF3AAA", partners=["UF0DDD"]), LATE))
    assert "log.cbr (2017-01-19 09:00 UTC). Отчёт, пришедший после срока" in judge.read("intake/letters/UF3AAA")


def test_the_sender_of_a_letter_with_no_log_in_it_is_answered(judge):
    bare = EmailMessage()
    bare["From"], bare["Date"] = "forgot@example.org", IN_TIME
    bare.set_content("The log is attached.")
    assert judge.drop("a.eml", bare.as_bytes()) == [("logs/a.eml", "unread")]
    assert judge.drop("b.eml", letter(b"%PDF-1.4", name="log.pdf"))[-1] == ("logs/b.eml", "unread")
    assert judge.drop("c.eml", letter(b"format = 1", name="decisions.toml"))[-1][1] == "set-aside"
    letters = unzipped(judge.request("GET", "intake/letters.zip"))
    first, second = (letters[name].decode("utf-8-sig") for name in letters if re.match("unreadable.*txt", name))
    assert first.startswith("forgot@example.org") and second.startswith("ivan@example.org") and "(PDF)" in second
    assert "The list of logs received 3" in judge.read("intake")


def test_a_recording_whose_letter_is_late_is_pointed_out(judge):
    judge.drop("a.eml", letter(b"ID3\x03", LATE, "uf9ccc.mp3"))
    assert "recording's letter" not in judge.read("intake")
    assert judge.drop("b.eml", letter(b"ID3\x03", TOO_LATE, "uf0ddd.mp3")) == [("audio/b/uf0ddd.mp3", "recording")]
    assert "UF0DDD SOAB 3 The recording's letter is dated 2017-01-30 09:00 UTC" in judge.read("intake")


def test_an_empty_file_is_no_log_and_no_recording(judge):
    assert judge.drop("UF3AAA.log", b"") == [("logs/UF3AAA.log", "unread")]
    assert judge.drop("UF0DDD.mp3", b"") == [("audio/UF0DDD.mp3", "unread")]
    assert "Logs 3" in judge.read("files")
    assert "The list of logs received 3" in judge.read("intake") and "Not a log the file is empty" in judge.read(
        "intake"
    )


def test_a_recording_named_after_another_station_is_given_to_its_own(judge):
    judge.drop("UF9CCC.mp3", b"ID3\x03")
    assert "It is another station’s" in judge.read("files")
    assert "did you mean" in judge.refusal("files/owner", {"name": "audio/UF9CCC.mp3", "entry": "UF0DD"})
    judge.post("files/owner", {"name": "audio/UF9CCC.mp3", "entry": "uf0ddd"})
    assert list(contents(judge.folder / "audio")) == ["UF0DDD/UF9CCC.mp3"]
